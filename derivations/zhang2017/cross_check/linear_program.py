"""The linear programs of Eq. 11 of Zhang et al., solved by HiGHS and bounded through their duals.

The unknown M_i is the number of detections, or errors, of i-photon pulses. Beyond `PHOTONS` the
weak state's share of a pulse only falls toward 0, so every later column of the program lies
between the next one and a purely signal one. Those two stand in for the whole infinite tail.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from qkdverify.exact import ball, lower, precision, upper
from qkdverify.exact.tails import BITS
from qkdverify.tables import BasisCounts

PHOTONS = 16


class Optimum(NamedTuple):
    """What HiGHS found, and a bound that the true optimum certainly does not pass."""

    found: float
    bound: Fraction


class Program:
    """The constraints of one half of Eq. 11: `limits` bound the mean count of each state."""

    def __init__(self, counts: BasisCounts, limits: Sequence[tuple[Fraction, Fraction]]) -> None:
        self._limits = limits
        with precision(BITS):
            self._columns = [_shares(counts, photons) for photons in range(PHOTONS + 2)]
            self._columns.append([arb(1), arb(0), arb(0)])
            self._ceilings = [self._ceiling(column) for column in self._columns]

    def least_single_photons(self) -> Optimum | None:
        """The minimum of M_1; `None` if HiGHS finds no solution."""
        return self._solve(1)

    def most_single_photons(self) -> Optimum | None:
        """The maximum of M_1; `None` if HiGHS finds no solution."""
        least = self._solve(-1)
        return least and Optimum(-least.found, -least.bound)

    def dual_bound(self, sign: int, multipliers: Sequence[Fraction]) -> Fraction:
        """A lower bound on the minimum of sign·M_1, whatever the `multipliers` of the states.

        Multipliers from a float solver are slightly infeasible. A column whose reduced cost is
        negative is therefore charged at the largest value that its unknown can take.
        """
        bound = sum(
            (
                y * (low if y > 0 else high)
                for y, (low, high) in zip(multipliers, self._limits, strict=True)
            ),
            Fraction(0),
        )
        with precision(BITS):
            for photons, (column, ceiling) in enumerate(
                zip(self._columns, self._ceilings, strict=True)
            ):
                priced = sum(ball(y) * share for y, share in zip(multipliers, column, strict=True))
                reduced_cost = lower(arb(sign if photons == 1 else 0) - priced)
                bound += min(reduced_cost, Fraction(0)) * ceiling
        return bound

    def _ceiling(self, column: Sequence[arb]) -> Fraction:
        return min(
            upper(ball(high) / share)
            for share, (_, high) in zip(column, self._limits, strict=True)
            if share > 0
        )

    def _solve(self, sign: int) -> Optimum | None:
        import numpy as np
        from scipy.optimize import linprog

        # Counts span 18 orders of magnitude. In units of the ceilings and the upper limits,
        # every unknown and coefficient lies between 0 and 1.
        low, high = np.array(self._limits, dtype=float).T
        ceilings = np.array(self._ceilings, dtype=float)
        shares = np.array([[float(share) for share in column] for column in self._columns]).T
        matrix = shares * ceilings / high[:, None]
        solution = linprog(
            sign * np.eye(len(ceilings))[1],
            A_ub=np.vstack([matrix, -matrix]),
            b_ub=np.concatenate([np.ones(3), -low / high]),
            method="highs",
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if not solution.success:
            return None
        above, below = solution.ineqlin.marginals.reshape(2, 3)
        multipliers = [Fraction(y) for y in (above - below) * ceilings[1] / high]
        return Optimum(float(solution.fun * ceilings[1]), self.dual_bound(sign, multipliers))


def _shares(counts: BasisCounts, photons: int) -> list[arb]:
    """Eq. 3: the chance that a pulse of this many photons was sent as each state."""
    weights = [
        ball(state.sent * state.intensity**photons) * ball(-state.intensity).exp()
        for state in counts.states
    ]
    return [weight / sum(weights) for weight in weights]
