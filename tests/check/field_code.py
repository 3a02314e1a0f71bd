"""Plain implementations such as a lab might write, each with its known faults as options."""

import math

from scipy.optimize import brentq

STATES = ("signal", "weak", "vacuum")


def h(p):
    return 0.0 if p in (0, 1) else -(p * math.log(p) + (1 - p) * math.log1p(-p)) / math.log(2)


def chernoff(observed, epsilon):
    return chernoff_beta(observed, -math.log(epsilon / 2))


def chernoff_beta(observed, beta):
    if observed == 0:
        return 0.0, beta
    ratio = beta / observed
    ends = (-2 - ratio, math.log(4 + 4 * ratio))
    roots = (
        brentq(lambda t: math.expm1(t) - t - ratio, end, 0, xtol=1e-300, maxiter=500)
        for end in ends
    )
    return tuple(observed * math.exp(t) for t in roots)


def equation_30(observed, epsilon):
    beta = -math.log(epsilon / 2)
    delta = (3 * beta + math.sqrt(8 * beta * observed + beta**2)) / (2 * (observed - beta))
    return observed / (1 + delta), observed / (1 - delta)


def equation_33(mean, epsilon):
    beta = -math.log(epsilon / 2)
    deviation = (beta + math.sqrt(beta**2 + 8 * beta * mean)) / 2
    return mean - deviation, mean + deviation


def hoeffding(trials, epsilon):
    return math.sqrt(trials / 2 * math.log(1 / epsilon))


def gamma(rate, tested, kept, epsilon_sec, constant=21**2):
    spread, variance = 1 / tested + 1 / kept, rate * (1 - rate)
    return math.sqrt(
        spread * variance / math.log(2) * math.log2(spread / variance * constant / epsilon_sec**2)
    )


def lim_phase_error(rate, tested, kept, epsilon_sec, constant=21**2):
    if rate == 0:
        # No error shows with probability below (kept / (tested + kept)) ** errors.
        return min(0.5, math.log(21 / epsilon_sec) / math.log1p(tested / kept) / kept)
    return min(0.5, rate + gamma(rate, tested, kept, epsilon_sec, constant))


def lim_bounds(run, basis="", *, wrong_side=False):
    """s₀, s₁ and v₁, each from whichever counts the run has."""
    mu1, mu2, mu3 = mu = [run[f"{state}_intensity"] for state in STATES]
    p = [run[f"{state}_probability"] for state in STATES]
    tau0, tau1 = (sum(q * math.exp(-k) * k**n for k, q in zip(mu, p, strict=True)) for n in (0, 1))

    def scaled(kind, sign):
        counts = [run.get(f"{basis}{state}_{kind}", 0) for state in STATES]
        shift = sign * hoeffding(sum(counts), run["epsilon_sec"] / 21)
        return [math.exp(k) / q * (n + shift) for k, q, n in zip(mu, p, counts, strict=True)]

    low, high = scaled("detected", -1), scaled("detected", 1)
    s0 = max(0, tau0 * (mu2 * low[2] - mu3 * (low if wrong_side else high)[1]) / (mu2 - mu3))
    bracket = low[1] - high[2] - (mu2**2 - mu3**2) / mu1**2 * (high[0] - s0 / tau0)
    s1 = tau1 * mu1 * bracket / (mu1 * (mu2 - mu3) - mu2**2 + mu3**2)
    return s0, s1, tau1 * (scaled("errors", 1)[1] - scaled("errors", -1)[2]) / (mu2 - mu3)


def lim_key(run, fault="", entropy=h, phase_error=lim_phase_error):
    s0, s1, _ = lim_bounds(run, "key_")
    if fault == "detections for errors":
        run = run | {f"test_{state}_errors": run[f"test_{state}_detected"] for state in STATES}
    _, tested, v1 = lim_bounds(run, "test_")
    if s1 <= 0 or tested <= 2 * v1:
        phi = 0.5
    else:
        phi = phase_error(v1 / tested, tested, s1, run["epsilon_sec"])
    size = sum(run[f"key_{state}_detected"] for state in STATES)
    leaking = STATES[1:] if fault == "errors left out" else STATES
    errors = sum(run[f"key_{state}_errors"] for state in leaking)
    if fault == "count in h":
        leak = size * (entropy(errors) if errors <= 1 else 0)
    else:
        leak = (1 if fault == "no block size" else size) * entropy(errors / max(size, 1))
    overhead = 6 * math.log2(21 / run["epsilon_sec"]) + math.log2(2 / run["epsilon_cor"])
    return math.floor(s0 + s1 * (1 - entropy(phi)) - run["ec_inefficiency"] * leak - overhead)
