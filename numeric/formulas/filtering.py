"""Sliding weighted sums and lagged products of arrays, in any number type."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arithmetic import Array
from ..expressions.tables import running_sums
from ..interrupts import imported
from .frames import Work

_FEW = 16
_PRODUCTS_A_TERM = 8  # A product in a dot product is cheaper than a term of a general sum.
LOOP_COST = 1000  # of a turn of a loop in Python, in terms


def filtered(x: Array, taps: Array, stride: int, work: Work) -> Array:
    """Σₐ taps[a]·x[stride·i + a] along the last axis, for every i at which the taps fit."""
    length, is_double = x.shape[-1], work.arithmetic.is_double
    starts = length - len(taps) + 1

    def shifted(values: Array, weights: Array) -> Array:
        parts = (values[..., a : a + starts : stride] * weights[a] for a in np.flatnonzero(weights))
        return sum(parts, 0 * values[..., :starts:stride])

    work.charge(x.size / 2)
    if np.count_nonzero(taps) <= _FEW:
        return shifted(x, taps)
    if len(taps) > _FEW * stride:
        if np.count_nonzero(jumps := -np.diff(taps, prepend=0, append=0)) <= 2:
            sums, lost = running_sums(x)
            edges, level = np.flatnonzero(jumps), jumps[np.flatnonzero(jumps)[-1]]
            start, stop = (np.s_[..., a : a + starts : stride] for a in edges)
            return ((sums[stop] - sums[start]) + (lost[stop] - lost[start])) * level
        if is_double:
            fft = imported("scipy.fft")
            size = fft.next_fast_len(length, real=True)
            return fft.irfft(fft.rfft(x, size) * fft.rfft(taps, size).conj(), size)[..., :starts:stride]
    work.charge(x.size / length * starts / stride * len(taps) / _PRODUCTS_A_TERM)
    return sliding_window_view(x, len(taps), axis=-1)[..., ::stride, :] @ taps


def lagged_sums(x: Array, y: Array, firsts: Array, seconds: Array, counts: Array, work: Work) -> Array:
    """x[first : first + count] @ y[second : second + count], for each of these."""
    if not work.arithmetic.is_double or len(counts) <= _FEW:
        work.charge(counts.sum(dtype=float) / _PRODUCTS_A_TERM)
        ranges = zip(firsts, seconds, counts, strict=True)
        return work.arithmetic.array([x[a : a + count] @ y[b : b + count] for a, b, count in ranges])
    x, y = x[firsts.min() : (firsts + counts).max()], y[seconds.min() : (seconds + counts).max()]
    firsts, seconds = firsts - firsts.min(), seconds - seconds.min()
    lags, fft = seconds - firsts, imported("scipy.fft")
    work.charge(len(x) + len(y) + LOOP_COST)
    size = fft.next_fast_len(int(max(len(x) + lags.max(), len(y) - lags.min())), real=True)
    sums = fft.irfft(fft.rfft(x, size).conj() * fft.rfft(y, size), size)[lags]

    # That has all the products at each lag. Those before and after a range are taken off again.
    heads, tails = np.minimum(firsts, seconds), np.minimum(len(x) - firsts, len(y) - seconds) - counts
    short = np.flatnonzero(heads + tails)
    short = short[np.argsort(lags[short], kind="stable")]
    cuts = np.flatnonzero(np.diff(lags[short], prepend=-size - 1))
    if len(short):
        longest = sum(np.maximum.reduceat(ends[short], cuts).sum(dtype=float) for ends in (heads, tails))
        work.charge(longest / _PRODUCTS_A_TERM + LOOP_COST * len(cuts))
        for group in np.split(short, cuts[1:]):
            lag = lags[group[0]]
            p, q = x[max(0, -lag) : len(y) - lag], y[max(0, lag) : len(x) + lag]
            for ends, step in (heads[group], 1), (tails[group], -1):
                products = p[::step][: ends.max()] * q[::step][: ends.max()]
                sums[group] -= np.concatenate([[0], products.cumsum()])[ends]
    return sums
