"""The assumptions that several analyses share, worded for the reader of an audit."""

MODEL = {
    "assumed.phase-randomisation": (
        "every pulse is a phase-randomised coherent state of exactly the stated intensity."
    ),
    "assumed.independent-choices": (
        "each pulse's intensity is drawn independently and is hidden from Eve, with probabilities "
        "in the ratio of the table's pulse counts."
    ),
    "assumed.random-sampling": (
        "the single-photon detections of the test basis are a random sample of the tested and the "
        "kept ones together, so detection does not depend on the basis."
    ),
    "assumed.sampling-monotone": (
        "the phase error bound still holds when the true samples are larger, and the true errors "
        "fewer, than their bounds. The manual's page on `audit` proves this; the kernel has not "
        "checked that proof."
    ),
}
POISSON_DOMINANCE = {
    "assumed.poisson-dominance": (
        "a tail of a sum of independent trials that starts at least 1 away from the mean is no "
        "larger than the Poisson tail (Hoeffding 1956; Anderson and Samuels 1967). Where a limit "
        "is nearer than that, the Chernoff bound is used."
    ),
}
SAMPLING_CLAIMS = ("zhang2017.sampling-exact", "zhang2017.sampling-tail-bound")
