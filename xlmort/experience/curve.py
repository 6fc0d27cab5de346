"""What a smoother gives back."""

from dataclasses import dataclass, field

from xlmort.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Central rates, and each point's leverage: those sum to the effective number of parameters."""

    rates: FloatArray
    leverage: FloatArray
    settings: dict[str, float] = field(default_factory=dict)
