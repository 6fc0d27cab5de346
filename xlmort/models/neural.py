"""A mortality surface from a feed-forward network with one hidden layer.

    log m(x, t) = c + sum over units j of  v[j] tanh(a[j] X + b[j] T + d[j])

X and T are scaled age and year. An epoch is one Levenberg-Marquardt step on all the fitting cells.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np
from scipy.special import xlogy

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.limits import Limit
from xlmort.tables.experience import Experience, Span
from xlmort.tables.rates import Rates, q_from_m
from xlmort.wording import settings

_WORK = Limit(
    "seconds expected for training",
    20,
    "Use fewer networks, epochs, units or fitting years.",
    per=10_000_000_000,
)
_SHAPE = 100.0
"""Deaths are negative binomial with this shape: Poisson, about a rate that is itself off by 10%.

So cells with hundreds of deaths count about equally, as in least squares on log rates, and a cell
with none is still data.
"""
_AGE_DECAY, _YEAR_DECAY, _OUTPUT_DECAY = 0.01, 10.0, 1.0
"""Penalties on squared weights. That on years keeps the surface from bending between them."""
_MOST_DAMPING = 1e12


@dataclass(frozen=True, eq=False)
class Network:
    """`hidden` has a row for each unit: its weights on age and on year, and its bias."""

    hidden: FloatArray
    output: FloatArray
    bias: float

    def log_rates(self, inputs: FloatArray) -> FloatArray:
        return np.asarray(np.tanh(inputs @ self.hidden.T) @ self.output + self.bias)


@dataclass(frozen=True, eq=False)
class NeuralSurface:
    """The mean log rate of some networks, with the spans that scale their inputs."""

    ages: Span
    years: Span
    networks: Sequence[Network] = ()

    def inputs(self, years: IntArray) -> FloatArray:
        """Scaled age, scaled year and 1, for each age (down) and each of `years` (across)."""
        # The square root spreads out childhood, where the curve turns fastest.
        roots = np.sqrt(np.arange(self.ages[0], self.ages[1] + 1))
        age = (roots - roots[0]) / (np.ptp(roots) or 1)
        year = (years - self.years[0] + 1) / (self.years[1] - self.years[0] + 1)
        return np.stack(np.broadcast_arrays(age[:, None], year, 1.0), axis=-1)

    def log_rates(self, years: IntArray) -> FloatArray:
        inputs = self.inputs(years)
        return np.asarray(np.mean([each.log_rates(inputs) for each in self.networks], axis=0))

    def rates(self, years: IntArray) -> Rates:
        ages = np.arange(self.ages[0], self.ages[1] + 1)
        return Rates(ages, q_from_m(np.exp(self.log_rates(years))), years)


@dataclass(frozen=True, eq=False)
class Training:
    """One network's errors after each epoch, from epoch 1, and its weights at the best."""

    seed: int
    fit_errors: FloatArray
    validation_errors: FloatArray
    epoch: int
    network: Network


@dataclass(frozen=True, eq=False)
class NeuralFit:
    """`years` are keyed by role: fit, validation and test.

    So are `errors` and `rmse`, which also have `trend_test`: a straight line's, for comparison.
    """

    surface: NeuralSurface
    trainings: Sequence[Training]
    years: dict[str, IntArray]
    errors: dict[str, float]
    rmse: dict[str, float]


@dataclass(frozen=True, eq=False)
class Cells:
    """Deaths and exposure in some years, ages down."""

    years: IntArray
    deaths: FloatArray
    exposure: FloatArray

    @classmethod
    def of(cls, experience: Experience, years: IntArray) -> "Cells":
        columns = years - experience.years[0]
        return cls(years, experience.deaths[:, columns], experience.exposure[:, columns])

    @property
    def has_log_rate(self) -> BoolArray:
        return (self.deaths > 0) & (self.exposure > 0)

    def error(self, log_rates: FloatArray) -> float:
        """The typical miss in log rates, each cell weighted by how much its deaths can tell.

        Deviance stands for the weighted squares, so that cells with no deaths count. Leaving them
        out would favour whichever epoch has the highest rates.
        """
        exposed = self.exposure > 0
        deaths = self.deaths[exposed]
        deviance = _deviance(deaths, _expected(self.exposure[exposed], log_rates[exposed]))
        return float(np.sqrt(max(deviance, 0) / np.sum(deaths / (1 + deaths / _SHAPE))))

    def rmse(self, log_rates: FloatArray) -> float:
        """The plain root mean square of the miss in log rates, over the cells that have one."""
        seen = self.has_log_rate
        observed = np.log(self.deaths[seen] / self.exposure[seen])
        return float(np.sqrt(np.mean((observed - log_rates[seen]) ** 2)))


def _expected(exposure: FloatArray, log_rates: FloatArray) -> FloatArray:
    return np.asarray(exposure * np.exp(np.clip(log_rates, -50, 50)))


def _deviance(deaths: FloatArray, expected: FloatArray) -> float:
    spread = (deaths + _SHAPE) * np.log((deaths + _SHAPE) / (expected + _SHAPE))
    return float(2 * np.sum(xlogy(deaths, deaths / expected) - spread))


def fit_neural(
    experience: Experience,
    fit: Sequence[int] = (),
    validation: Sequence[int] = (),
    test: Sequence[int] = (),
    *,
    units: int = 16,
    epochs: int = 200,
    networks: int = 1,
    seed: int = 1,
) -> NeuralFit:
    """Train on the `fit` years, stop where the `validation` years say, and score on `test`.

    By default the last tenth of the years test, the tenth before validate, and the rest fit.
    """
    if min(units, epochs, networks) < 1:
        raise XlmortError("Units, epochs and networks must each be 1 or more.", "Raise them.")
    years = _roles(experience, fit, validation, test)
    fitting, validating = (Cells.of(experience, years[role]) for role in ("fit", "validation"))
    if (unseen := fitting.exposure.sum(axis=1) == 0).any():
        raise XlmortError(
            f"The fitting years have no exposure at ages {spans(experience.ages[unseen])[:100]}.",
            "Supply single ages, or choose a span of ages that all have exposure.",
        )
    cells = fitting.deaths.size + validating.deaths.size + 500
    _WORK.check(cells * (4 * units + 50) ** 2 * epochs * networks)
    every_year = np.concatenate(list(years.values()))
    ages = int(experience.ages[0]), int(experience.ages[-1])
    blank = NeuralSurface(ages, (int(every_year.min()), int(every_year.max())))
    trainings = [
        _train(blank, fitting, validating, units, epochs, seed + n) for n in range(networks)
    ]
    surface = NeuralSurface(blank.ages, blank.years, [each.network for each in trainings])
    scored = {
        role: (Cells.of(experience, own), surface.log_rates(own)) for role, own in years.items()
    }
    seen = Cells.of(experience, np.append(fitting.years, validating.years))
    scored["trend_test"] = scored["test"][0], _trend(seen, years["test"])
    errors = {role: own.error(log_rates) for role, (own, log_rates) in scored.items()}
    rmse = {role: own.rmse(log_rates) for role, (own, log_rates) in scored.items()}
    return NeuralFit(surface, trainings, years, errors, rmse)


def _roles(
    experience: Experience, fit: Sequence[int], validation: Sequence[int], test: Sequence[int]
) -> dict[str, IntArray]:
    usable = experience.years[Cells.of(experience, experience.years).has_log_rate.any(axis=0)]
    if absent := {*fit, *validation, *test} - set(usable.tolist()):
        raise XlmortError(
            f"There are no deaths with exposure in {spans(absent)[:100]}.",
            f"Choose from the years {spans(usable)[:100] or 'of other data'}.",
        )
    tenth = max(round(len(usable) / 10), 1)
    free = np.setdiff1d(usable, [*fit, *validation, *test])
    tested = np.unique(test) if len(test) else free[free > max([0, *fit, *validation])][-tenth:]
    free = free[free < min(tested, default=np.inf)]
    validated = np.unique(validation) if len(validation) else free[-tenth:]
    fitted = np.unique(fit) if len(fit) else free[free < min(validated, default=0)]
    years = {"fit": fitted, "validation": validated, "test": tested}
    for role, own in years.items():
        if not len(own):
            raise XlmortError(
                f"No year is left for {role}.",
                "Supply three years or more, and name them as in "
                + settings(fit=[1980, 1990, 2000], validation=2010, test=2018)
                + ".",
            )
    for first, second in combinations(years, 2):
        if len(both := np.intersect1d(years[first], years[second])):
            raise XlmortError(
                f"{spans(both)[:100]} would serve for both {first} and {second}, which would "
                "flatter the errors.",
                "Give each year one role.",
            )
    return years


def _train(
    scales: NeuralSurface, fitting: Cells, validating: Cells, units: int, epochs: int, seed: int
) -> Training:
    """The weights of every epoch are kept, so the best needs no second run from the same start."""
    inputs, held_out = scales.inputs(fitting.years), scales.inputs(validating.years)
    exposed = fitting.exposure > 0
    steps = _descend(
        inputs[exposed], fitting.deaths[exposed], fitting.exposure[exposed], units, seed
    )
    path = list(islice(steps, epochs))
    fit_errors = np.array([fitting.error(each.log_rates(inputs)) for each in path])
    errors = np.array([validating.error(each.log_rates(held_out)) for each in path])
    best = int(np.argmin(errors))
    return Training(seed, fit_errors, errors, best + 1, path[best])


def _descend(
    inputs: FloatArray, deaths: FloatArray, exposure: FloatArray, units: int, seed: int
) -> Iterator[Network]:
    """The network after each epoch, until no step lowers the penalised deviance."""
    decay = np.r_[np.tile([_AGE_DECAY, _YEAR_DECAY, 0.0], units), np.full(units, _OUTPUT_DECAY), 0]

    def network(weights: FloatArray) -> Network:
        hidden, output = weights[: 3 * units].reshape(units, 3), weights[3 * units : -1]
        return Network(hidden, output, float(weights[-1]))

    def judge(weights: FloatArray) -> tuple[float, FloatArray]:
        expected = _expected(exposure, network(weights).log_rates(inputs))
        return _deviance(deaths, expected) + float(decay @ weights**2), expected

    weights = _initial_weights(inputs, np.log((deaths + 0.5) / exposure), units, seed)
    loss, expected = judge(weights)
    damping = float(len(deaths))
    while True:
        now = network(weights)
        activity = np.tanh(inputs @ now.hidden.T)
        by_hidden = ((1 - activity**2) * now.output)[:, :, None] * inputs[:, None, :]
        slopes = np.c_[by_hidden.reshape(len(inputs), -1), activity, np.ones(len(inputs))]
        shrink = 1 / (1 + expected / _SHAPE)
        downhill = slopes.T @ ((deaths - expected) * shrink) - decay * weights
        slopes *= np.sqrt(expected * shrink)[:, None]
        curvature = slopes.T @ slopes
        while damping < _MOST_DAMPING:
            trial = weights + np.linalg.solve(curvature + np.diag(decay + damping), downhill)
            if (judged := judge(trial))[0] < loss:
                weights, (loss, expected) = trial, judged
                damping = max(damping / 3, 1e-6)
                break
            damping *= 4
        yield network(weights)
        if damping >= _MOST_DAMPING:
            return


def _initial_weights(
    inputs: FloatArray, log_rates: FloatArray, units: int, seed: int
) -> FloatArray:
    """Units that turn at ages spread over the range, and an output layer by least squares."""
    random = np.random.default_rng(seed)
    steepness = random.uniform(0.25, 0.75, units) * units
    turning_age = (np.arange(units) + random.random(units)) / units
    hidden = np.c_[steepness, random.normal(0, 0.05, units), -steepness * turning_age]
    activity = np.c_[np.tanh(inputs @ hidden.T), np.ones(len(inputs))]
    ridge = np.diag(np.r_[np.full(units, 0.01), 0])
    output = np.linalg.solve(activity.T @ activity + ridge, activity.T @ log_rates)
    return np.append(hidden, output)


def _trend(cells: Cells, years: IntArray) -> FloatArray:
    """At each age, the least-squares line through the log rates. No deaths count as a half."""
    seen = cells.exposure > 0
    deaths = np.where(cells.deaths > 0, cells.deaths, 0.5)
    log_rates = np.log(deaths / np.where(seen, cells.exposure, 1))
    mean_year = (cells.years * seen).sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)
    offsets = (cells.years - mean_year) * seen
    spread = (offsets**2).sum(axis=1, keepdims=True)
    slope = (offsets * log_rates).sum(axis=1, keepdims=True) / np.where(spread > 0, spread, 1)
    return np.asarray(
        log_rates.mean(axis=1, where=seen, keepdims=True) + slope * (years - mean_year)
    )
