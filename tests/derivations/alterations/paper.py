from qkdverify.derivations.zhang2017 import channel, curty, errata, gaussian
from qkdverify.derivations.zhang2017 import crossover as x
from qkdverify.derivations.zhang2017 import photon_numbers as ph
from qkdverify.derivations.zhang2017 import programs as lp
from qkdverify.derivations.zhang2017.closed_form import gap
from qkdverify.derivations.zhang2017.roots import beta, chi, mean
from sympy import Rational, sqrt

from qkdverify.formulas import zhang2017 as z
from qkdverify.proof import eq, le

ALTERATIONS = [
    (ph.shares, ph.i >= 1, ph.i >= 0),
    (ph.expected_count, eq(ph.T(0), 0), None),
    (ph.gain_denominator, ph.i >= 0, ph.i >= 1),
    (ph.gain_denominator_corrected, ph.i >= 1, ph.i >= 0),
    (ph.gain_form, ph.weak_mean / ph.N_w, ph.weak_mean / ph.N_s),
    (ph.single_photon_forms, ph.fewest <= ph.M_1, ph.fewest >= ph.M_1),
    (lp.starred_yields, lp.mu > lp.nu, lp.mu > lp.nu / 2),
    (lp.count_sides, lp.N_w * lp.Q_w >= lp.W, lp.N_w * lp.Q_w <= lp.W),
    (lp.programs, lp.signal_mean <= lp.S, lp.signal_mean >= lp.S),
    (channel.survival_power, channel.a <= 1, channel.a <= 2),
    (channel.channel_yields, channel.e_d <= 1, channel.e_d <= 2),
    (channel.channel_gains, z.gain(), z.gain(2 * channel.mu, channel.eta, channel.Y_0)),
    (gaussian.sigmas_exist, gaussian.epsilon <= Rational(1, 2), gaussian.epsilon <= 1),
    # No Poisson mean up to 1 lies above the upper bound of a count of 1 or more.
    (gaussian.gaussian_coverage, mean > 0, eq(mean, 1)),
    (gaussian.limit_coverage, mean > 0, eq(mean, 1)),
    (curty.hoeffding_exponent, curty.epsilon / 2, curty.epsilon),
    (curty.curty_upper_limit, curty.printed_upper, curty.corrected_upper),
    (curty.curty_limits, curty.corrected_upper, curty.printed_upper),
    (curty.third_test, curty.side ** (1 / curty.least), (1 / curty.side) ** (1 / curty.least)),
    (curty.negative_tests, curty.least < 0, curty.least > 0),
    (curty.thresholds, curty.least > 0, curty.least < 0),
    (curty.curty_wider, chi >= beta / 2, chi >= beta / 100),
    (curty.curty_wider, chi - sqrt(2 * beta * chi), chi - sqrt(beta * chi)),
    (x.drop_monotone, x.b >= x.a, x.b >= x.a / 2),
    (x.drop_order, chi * (1 - x.u), chi * (1 - x.u / 2)),
    (x.single_crossing, x.u >= x.v, None),
    (x.count_crossing, chi <= x.c, chi <= 2 * x.c),
    (x.crossover, x.PRINTED, x.LAST_AHEAD),
    (x.crossover_corrected, x.LAST_AHEAD, x.LAST_AHEAD + 1),
    (x.crossover_corrected, x.LAST_AHEAD + 1, x.LAST_AHEAD),
    (gap.validity_boundary, chi >= 6 * beta, chi > 6 * beta),
    (gap.negligible, chi > 6 * beta, chi > gap.CLOSE_FROM * beta),
    (gap.deviation_gap, gap.LARGEST, Rational(86, 1000)),
    (gap.close, gap.CLOSE_FROM, gap.CLOSE_FROM - 1),
    (errata.success_event, chi > errata.below, chi < errata.below),
    (errata.uncapped_entropy, errata.phase_upper <= 1, le(errata.phase_upper, Rational(1, 2))),
]
