"""The coefficients q(i, j) of Eq 4, 11 and 12, and their graphs."""

from typing import Any

import sympy

from .... import symbolic
from ....core import NBM, Estimator, PartialBatch
from ....core.parameters import symbol
from ....symbolic import b, i, j, m, p
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, correction, facts, identity, together

w = symbol("w")
n, c, r = b * m + p, b + 1, p / m  # the paper's letters, after b full batches and p more observations

LAST = sympy.ceiling(i / m) * m  # l(i)
FIRST = LAST - m + 1  # f(i)
SAME_BATCH = (j >= FIRST) & (j <= LAST)
_INSIDE = [i <= n, j <= n, p < m]

# The sizes of Figures 3 to 6.
_HALF_BATCH = {b: 4, m: 12, p: 6}


def nonoverlapping() -> Any:
    """Eq 4."""
    n = b * m
    return sympy.Piecewise((n**-2, SAME_BATCH), (-(n**-2) / (b - 1), True))


def truncated(level: Any) -> Any:
    """Eq 11, with its value for a pair in one batch. The paper leaves the lower triangle to symmetry."""
    return sympy.Piecewise((0, (i > b * m) | (j > b * m)), (level, SAME_BATCH), (-level / (b - 1), True))


def partial_batch() -> Any:
    """Eq 12, corrected."""
    K, D = (c - 1 + r) ** 2 * m**2, (c - 1) * (c - 2 + r ** (w - 1) + r)
    full = (i <= b * m) & (j <= b * m)
    return sympy.Piecewise(
        (((c + r - 2) ** 2 + c - 2 + r**w) / (K * D), full & SAME_BATCH),
        ((1 - c - 2 * r + r**w) / (K * D), full),
        (_in_the_partial_batch() / D, (i > b * m) & (j > b * m)),
        (-((c - 1) * r**w * m + p**2 / m) / (K * p * D), True),
    )


def _in_the_partial_batch() -> Any:
    """The third case of Eq 12 as given. It is the only one that our copy has in one piece."""
    return ((c - 1) * p**2 + (c - 1) ** 2 * r**w * m**2) / ((c - 1 + r) ** 2 * m**2 * p**2)


def _form(estimator: Estimator, n: int) -> Any:
    return symbolic.quadratic_form(estimator, n) / n


def _graph(name: str, coefficient: Any, sizes: dict[Any, int], estimator: Estimator, n: int) -> Evidence:
    """A printed coefficient against the matrix, at the first and last observation of each batch."""
    form, surface = symbolic.quadratic_form(estimator, n), n * coefficient.subs(sizes)
    edges = [t for t in range(1, n + 1) if t % sizes[m] in (0, 1) or t == n]
    rows = (
        (f"i = {s}, j = {t}", surface.xreplace({i: sympy.S(s), j: sympy.S(t)}), form[s - 1, t - 1])
        for s in edges
        for t in edges
    )
    return cases(f"the corners of every block of {name}", rows)


def _surface(coefficient: Any, sizes: dict[Any, int], size: Any) -> Evidence:
    """A printed coefficient against the derived one at the sizes of a figure, for every i and j."""
    derived = symbolic.coefficient(NBM(m), n=size) / size
    inside = [i <= size.subs(sizes), j <= size.subs(sizes)]
    return identity(coefficient.subs(sizes), derived.subs(sizes), inside, "The whole surface")


@claim("eq4", "The coefficients of Eq 1 are 1/n² within a batch, and −1/(n²(b − 1)) elsewhere.")
def eq4() -> Evidence:
    derived = symbolic.coefficient(NBM(m), n=b * m) / (b * m)
    return identity(nonoverlapping(), derived, where=[b >= 2, i <= b * m, j <= b * m])


@claim(
    "eq11",
    "The coefficients of TBM are bm/n³ within a full batch, and −bm/(n³(b − 1)) between two.",
    "corrected",
    note="The sentence after it is right: take Eq 4 at bm observations, and multiply by bm/n.",
)
def eq11() -> Evidence:
    given, sizes = truncated(b * m / n**3), {b: 3, m: 4, p: 2, i: 1, j: 1}
    right, derived = truncated(1 / (n * b * m)), symbolic.coefficient(NBM(m), n=n) / n
    return correction(
        cases("one entry", [("n = 14, m = 4, i = j = 1", given.subs(sizes), _form(NBM(4), 14)[0, 0])]),
        "The two values are 1/(nbm) and −1/(nbm(b − 1)).",
        confirmed(
            identity(right, derived, [*_INSIDE, b >= 2], "With n = bm + p"),
            cases("that entry", [("i = j = 1", right.subs(sizes), _form(NBM(4), 14)[0, 0])]),
        ),
    )


@claim(
    "eq12",
    "The coefficients of PBM take four values: in one full batch, in two, in the partial batch, and across.",
    "corrected",
    note="Three cases are garbled in our copy, two with (p/w)ʷ. The counterexample is for the intact one.",
)
def eq12() -> Evidence:
    sizes, entry = {b: 3, m: 4, p: 2, w: 1, i: 14, j: 14}, _form(PartialBatch(4), 14)[13, 13]
    given = _in_the_partial_batch().subs(sizes)
    derived = symbolic.coefficient(PartialBatch(m, w), n=n) / n
    return correction(
        cases("one entry", [("n = 14, m = 4, w = 1, i = j = 14", given, entry)]),
        "With r = p/m, K = (c − 1 + r)²m² and D the denominator of Eq 10, the values are "
        "((c + r − 2)² + c − 2 + rʷ)/(KD), (1 − c − 2r + rʷ)/(KD), ((c − 1)p² + (c − 1)²rʷm²)/(Kp²D) and "
        "−((c − 1)rʷm + p²/m)/(KpD).",
        confirmed(
            identity(partial_batch(), derived, _INSIDE, "With c = b + 1 and n = bm + p"),
            cases("that entry", [("i = j = 14", partial_batch().subs(sizes), entry)]),
        ),
    )


@claim("fig1", "At n = 48 and m = 12, Eq 4 is the matrix of Eq 1, and the second batch is 13…24.")
def fig1() -> Evidence:
    ends = [end.subs(m, 12) for end in (FIRST, LAST)]
    sizes = {b: 4, m: 12}
    return confirmed(
        together(
            _surface(nonoverlapping(), sizes, b * m),
            identity(ends, [13, 24], [i >= 13, i <= 24], "f(i), l(i)"),
        ),
        _graph("the figure", nonoverlapping(), sizes, NBM(12), 48),
    )


@claim("fig3", "At n = 54 and m = 12, TBM gives the partial batch no weight.")
def fig3() -> Evidence:
    printed = truncated(1 / (n * b * m))
    graph = _graph("the corrected Eq 11", printed, _HALF_BATCH, NBM(12), 54)
    return confirmed(_surface(printed, _HALF_BATCH, n), graph)


@claim(
    "fig4-6",
    "At n = 54 and m = 12, PBM's coefficients outside the partial batch come close to TBM's as w grows.",
    "checked",
    note="They do not tend to TBM's: PBM centres on the mean of all n observations, whatever w is.",
)
def figures_4_to_6() -> Evidence:
    target: Any = symbolic.quadratic_form(NBM(12), 54)

    def distance(w: int) -> Any:
        form: Any = symbolic.quadratic_form(PartialBatch(12, w), 54)
        return max(abs(form[0, t] / target[0, t] - 1) for t in range(48))

    graphs = (
        _graph(
            f"the corrected Eq 12 at w = {power}",
            partial_batch(),
            _HALF_BATCH | {w: power},
            PartialBatch(12, power),
            54,
        )
        for power in (1, 3, 50)
    )
    gaps = {power: distance(power) for power in (1, 50, 1000)}
    return together(
        *graphs,
        facts(
            "the largest relative gap is over 5% at w = 1, and between 4% and 5% at w = 50 and 1000",
            ((f"w = {w}", gap * 100 > 5 if w == 1 else 4 < gap * 100 < 5) for w, gap in gaps.items()),
        ),
    )
