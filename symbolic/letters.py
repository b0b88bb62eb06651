"""The papers' letters, as positive integer symbols, and those of formulas."""

from ..core.expressions import letters
from ..core.parameters import symbol

b = symbol("b")  # batches
m = symbol("m")  # batch size
n = symbol("n")  # observations
p = symbol("p")  # size of a partial batch
k = symbol("k")  # lag
i = symbol("i")  # row of a form
j = symbol("j")  # column of a form

Y = letters.Y  # in a Formula, Y[1] … Y[n] are the observations
Ybar = letters.Ybar  # their mean
t = letters.t  # the argument of a window or a weight
