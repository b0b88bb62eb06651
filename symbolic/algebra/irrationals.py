"""Exact irrational numbers as polynomials: cosines in a root of unity, the rest in generators of their own."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import product, zip_longest
from math import lcm
from operator import add
from typing import Any

import flint
import numpy as np
import sympy

from ..expr import Expr
from .costs import Poly, TooCostly, height, terms_of, times
from .factoring import display, tidy
from .ring import Ratio, Ring, by_powers, fmpq, horner

ROOT = ("root of unity",)
_MAX_PERIOD = 2400  # with a longer one, each cosine is a number of its own
_MAX_DEGREE, _MAX_TERMS = 12, 10_000  # of a given number in its cosines, and of the result
_MAX_ENTRIES, _MAX_WORK = 3 * 10**6, 10**9  # of one product of matrices: each is some seconds


def real_value(ring: Ring, value: Ratio, period: int) -> Expr:
    """A real value as a SymPy expression, where ROOT is exp(2πi/period). A rational one shows as such."""
    if ROOT not in ring.atoms:
        return display(ring, value)
    root = ring.generator(ROOT)
    modulus = horner(flint.fmpz_poly.cyclotomic(period).coeffs(), root)
    top, bottom = value.top % modulus, value.bottom % modulus
    if bottom.is_zero():
        raise ZeroDivisionError
    if ROOT in ring.atoms_of(bottom):
        conjugate = ring.substitute(bottom, ROOT, root ** (period - 1)) % modulus
        top, bottom = times(top, conjugate) % modulus, times(bottom, conjugate) % modulus

    def real_part(poly: Poly) -> Expr:
        parts = enumerate(by_powers(poly, root))
        return sympy.Add(*(ring.expression(c) * sympy.cos(2 * sympy.pi * at / period) for at, c in parts))

    return tidy(real_part(top) / real_part(bottom))


class Irrationals:
    """The arithmetic of some numbers, and of matrices of them. Each is a Ratio over 1."""

    def __init__(self, ring: Ring, numbers: Iterable[Expr]) -> None:
        self.ring = ring
        self._polys = {number: ring.polynomial(number) for number in numbers}
        turns = {atom: turn for atom in ring.atoms if (turn := _turn(atom)) is not None}
        self.period = lcm(*(turn.q for turn in turns.values()))
        roots = (a for a in ring.atoms if a.is_Pow and a.base.is_Rational and a.exp.is_Rational)
        self._zeros = [ring.generator(a) ** a.exp.q - fmpq(a.base**a.exp.p) for a in roots]
        self._cosines: dict[Expr, Poly] = {}
        if turns and self.period <= _MAX_PERIOD:
            root = ring.generator(ROOT)
            self._zeros.append(root**self.period - 1)
            for atom, turn in turns.items():
                self._cosines[atom] = (
                    sum(root ** int(t * self.period % self.period) for t in (turn, -turn)) / 2
                )
        self._meaning = [
            self._cosines.get(atom, generator)
            for atom, generator in zip_longest(ring.atoms, ring.context.gens())
        ]

    def number(self, value: Expr) -> Ratio:
        poly = self._polys[value] if value in self._polys else self.ring.polynomial(value)
        if self._cosines and not poly.is_constant():
            if poly.total_degree() > _MAX_DEGREE:
                raise TooCostly("the exact cosines are past the limit")
            poly = poly.compose(*self._meaning)
        return self._reduced(poly)

    def _reduced(self, poly: Poly) -> Ratio:
        for zero in self._zeros:
            poly %= zero
        return Ratio(poly, self.ring.one)

    def expression(self, value: Ratio) -> Expr:
        short = Ratio(self._reduced(value.top).top, self._reduced(value.bottom).top)
        if len(short.top) + len(short.bottom) > _MAX_TERMS:
            raise TooCostly("the exact value is past the limit on its terms")
        # A root that is squared comes back as a sum, and may then cancel.
        top, bottom = real_value(self.ring, short, self.period).as_numer_denom()
        if (bottom := bottom.expand()) == 0:
            raise ZeroDivisionError
        return tidy(top.expand() / bottom)

    def product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Each matrix is a sum of monomials times rational matrices, and FLINT multiplies those."""
        n, (first, first_bits), (second, second_bits) = len(left), self._layers(left), self._layers(right)
        pairs = defaultdict(list)
        for one, other in product(first, second):
            pairs[tuple(map(add, one, other))].append((first[one], second[other]))
        # What follows is another product, or the sum of n² products of the entries.
        work = n * n * max(n * len(first) * len(second) // 4, len(pairs) ** 2 // 2)
        if n * n * len(pairs) > _MAX_ENTRIES or work * (1 + (first_bits + second_bits) // 200) > _MAX_WORK:
            raise TooCostly("the exact matrix is past the limit")
        layers = [reduce(add, (a * b for a, b in factors)).entries() for factors in pairs.values()]
        columns = zip(*layers, strict=True) if layers else [()] * n**2
        polys = (self.ring.context.from_dict(dict(zip(pairs, column, strict=True))) for column in columns)
        return np.array(list(map(self._reduced, polys))).reshape(n, n)

    def _layers(self, matrix: np.ndarray) -> tuple[dict[tuple[int, ...], Any], int]:
        """The rational matrix of each monomial, and about how many bits an entry has."""
        n = len(matrix)
        layers: dict[tuple[int, ...], Any] = defaultdict(lambda: flint.fmpq_mat(n, n))
        places = defaultdict(list)
        for place, entry in np.ndenumerate(matrix):
            places[entry].append(place)
        for entry, at in places.items():
            for powers, coefficient in terms_of(entry.top):
                layer = layers[tuple(map(int, powers))]
                for place in at:
                    layer[place] = coefficient
            if n * n * len(layers) > _MAX_ENTRIES:
                raise TooCostly("the exact matrix is past the limit")
        return layers, max(height(entry.top) for entry in places)


def _turn(atom: Expr) -> Expr | None:
    """The rational t, if the atom is cos(2πt)."""
    if not isinstance(atom, sympy.cos | sympy.sin):
        return None
    angle: Expr = atom.args[0]
    turn = angle / (2 * sympy.pi) - (sympy.Rational(1, 4) if isinstance(atom, sympy.sin) else 0)
    return turn if turn.is_Rational else None
