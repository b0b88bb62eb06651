"""A chain's moments as sums of geometric sequences: moment(a, b, c) = Σ weight[i, j, k]·xᵢᵃ·yⱼᵇ·zₖᶜ.

The nodes x, y, z are a finite chain's eigenvalues, or points that stand for the queue's continuous spectrum.
The weights match the generating function at as many points, so no eigenvector is needed. The nodes are then
moved by a tiny amount: the closed form of a sum has poles such as 1/(1 − x/y), which cancel among its terms.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import flint
import numpy as np

from ...core.budget import check
from ..algebra.balls import precision
from ..expr import Expr
from .ordered_sums import TIES

_SHIFTS = (1, 3, 9)  # of each gap's nodes, in tiny amounts: no sum or difference of them is 0


class Modes(NamedTuple):
    """All numbers are exact. An error in a weight is harmless, as the poles cancel for each by itself."""

    nodes: list[np.ndarray]
    places: np.ndarray  # row g: the node of gap g that each weight belongs to
    weights: np.ndarray
    log_weights: np.ndarray  # all logarithms are natural
    log_nodes: list[np.ndarray]
    log_moment: float  # where all gaps are 0
    tiny_bits: int


@lru_cache(maxsize=8)
def modes_of(chain: Any, gaps: int, level: Expr, bits: int, tiny_bits: int) -> Modes:
    """For one gap or three, and the values less `level`. The moments include the share of their ties."""
    chain, effort = chain.nearly(3 * tiny_bits), 1
    while True:
        with precision(effort * ((4 + gaps) * tiny_bits + 8 * bits + 128)):
            tiny = flint.arb(2) ** -tiny_bits
            nodes, points = zip(*(chain.nodes(gap, bits, tiny) for gap in range(gaps)), strict=True)
            weights = chain.generating(points, level)
            negligible = (abs(weights.flat[0]) * tiny / 2**16).upper()
            log_moment = float(weights.flat[0].abs_upper().log()) if negligible > 0 else -math.inf
            inverses = [_inverse(own, at) for own, at in zip(nodes, points, strict=True)]
            losses = [max(_bits_of(x) for x in inverse.entries()) + 8 for inverse in inverses]
            for gap, inverse in enumerate(inverses):
                with precision(effort * (tiny_bits + 64 + sum(losses[gap:]))):
                    weights = _solved(+weights if gap else _with_ties(+weights), inverse)
            if all(weight.rad() <= negligible for weight in weights.flat):
                moved = [
                    np.array([(x * (1 - tiny * by) if x != 0 else x + tiny * by).mid() for x in own])
                    for own, by in zip(nodes, _SHIFTS, strict=False)
                ]
                break
        effort *= 2
    kept = np.frompyfunc(lambda weight: weight.abs_lower() > negligible, 1, 1)(weights).astype(bool)
    # Of two conjugate triples one is kept, and counts twice: only the real part of a sum is read.
    shares = np.ones(weights.shape, dtype=int)
    for gap in reversed(range(gaps)):
        signs = np.array([(x.imag > 0) - (x.imag < 0) for x in moved[gap]]).reshape(
            -1, *[1] * (gaps - 1 - gap)
        )
        shares = np.where(signs != 0, 1 + signs, shares)
    kept &= shares > 0
    with precision(2**16):
        found = np.array(
            [(x * int(share)).mid() for x, share in zip(weights[kept], shares[kept], strict=True)]
        )
    with precision(64):
        log_nodes = [np.array([complex(flint.acb(x).log()) for x in own]) for own in moved]
        log_weights = np.array([float(abs(weight).log()) for weight in found])
    return Modes(moved, np.array(np.nonzero(kept)), found, log_weights, log_nodes, log_moment, tiny_bits)


def _with_ties(values: np.ndarray) -> np.ndarray:
    """A generating function at the first point, 0, is that of the tuples in which this gap is 0."""
    found = values.copy()
    for tied, share in TIES.items():
        if tied and max(tied) < values.ndim:
            cut = tuple(slice(1 if gap in tied else None) for gap in range(values.ndim))
            found += values[cut] * share.numerator / share.denominator
    return found


def _inverse(nodes: list[Any], points: list[Any]) -> Any:
    """The inverse of the nodes' own generating functions at the points."""
    kind = flint.acb_mat if type(nodes[0]) is flint.acb else flint.arb_mat
    return kind([[1 / (1 - node * point) for point in points] for node in nodes]).inv(nonstop=True)


def _bits_of(value: Any) -> int:
    return math.ceil(float((value.abs_upper() + 1).log()) / math.log(2)) if value.is_finite() else 0


def _solved(values: np.ndarray, inverse: Any) -> np.ndarray:
    """The first axis, of points, becomes the last, of nodes."""
    check()
    kind = flint.acb_mat if type(values.flat[0]) is flint.acb else type(inverse)
    rows = kind(values.reshape(len(values), -1).T.tolist()) * kind(inverse * 1)
    return np.array(rows.entries()).reshape(*values.shape[1:], len(values))
