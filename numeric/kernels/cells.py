"""Adding up observations into cells: the sums of adjacent stretches of equal size."""

from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.fields import Fields
from ..compiling.vectors import total
from .kernel import Block

_SHORTEST_VECTOR = 16


class OpenCell(Fields):
    """The cell being filled. It holds the sum of `held` observations, and is full at `width`."""

    width: int
    held: int
    total: Number


def open_cell(size: int, arithmetic: Arithmetic) -> OpenCell:
    cell = OpenCell.zero(arithmetic)
    cell.width = size
    return cell


def is_open(cell: OpenCell, n: int) -> bool:
    return cell.width > 0 and cell.held == n % cell.width


@helper
def swallows(cell: OpenCell, block: Block) -> bool:
    """Add the block to a cell that is begun and that it does not fill. That needs no second pass over it."""
    fits = 0 < cell.held < cell.width - len(block.values)
    if fits:
        cell.total += block.total
        cell.held += len(block.values)
    return fits


@helper
def gather(cell: OpenCell, values: Array, out: Array) -> int:
    """Write the sums of the cells that `values` complete to `out`, and return how many there are."""
    size = cell.width
    head = min(size - cell.held, len(values))
    cell.total += total(values[:head])
    cell.held += head
    if cell.held < size:
        return 0
    out[0] = cell.total
    rest = values[head:]
    whole = len(rest) // size
    _sum_rows(rest, size, out[1 : 1 + whole])
    cell.held = len(rest) - whole * size
    cell.total = 0 * cell.total + total(rest[whole * size :])
    return 1 + whole


@helper
def _sum_rows(x: Array, size: int, out: Array) -> None:
    if size >= _SHORTEST_VECTOR:
        for row in range(len(out)):
            out[row] = total(x[row * size : (row + 1) * size])
        return
    for row in range(len(out)):
        out[row] = x[row * size]
    for column in range(1, size):
        strided = x[column::size]
        for row in range(len(out)):
            out[row] += strided[row]
