"""Which cells of the experience a fit gives weight to."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.models.design import fixed_loading
from xlmort.models.parameters import cohort_positions
from xlmort.models.specification import Model
from xlmort.tables.experience import Experience
from xlmort.tables.rates import regular_step
from xlmort.wording import function, unquoted


def with_years_between_steps(
    model: Model, experience: Experience, exclude: Sequence[int]
) -> Sequence[int]:
    """`exclude` itself, unless the data is for every so many years, when those between join it."""
    has_data = experience.exposure.any(axis=0)
    between = experience.years[np.logical_not(has_data)].tolist()
    if not between or set(between) <= set(exclude):
        return exclude
    if not regular_step(experience.years[has_data]):
        return exclude
    if model.static_age and model.cohort is not None:
        raise XlmortError(
            f"With years in steps, {model.name} cannot tell an age from its cohorts.",
            "Choose LC, CBD, M6 or M7.",
        )
    return [*exclude, *between]


def weights_by_year(
    years: IntArray, given: Mapping[int, float], given_in: str = "exclude and weights"
) -> FloatArray:
    """A weight for each year of a fit: 1 unless another is given, and 0 if it is excluded."""
    limits.FIT_YEARS.check(len(years))
    if outside := set(given) - set(years.tolist()):
        raise XlmortError(
            f"The years {spans(outside)[:80]} are not among those fitted, {spans(years)}.",
            f"Remove them from {given_in}.",
        )
    return np.array([given.get(year, 1.0) for year in years.tolist()])


def weighted_cells(
    experience: Experience, clip: int = 0, exclude: Sequence[int] = (), *, needed: str = "exposure"
) -> BoolArray:
    """Cells with exposure, less excluded years and the `clip` first and last cohorts.

    Cohorts are counted within the years kept. Otherwise excluding the last years would use up the
    clip, and leave the youngest cohort's gamma, which starts its forecast, resting on one cell.
    """
    ages, years = experience.ages, experience.years
    kept_years = weights_by_year(years, dict.fromkeys(exclude, 0.0), "exclude") > 0
    if len(ages) < 2 or np.count_nonzero(kept_years) < 2:
        raise XlmortError("A fit needs at least two ages and two years.", "Widen the spans.")
    weighted: BoolArray = (experience.exposure > 0) & kept_years
    if not weighted.all():
        _refuse_gaps(experience, weighted, kept_years, needed)
    if not clip:
        return weighted
    first, last = kept_years.nonzero()[0][[0, -1]]
    if not 0 <= clip <= (most := min(len(ages) - 1, last - first)):
        raise XlmortError(
            unquoted(clip=clip) + " would leave an age or a year with no cells.",
            f"Choose from 0 to {most}.",
        )
    cohorts = cohort_positions(*weighted.shape)
    eldest, youngest = int(cohorts[-1, first]) + clip, int(cohorts[0, last]) - clip
    return weighted & (cohorts >= eldest) & (cohorts <= youngest)


def _refuse_gaps(
    experience: Experience, weighted: BoolArray, kept_years: BoolArray, needed: str
) -> None:
    if (empty := experience.ages[~weighted.any(axis=1)]).size:
        raise XlmortError(
            f"There is no {needed} at ages {spans(empty)[:80]}.",
            "The models need single ages without gaps, not bands: choose ages that all have "
            f"{needed}, or see " + function("ungroup") + ".",
        )
    if (empty := experience.years[kept_years & ~weighted.any(axis=0)]).size:
        raise XlmortError(
            f"There is no {needed} in the years {spans(empty)[:80]}.",
            "The models need single years, not bands: choose a span without gaps, or name "
            "missing years in exclude.",
        )


def refuse_deathless(model: Model, experience: Experience, weighted: BoolArray) -> None:
    """An age or a year with a parameter of its own and no deaths has no finite estimate."""
    died = weighted & (experience.deaths > 0)
    if died.all():
        return
    by_age = model.static_age or not model.is_linear
    if by_age and (empty := experience.ages[~died.any(axis=1)]).size:
        raise XlmortError(
            f"There are no deaths in any year at ages {spans(empty)[:80]}, so {model.name} "
            "would give them zero mortality.",
            "Narrow the ages, use " + function("smooth") + ", or choose CBD or M6.",
        )
    if (empty := experience.years[weighted.any(axis=0) & ~died.any(axis=0)]).size:
        raise XlmortError(
            f"There are no deaths at any age in {spans(empty)[:80]}, so {model.name} would "
            "give zero mortality then.",
            "Narrow the years, or name those in exclude.",
        )


def deathless_cohort_cells(model: Model, experience: Experience, weighted: BoolArray) -> BoolArray:
    """Cells of cohorts with no deaths at all, whose gamma tends to minus infinity.

    In that limit they are fitted perfectly and tell nothing about any other parameter, so the
    solver leaves them out, and the likelihood is exactly the limit.
    """
    if model.cohort is None or experience.deaths.all():
        return np.zeros(weighted.shape, dtype=bool)
    loading = fixed_loading(model.cohort, experience.ages)[:, None]
    cohorts = cohort_positions(*weighted.shape)

    def anywhere_in_cohort(cells: BoolArray) -> BoolArray:
        found: BoolArray = (np.bincount(cohorts.ravel(), cells.ravel()) > 0)[cohorts]
        return found

    loaded = weighted & (loading != 0)
    deathless: BoolArray = loaded & ~anywhere_in_cohort(loaded & (experience.deaths > 0))
    if deathless.any():
        # A loading that changes sign within the cohort holds its gamma finite.
        raised, lowered = loaded & (loading > 0), loaded & (loading < 0)
        deathless &= ~(anywhere_in_cohort(raised) & anywhere_in_cohort(lowered))
    return deathless
