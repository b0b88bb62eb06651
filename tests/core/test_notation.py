from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tavc import core
from tavc.core import BadNotation, TooLarge, parse, parse_number
from tavc.core.parameters import symbol

SPELLINGS = [
    "Area(100, F2)",
    "OBM(100, unbiased=False)",
    "DBM(10, w=None)",
    "PartialBatch(m, w=sqrt(2))",
    "PartialBatch(3, w=Fraction(1, 3))",
    "CvM(m, Polynomial([c0, 1/2 - c1]), overlapping=False)",
    "BatchMeans(m, m/4)",
    "Regenerative(start=-0.1)",
    "AR1(0.9)",
    "AR1(phi)",
    "IID(kurtosis=9)",
    "Stationary([1, 0.25])",
    "PARZEN",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_repr_inverts_parse(text):
    assert repr(parse(text)) == text


@pytest.mark.parametrize("estimator", core.examples(), ids=repr)
def test_parse_inverts_repr(estimator):
    assert parse(repr(estimator)) == estimator


@given(st.fractions() | st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_is_spelled_exactly(value):
    assert parse(repr(core.MA1(value))) == core.MA1(value)


def test_numbers_are_exact():
    assert parse_number("0.1234567890123456789012345") == Fraction(1234567890123456789012345, 10**25)
    assert parse_number(" 10^6 ") == parse_number("1e6") == parse_number("1_000_000") == 10**6
    assert parse_number("1/3 + 2**-1") == Fraction(5, 6)
    assert parse_number("b*m − φ") == symbol("b") * symbol("m") - symbol("phi")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "cannot read"),
        ("OBM(4", "cannot read"),
        ("OBM(4); 1", "cannot read"),
        ("OBM(\0)", "cannot read"),
        ("obm(4)", "did you mean OBM"),
        ("OBM", "needs its arguments"),
        ("OBM()", "missing"),
        ("OBM(4, size=2)", "unexpected"),
        ("OBM(m=4, m=5)", "not part"),
        ("OBM('4')", "not part"),
        ("OBM(*[4])", "not part"),
        ("OBM(4).m", "not part"),
        ("OBM(4j)", "not part"),
        ("OBM(1/0)", "division by zero"),
        ("OBM(0**-1)", "division by zero"),
        ("OBM(2**m)", "exponent"),
        ("OBM(4) + OBM(2)", "expected a number"),
        ("F2(3)", "takes no arguments"),
        ("print(1)", "unknown name"),
        ("lambda: 1", "not part"),
        ("4", "no estimator"),
    ],
)
def test_bad_notation_names_its_cause(text, cause):
    with pytest.raises(BadNotation, match=cause):
        parse(text)


def test_text_is_never_run(tmp_path):
    target = tmp_path / "made"
    with pytest.raises(BadNotation):
        parse(f"OBM(open({str(target)!r}, 'w').write('x'))")
    assert not target.exists()


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "((10**60)**60)**60",
        "1e999999999",
        "1e99999999999999999999999",
        "((m + b)**16 + 1)**16",
        "sqrt(10**60 + 7)",
        "-" * 100 + "1",
        "1" * 300_000,
    ],
    ids=lambda text: text[:30],
)
def test_huge_notation_is_refused(text):
    with pytest.raises(TooLarge, match="limit"):
        parse_number(text)


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*"()[]{},:=*/-+ 0129.em", "OBM(", "Polynomial(", "Combination(", "sqrt(", "F2"])
    )
)
def test_any_text_gives_a_definition_or_a_value_error(tokens):
    try:
        value = parse("".join(tokens))
    except ValueError:
        return
    assert parse(repr(value)) == value


def test_an_estimator_inside_a_formula_keeps_its_names():
    assert parse("Formula(Spectral(4, PARZEN))") == core.Formula(core.Spectral(4, core.PARZEN))
