"""What a model is: a link, age terms, a cohort term and constraints.

Every model in the family has the form (Villegas, Kaishev and Millossovich's GAPC family)

    link(rate[x, t]) = alpha[x] + sum over i of beta_i[x] kappa_i[t] + loading[x] gamma[t - x]
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Final, Literal, TypeAlias

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, suggest

FREE: Final = "free"
"""An age loading that is estimated, with a parameter for each age."""

AgeLoading: TypeAlias = Callable[[FloatArray], FloatArray] | Literal["free"]
"""`FREE`, or a function from the fitted ages to the loading at each."""


@dataclass(frozen=True)
class Constraint:
    """A parameter sums to `total` and has no polynomial trend up to `degree`.

    `parameter` is `alpha`, `beta1`, `kappa1`, `kappa2` ..., `cohort_loading` or `gamma`. So
    `Constraint("gamma", degree=1)` is sum gamma = 0 and sum c * gamma = 0. With `weights`, one for
    each of the parameter's values, the sum is weighted.
    """

    parameter: str
    total: float = 0.0
    degree: int = 0
    weights: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if self.weights is not None:
            object.__setattr__(self, "weights", tuple(self.weights))  # a list cannot be hashed


@dataclass(frozen=True)
class Model:
    """A specification. `period` holds the age loading of each period index.

    The indices at the places in `stationary`, counted from 0, are always projected as AR(1).
    """

    name: str
    static_age: bool
    period: tuple[AgeLoading, ...]
    cohort: AgeLoading | None = None
    constraints: tuple[Constraint, ...] = ()
    link: str = "log"
    stationary: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.link not in ("log", "logit"):
            raise XlmortError(f"'{self.link}' is not a link.", "Choose log or logit.")
        if not self.period:
            raise XlmortError("A model needs a period index to project.", "Give at least one.")
        if self.period.count(FREE) > 1:
            raise XlmortError(
                "Linear constraints cannot identify two free period loadings.", "Keep one free."
            )
        constrained = [constraint.parameter for constraint in self.constraints]
        for name in constrained:
            if name not in self.parameter_names:
                cure = suggest(name, self.parameter_names)
                raise XlmortError(f"{self.name} has no parameter '{name}' to constrain.", cure)
            if constrained.count(name) > 1:
                raise XlmortError(
                    f"{name} is constrained twice.", "Use one constraint, with degree."
                )

    @property
    def parameter_names(self) -> list[str]:
        """What is estimated: first by age, then by year, then by cohort."""
        names = ["alpha"] if self.static_age else []
        names += [f"beta{i}" for i, loading in enumerate(self.period, 1) if loading == FREE]
        names += ["cohort_loading"] if self.cohort == FREE else []
        names += [f"kappa{i}" for i in range(1, len(self.period) + 1)]
        return names + ([] if self.cohort is None else ["gamma"])

    @property
    def is_linear(self) -> bool:
        return FREE not in (*self.period, self.cohort)

    @property
    def effort(self) -> int:
        """Roughly how long a fit can take, against Lee-Carter's. A ridge needs many more steps."""
        if self.cohort is None or self.is_linear:
            return 1
        return 6 if self.cohort == FREE else 3

    @property
    def may_run_away(self) -> bool:
        """Whether a trend can pass almost freely between the period and cohort terms."""
        detrended = any(each.parameter == "gamma" and each.degree for each in self.constraints)
        return self.cohort is not None and FREE in self.period and not detrended

    def constraints_except(self, *parameters: str) -> tuple[Constraint, ...]:
        return tuple(each for each in self.constraints if each.parameter not in parameters)

    def with_hunt_villegas(self) -> "Model":
        """The same model with no linear trend in gamma (Hunt and Villegas 2015)."""
        detrended = Constraint("gamma", degree=1)
        return replace(self, constraints=(*self.constraints_except("gamma"), detrended))
