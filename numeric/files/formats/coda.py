"""CODA output of BUGS and JAGS: variables stacked in one column, and an index file that gives their rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from ....core import BadData, TooLarge
from ..common.cells import is_comment
from ..common.names import titles
from ..common.request import Chunk, Remarks, Request, shown
from ..common.selection import select
from ..layout.delimiters import MAX_COLUMNS
from ..source.blocks import blocks
from ..source.unpacking import Source

_ENTRY = re.compile(r'(.*[^\s,;])[\s,;]+"?([0-9]{1,18})"?[\s,;]+"?([0-9]{1,18})"?[\s,;]*')
_MAX_ENTRY = 1000


@dataclass(frozen=True)
class Variable:
    name: str
    first: int
    last: int


def read_index(source: Source, request: Request, remarks: Remarks) -> list[Variable]:
    variables = []
    for block in blocks(source, Request(request.columns, encoding=request.encoding), remarks):
        for line, text in block.lines():
            if not text.strip(" \t,;") or is_comment(text, ("#",)):
                continue
            match = _ENTRY.fullmatch(text) if len(text) < _MAX_ENTRY else None
            if not match or not 1 <= int(match[2]) <= int(match[3]):
                raise BadData(f"line {line}, {shown(text)}, is not a name with its first and last row")
            variables.append(Variable(match[1].strip(' \t"'), int(match[2]), int(match[3])))
        if len(variables) > MAX_COLUMNS:
            raise TooLarge(f"there are more variables than the limit of {MAX_COLUMNS}")
    if not variables:
        raise BadData("the index lists no variables")
    for before, after in pairwise(sorted(variables, key=lambda variable: variable.first)):
        if after.first <= before.last:
            raise BadData(f"the rows of {shown(before.name)} and {shown(after.name)} overlap")
    return variables


def _place(chunk: Chunk, start: int, row: int) -> str:
    return chunk.place(start + row)


def unstack(
    chunks: Iterator[Chunk], index: list[Variable], request: Request, remarks: Remarks
) -> Iterator[Chunk]:
    """Cut the column of values into the variables that were asked for."""
    names = [variable.name for variable in index]
    chosen = select(names, [True] * len(names), request, remarks).columns
    named, done = titles(names), 0
    for chunk in chunks:
        size = chunk.values.shape[1]
        for i in chosen:
            start, stop = max(index[i].first - 1 - done, 0), min(index[i].last - done, size)
            # The first chunk names every variable, so that they come in the order that was asked for.
            if start < stop or not done:
                yield Chunk([named[i]], chunk.values[:, start:stop], place=partial(_place, chunk, start))
        done += size
    last = max(index, key=lambda variable: variable.last)
    if done < last.last:
        raise BadData(f"there are {done} rows, but the index has {shown(last.name)} end at row {last.last}")
    if spare := done - sum(variable.last - variable.first + 1 for variable in index):
        remarks.warn(
            "index", f"The index leaves out {spare} of the {done} rows: check that it is the right one."
        )
