"""What a simulation is given: the apparatus, and the choices that Alice and Bob make."""

import math
from dataclasses import asdict, dataclass
from numbers import Real

from qkdverify.errors import DomainError
from qkdverify.limits import MAX_COUNT, MAX_EPSILON, MIN_EPSILON

_LEAST_SHARE = 1e-6
_SHARE = (_LEAST_SHARE, 1 - _LEAST_SHARE)
_RANGES: dict[str, tuple[float, float]] = {
    "detector_efficiency": (1e-12, 1),
    "background": (0, 0.5),
    "ec_inefficiency": (1, 100),
    "misalignment": (0, 0.5),
    "loss": (0, 1000),
    "epsilon": (MIN_EPSILON, MAX_EPSILON),
    "pulses": (1, MAX_COUNT),
    "signal_intensity": (1e-6, 10),
    "weak_intensity": (1e-6, 10),
    "signal_probability": _SHARE,
    "weak_probability": _SHARE,
    "z_probability": _SHARE,
    "distance": (0, 1e6),
    # An exact sum visits about 80·√mean counts.
    "mean": (0, 1e8),
    "errors": (1, 1e8),
    "trials": (1, MAX_COUNT),
    "tested": (1, 1e15),
    "kept": (1, 1e15),
    "runs": (1, 1e7),
    "seed": (0, MAX_COUNT),
}


@dataclass(frozen=True, kw_only=True)
class System:
    """The apparatus and the size of the run. The defaults are Table II of the default analysis."""

    detector_efficiency: float = 0.045
    background: float = 1.7e-6
    """Y₀, the chance of a click without light."""
    ec_inefficiency: float = 1.22
    misalignment: float = 0.033
    loss: float = 0.21
    """In dB/km."""
    epsilon: float = 1e-10
    """The failure probability of one step."""
    pulses: float = 1e10

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            object.__setattr__(self, name, in_range(name, value))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The intensities and probabilities of the protocol. Each one that is `None` is optimised."""

    signal_intensity: float | None = None
    weak_intensity: float | None = None
    signal_probability: float | None = None
    weak_probability: float | None = None
    z_probability: float | None = 0.5
    """The chance that a side chooses the Z basis."""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is not None:
                object.__setattr__(self, name, in_range(name, value))
        signal, weak = self.signal_intensity, self.weak_intensity
        if signal and weak and weak >= signal:
            raise DomainError(f"weak_intensity ({weak}) must be below signal_intensity ({signal})")
        if (self.signal_probability or 0) + (self.weak_probability or 0) > _SHARE[1]:
            raise DomainError(
                "signal_probability and weak_probability must add up to less than 1, "
                f"leaving at least {_LEAST_SHARE:g} for the vacuum state"
            )


def in_range(name: str, value: object) -> float:
    """`value` as a float, if it is a number that the parameter `name` may take."""
    low, high = _RANGES[name]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise DomainError(f"{name} must be a number, but is {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not low <= number <= high:
        raise DomainError(f"{name} must lie between {low:g} and {high:g}, but is {number:g}")
    return number


def whole_in_range(name: str, value: float) -> int:
    """`in_range` for a count, which may be written as a float such as 1e6."""
    if not in_range(name, value).is_integer():
        raise DomainError(f"{name} must be a whole number, but is {value}")
    return int(value)


TABLE_II = System()
OPTIMISED = Settings()
TABLE_III = Settings(
    weak_intensity=0.126, signal_intensity=0.370, weak_probability=0.250, signal_probability=0.650
)
TABLE_III_DISTANCE = 100.0
