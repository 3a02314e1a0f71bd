"""The coverage table of the main text: each equation and table, and what settles it."""

from qkdverify.formulas import zhang2017 as z
from qkdverify.proof import Item

from ...assumed import model
from ...lemmas import markov
from .. import (
    channel,
    crossover,
    curty,
    decoy,
    errata,
    inversion,
    photon_numbers,
    programs,
    roots,
    symmetric,
    tails,
    thresholds,
)
from ..closed_form import bounds as closed_form
from ..closed_form import gap as closed_form_gap
from ..sampling import key as sampling_key

KEY = [model.gllp, sampling_key.key_monotone, errata.uncapped_entropy]
MEANS = [model.independent_choices, photon_numbers.expected_count]
SHARES = [z.signal_share, z.weak_share, z.vacuum_share]
DELTAS = [z.delta_lower, z.delta_upper]
ENDS = [z.mean_lower, z.mean_upper]
EXACT_ROOTS = [roots.roots_exist, roots.chernoff_exponent]
COVERS = [inversion.inversion_coverage]

SECTION_II = (
    Item(
        "Eq. 1",
        "The key length; the phase error rate must be capped at 1/2",
        KEY,
        [z.key_length, z.leakage],
    ),
    Item("Eq. 2", "Definition: the share of state a in the pulses with i photons"),
    Item(
        "Eq. 3",
        "Those shares for Poisson sources, in two forms",
        [model.phase_randomisation, photon_numbers.shares],
        SHARES,
    ),
    Item("Eq. 4", "Detections and errors split in the same shares, on average", MEANS),
    Item("Eq. 5", "Definition: a state's counts as sums over photon numbers"),
    Item("Eq. 6", "Eq. 10 with each count in place of its mean", [*MEANS, photon_numbers.shares]),
    Item("Eq. 7", "Definition: a state's i-photon detections as a sum of indicators"),
    Item(
        "Eq. 8",
        "The indicators are independent, with the probabilities of Eq. 3",
        [model.independent_choices],
    ),
    Item("Eq. 9", "The mean of that sum", [photon_numbers.expected_count]),
    Item(
        "Eq. 10",
        "The mean counts; the vacuum state has one term",
        [photon_numbers.expected_count, photon_numbers.shares],
    ),
    Item("Eq. 11", "The two linear programs, which Eqs. 16 and 17 bound", [programs.programs]),
    Item(
        "Eq. 12",
        "From counts to gains; the third line has a misprint",
        [
            photon_numbers.gain_form,
            photon_numbers.gain_denominator,
            photon_numbers.gain_denominator_corrected,
        ],
    ),
    Item("Eq. 13", "Definition: yields relative to the mean number of pulses"),
    Item(
        "Eq. 14", "Definition: the mean number of pulses with i photons", formulas=[z.photon_pulses]
    ),
    Item("Eq. 15", "The gains as series in the yields", [photon_numbers.gain_form]),
    Item(
        "Eq. 16",
        "The bounds on the single-photon yield and errors",
        [decoy.y1, decoy.e1y1, decoy.safe_sides, programs.starred_yields],
        [z.y1_lower, z.e1y1_upper],
    ),
    Item(
        "Eq. 17",
        "From yields back to counts, and the error rate",
        [photon_numbers.single_photon_forms, programs.programs],
        [z.m1_lower, z.e1m1_upper, z.e1_upper],
    ),
)
SECTION_III = (
    Item("Eq. 18", "Eq. 1 with bounds in place of the true values", KEY, [z.key_length, z.leakage]),
    Item(
        "Eq. 19",
        "The Chernoff bound above the mean",
        [markov.generating_function, tails.upper_tail],
        [z.chernoff_tail],
    ),
    Item(
        "Eq. 20",
        "The Chernoff bound below the mean",
        [markov.generating_function, tails.lower_tail],
        [z.chernoff_tail],
    ),
    Item("Eq. 21", "Definition: Event 1, the lower bound is above the mean"),
    Item("Eq. 22", "Definition: Event 2, the upper bound is below the mean"),
    Item("Eq. 23", "Definition: the probability of Event 1"),
    Item(
        "Eq. 24",
        "Event 1 is the upper tail of the count",
        [thresholds.inversion_events, thresholds.inversion_monotone],
    ),
    Item("Eq. 25", "Event 1 is rarer than its share of ε", COVERS),
    Item(
        "Eq. 26",
        "True as printed, but Event 2 needs both signs reversed",
        [errata.success_event, thresholds.inversion_events],
    ),
    Item(
        "Eq. 27", "The interval at the count zero", [*COVERS, roots.zero_count], [z.exponent, *ENDS]
    ),
    Item("Eq. 28", "The interval at a positive count", COVERS, ENDS),
    Item("Eq. 29", "The equations for its two deviations", [*EXACT_ROOTS, *COVERS], DELTAS),
    Item(
        "Eq. 30",
        "The closed form: safe for χ > 6β, undefined at 6β, and loose near it",
        [
            closed_form.symmetric_delta,
            closed_form_gap.validity_boundary,
            closed_form.validity_condition,
            closed_form_gap.negligible,
            closed_form_gap.close,
        ],
        [z.closed_lower, z.closed_upper],
        ["closed-form-cost"],
    ),
    Item(
        "Eq. 31",
        "The equation that the δ of Eq. 33 solves",
        [symmetric.observed_root],
        [z.symmetric_tail],
    ),
    Item(
        "Eq. 32", "The symmetric Chernoff bound", [symmetric.symmetric_chernoff], [z.symmetric_tail]
    ),
    Item(
        "Eq. 33",
        "From a mean, or a lower bound on it, to the count",
        [symmetric.observed_interval, symmetric.observed_monotone],
        [z.observed_delta, z.observed_lower, z.observed_upper],
    ),
)
SECTION_IV = (
    Item(
        "Eq. 34",
        "The simulated gains, which follow from Eq. 35",
        [channel.channel_gains],
        [z.gain, z.error_gain],
    ),
    Item(
        "Eq. 35",
        "The simulated yields: a model, whose values are probabilities",
        [channel.channel_yields],
        [z.photon_yield, z.photon_error_yield],
    ),
    Item(
        "Table I",
        "Failure probabilities at fixed deviations; one of three columns differs",
        numbers=[
            f"table1-{method}-{n}"
            for method in ("gaussian", "chernoff-hoeffding", "chernoff")
            for n in (3, 5, 7, 9)
        ],
    ),
    Item("Table II", "Definition: the simulated system, which is the default of simulate"),
    Item(
        "Table III",
        "The best settings at 100 km, which agree, and their rate, which does not",
        numbers=[
            "table3-rate",
            *(
                f"table3-{state}-{kind}"
                for state in ("weak", "signal")
                for kind in ("intensity", "probability")
            ),
        ],
    ),
    Item(
        "Section IV A",
        "The widths of the three intervals, with Figs. 1-3",
        [crossover.crossover, crossover.crossover_corrected, curty.curty_wider],
        numbers=[
            "width-order",
            "order-of-magnitude",
            "upper-at-zero",
            "gaussian-upper-tighter",
            "lower-crossover",
            "failure-falls",
        ],
    ),
    Item(
        "Section IV B",
        "Key rates and distances, with Figs. 4 and 5",
        numbers=[
            "total-failure",
            "beats-chernoff-hoeffding",
            "short-distance-gain",
            "reach-gain",
            "close-to-gaussian",
            "intensity-short",
            "intensity-100km",
            "intensity-falls",
            "asymptotic-reach",
            "reach-1e14",
            "least-pulses",
            "no-key-1e7",
            "reach-curves-alike",
            "steep-below-1e12",
        ],
    ),
)
