"""A greedy order of all sensors under a fitted prior."""

import numpy as np
import numpy.typing as npt

from ._columns import Array

Indices = npt.NDArray[np.intp]
# After so many picks beyond the first group, the remaining sensors are sorted by their present gains.
_MAX_FURTHER_PICKS = 500


def greedy_order(factor: Array, residual: Array, noise: Array, groups: Indices) -> Indices:
    """Each next sensor is the one that lowers the summed variance of the unread nodes most, within the lowest group left.

    The covariance is G Gᵀ + diag(r) for the `factor` G. With S the posterior covariance of the coefficients, A = G S, and
    M = Gᵀ G over the unread nodes, the gain of node i is (aᵢ M aᵢᵀ + 2 rᵢ aᵢ·gᵢ + rᵢ²) / (aᵢ·gᵢ + rᵢ + noiseᵢ).
    A pick changes A and A M by matrices of rank one.
    """
    posterior, weighted = factor.copy(), factor @ (factor.T @ factor)
    floor = np.finfo(np.float64).eps * np.max(np.sum(factor**2, axis=1) + residual)  # below this a variance is rounding
    unread = np.ones(len(factor), dtype=bool)
    order: list[int] = []
    while True:
        explained = np.einsum("ik,ik->i", posterior, factor)
        variances = np.maximum(explained + residual + noise, floor)
        gains = (np.einsum("ik,ik->i", weighted, posterior) + 2 * residual * explained + residual**2) / variances
        rest = np.flatnonzero(unread)
        rest = rest[np.lexsort((-gains[rest], groups[rest]))]
        if len(rest) <= 1 or len(order) >= np.sum(groups == groups.min()) + _MAX_FURTHER_PICKS:
            return np.concatenate([np.array(order, dtype=np.intp), rest])
        order.append(pick := int(rest[0]))
        unread[pick] = False
        kalman_gain = factor @ posterior[pick] / variances[pick]
        posterior -= np.outer(kalman_gain, posterior[pick])
        weighted -= np.outer(kalman_gain, weighted[pick]) + np.outer(posterior @ factor[pick], factor[pick])
