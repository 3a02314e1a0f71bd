"""Closed forms of the Chernoff interval: Eqs. 30, 33, A9-A11 and A14 of Zhang et al."""

import numpy as np
from numpy.typing import ArrayLike

from qkdverify.fast._arrays import (
    COUNT,
    EPSILON,
    POSITIVE_COUNT,
    Floats,
    Pair,
    checked,
    pair,
    require,
    single,
)
from qkdverify.fast._chernoff import beta_of, chernoff


def closed_form_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on the mean by Eq. 30 or A11. The count must exceed 6β."""
    return pair(_closed_form, *_count_above(6, observed, epsilon))


def closed_form_deltas(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(δ^L, δ^U) of Eq. A14; the first is the δ of Eq. 30. The count must exceed β."""
    return pair(_deltas, *_count_above(1, observed, epsilon))


def piecewise_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """Section III C: Eq. 30 for a count above 6β, and Eqs. 27-29 for the others."""
    return pair(piecewise, *_count_and_beta(observed, epsilon))


def limit_delta(observed: ArrayLike, epsilon: ArrayLike) -> Floats:
    """√(2β/χ), the limit of both roots for a large count: Eq. A10."""
    count, epsilon = checked(observed=(observed, POSITIVE_COUNT), epsilon=(epsilon, EPSILON))
    return single(lambda count, beta: np.sqrt(2 * beta) / np.sqrt(count), count, beta_of(epsilon))


def limit_interval(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    """χ ∓ √(2βχ): Eq. A9. A limit and no bound: its upper end is too low."""
    return pair(_limit, *_count_and_beta(observed, epsilon))


def observed_delta(mean: ArrayLike, epsilon: ArrayLike) -> Floats:
    """The δ of Eq. 33, which solves Eq. 31."""
    mean, epsilon = checked(mean=(mean, POSITIVE_COUNT), epsilon=(epsilon, EPSILON))
    return single(lambda mean, beta: observed_deviation(mean, beta) / mean, mean, beta_of(epsilon))


def observed_interval(mean: ArrayLike, epsilon: ArrayLike) -> Pair:
    """(lower, upper) bounds on a count from its mean: Eq. 33. The lower is negative below 3β."""
    mean, epsilon = checked(mean=(mean, COUNT), epsilon=(epsilon, EPSILON))
    return pair(lambda y, beta: around(y, observed_deviation(y, beta)), mean, beta_of(epsilon))


def around(centre: Floats, deviation: Floats) -> Pair:
    return centre - deviation, centre + deviation


def observed_deviation(mean: Floats, beta: Floats) -> Floats:
    return (beta + np.sqrt(beta * (beta + 8 * mean))) / 2


def piecewise(observed: Floats, beta: Floats) -> Pair:
    valid = observed > 6 * beta
    lower, upper = _closed_form(observed, beta)
    if valid.all():
        return lower, upper
    exact_lower, exact_upper = chernoff(observed, beta)
    return np.where(valid, lower, exact_lower), np.where(valid, upper, exact_upper)


def _count_and_beta(observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    count, epsilon = checked(observed=(observed, COUNT), epsilon=(epsilon, EPSILON))
    return count, beta_of(epsilon)


def _count_above(multiple: int, observed: ArrayLike, epsilon: ArrayLike) -> Pair:
    count, beta = _count_and_beta(observed, epsilon)
    limit = f"{multiple}β" if multiple > 1 else "β"
    require(count > multiple * beta, "observed", count, f"exceed {limit}, with β = −ln(epsilon/2)")
    return count, beta


def _deltas(observed: Floats, beta: Floats) -> Pair:
    lower = (3 * beta + np.sqrt(beta * (8 * observed + beta))) / (2 * (observed - beta))
    upper = (np.sqrt(beta * (8 * observed + 9 * beta)) - beta) / (2 * (observed + beta))
    return lower, upper


def _closed_form(observed: Floats, beta: Floats) -> Pair:
    root = np.sqrt(beta * (8 * observed + beta))
    # χ/(1 − δ), multiplied out so that the pole is the factor χ − 6β and the sign cannot flip.
    upper = observed * ((2 * observed - 5 * beta + root) / (2 * (observed - 6 * beta)))
    return observed / (1 + (3 * beta + root) / (2 * (observed - beta))), upper


def _limit(observed: Floats, beta: Floats) -> Pair:
    return around(observed, np.sqrt(2 * beta) * np.sqrt(observed))
