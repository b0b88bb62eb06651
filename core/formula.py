"""Anyone's own estimator: a formula as a paper prints it, or a matrix."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from . import expressions
from .errors import BadParameter, NotEnoughData, TooLarge
from .estimator import Estimator
from .notation import parse
from .parameters import Real, Size, is_expression, real, surely

MAX_MATRIX_ORDER = 1000


@dataclass(frozen=True, repr=False, init=False)
class Formula(Estimator):
    """A SymPy expression that is quadratic in the observations `Y[1]` … `Y[n]` and their mean `Ybar`.

    Every free letter but n is a parameter, and keywords give those values by name. A sum that ends before it
    starts is empty, as in a paper.

    >>> from tavc.core import parse
    >>> lagged = parse("Formula(Sum((Y[i + h] - Y[i])**2, (i, 1, n - h))/(2*(n - h)))")
    >>> Formula(lagged, h=3)
    Formula(Sum((Y[i + 3] - Y[i])**2, (i, 1, n - 3))/(2*n - 6))
    >>> Formula(lagged, h=3).fewest
    4
    """

    expression: Any

    _takes_letters = True

    def __init__(self, expression: Any, /, **values: Real) -> None:
        written = expression.formula if isinstance(expression, Estimator) else expression
        if not is_expression(written) or written.is_Matrix:
            hint = ": core.parse reads one from text" if isinstance(written, str) else ""
            raise BadParameter(f"a Formula takes a SymPy expression, not {reprlib.repr(expression)}{hint}")
        shaped = expressions.canonical.canonical(written, {})
        expressions.canonical.require_quadratic(shaped)
        exact = _values_for(shaped, values)
        shaped = expressions.canonical.canonical(shaped, exact)
        expressions.canonical.require_quadratic(shaped)
        expressions.ranges.require_kept_assumptions(written, exact)
        expressions.ranges.require_inside(shaped)
        self._settle(expression=shaped)

    def __repr__(self) -> str:
        return f"Formula({expressions.printing.text(self.expression)})"

    @property
    def formula(self) -> Any:
        return self.expression

    @property
    def free_symbols(self) -> frozenset[Any]:
        return frozenset(expressions.letters.letters_in(self.expression) - {expressions.letters.n})

    @property
    def fewest(self) -> Size:
        """As for any estimator, once the parameters have values. Until then it is 2."""
        return 2 if self.free_symbols else expressions.ranges.fewest(self.expression) or 2

    def require(self, n: Size) -> None:
        if surely(n < 2):
            super().require(n)
        if self.free_symbols or getattr(n, "free_symbols", None):
            return
        ranges = expressions.ranges
        if reason := ranges.lack(self.expression, int(n)):
            needed = ranges.fewest(self.expression, above=int(n))
            if needed is None:
                raise BadParameter(f"the formula has no value on {n} observations: {reason}")
            raise NotEnoughData(
                f"the formula needs at least {needed} observations, and has {n}: {reason}", needed
            )
        if reason := ranges.fraction(self.expression, int(n)):
            raise BadParameter(f"the formula has no value on {n} observations: {reason}")

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [parse("Formula(Sum((Y[i + 1] - Y[i])**2, (i, 1, n - 1))/(2*(n - 1)))")]


def _values_for(expression: Any, values: dict[str, Real]) -> dict[str, Any]:
    import sympy

    letters = {x.name: x for x in expressions.letters.letters_in(expression) - {expressions.letters.n}}
    exact = {}
    for name, value in values.items():
        if name not in letters:
            known = f"its parameters are {', '.join(sorted(letters))}" if letters else "it has none"
            why = "n is the length of the run" if name == "n" else known
            raise BadParameter(f"{name} is no parameter of the formula: {why}")
        exact[name] = expressions.canonical.canonical(sympy.S(real(name, value)), {})
        for fact in (
            "integer",
            "positive",
            "nonnegative",
            "negative",
            "nonpositive",
            "nonzero",
            "even",
            "odd",
        ):
            if letters[name].assumptions0.get(fact) and getattr(exact[name], f"is_{fact}") is False:
                raise BadParameter(f"the symbol {name} is declared {fact}, and cannot be {value}")
    return exact


@dataclass(frozen=True, repr=False)
class QuadraticForm(Estimator):
    """Y′QY, for a square matrix Q, on just as many observations as Q has rows.

    A matrix that stands where an estimator goes becomes one of these. `matrix` is Q's symmetric part, as rows.

    >>> QuadraticForm([[0.5, -1], [0, 0.5]])
    QuadraticForm([[0.5, -0.5], [-0.5, 0.5]])
    """

    matrix: Any

    def __post_init__(self) -> None:
        order = len(self.matrix) if isinstance(self.matrix, list | tuple) else _order(self.matrix)
        if order > MAX_MATRIX_ORDER:
            raise TooLarge(f"the matrix has more rows than the limit of {MAX_MATRIX_ORDER}")
        rows: Any = (
            self.matrix if isinstance(self.matrix, list | tuple) or not order else self.matrix.tolist()
        )
        if order < 2 or not all(hasattr(row, "__len__") and len(row) == order for row in rows):
            raise BadParameter("a matrix that stands as an estimator must be square, with 2 rows or more")
        entry = lru_cache(maxsize=None, typed=True)(lambda value: real("an entry of the matrix", value))
        mean = lru_cache(maxsize=None)(lambda a, b: entry((a + b) * entry(0.5)))
        try:
            exact = [list(map(entry, row)) for row in rows]
        except TypeError:
            raise BadParameter("the entries of a matrix must be real numbers") from None
        pairs = (
            zip(row, column, strict=True) for row, column in zip(exact, zip(*exact, strict=True), strict=True)
        )
        self._settle(matrix=tuple(tuple(a if a == b else mean(a, b) for a, b in row) for row in pairs))

    @property
    def fewest(self) -> Size:
        return len(self.matrix)

    def require(self, n: Size) -> None:
        if n != self.fewest:
            message = f"the matrix is an estimator on just {self.fewest} observations, not on {n}"
            raise NotEnoughData(message, self.fewest) if surely(n < self.fewest) else BadParameter(message)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return []  # Examples are run at many n, and a matrix has one.


def _order(matrix: Any) -> int:
    return matrix.shape[0] if _is_array(matrix) else 0


def _is_array(value: Any) -> bool:
    return len(getattr(value, "shape", ())) == 2 and hasattr(value, "tolist")


def as_estimator(value: Any) -> Any:
    """`value`, or if that is a matrix (NumPy's, SymPy's or a list of rows) the estimator that it stands for."""
    is_rows = isinstance(value, list) and bool(value) and all(isinstance(row, list | tuple) for row in value)
    return QuadraticForm(value) if is_rows or _is_array(value) else value
