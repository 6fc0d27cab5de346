"""Compares smoothers by their error on experience that they have not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.experience.graduation import GroupedExperience, Smoother
from xlmort.wording import option

_ONE_IN = 4
_Rows = tuple[IntArray, IntArray]


@dataclass(frozen=True)
class Error:
    """RMSE of the crude rates, and Poisson deviance a cell: None if a rate makes that undefined."""

    rmse: float
    deviance: float | None


@dataclass(frozen=True)
class Trial:
    smoother: Smoother
    train: Error
    test: Error


def tune(
    experience: GroupedExperience,
    smoothers: Sequence[Smoother],
    holdout: Sequence[int] = (),
    *,
    weighted: bool = True,
) -> list[Trial]:
    """Test each smoother on the `holdout` years or, given one year, ages: by default 1 in 4.

    A held-out year is predicted by smoothing the nearest other year alone, because that is how
    much data the chosen smoother will have. `weighted` weights the RMSE by exposure.
    """
    splits = _splits(experience, holdout)
    limits.CURVES.check(len(splits) * len(smoothers))
    train_rows, test_rows = (np.concatenate(rows) for rows in zip(*splits, strict=True))
    trials = []
    for smoother in smoothers:
        fits = [_predict(experience, smoother, *split) for split in splits]
        train, test = (np.concatenate(rates) for rates in zip(*fits, strict=True))
        trials.append(
            Trial(
                smoother,
                _error(experience, train_rows, train, weighted),
                _error(experience, test_rows, test, weighted),
            )
        )
    return trials


def choose(trials: Sequence[Trial], *, by_deviance: bool = False, guard: bool = False) -> Trial:
    """The lowest test error. With `guard`, only among those whose train RMSE is not below it."""
    allowed = [trial for trial in trials if not guard or trial.train.rmse >= trial.test.rmse]
    if not allowed:
        raise XlmortError(
            "Every setting has a train RMSE below its test RMSE.",
            "Try smoother settings, or remove " + option("guard") + ".",
        )
    errors = [trial.test.deviance if by_deviance else trial.test.rmse for trial in allowed]
    if all(error is None for error in errors):
        raise XlmortError("No setting has a test deviance, as rates reach zero.", "Choose by RMSE.")
    return allowed[int(np.argmin([np.inf if error is None else error for error in errors]))]


def _splits(experience: GroupedExperience, holdout: Sequence[int]) -> list[_Rows]:
    """The rows of each curve to smooth, and the rows to test it on."""
    exposed = experience.exposure > 0
    by_year = len(np.unique(experience.year[exposed])) > 1
    axis, what = (experience.year, "years") if by_year else (experience.age, "ages")
    values = np.unique(axis[exposed])
    if absent := set(holdout) - set(values.tolist()):
        raise XlmortError(
            f"There is no exposure in the held-out {what} {spans(absent)}.",
            f"Choose from {spans(values)}.",
        )
    usual = values[::-_ONE_IN] if by_year else values[_ONE_IN // 2 : -1 : _ONE_IN]
    held = np.isin(axis, holdout if len(holdout) else usual)
    curves = [np.flatnonzero(exposed[curve]) + curve.start for curve in experience.curves()]
    limits.CURVES.check(len(curves))
    training: dict[int, list[IntArray]] = {}
    for rows in curves:
        if not held[rows].all():
            training.setdefault(experience.group[rows[0]], []).append(rows[~held[rows]])
    splits = []
    for test in (rows[held[rows]] for rows in curves):
        if test.size and (candidates := training.get(experience.group[test[0]])):
            gaps = [abs(experience.year[rows[0]] - experience.year[test[0]]) for rows in candidates]
            train = candidates[int(np.argmin(gaps))]
            ages, known = experience.age[test], experience.age[train]
            test = test[(ages >= known[0]) & (ages <= known[-1])]
            splits += [(train, test)] if test.size else []
    if not splits:
        raise XlmortError(
            "There is too little to both smooth and test.", f"Give more {what}, or hold out fewer."
        )
    return splits


def _predict(
    experience: GroupedExperience, smoother: Smoother, train: IntArray, test: IntArray
) -> tuple[FloatArray, FloatArray]:
    ages = np.union1d(experience.age[train], experience.age[test])
    known, wanted = (np.searchsorted(ages, experience.age[rows]) for rows in (train, test))
    deaths, exposure = np.zeros((2, len(ages)))
    deaths[known], exposure[known] = experience.deaths[train], experience.exposure[train]
    rates = smoother.smooth(ages.astype(float), deaths, exposure).rates
    return rates[known], rates[wanted]


def _error(
    experience: GroupedExperience, rows: IntArray, rates: FloatArray, weighted: bool
) -> Error:
    deaths, exposure = experience.deaths[rows], experience.exposure[rows]
    squares = (deaths / exposure - rates) ** 2
    rmse = float(np.sqrt(np.average(squares, weights=exposure if weighted else None)))
    expected = rates * exposure
    if ((expected < 0) | ((expected == 0) & (deaths > 0))).any():
        return Error(rmse, None)
    deviance = 2 * (xlogy(deaths, deaths) - xlogy(deaths, expected) - deaths + expected)
    return Error(rmse, float(deviance.mean()))
