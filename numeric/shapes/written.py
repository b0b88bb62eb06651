"""A window or a weight that is an expression in t: in pieces if it is made of polynomials and sinusoids."""

from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from ...core import BadParameter, NotExact
from ..arithmetic import Arithmetic, exact
from ..expressions.nodes import Call, Node
from ..expressions.precise import fraction_at
from ..expressions.tables import Points
from ..expressions.tree import PI, ZERO, call, tree
from .parts import Piece, Shape, finer, polynomial, rational, rotation

MAX_PIECES = 64
MAX_DEGREE = 32

Sum: TypeAlias = dict[Fraction, Piece]  # by frequency


def written_shape(expression: Any, m: Any, places: range, arithmetic: Arithmetic) -> Shape:
    """The expression at t = k/m, for each k of `places`."""
    step = tree(1 / m, {}) if hasattr(m, "free_symbols") else Node(1 / Fraction(m))
    node = tree(expression, {"t": call("Mul", [Node.of("k"), step])})
    try:
        try:
            shape = Shape(len(places), _pieces(node, places, arithmetic))
            if not shape.cancels():
                return shape
        except _Irregular:
            pass
        return Shape(len(places), [], table=_points(places).numbers(node, arithmetic))
    except (BadParameter, NotExact) as error:
        where = f", where t = k/{m if isinstance(m, int) else f'({m})'}" if " at k = " in str(error) else ""
        cause, colon, advice = str(error).rpartition(": use ")
        raise type(error)(f"{cause}{where}{colon}{advice}" if colon else f"{advice}{where}") from None


def _points(places: range) -> Points:
    return Points({"k": np.arange(places.start, places.stop)}, len(places))


class _Irregular(Exception):
    """The expression is no short sum of pieces."""


class _Joint(Exception):
    """Another formula takes over at this place."""


def _pieces(node: Node, places: range, arithmetic: Arithmetic) -> list[Piece]:
    pieces: list[Piece] = []
    left = stretch = places
    while left:
        try:
            found = _Stretch(stretch, arithmetic).sum(node)
        except _Joint as joint:
            stretch = stretch[: joint.args[0]]
            continue
        ends = {"start": stretch.start - places.start, "stop": stretch.stop - places.start}
        kept = [p for p in found.values() if not p.frequency or p.polynomial != 0 or p.sine != 0]
        pieces += [piece.composed(1, places.start)._replace(**ends) for piece in kept]
        if len(pieces) > MAX_PIECES:
            raise _Irregular
        left = stretch = left[len(stretch) :]
    return pieces


class _Stretch:
    """Places on which every Piecewise, Abs, Min, Max and floor must keep to one branch."""

    def __init__(self, places: range, arithmetic: Arithmetic) -> None:
        self.places, self.arithmetic = places, arithmetic

    def sum(self, node: Node) -> Sum:
        terms = (piece.times(rational(c)) for a, c in node.terms.items() for piece in self._atom(a).values())
        return _gathered([*self._plain(polynomial(node.constant)).values(), *terms])

    def _plain(self, function: Any) -> Sum:
        return {Fraction(0): Piece(0, 0, function, precision=self.arithmetic.precision)}

    def _constant(self, node: Node) -> Fraction:
        return fraction_at(node, {"k": self.places[0]}, finer(self.arithmetic.precision))

    def _fixed(self, node: Node) -> int:
        values = _points(self.places).integers(node)
        if len(changes := np.flatnonzero(values != values[0])):
            raise _Joint(int(changes[0]))
        return int(values[0])

    def _exceeds(self, a: Node, b: Node) -> bool:
        return bool(self._fixed(call("positive", [a - b])))

    def _atom(self, atom: str | Call) -> Sum:
        if isinstance(atom, str):
            return self._plain(polynomial(0, 1))
        if not atom.indices or len(self.places) == 1:
            return self._plain(polynomial(self._constant(Node.of(atom))))
        x = atom.arguments
        match atom.name:
            case "Mul":
                return reduce(_product, map(self.sum, x))
            case "Pow" if x[1].is_whole and not x[1].terms and 0 < x[1].constant <= MAX_DEGREE:
                return reduce(_product, [self.sum(x[0])] * int(x[1].constant))
            case "floor" | "positive":
                return self._plain(polynomial(self._fixed(Node.of(atom))))
            case "Abs":
                return self.sum(-x[0] if self._exceeds(ZERO, x[0]) else x[0])
            case "Min" | "Max":
                sign = 1 if atom.name == "Max" else -1
                return self.sum(reduce(lambda a, b: b if self._exceeds(b * sign, a * sign) else a, x))
            case "cases":
                for condition, value in zip(x[::2], x[1::2], strict=True):
                    if self._fixed(condition):
                        return self.sum(value)
            case "sin" | "cos" | "sinpi" | "cospi" if self.arithmetic.precision:
                return self._sinusoid(atom.name, self.sum(x[0]))
        raise _Irregular

    def _sinusoid(self, name: str, angle: Sum) -> Sum:
        line = angle[Fraction(0)].polynomial
        if len(angle) > 1 or line.degree() > 1:
            raise _Irregular
        unit = 1 if name.endswith("pi") else self._constant(PI)
        phase, frequency = (exact(line[power]) / unit for power in (0, 1))
        precision = self.arithmetic.precision
        cosine, sine = rotation(phase - Fraction(name.startswith("sin"), 2), precision)
        wave = Piece(0, 0, polynomial(1) * cosine, polynomial(-1) * sine, frequency, precision)
        return _gathered([*self._plain(polynomial()).values(), wave])


def _gathered(pieces: list[Piece]) -> Sum:
    """With frequencies from 0 to 1, since on whole numbers every other is one of those."""
    found: Sum = {}
    for piece in pieces:
        frequency = piece.frequency % 2
        sine = -piece.sine if frequency > 1 else piece.sine * bool(frequency)
        frequency = min(frequency, 2 - frequency)
        folded = piece._replace(sine=sine, frequency=frequency)
        found[frequency] = found[frequency].plus(folded) if frequency in found else folded
        if len(found) > MAX_PIECES or max(piece.polynomial.degree(), sine.degree()) > MAX_DEGREE:
            raise _Irregular
    return found


def _product(first: Sum, second: Sum) -> Sum:
    return _gathered(
        [
            x._replace(
                polynomial=(x.polynomial * y.polynomial - sign * x.sine * y.sine) / 2,
                sine=(x.sine * y.polynomial + sign * x.polynomial * y.sine) / 2,
                frequency=x.frequency + sign * y.frequency,
            )
            for x in first.values()
            for y in second.values()
            for sign in (1, -1)
        ]
    )
