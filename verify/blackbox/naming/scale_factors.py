"""From measured factors to an exact scale: a simple constant times a simple formula in n, m and b."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

_ATOMS: dict[str, Callable[[int, int, int], int]] = {
    "n": lambda n, m, b: n,
    "n − 1": lambda n, m, b: n - 1,
    "bm": lambda n, m, b: b * m,
    "b": lambda n, m, b: b,
    "b − 1": lambda n, m, b: b - 1,
    "m": lambda n, m, b: m,
    "n − m": lambda n, m, b: n - m,
    "n − m + 1": lambda n, m, b: n - m + 1,
    "bm − 1": lambda n, m, b: b * m - 1,
    "n + 1": lambda n, m, b: n + 1,
}
_FEWEST_LENGTHS = 3
# A description counts as found, and not as luck, if so few numbers have one as short.
_CHANCE = 1e-3
_UNEXPLAINED = 20.0


@dataclass(frozen=True)
class Factor:
    """The factor measured at one length, with its relative uncertainty."""

    n: int
    m: int
    b: int
    value: float
    uncertainty: float


@dataclass(frozen=True)
class Constant:
    """A number, its spelling, and the length of its description in digits."""

    value: Fraction
    text: str
    cost: float


@dataclass(frozen=True)
class Scale:
    """constant × top/bottom, which is `value` at the first length. Several lengths can settle it."""

    value: Fraction
    constant: Constant
    top: tuple[str, ...]
    bottom: tuple[str, ...]
    is_settled: bool

    @property
    def cost(self) -> float:
        return self.constant.cost + (len(self.top) + len(self.bottom)) / 2

    @property
    def formula(self) -> str:
        top = _product(self.top, alone=not self.bottom and self.constant.value == 1)
        bottom = _product(self.bottom)
        ratio = top + (f"/({bottom})" if len(self.bottom) > 1 or "bm" in self.bottom else f"/{bottom}")
        ratio = ratio if self.bottom else top
        if self.constant.value == 1:
            return ratio
        return self.constant.text if ratio == "1" else f"{self.constant.text} × {ratio}"

    @property
    def words(self) -> str:
        if self.bottom and not self.top and self.constant.value == 1:
            return f"divided by {_product(self.bottom, alone=True)}"
        return "" if self.formula == "1" else f"times {self.formula}"

    def at(self, n: int, m: int, b: int) -> Fraction:
        return self.constant.value * _ratio(self.top, self.bottom, n, m, b)

    def power_of_n(self, m: int) -> int | None:
        """p, if the scale tends to nᵖ as n grows."""
        n = m * 10**12
        limit = self.at(n, m, n // m)
        return next((p for p in (-1, 0, 1) if abs(limit / Fraction(n) ** p - 1) < 1e-9), None)


def find_scale(factors: Sequence[Factor], has_size: bool = True) -> Scale:
    """The simplest scale that gives all the factors, or failing that the first of them."""
    first = factors[0]
    shapes = list(_consistent(factors, has_size)) if len(factors) >= _FEWEST_LENGTHS else []
    scales = []
    for top, bottom in shapes or [((), ()), ((), ("n",)), ((), ("n − 1",)), (("n",), ())]:
        ratio = _ratio(top, bottom, first.n, first.m, first.b)
        constant = recognise(first.value / ratio, first.uncertainty)
        # A fixed m could shorten any constant, as in 0.9604 × m/n for 1.96²/n, and explain nothing.
        if shapes and constant.value != 1 and len(top + bottom) > sum(map(len, shapes[0])):
            continue
        scales.append(Scale(constant.value * ratio, constant, top, bottom, bool(shapes)))
    return min(scales, key=lambda scale: scale.cost)


def recognise(value: float, uncertainty: float) -> Constant:
    """The number with the shortest description that is within the relative `uncertainty` of `value` > 0."""
    exact, width = Fraction(value), Fraction(min(uncertainty, 0.1))
    found = []

    def consider(unit: Fraction, penalty: float, spell: Callable[[Fraction], str]) -> None:
        ratio = simplest(exact / unit * (1 - width), exact / unit * (1 + width))
        cost = math.log10(ratio.numerator * ratio.denominator)
        if ratio == 1 or cost <= math.log10(_CHANCE / uncertainty):
            found.append(Constant(ratio * unit, spell(ratio), cost + penalty))

    consider(Fraction(1), 0, _shortest)
    tens, twos = Fraction(10) ** round(math.log10(value)), round(math.log2(value))
    consider(tens, 2.5, lambda ratio: f"{float(ratio * tens):.12g}")
    if abs(twos) > 8:
        consider(Fraction(2) ** twos, 3, lambda ratio: f"{ratio} × 2^{twos}".removeprefix("1 × "))
    consider(Fraction(math.pi), 1.5, lambda ratio: f"{ratio} × π".removeprefix("1 × "))
    consider(1 / Fraction(math.pi), 1.5, lambda r: f"{r.numerator}/({r.denominator}π)".replace("(1π)", "π"))
    for digits in range(1, 18):
        text = f"{value:.{digits}g}"
        if abs(Fraction(text) / exact - 1) <= width:
            is_found = 10**digits * uncertainty <= 10 * _CHANCE
            found.append(Constant(Fraction(text), text, digits + 1.5 if is_found else _UNEXPLAINED))
            break
    return min(found, key=lambda constant: constant.cost)


def _shortest(ratio: Fraction) -> str:
    decimal = f"{float(ratio):g}"
    is_better = Fraction(decimal) == ratio and ratio.denominator > 100 and len(decimal) < len(str(ratio))
    return decimal if is_better else str(ratio)


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator from `low` to `high`, by continued fractions."""
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


def _consistent(
    factors: Sequence[Factor], has_size: bool
) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    atoms = np.array([[atom(f.n, f.m, f.b) for f in factors] for atom in _ATOMS.values()], dtype=float)
    applies = np.array([has_size or not {"m", "b"} & set(name) for name in _ATOMS])
    usable = applies & (atoms > 0).all(axis=1)
    shapes, powers = _shapes()
    logs = np.log([f.value / factors[0].value for f in factors]) - powers @ np.log(np.maximum(atoms, 1))
    allowed = np.array([f.uncertainty + factors[0].uncertainty + 2e-14 for f in factors])
    fits = (np.abs(logs - logs[:, :1]) <= allowed).all(axis=1) & ~powers[:, ~usable].any(axis=1)
    # Longer formulas are rewritings of these, or coincidences within the uncertainty.
    return (shapes[index] for index in np.flatnonzero(fits)[:8])


@cache
def _shapes() -> tuple[list[tuple[tuple[str, ...], tuple[str, ...]]], np.ndarray]:
    def products(most: int) -> list[tuple[str, ...]]:
        return [
            p for count in range(most + 1) for p in itertools.combinations_with_replacement(_ATOMS, count)
        ]

    shapes = [(top, bottom) for top in products(2) for bottom in products(3) if not set(top) & set(bottom)]
    shapes.sort(key=lambda shape: len(shape[0]) + len(shape[1]))
    return shapes, np.array([[top.count(a) - bottom.count(a) for a in _ATOMS] for top, bottom in shapes])


def _ratio(top: Sequence[str], bottom: Sequence[str], *sizes: int) -> Fraction:
    return Fraction(*(math.prod(_ATOMS[name](*sizes) for name in names) for names in (top, bottom)))


def _product(names: Sequence[str], alone: bool = False) -> str:
    if alone and len(names) == 1:
        return names[0]
    return "·".join(f"({name})" if " " in name else name for name in names) or "1"
