"""Local regression of death rates on age (Cleveland 1979), and its Poisson likelihood form."""

from dataclasses import dataclass

import numpy as np

from xlmort import newton
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.experience.curve import Smoothed

_MOST_STEPS = 200
_TOLERANCE = 1e-9
_WIDENING = 1.5
_REACH = 3.0
_AGES_FOR_CURVATURE = 15


@dataclass(frozen=True)
class Loess:
    """A polynomial fitted around each age to the nearest `span` of the ages, in tricube weights.

    With `log`, it is a polynomial in the log rate, fitted by Poisson likelihood, which needs no
    logarithm of a crude rate. With neither `log` nor `weighted`, this is R's `loess`.
    """

    span: float = 0.45
    degree: int = 2
    log: bool = True
    weighted: bool = True

    def __post_init__(self) -> None:
        if not 0 < self.span <= 1 or self.degree not in (0, 1, 2):
            raise XlmortError("Loess needs a span above 0 and up to 1, and degree 0, 1 or 2.")

    @property
    def settings(self) -> dict[str, float]:
        return {"span": self.span, "degree": self.degree}

    def smooth(self, ages: FloatArray, deaths: FloatArray, exposure: FloatArray) -> Smoothed:
        """Rates at each of `ages`. Those without exposure get a rate but have no say."""
        rates, leverage = np.zeros((2, len(ages)))
        seen = exposure > 0
        if not deaths[seen].any():
            return Smoothed(rates, leverage, self.settings)
        crude = deaths[seen] / exposure[seen]
        weight = exposure[seen] / exposure[seen].mean() if self.weighted else np.ones(len(crude))
        gaps = ages[seen] - ages[:, None]
        informative = np.unique(ages[seen][crude > 0] if self.log else ages[seen])
        # A polynomial through as many ages with deaths as it has terms can be a mere spike.
        most = (len(informative) - 1) // 2 if self.log else len(informative) - 1
        if self.log and len(informative) < min(_AGES_FOR_CURVATURE, len(crude) / 2):
            most = min(most, 1)
        degree = min(self.degree, most)
        width = self._half_widths(np.abs(gaps), np.abs(informative - ages[:, None]), degree)
        scaled = np.clip(gaps / width[:, None], -1, 1)
        tricube = 1 - np.abs(scaled * scaled * scaled)
        kernel = tricube * tricube * tricube * weight
        powers = np.ones((len(ages), 2 * degree + 1, len(crude)))
        for power in range(1, 2 * degree + 1):
            powers[:, power] = powers[:, power - 1] * scaled
        if self.log:
            rates, precision = _local_poisson(powers, kernel, crude)
            own_weight = rates[seen] * weight
        else:
            precision, own_weight = _moment_matrix(powers, kernel), weight
            rates = _solve(precision, _moments(powers[:, : degree + 1], kernel * crude))[:, 0]
        leverage[seen] = own_weight * _solve(precision, np.eye(degree + 1)[:1])[seen, 0]
        settings = {"span": self.span, "degree": degree}
        return Smoothed(rates, leverage, settings)

    def _half_widths(
        self, distance: FloatArray, to_informative: FloatArray, degree: int
    ) -> FloatArray:
        """The distance to the last neighbour, widened where that leaves too little to fit."""
        neighbours = max(int(distance.shape[1] * self.span + 1e-5), 1)
        width = np.partition(distance, neighbours - 1, axis=1)[:, neighbours - 1]
        nearest = np.sort(to_informative, axis=1)
        if self.log:
            if nearest.shape[1] < degree + 3:
                return np.asarray(_WIDENING * distance.max(axis=1) + 1)
            # A polynomial plunges across a run of ages without deaths, unless it sees well past it.
            to_deaths = nearest[:, degree + 2]
            run = to_deaths - np.sort(distance, axis=1)[:, degree + 2]
            width = np.maximum(width, to_deaths + _REACH * run)
        needed = nearest[:, degree]
        return np.where(needed < width, width, _WIDENING * needed + 0.5)


def _local_poisson(
    powers: FloatArray, kernel: FloatArray, crude: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Maximises each age's weighted likelihood by Newton's method with step halving."""
    terms = powers[:, : (powers.shape[1] + 1) // 2]
    observed = _moments(terms, kernel * crude)
    coefficients = np.zeros(observed.shape)
    coefficients[:, 0] = np.log(observed[:, 0] / kernel.sum(axis=1))

    def evaluate(trial: FloatArray) -> tuple[FloatArray, FloatArray]:
        fitted = kernel * np.exp(np.minimum((trial[:, None, :] @ terms)[:, 0], 200))
        return fitted.sum(axis=1) - (trial * observed).sum(axis=1), fitted

    def solve(_: FloatArray, fitted: FloatArray) -> tuple[FloatArray, bool, FloatArray]:
        precision = _moment_matrix(powers, fitted)
        score = observed - precision[:, 0]
        step = _solve(precision, score)
        gain = (step * score).sum(axis=1) / observed[:, 0]
        return step, gain.max() < _TOLERANCE**2 * 1e4, precision

    coefficients, _, precision = newton.descend(
        coefficients,
        evaluate,
        solve,
        rounding=lambda _: _TOLERANCE * observed[:, 0],
        most_steps=_MOST_STEPS,
        failure=XlmortError("Loess did not converge.", "Choose a wider span or a lower degree."),
    )
    return np.exp(np.minimum(coefficients[:, 0], 200)), precision


def _moments(powers: FloatArray, weights: FloatArray) -> FloatArray:
    return np.asarray((powers @ weights[:, :, None])[:, :, 0])


def _moment_matrix(powers: FloatArray, weights: FloatArray) -> FloatArray:
    terms = np.arange((powers.shape[1] + 1) // 2)
    return _moments(powers, weights)[:, terms[:, None] + terms]


def _solve(matrices: FloatArray, vectors: FloatArray) -> FloatArray:
    try:
        return np.asarray(np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0], dtype=float)
    except np.linalg.LinAlgError:
        raise XlmortError(
            "Too few ages carry weight for loess.", "Choose a wider span or a lower degree."
        ) from None
