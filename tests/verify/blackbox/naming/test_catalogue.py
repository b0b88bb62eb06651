import numpy as np
import pytest

from tavc import symbolic
from tavc.verify.blackbox.naming.catalogue import FAMILIES, RESCALED
from tavc.verify.blackbox.naming.polarisation import matrix_of


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.title)
def test_a_family_equals_its_estimator_exactly_if_it_says_so(family):
    equal = [
        np.allclose(matrix_of(member, n), symbolic.float_form(member.relative(n), n), rtol=0, atol=1e-12)
        for n in (12, 14)
        for member in list(family.members(n, [1, 2, 3, 5]))[-9:]
    ]
    assert equal
    assert all(equal) == family.is_exact


@pytest.mark.parametrize("family", RESCALED, ids=lambda family: family.conventions[0])
def test_a_rescaled_family_has_the_divisor_that_it_names(family):
    y, m = np.random.default_rng(0).standard_normal(14), 4
    means = np.convolve(y, np.ones(m) / m, "valid")[:: m if family.leftovers else 1]
    centre = means.mean() if "batch means" in " ".join(family.leftovers) else y.mean()
    divisor = {"(b − 1)": 2, "b": 3, "n": 14}[family.conventions[0].rpartition("/")[2]]
    (member,) = family.members(14, [m])
    ours = float(family.ratio(14, m)) * (y @ symbolic.float_form(member.relative(14), 14) @ y)
    assert [ours, member(y[None])[0]] == pytest.approx([m * np.sum((means - centre) ** 2) / divisor] * 2)
