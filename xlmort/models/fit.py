"""Fits a model to experience."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.models.catalogue import named_model
from xlmort.models.cells import (
    deathless_cohort_cells,
    refuse_deathless,
    weighted_cells,
    with_years_between_steps,
)
from xlmort.models.design import Design
from xlmort.models.likelihoods import LIKELIHOODS, Likelihood
from xlmort.models.parameters import Parameters
from xlmort.models.solver import Moments, Solution, maximise
from xlmort.models.specification import Model
from xlmort.models.starts import starting_values
from xlmort.tables.experience import Experience
from xlmort.tables.values import Cell
from xlmort.threads import one_blas_thread
from xlmort.wording import unquoted

USUAL, HUNT_VILLEGAS, AUTO = "usual", "hunt-villegas", "auto"
TURNED_TO_HUNT_VILLEGAS = (
    "Under the usual constraints the parameters ran away or did not settle, so the model "
    "was refitted with the Hunt-Villegas constraint: no linear trend in gamma."
)
MAXIMUM_LIKELIHOOD, LEAST_SQUARES = "maximum likelihood", "least squares"


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, with all that a projection needs.

    `model` is as declared; `constraint` says whether Hunt-Villegas was added to it. `last_deaths`
    and `last_exposure` (central) are those of `last_included_year`, for an observed jump-off.
    """

    model: Model
    ages: IntArray
    years: IntArray
    parameters: Parameters
    clip: int
    exclude: tuple[int, ...]
    constraint: str
    converged: bool
    steps: int
    loglik: float
    deviance: float
    npar: int
    nobs: int
    last_deaths: FloatArray
    last_exposure: FloatArray
    notes: tuple[str, ...] = ()
    source: Mapping[str, Cell] = field(default_factory=dict)
    """The filter, kind of exposure and fingerprint of the data, where those are known."""
    method: str = MAXIMUM_LIKELIHOOD

    def __repr__(self) -> str:
        quality = f"deviance {self.deviance:.1f}" if self.converged else "not converged"
        return (
            f"<Fit: {self.model.name}, ages {spans(self.ages)}, years {spans(self.years)}, "
            f"{quality}, {len(self.notes)} note(s)>"
        )

    @property
    def likelihood(self) -> Likelihood:
        return LIKELIHOODS[self.model.link]

    @property
    def cohorts(self) -> IntArray:
        """The years of birth that `parameters.gamma` runs over."""
        return np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)

    @property
    def last_included_year(self) -> int:
        return int(max(set(self.years.tolist()) - set(self.exclude)))

    @property
    def aic(self) -> float:
        return 2 * self.npar - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(np.log(self.nobs)) * self.npar - 2 * self.loglik

    @property
    def dispersion(self) -> float | None:
        """Deviance for each degree of freedom, or None if there is none."""
        return self.deviance / (self.nobs - self.npar) if self.nobs > self.npar else None


def fit(
    experience: Experience,
    model: Model | str = "LC",
    *,
    clip: int = 0,
    exclude: Sequence[int] = (),
    constraint: str = AUTO,
    start: Parameters | None = None,
) -> Fit:
    """Fit by maximum likelihood.

    `clip` gives no weight to that many cohorts at each end, and `exclude` to whole years.
    `constraint` matters only to RH: `auto` adds Hunt-Villegas if the usual constraints give no
    finite optimum. `start` warms the solver with parameters on the same grid.
    """
    model = named_model(model) if isinstance(model, str) else model
    check_constraint(model, constraint)
    skipped = with_years_between_steps(model, experience, exclude)
    fitted, used = _estimate(experience, model, clip, skipped, constraint, start)

    likelihood = fitted.likelihood
    deaths, exposure = (values[used] for values in _counts(model, experience, used))
    expected = exposure * likelihood.rate(fitted.parameters.predictor()[used])
    deviance = float(likelihood.unit_deviances(deaths, expected, exposure).sum())
    notes = [*experience.notes, *notes_on_solution(fitted, constraint)]
    notes += _notes_on_cells(fitted, experience, used, stepped=skipped is not exclude)
    loglik = likelihood.saturated(deaths, exposure) - deviance / 2
    return replace(fitted, loglik=loglik, deviance=deviance, notes=tuple(notes))


def refit(earlier: Fit, experience: Experience, start: Parameters | None = None) -> Fit:
    """Estimates alone, for other experience, with the settings that an earlier fit resolved to.

    Simulations make thousands of these only to project them, so they have no notes, and NaN for
    their likelihood.
    """
    settings = (earlier.model, earlier.clip, earlier.exclude, earlier.constraint)
    return _estimate(experience, *settings, start)[0]


def check_constraint(model: Model, constraint: str) -> None:
    if constraint not in (AUTO, USUAL, HUNT_VILLEGAS):
        raise XlmortError(
            f"'{constraint}' is not known.", f"Choose {AUTO}, {USUAL} or {HUNT_VILLEGAS}."
        )
    if constraint == HUNT_VILLEGAS and not model.may_run_away:
        raise XlmortError(f"Hunt-Villegas is a constraint for RH, not {model.name}.", "Remove it.")


def _estimate(
    experience: Experience,
    model: Model,
    clip: int,
    exclude: Sequence[int],
    constraint: str,
    start: Parameters | None,
) -> tuple[Fit, BoolArray]:
    """The fit without its likelihood or notes, and the cells that the solver used."""
    weighted = weighted_cells(experience, clip, exclude)
    refuse_deathless(model, experience, weighted)
    deathless = deathless_cohort_cells(model, experience, weighted)
    used = weighted & ~deathless
    with one_blas_thread():
        design, solution, resolved = solve(
            model, experience.ages, *_counts(model, experience, used), constraint, start
        )
    last = np.flatnonzero(weighted.any(axis=0))[-1]
    fitted = Fit(
        model=model,
        ages=experience.ages,
        years=experience.years,
        parameters=design.estimates(solution.parameters),
        clip=clip,
        exclude=tuple(sorted(set(exclude))),
        constraint=resolved,
        converged=solution.converged,
        steps=solution.steps,
        loglik=np.nan,
        deviance=np.nan,
        npar=design.free_parameters + len(_cohorts_of(experience, deathless)),
        nobs=int(np.count_nonzero(weighted)),
        last_deaths=experience.deaths[:, last],
        last_exposure=experience.exposure[:, last],
    )
    return fitted, used


def _cohorts_of(experience: Experience, cells: BoolArray) -> set[int]:
    if not cells.any():
        return set()
    return set((experience.years - experience.ages[:, None])[cells].tolist())


def _counts(model: Model, experience: Experience, used: BoolArray) -> tuple[FloatArray, FloatArray]:
    deaths = experience.deaths * used
    exposure = LIKELIHOODS[model.link].exposure(deaths, experience.exposure * used)
    if model.link == "logit" and (deaths > exposure).any():
        row, column = np.argwhere(deaths > exposure)[0]
        raise XlmortError(
            f"At age {experience.ages[row]} in {experience.years[column]} deaths exceed the "
            "initial exposure, which the logit link cannot fit.",
            "Narrow the ages, or use " + unquoted(link="log") + ".",
        )
    return deaths, exposure


def solve(
    model: Model,
    ages: IntArray,
    deaths: FloatArray,
    exposure: FloatArray,
    constraint: str,
    start: Parameters | None,
    moments: Moments | None = None,
) -> tuple[Design, Solution, str]:
    """The design and solution under the constraint that was finally used, and its name."""
    design = Design(
        model.with_hunt_villegas() if constraint == HUNT_VILLEGAS else model, ages, exposure > 0
    )
    start = start or starting_values(design, ages, deaths, exposure)
    climb = partial(maximise, design, deaths, exposure, moments=moments)
    if constraint == HUNT_VILLEGAS:
        return design, climb(start), HUNT_VILLEGAS
    solution = climb(start, stop_runaway=model.may_run_away)
    if solution.converged or not model.may_run_away:
        return design, solution, USUAL
    # The climb can run off along one ridge while a finite optimum lies on another, so it is tried
    # once more from the Hunt-Villegas fit, which lies between them.
    detrended_design, detrended, _ = solve(
        model, ages, deaths, exposure, HUNT_VILLEGAS, start, moments
    )
    released = climb(detrended.parameters, stop_runaway=constraint == AUTO)
    if released.converged or constraint == USUAL:
        return design, released, USUAL
    return detrended_design, detrended, HUNT_VILLEGAS


def notes_on_solution(fitted: Fit, constraint: str) -> list[str]:
    """`constraint` is the one that was asked for."""
    notes: list[str] = []
    if not fitted.converged:
        notes.append(
            f"NOT CONVERGED after {fitted.steps} steps: these parameters are not an optimum. "
            "Try a simpler model, narrower ages, or " + unquoted(clip=3) + "."
        )
    if constraint == AUTO and fitted.constraint == HUNT_VILLEGAS:
        notes.append(TURNED_TO_HUNT_VILLEGAS)
    return notes


def _notes_on_cells(
    fitted: Fit, experience: Experience, used: BoolArray, *, stepped: bool
) -> list[str]:
    notes = []
    unexposed = experience.exposure == 0
    if stepped:
        unexposed &= experience.exposure.any(axis=0)
        notes.append(
            "The years are in regular steps. Those between get no weight, and a projection is "
            "still by single years."
        )
    if unexposed.any():
        lost = float(experience.deaths[unexposed].sum())
        held = f" They hold {lost:g} deaths." if lost else ""
        notes.append(f"{unexposed.sum()} cell(s) have no exposure and get no weight.{held}")
    if np.count_nonzero(used) < fitted.nobs:
        weighted = weighted_cells(experience, fitted.clip, fitted.exclude)
        deathless_cohorts = _cohorts_of(experience, weighted & ~used)
        notes.append(
            f"The cohorts born in {spans(deathless_cohorts)} have no deaths, so their gamma has no "
            "finite estimate. They count in the likelihood, and are filled in like clipped ones."
        )
    return notes
