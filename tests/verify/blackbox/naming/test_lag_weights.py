import json

import numpy as np
import pytest
from matplotlib.figure import Figure

from tavc import verify
from tavc.core import BadParameter
from tavc.verify.plots import lag_weights

ODD = (1, 0.9, -0.2, 0, 0.35)


def autocovariances(y):
    y = y - y.mean()
    return np.correlate(y, y, "full")[len(y) - 1 :] / len(y)


def weighted(y, weights):
    gamma = autocovariances(y)[: len(weights)]
    return 2 * gamma @ weights[: len(gamma)] - gamma[0]


def until_small(y):
    """Bartlett weights up to twice the first lag whose autocorrelation is below 0.2."""
    gamma = autocovariances(y)
    m = 2 * int(np.argmax(gamma < 0.2 * gamma[0]))
    return weighted(y, 1 - np.arange(m) / m)


FIXED = {
    "quadratic": lambda y: 3 * weighted(y, ODD),
    "standard error": lambda y: np.sqrt(weighted(y, ODD) / len(y)),
    "clamped": lambda y: max(0, weighted(y, ODD)),
    "tau": lambda y: weighted(y, ODD) / np.var(y),
    "ess": lambda y: len(y) * np.var(y, ddof=1) / weighted(y, ODD),
}


@pytest.mark.parametrize("name", FIXED)
def test_the_weights_of_a_fixed_window_with_no_name(name):
    found = verify.identify(FIXED[name])
    assert found.lag_weights == pytest.approx(ODD, abs=1e-7) and found.estimator is None
    assert "stop after lag 4, whatever the data" in str(found) and "own window" not in str(found)
    assert json.loads(json.dumps(found.to_dict()))["lag_weights"] == list(found.lag_weights)


def test_a_long_window_with_no_name_is_seen_to_its_end():
    weights = (1 - np.arange(30) / 30) ** 2.5
    assert verify.identify(lambda y: weighted(y, weights)).lag_weights == pytest.approx(weights, abs=1e-7)
    assert "do not stop" in str(verify.identify(lambda y: weighted(y, weights), n=20))


def test_a_window_needs_no_matrix():
    assert verify.identify(FIXED["quadratic"], n=110).lag_weights == pytest.approx(ODD, abs=1e-7)


@pytest.mark.parametrize("digits", [17, 7])
def test_the_weights_of_a_window_that_the_data_choose(digits):
    found = verify.identify(lambda y: float(f"{until_small(y):.{digits}g}"))
    m = len(found.lag_weights)
    assert m > 2 and found.lag_weights == pytest.approx(
        1 - np.arange(m) / m, abs=10.0 ** (5 - min(digits, 12))
    )
    assert "chooses its lag weights from the data" in str(found)
    assert f"Bartlett weights with m = {m}." in str(found)


def test_a_smooth_function_of_autocovariances_is_not_passed_off_as_a_window():
    def ar1(y):
        gamma = autocovariances(y)
        return gamma[0] * (gamma[0] + gamma[1]) / (gamma[0] - gamma[1])

    found = verify.identify(ar1)
    assert found.lag_weights is None and "autocovariances up to lag 1 and on nothing else" in str(found)


def test_the_kernel_behind_a_bandwidth_that_is_not_rounded():
    def plug_in(y):
        r = np.corrcoef(y[1:], y[:-1])[0, 1]
        m = 1 + 1.5 * (len(y) * 4 * r**2 / (1 - r**2) ** 2) ** (1 / 3)
        return weighted(y, 1 - np.arange(np.ceil(m)) / m)

    found = verify.identify(plug_in)
    steps = np.diff(found.lag_weights)
    assert (
        len(steps) > 5
        and steps == pytest.approx(steps[0], abs=1e-4)
        and 0 < found.lag_weights[-1] <= -steps[0]
    )
    assert "Bartlett weights" in str(found)


def test_what_is_no_lag_window_has_no_weights(by_hand):
    def halves(y):
        return until_small(y[: len(y) // 2]) + until_small(y[len(y) // 2 :])

    for function in (by_hand.obm, lambda y: by_hand.obm(y[1:]), halves, lambda y: np.median(y) ** 2):
        assert verify.identify(function).lag_weights is None


def test_a_named_window_has_its_weights(by_hand):
    assert verify.identify(by_hand.spectral).lag_weights == (1, 0.75, 0.5, 0.25)
    per_term = verify.identify(lambda y: by_hand.spectral(y, 2, divisor=lambda n, q: n - q))
    assert per_term.lag_weights == pytest.approx([1, 0.5 * 23 / 22])


def test_the_picture():
    found = verify.identify(FIXED["tau"])
    axes = Figure().subplots()
    assert found.plot(axes) is axes
    assert list(axes.lines[0].get_ydata()) == pytest.approx([*ODD, 0, 0], abs=1e-7)
    assert 'alt="The lag weights"' in found._repr_html_()
    titles = [panel.get_title() for panel in verify.identify(FIXED["quadratic"]).figure().axes]
    assert "difference" in titles and "lag weights, to lag 4" in titles
    with pytest.raises(BadParameter):
        lag_weights(axes, [])
