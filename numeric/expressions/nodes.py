"""An expression as a linear combination of indices and calls, so that what is affine shows."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Call:
    """A function of nodes. `source` is the part of the user's expression that an error should name."""

    name: str
    arguments: tuple["Node", ...]
    source: Any = field(default=None, compare=False)

    @cached_property
    def indices(self) -> frozenset[str]:
        return frozenset().union(*(argument.indices for argument in self.arguments))

    def __str__(self) -> str:
        text = str(self.source) if self.source is not None else f"{self.name}({_listed(self.arguments)})"
        return text if len(text) <= 90 else f"{text[:60]} … {text[-25:]}"


@dataclass(frozen=True)
class Series(Call):
    """A sum without data, such as a norming constant. Its arguments are two limits and the summand."""

    index: str = ""

    @cached_property
    def indices(self) -> frozenset[str]:
        return frozenset().union(*(argument.indices for argument in self.arguments)) - {self.index}


# An index is its name. Whatever follows a # only tells apart indices that are spelled alike.
Atom: TypeAlias = str | Call


class Node:
    """constant + Σ coefficient·atom. It is never changed."""

    def __init__(self, constant: Fraction | int = 0, terms: dict[Atom, Fraction] | None = None) -> None:
        self.constant = Fraction(constant)
        self.terms = {atom: c for atom, c in (terms or {}).items() if c}

    @classmethod
    def of(cls, atom: Atom) -> "Node":
        return cls(0, {atom: Fraction(1)})

    @cached_property
    def indices(self) -> frozenset[str]:
        return frozenset().union(*([a] if isinstance(a, str) else a.indices for a in self.terms))

    @property
    def is_affine(self) -> bool:
        return all(isinstance(atom, str) for atom in self.terms)

    @property
    def is_whole(self) -> bool:
        """Whether it is affine, and surely an integer."""
        return self.is_affine and all(c.denominator == 1 for c in (self.constant, *self.terms.values()))

    @property
    def call(self) -> Call | None:
        """The call that it is, if it is nothing more."""
        atom = next(iter(self.terms), None)
        return atom if isinstance(atom, Call) and self == Node.of(atom) else None

    def slope(self, index: str) -> Fraction | None:
        """None if it is not linear in the index."""
        inside = any(isinstance(atom, Call) and index in atom.indices for atom in self.terms)
        return None if inside else self.terms.get(index, Fraction(0))

    def part_with(self, indices: frozenset[str]) -> "Node":
        return Node(0, {atom: c for atom, c in self.terms.items() if Node.of(atom).indices & indices})

    def __add__(self, other: "Node | Fraction | int") -> "Node":
        other = other if isinstance(other, Node) else Node(other)
        added = {atom: self.terms.get(atom, 0) + c for atom, c in other.terms.items()}
        return Node(self.constant + other.constant, self.terms | added)

    def __mul__(self, factor: Fraction | int) -> "Node":
        return Node(self.constant * factor, {atom: c * factor for atom, c in self.terms.items()})

    def __neg__(self) -> "Node":
        return self * -1

    def __sub__(self, other: "Node | Fraction | int") -> "Node":
        return self + -other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and (self.constant, self.terms) == (other.constant, other.terms)

    def __hash__(self) -> int:
        return hash((self.constant, frozenset(self.terms.items())))

    def __str__(self) -> str:
        parts = [f"{'' if c == 1 else '-' if c == -1 else f'{c}*'}{shown(a)}" for a, c in self.terms.items()]
        if self.constant or not parts:
            parts.append(str(self.constant))
        return " + ".join(parts).replace("+ -", "- ")


def shown(atom: Atom) -> str:
    return atom.partition("#")[0] if isinstance(atom, str) else str(atom)


def _listed(nodes: tuple[Node, ...]) -> str:
    return ", ".join(map(str, nodes))


def spelled(point: dict[str, Any]) -> str:
    """Where an error arose, as the end of a sentence."""
    values = ", ".join(f"{shown(index)} = {value}" for index, value in point.items())
    return f" at {values}" if values else ""
