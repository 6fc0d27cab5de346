"""The distributions and links of a GLM, which are those of statsmodels.

In every family the mean of the response is exposure times a rate, and the link applies to the
rate. Under the log link that is the usual offset of log(exposure).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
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

_FAMILIES = {
    "quasipoisson": ("Poisson", 1),
    "poisson": ("Poisson", 1),
    "binomial": ("Binomial", 1),
    "gamma": ("Gamma", 0),
    "gaussian": ("Gaussian", 2),
    "inverse gaussian": ("InverseGaussian", -1),
}
"""Each family's name in statsmodels, and the power of exposure that weights an observed rate."""

_LINKS: dict[str, tuple[str, Callable[[FloatArray], FloatArray]]] = {
    "log": ("Log", np.exp),
    "logit": ("Logit", special.expit),
    "probit": ("Probit", special.ndtr),
    "identity": ("Identity", np.asarray),
    "sqrt": ("Sqrt", lambda x: np.where(x > 0, x**2, np.nan)),
    "inverse": ("InversePower", lambda x: 1 / x),
    "inverse square": ("InverseSquared", lambda x: x**-0.5),
}
"""Each link's name in statsmodels, and its inverse, so that a stored model predicts without it."""
LINKS = tuple(_LINKS)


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

    @cached_property
    def in_statsmodels(self) -> Any:
        """Only a fit needs this, as statsmodels takes over a second to load."""
        from statsmodels.genmod import families

        link = getattr(families.links, _LINKS[self.link][0])()
        family = getattr(families, _FAMILIES[self.name][0])(link, check_link=False)
        # A link that can leave the family's range needs no warning: `allows` checks the rates.
        family.safe_links = [type(link)]
        return family

    def rates(self, linear: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return _LINKS[self.link][1](linear)

    def allows(self, rates: FloatArray) -> BoolArray:
        """Which rates the family can have as its mean."""
        lowest = -np.inf if self.name == "gaussian" else 0
        return (rates > lowest) & (rates <= (1 if self.name == "binomial" else np.finfo(float).max))

    def weights(self, exposure: FloatArray) -> FloatArray:
        """The weights under which response / exposure has the likelihood of the response."""
        return exposure ** float(_FAMILIES[self.name][1])

    def variance(self, rates: FloatArray) -> FloatArray:
        """Of an observed rate, at a weight and a dispersion of 1."""
        return np.asarray(self.in_statsmodels.variance(rates))

    def deviance(self, response: FloatArray, exposure: FloatArray, rates: FloatArray) -> float:
        found = self.in_statsmodels.deviance(response / exposure, rates, self.weights(exposure))
        return max(float(found), 0.0)

    def deviances(
        self, response: FloatArray, exposure: FloatArray, rates: FloatArray
    ) -> FloatArray:
        """Each row's part of the deviance."""
        found = self.in_statsmodels.resid_dev(response / exposure, rates, self.weights(exposure))
        return np.asarray(found**2)

    def loglik(
        self, response: FloatArray, exposure: FloatArray, rates: FloatArray, deviance: float
    ) -> float | None:
        """As R's logLik, which takes the dispersion as deviance / rows. None if there is none."""
        if self.name == "binomial":
            # R rounds the counts in the binomial coefficient, and statsmodels does not.
            trials, events = exposure.round(), response.round()
            terms = special.xlogy(response, rates) + special.xlog1py(exposure - response, -rates)
            terms -= np.log1p(trials) + special.betaln(trials - events + 1, events + 1)
            return float(terms.sum())
        if self.name == "quasipoisson" or (self.estimates_dispersion and deviance == 0):
            return None
        dispersion = deviance / len(response) if self.estimates_dispersion else 1.0
        return float(self.in_statsmodels.loglike(response, exposure * rates, scale=dispersion))
