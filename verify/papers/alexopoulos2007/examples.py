"""§3: Examples 1–4, Table 2 and the variance of OBM, for i.i.d. standard normal data and n = bm.

The means hold at every size. The variances come from Eq 4 and 8, and so need b ≥ 2.
"""

from typing import Any

import sympy

from .... import symbolic
from ....core import F0, F2, G0, G2, OBM, Area, CvM, Estimator, SampleVariance
from ....symbolic import b, j, m
from ...claim import claim, shared
from ...evidence import Evidence, confirmed, identity, together

n = b * m
N = n - m + 1  # the number of batches


@shared
def _variance(estimator: Estimator) -> Any:
    return symbolic.variance(estimator, n)


def _mean_is(printed: Any, estimator: Estimator) -> Evidence:
    return identity(printed, symbolic.mean(estimator, n), what="The mean")


def _variance_is(printed: Any, derived: Any, estimator: Estimator, what: str) -> Evidence:
    """`derived` may be a plain formula made from the variance, so that is first shown to hold for all b ≥ 2."""
    return confirmed(identity(printed, derived, b >= 2, what), _has_one_formula(estimator))


@shared
def _has_one_formula(estimator: Estimator) -> Evidence:
    variance = _variance(estimator)
    return identity(variance.func(*variance.args), variance, b >= 2, "The variance's one formula")


def _leading(exact: Any, order: int) -> Any:
    """`exact` less its terms of O(mᵒʳᵈᵉʳ·b). It must be a polynomial in m, 1/m and b."""
    terms = sympy.Add.make_args(sympy.expand(sympy.cancel(exact)))

    def is_dropped(term: Any) -> bool:
        factor, power = term.as_coeff_exponent(m)
        return bool(power <= order and (factor.is_number or (factor / b).is_number))

    return sympy.Add(*(term for term in terms if not is_dropped(term)))


def _table_row(estimator: Estimator, bias: Any, variance: Any) -> Evidence:
    # The exact variance is rational in m, so it is within O(1/m) of its limit.
    limit = symbolic.limit(_variance(estimator), m)
    return together(
        identity(bias, symbolic.bias(estimator, n), what="The bias"),
        _variance_is(variance, limit, estimator, "The variance as m → ∞"),
    )


@claim(
    "example1",
    "For f₀: h = √12·(j − (m + 1)/2), the mean is 1 − 1/m², and the variance has the leading terms given.",
    note="The variance's remainder is o(m³b) only if b grows too, since it holds the term −66m³.",
)
def example_1() -> Evidence:
    area = Area(m, F0)
    bracket = _variance(area) * 35 * m**5 * N**2 / (m**2 - 1)
    printed = m**5 * (24 * b - 31) + 24 * m**4 + 66 * m**3 * b
    return together(
        identity(sympy.sqrt(12) * (j - (m + 1) / 2), symbolic.area_kernel(F0, m), where=j <= m, what="h"),
        _mean_is(1 - 1 / m**2, area),
        _variance_is(
            printed - 66 * m**3, _leading(bracket, 2), area, "The variance, with −66m³ + O(m²b) for o(m³b)"
        ),
    )


@claim(
    "example2", "For f₂: the cubic h, the mean (2m⁶ + 7m⁴ + 63m² − 72)/(2m⁶), and the variance's two terms."
)
def example_2() -> Evidence:
    area = Area(m, F2)
    cubic = 4 * j**3 - 6 * j**2 * (m + 1) + 2 * j * (m**2 + 3 * m + 1) - m * (m + 1)
    # N²·Var is linear in N, which splits the variance into A/N − B/N² in just one way.
    scaled = sympy.cancel(_variance(area) * N**2)
    A = sympy.diff(scaled, b) / m
    B = A * N - scaled
    return together(
        identity(sympy.sqrt(210) * cubic / (2 * m**2), symbolic.area_kernel(F2, m), where=j <= m, what="h"),
        _mean_is((2 * m**6 + 7 * m**4 + 63 * m**2 - 72) / (2 * m**6), area),
        _variance_is(3514 * m, _leading(4290 * A, -1), area, "The variance's first numerator, to O(1/m)"),
        _variance_is(26 * m**2, _leading(132 * B, 0), area, "Its second, to O(1)"),
    )


@claim("example3", "For g₀: the mean is 1 − 1/m², and the variance has the leading terms given.")
def example_3() -> Evidence:
    cvm = CvM(m, G0)
    printed = (88 * b - 115) * m**7 + 88 * m**6 + m**5 * (588 * b - 756)
    derived = _leading(_variance(cvm) * 210 * m**5 * N**2, 4)
    return together(
        _mean_is(1 - 1 / m**2, cvm), _variance_is(printed, derived, cvm, "The variance, to O(m⁴b)")
    )


@claim("example4", "For g₂: the mean is 1 + 4/m² − 5/m⁴, and the variance has the leading terms given.")
def example_4() -> Evidence:
    cvm = CvM(m, G2)
    printed = 3876480 * m**10 * (b * m + 1) - 4897800 * m**11
    derived = _leading(_variance(cvm) * 4989600 * m**9 * N**2, 9)
    return together(
        _mean_is(1 + 4 / m**2 - 5 / m**4, cvm), _variance_is(printed, derived, cvm, "The variance, to O(m⁹b)")
    )


@claim(
    "table2/area-f0",
    "With f₀ the area has the bias −1/m², and the limiting variance (24b − 31)/(35(b − 1)²).",
)
def area_f0() -> Evidence:
    return _table_row(Area(m, F0), -1 / m**2, (24 * b - 31) / (35 * (b - 1) ** 2))


@claim(
    "table2/area-f2",
    "With f₂ the area has the bias 7/(2m²) + 63/(2m⁴) − 36/m⁶, "
    "and the limiting variance (3514b − 4359)/(4290(b − 1)²).",
)
def area_f2() -> Evidence:
    bias = 7 / (2 * m**2) + 63 / (2 * m**4) - 36 / m**6
    return _table_row(Area(m, F2), bias, (3514 * b - 4359) / (4290 * (b - 1) ** 2))


@claim(
    "table2/cvm-g0", "With g₀ CvM has the bias −1/m², and the limiting variance (88b − 115)/(210(b − 1)²)."
)
def cvm_g0() -> Evidence:
    return _table_row(CvM(m, G0), -1 / m**2, (88 * b - 115) / (210 * (b - 1) ** 2))


@claim(
    "table2/cvm-g2",
    "With g₂ CvM has the bias 4/m² − 5/m⁴, and the limiting variance (10768b − 13605)/(13860(b − 1)²).",
)
def cvm_g2() -> Evidence:
    return _table_row(CvM(m, G2), 4 / m**2 - 5 / m**4, (10768 * b - 13605) / (13860 * (b - 1) ** 2))


@claim("table2/obm", "OBM has no bias, and the limiting variance (4b³ − 11b² + 4b + 6)/(3(b − 1)⁴).")
def obm() -> Evidence:
    return _table_row(OBM(m), 0, (4 * b**3 - 11 * b**2 + 4 * b + 6) / (3 * (b - 1) ** 4))


@claim("obm-variance", "OBM has the mean 1, and its exact variance is both the sum and the four terms given.")
def obm_variance() -> Evidence:
    four_terms = (
        (4 * b**3 - 11 * b**2 + 4 * b + 6) / (3 * (b - 1) ** 4)
        + 2 * b**2 / (3 * m * (b - 1) ** 2)
        - 2 * b * (b**4 - 3 * b**3 + 5 * b**2 - 10 * b + 10) / (3 * N * (b - 1) ** 4)
        + b**2 * (b**2 - 6 * b + 8) / (3 * N**2 * (b - 1) ** 4)
    )
    Sum: Any = sympy.Sum
    summed = (
        N * (1 / m - 1 / n) ** 2
        + 2 * Sum((N - j) * ((m - j) / m**2 - 1 / n) ** 2, (j, 1, m - 1))
        + 2 / n**2 * Sum(N - j, (j, m, N))
    )
    variance = _variance(OBM(m))
    return together(
        _mean_is(1, OBM(m)),
        _variance_is(summed, N**2 * (n - m) ** 2 / (2 * n**2 * m**2) * variance, OBM(m), "The sum"),
        _variance_is(four_terms, variance, OBM(m), "The four terms"),
    )


@claim("sample-variance", "The sample variance is unbiased, and has the variance 2/(n − 1).")
def sample_variance() -> Evidence:
    size = symbolic.n
    moments = sympy.Matrix([moment(SampleVariance(), size) for moment in (symbolic.bias, symbolic.variance)])
    return identity(sympy.Matrix([0, 2 / (size - 1)]), moments, where=size >= 2)
