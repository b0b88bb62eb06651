"""From SymPy to nodes. Rational constants are worked out on the way, and a condition is a node that is 0 or 1."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...core import BadParameter, TooLarge
from .nodes import Call, Node, Series
from .precise import value_at

ZERO, ONE = Node(0), Node(1)
_FEW_TERMS = 100  # A longer sum is left to the tables.


def tree(part: Any, letters: Mapping[str, Node]) -> Node:
    """An expression in the shape that `core` gives, with a node for each of its letters."""
    name = type(part).__name__
    if name in ("BooleanTrue", "BooleanFalse"):
        return Node(int(bool(part)))
    if part.is_Rational:
        return Node(Fraction(int(part.p), int(part.q)))
    if part.is_Symbol:
        if part.name not in letters:
            raise BadParameter(f"the letter {part.name} has no value")
        return letters[part.name]
    if name == "Piecewise":
        return call("cases", [tree(x, letters) for case in part.args for x in case.args[::-1]], part)
    if name == "Sum":
        return _sum(part, part.limits, letters)
    return _function(name, [tree(argument, letters) for argument in part.args], part)


def _sum(part: Any, limits: Sequence[Any], letters: Mapping[str, Node]) -> Node:
    if not limits:
        return tree(part.function, letters)
    index, low, high = limits[-1]
    own = f"{index.name}#own{len(letters)}"
    summand = _sum(part, limits[:-1], {**letters, index.name: Node.of(own)})
    return Node.of(Series("Sum", (tree(low, letters), tree(high, letters), summand), part, own))


def _function(name: str, x: list[Node], source: Any) -> Node:
    def above(a: Node, b: Node) -> Node:
        return call("positive", [a - b], source)

    match name:
        case "Add":
            return sum(x, ZERO)
        case "ceiling":
            return -call("floor", [-x[0]], source)
        case "Mod":
            quotient = product([x[0], call("Pow", [x[1], -ONE], source)])
            return x[0] - product([x[1], call("floor", [quotient], source)])
        case "sign":
            return above(x[0], ZERO) - above(ZERO, x[0])
        case "StrictGreaterThan" | "StrictLessThan":
            return above(*x) if name == "StrictGreaterThan" else above(*x[::-1])
        case "LessThan" | "GreaterThan":
            return ONE - (above(*x) if name == "LessThan" else above(*x[::-1]))
        case "Equality" | "Unequality":
            differs = above(call("Abs", [x[0] - x[1]], source), ZERO)
            return ONE - differs if name == "Equality" else differs
        case "Not":
            return ONE - x[0]
        case "And" | "Or":
            return call("Min" if name == "And" else "Max", x, source)
        case "sin" | "cos" if (half_turns := _over_pi(x[0])) is not None:
            return call(f"{name}pi", [half_turns], source)
    return call(name, x, source)


def _over_pi(angle: Node) -> Node | None:
    """A multiple of π can be reduced exactly, however large it is."""
    parts = []
    for atom, c in angle.terms.items():
        own = list(factors(Node.of(atom)))
        if PI not in own:
            return None
        own.remove(PI)
        parts.append(product(own) * c)
    return None if angle.constant else sum(parts, ZERO)


def call(name: str, arguments: Sequence[Node], source: Any = None) -> Node:
    if name == "Mul":
        return product(arguments)
    if name == "cases":
        return _cases(list(arguments), source)
    if name in ("Min", "Max") and len(set(arguments)) == 1:
        return arguments[0]
    node = Node.of(Call(name, tuple(arguments), source))
    if node.indices:
        return node
    try:
        value = value_at(node, {}, _FEW_TERMS)
    except (BadParameter, TooLarge):  # It is a fault only if a term that is summed needs it.
        return node
    return Node(value) if isinstance(value, Fraction) else node


def _cases(arguments: list[Node], source: Any) -> Node:
    """Conditions and values take turns."""
    kept: list[Node] = []
    for condition, value in zip(arguments[::2], arguments[1::2], strict=True):
        if condition != ZERO and kept[-2:-1] != [ONE]:
            kept += [condition, value]
    if kept[:1] == [ONE]:
        return kept[1]
    if kept[1:] in ([ONE, ONE, ZERO], [ZERO, ONE, ONE]):
        return kept[0] if kept[1] == ONE else ONE - kept[0]
    return Node.of(Call("cases", tuple(kept), source))


def factors(node: Node) -> list[Node]:
    """Nodes whose product it is."""
    if node.constant or len(node.terms) != 1:
        return [node]
    ((atom, c),) = node.terms.items()
    own = list(atom.arguments) if isinstance(atom, Call) and atom.name == "Mul" else [Node.of(atom)]
    return own if c == 1 else [Node(c), *own]


def product(nodes: Sequence[Node]) -> Node:
    scale, others = Fraction(1), []
    for factor in (factor for node in nodes for factor in factors(node)):
        if factor.terms:
            others.append(factor)
        else:
            scale *= factor.constant
    if not scale and others:  # 0 times a division by 0 is still a fault.
        return Node.of(Call("Mul", (ZERO, *others)))
    return (Node.of(Call("Mul", tuple(others))) if len(others) > 1 else others[0] if others else ONE) * scale


def replaced(node: Node, values: Mapping[str, Node]) -> Node:
    """With nodes in the place of indices."""
    if node.indices.isdisjoint(values):
        return node
    result = Node(node.constant)
    for atom, c in node.terms.items():
        if isinstance(atom, str):
            result += values.get(atom, Node.of(atom)) * c
            continue
        arguments = tuple(replaced(argument, values) for argument in atom.arguments)
        if isinstance(atom, Series):
            result += Node.of(Series(atom.name, arguments, atom.source, atom.index)) * c
        else:
            result += call(atom.name, arguments, atom.source) * c
    return result


PI = Node.of(Call("Pi", (), "pi"))
