"""The papers' letters, as positive integer symbols."""

from ..core.parameters import symbol

b = symbol("b")  # batches
m = symbol("m")  # batch size
n = symbol("n")  # observations
p = symbol("p")  # size of a partial batch
k = symbol("k")  # lag
i = symbol("i")  # row of a form
j = symbol("j")  # column of a form
