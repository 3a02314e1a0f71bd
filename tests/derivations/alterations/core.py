from qkdverify.derivations.zhang2017 import decoy as d
from qkdverify.derivations.zhang2017 import lambert, taylor
from qkdverify.derivations.zhang2017 import roots as r
from qkdverify.derivations.zhang2017.closed_form import bounds as c
from qkdverify.derivations.zhang2017.roots import beta, chi
from sympy import Rational, exp, sqrt

from qkdverify.formulas import zhang2017 as z
from qkdverify.formulas.common import lambert_lower, lambert_principal

s = taylor.s

ALTERATIONS = [
    (r.g2_monotone, r.b > r.a, r.b >= r.a),
    (r.chernoff_exponent, 1 + r.d, 2 + r.d),
    (r.roots_exist, beta > 0, None),
    (r.roots_exist, r.upper_root < 1, r.lower_root < 1),
    (r.lower_root_order, r.d >= 0, r.d > -1),
    (r.upper_root_order, r.d <= r.upper_root, r.d < r.upper_root),
    (r.zero_count, sqrt(2 * beta * chi) + beta + chi, sqrt(beta * chi) + beta + chi),
    (
        r.given_interval,
        z.chernoff_tail(chi / r.low - 1, r.low),
        z.chernoff_tail(chi / r.low, r.low),
    ),
    (r.interval_inverse, 2 * exp(-beta), exp(-beta)),
    (lambert.lambert_branches, lambert.z > -exp(-1), lambert.z > -1),
    (lambert.lambert_form, lambert_lower(lambert.point), lambert_principal(lambert.point)),
    (taylor.taylor_limit, 13 * s**3 / 36, 12 * s**3 / 36),
    (taylor.taylor_limit, chi >= 2 * beta, chi >= beta),
    (c.validity_condition, 6 * beta, 5 * beta),
    (c.validity_condition, 6 * beta, 7 * beta),
    (c.closed_roots, c.narrow < c.wide, c.narrow > c.wide),
    (c.lower_quadratic, 2 * exp(-beta), exp(-beta)),
    (c.upper_quadratic, z.g2(-c.t) >= beta / chi, z.g2(c.t) >= beta / chi),
    (c.symmetric_delta, 6 * beta, 5 * beta),
    (d.power_order, d.m >= 3, d.m >= 2),
    (d.y1_slack, d.Y(1) - d.y1_bound, d.Y(1) + d.y1_bound),
    (d.y1, d.Y(1) >= d.y1_bound, d.Y(1) <= d.y1_bound),
    (d.y1, d.mu > d.nu, d.mu > d.nu * Rational(1, 2)),
    (d.e1y1, d.Z(1) <= d.e1y1_bound, d.Z(1) < d.e1y1_bound),
    (d.safe_sides, d.Q_v >= d.Y(0), d.Q_v <= d.Y(0)),
    (d.safe_sides, d.R_v <= d.Z(0), d.R_v >= d.Z(0)),
]
