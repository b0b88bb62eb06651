"""A quadratic form's matrix from its values: 2h²·Qᵢⱼ = f(a + h·eᵢ + h·eⱼ) − f(a + h·eᵢ) − f(a + h·eⱼ) + f(a).

The base point a is generic, since many functions are undefined on constant or sparse data.
"""

import numpy as np

from ..calling.calibration import Calibration, Unusable
from ..calling.probes import Form
from ..calling.replies import Array
from ..calling.subject import Subject, values_of

# A matrix takes (n + 1)(n + 2)/2 calls.
MAX_MATRIX = 100


def usual_step(n: int) -> float:
    """A power of two near √n, at which a step changes the value by about its own size."""
    return 2.0 ** (n.bit_length() // 2)


def points(base: Array, step: float) -> Array:
    steps = step * np.eye(len(base))
    i, j = np.triu_indices(len(base))
    return np.vstack([base, base + steps, base + steps[i] + steps[j]])


def matrix_from(values: Array, n: int, step: float) -> Array:
    """The matrix of the form that has these values on `points`."""
    base, singles, pairs = values[0], values[1 : n + 1], values[n + 1 :]
    i, j = np.triu_indices(n)
    matrix = np.empty((n, n))
    matrix[i, j] = matrix[j, i] = ((pairs - singles[i]) - (singles[j] - base)) / (2 * step**2)
    return matrix


def matrix_of(form: Form, n: int) -> Array:
    """The matrix of a form of our own, which is defined everywhere."""
    return matrix_from(form(points(np.zeros(n), 1.0)), n, 1.0)


def form_of(matrix: Array) -> Form:
    return lambda data: np.sum(data @ matrix * data, axis=1)


def polarise(subject: Subject, calibration: Calibration) -> tuple[Array, float]:
    """The function's matrix, and a bound on the error of its entries."""
    n = calibration.data.shape[1]
    # A long step keeps more digits. A short one stays where the form is positive, as a root needs.
    for step in (usual_step(n), 1 / 8):
        data = points(base_point(calibration), step)
        replies = subject.replies(data)
        values = values_of(replies)
        if np.isfinite(values).all():
            error = 2 * float(calibration.error(data, values).max()) / step**2
            return matrix_from(calibration.squared(values), n, step), error
        failure = next(reply for reply in replies if not reply.is_finite)
    raise Unusable(f"The function's matrix could not be recovered: on some ordinary data it {failure}.")


def base_point(calibration: Calibration) -> Array:
    """Where the form is largest, so that it stays positive nearby."""
    return calibration.data[np.argmax(calibration.values)]
