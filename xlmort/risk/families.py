"""The distributions and links of a GLM.

In every family the mean of the response is exposure times a rate, and the link applies to the
rate. Under the log link that is the usual offset of log(exposure).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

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

_Function = Callable[[FloatArray], FloatArray]
_TINY = float(np.finfo(float).eps)


def _positive(rates: FloatArray) -> FloatArray:
    return np.maximum(rates, _TINY)


def _inside(rates: FloatArray) -> FloatArray:
    """A step on the way to a fit may leave the range of a probability."""
    return np.clip(rates, _TINY, 1 - _TINY)


def _probit_slope(rates: FloatArray) -> FloatArray:
    return np.asarray(math.sqrt(2 * math.pi) * np.exp(special.ndtri(_inside(rates)) ** 2 / 2))


@dataclass(frozen=True)
class _Link:
    """From rates to the linear predictor, back again, and the slope of the first."""

    linear: _Function
    rates: _Function
    slope: _Function


_LINKS = {
    "log": _Link(lambda m: np.log(_positive(m)), np.exp, lambda m: 1 / _positive(m)),
    "logit": _Link(
        lambda m: special.logit(_inside(m)),
        special.expit,
        lambda m: 1 / (_inside(m) * (1 - _inside(m))),
    ),
    "probit": _Link(lambda m: special.ndtri(_inside(m)), special.ndtr, _probit_slope),
    "identity": _Link(np.asarray, np.asarray, np.ones_like),
    "sqrt": _Link(np.sqrt, lambda x: np.where(x > 0, x**2, np.nan), lambda m: 0.5 / np.sqrt(m)),
    "inverse": _Link(lambda m: 1 / m, lambda x: 1 / x, lambda m: -1 / m**2),
    "inverse square": _Link(lambda m: m**-2.0, lambda x: x**-0.5, lambda m: -2 / m**3),
}
LINKS = tuple(_LINKS)

_VARIANCE_POWERS = {"gaussian": 0, "gamma": 2, "inverse gaussian": 3}


@dataclass(frozen=True)
class Family:
    name: str
    link: str

    def __post_init__(self) -> None:
        for given, known in ((self.name, DEFAULT_LINKS), (self.link, LINKS)):
            if given not in known:
                raise XlmortError(f"'{given}' is not known.", suggest(given, known))

    @property
    def counts(self) -> bool:
        """Whether the response counts events."""
        return self.name in ("quasipoisson", "poisson", "binomial")

    @property
    def estimates_dispersion(self) -> bool:
        return self.name not in ("poisson", "binomial")

    def rates(self, linear: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return _LINKS[self.link].rates(linear)

    def allows(self, rates: FloatArray) -> BoolArray:
        """Which rates the family can have as its mean."""
        lowest = -np.inf if self.name == "gaussian" else 0
        return (rates > lowest) & (rates <= (1 if self.name == "binomial" else np.finfo(float).max))

    def weights(self, exposure: FloatArray) -> FloatArray:
        """The weights under which response / exposure has the likelihood of the response."""
        return exposure ** (2.0 - _VARIANCE_POWERS.get(self.name, 1))

    def linear(self, rates: FloatArray) -> FloatArray:
        return _LINKS[self.link].linear(rates)

    def slope(self, rates: FloatArray) -> FloatArray:
        """How fast the linear predictor changes with the rate."""
        return _LINKS[self.link].slope(rates)

    def variance(self, rates: FloatArray) -> FloatArray:
        """Of an observed rate, at a weight and a dispersion of 1."""
        if self.name == "binomial":
            return _inside(rates) * (1 - _inside(rates))
        return np.asarray(np.abs(rates) ** _VARIANCE_POWERS.get(self.name, 1))

    def deviance(self, response: FloatArray, exposure: FloatArray, rates: FloatArray) -> float:
        observed = response / exposure
        units: NDArray[np.floating]
        if self.name == "gaussian":
            units = (observed - rates) ** 2
        elif self.name == "inverse gaussian":
            units = (observed - rates) ** 2 / (observed * rates**2)
        elif self.name == "gamma":
            units = 2 * ((observed - rates) / rates - np.log(observed / rates))
        elif self.name == "binomial":
            survived = np.maximum(1 - observed, 0)
            units = 2 * (special.rel_entr(observed, rates) + special.rel_entr(survived, 1 - rates))
        else:
            units = 2 * special.kl_div(observed, rates)
        return max(float(self.weights(exposure) @ units), 0.0)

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
