"""The distributions and links of a GLM.

In every family the mean of the response is exposure times a rate, and the link applies to the
rate. Under the log link that is the usual offset of log(exposure).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError, suggest

DEFAULT_LINKS = {
    "quasipoisson": "log",
    "poisson": "log",
    "binomial": "logit",
    "gamma": "inverse",
    "gaussian": "identity",
    "inverse gaussian": "inverse square",
}

_INVERSE_LINKS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "log": np.exp,
    "logit": special.expit,
    "probit": special.ndtr,
    "identity": lambda linear: linear,
    "sqrt": lambda linear: np.where(linear > 0, linear**2, np.nan),
    "inverse": lambda linear: 1 / linear,
    "inverse square": lambda linear: linear**-0.5,
}
LINKS = tuple(_INVERSE_LINKS)

_WEIGHT_POWERS = {"gaussian": 2, "gamma": 0, "inverse gaussian": -1}


@dataclass(frozen=True)
class Family:
    name: str
    link: str

    def __post_init__(self) -> None:
        for given, known in ((self.name, DEFAULT_LINKS), (self.link, LINKS)):
            if given not in known:
                raise XlmortError(f"'{given}' is not known. {suggest(given, known)}")

    @property
    def counts(self) -> bool:
        """Whether the response counts events."""
        return self.name in ("quasipoisson", "poisson", "binomial")

    @property
    def estimates_dispersion(self) -> bool:
        return self.name not in ("poisson", "binomial")

    def rates(self, linear: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return _INVERSE_LINKS[self.link](linear)

    def allows(self, rates: FloatArray) -> BoolArray:
        """Which rates the family can have as its mean."""
        lowest = -np.inf if self.name == "gaussian" else 0
        return (rates > lowest) & (rates <= (1 if self.name == "binomial" else np.finfo(float).max))

    def weights(self, exposure: FloatArray) -> FloatArray:
        """The weights under which response / exposure has the likelihood of the response."""
        return exposure ** float(_WEIGHT_POWERS.get(self.name, 1))

    def in_statsmodels(self) -> Any:
        from statsmodels.genmod import families

        link = {
            "log": families.links.Log,
            "logit": families.links.Logit,
            "probit": families.links.Probit,
            "identity": families.links.Identity,
            "sqrt": families.links.Sqrt,
            "inverse": families.links.InversePower,
            "inverse square": families.links.InverseSquared,
        }[self.link]
        family = {
            "binomial": families.Binomial,
            "gamma": families.Gamma,
            "gaussian": families.Gaussian,
            "inverse gaussian": families.InverseGaussian,
        }.get(self.name, families.Poisson)
        return family(link(), check_link=False)

    def deviance(self, response: FloatArray, exposure: FloatArray, rates: FloatArray) -> float:
        weights = self.weights(exposure)
        return max(float(self.in_statsmodels().deviance(response / exposure, rates, weights)), 0.0)

    def loglik(
        self, response: FloatArray, exposure: FloatArray, rates: FloatArray, deviance: float
    ) -> float | None:
        """As R's logLik, which takes the dispersion as deviance / rows. None if there is none."""
        mean, rows = exposure * rates, len(response)
        if self.name == "poisson":
            terms: NDArray[np.floating] = (
                special.xlogy(response, mean) - mean - special.gammaln(response + 1)
            )
        elif self.name == "binomial":
            trials, events = exposure.round(), response.round()
            terms = special.xlogy(response, rates) + special.xlog1py(exposure - response, -rates)
            terms -= np.log1p(trials) + special.betaln(trials - events + 1, events + 1)
        elif self.name == "quasipoisson" or deviance == 0:
            return None
        elif self.name == "gamma":
            shape = rows / deviance
            scaled = shape * response / mean
            terms = special.xlogy(shape, scaled) - scaled - np.log(response) - math.lgamma(shape)
        else:
            terms = np.full(rows, -(np.log(2 * np.pi * deviance / rows) + 1) / 2)
            if self.name == "inverse gaussian":
                terms -= 1.5 * np.log(response)
        return float(terms.sum())
