"""Experience: from policies, from grids or from bands of ages, and its crude rates."""

import datetime
from collections.abc import Sequence
from itertools import islice
from typing import Annotated, Literal

import numpy as np

from xlmort.declaring import Category, Options, TableOf, Words, formula
from xlmort.errors import XlmortError, listing, spans
from xlmort.experience.policy_table import read_policies
from xlmort.experience.study import StudySettings
from xlmort.experience.ungrouping import ungroup_experience, ungroup_rates
from xlmort.library.options.reading import (
    Ages,
    ExperienceReading,
    ExperienceTable,
    RateMeasure,
    RateReading,
    WholeAge,
    Years,
)
from xlmort.library.options.records import MappingTable, RecordOptions
from xlmort.tables.rates import q_from_m
from xlmort.tables.reading.axes import is_open_age
from xlmort.tables.reading.birth_years import refuse_birth_years
from xlmort.tables.reading.grid import AgeYearGrid, read_grid
from xlmort.tables.reading.rate_layouts import abridged_rates, holds_rates
from xlmort.tables.reading.selection import Filters
from xlmort.tables.report import MISSING, Report, not_available
from xlmort.tables.source import Source
from xlmort.tables.spelling import usual_name, words_of
from xlmort.tables.values import Rows, show

_MOST_LISTED = 50_000
_Names = Annotated[str | Sequence[str], Words()]


class StudyOutput(Options):
    """
    Args:
        output: experience, or notes: the time covered, and the columns used and not used.
    """

    output: Literal["experience", "notes"] = "experience"


@formula(
    Category.EXPERIENCE, '=MORT_EXPOSE(Policies, "Sex Smoker.Status")', options_before="mapping"
)
def expose(
    policies: Source,
    by: _Names | None = None,
    mapping: MappingTable | None = None,
    *,
    start: datetime.date | str | None = None,
    end: datetime.date | str | None = None,
    impossible: Literal["refuse", "list", "skip"] = "refuse",
    death_status: _Names | None = None,
    reading: RecordOptions,
    shown: StudyOutput,
    where: Filters,
) -> Report:
    """Deaths and central exposure by age, calendar year and any groups, by lives and by amounts,
    from policy records.

    Args:
        policies: A header row, then a row a policy: dates of birth (or issue age), entry and exit
            with a status; or issue year, issue age, year of death and year of lapse.
        by: Columns to group by; also duration, issue_age and issue_year. Default: none.
        start: The first year or date observed. Default: the first entry.
        end: The last year or date observed. Default: the last entry, death or exit.
        impossible: What impossible records do: refuse; list, which returns their rows and faults;
            or skip, which leaves them out.
        death_status: Statuses that mean death, besides D, Dead, Death, Died and Deceased.

    >>> policies = [["birth", "entry", "exit", "status"],
    ...     ["1950-01-01", "2020-01-01", "2021-12-31", "death"]]
    >>> xlmort.expose(policies)[["age", "deaths", "exposure"]].values.tolist()
    [[70.0, 0.0, 1.0], [71.0, 1.0, 1.0]]
    """
    settings = StudySettings(
        by=words_of(by or ()),
        start=start,
        end=end,
        dates=reading.dates,
        death_status=words_of(death_status or ()),
        said=reading.said(mapping),
        skip_impossible=impossible == "skip",
    )
    study = read_policies(policies, settings, where)
    if impossible == "list":
        found = study.impossible_records()
        listed: Rows = [[row, reason] for row, reason in islice(found, _MOST_LISTED)]
        if len(found) > len(listed):
            listed.append(["more", f"{len(found) - len(listed):,} more are not listed."])
        return Report.from_rows(
            [["row", "problem"], *(listed or [["none", "Every record is possible."]])]
        )
    with policies.blamed():
        experience = study.finish()
    if shown.output == "notes":
        return Report.of_notes(experience.notes)
    return Report.of(experience.columns).leaving(experience.unused, experience.checks)


@formula(Category.FITTING, "=MORT_EXPERIENCE(DeathGrid, ExposureGrid)")
def experience_from_grids(deaths: Source, exposures: Source) -> Report:
    """Turns a grid of deaths and a grid of exposures into rows of year, age, deaths and exposure.

    Args:
        deaths: Deaths, with ages down the first column and years across the top.
        exposures: Exposures for the same ages and years.

    >>> deaths = [["deaths", 2020, 2021], [60, 8, 9], [61, 10, 11]]
    >>> exposures = [["exposure", 2020, 2021], [60, 900, 950], [61, 800, 850]]
    >>> int(xlmort.experience_from_grids(deaths, exposures)["deaths"].sum())
    38
    """
    died, lived = read_grid(deaths), read_grid(exposures)
    _require_deaths_then_exposures(died, lived)
    # An open group keeps its plus sign, so that nothing later takes it for one age.
    ages = [
        f"{age}+" if is_open_age(first) or is_open_age(second) else age
        for age, first, second in zip(
            died.ages.tolist(), died.age_cells, lived.age_cells, strict=True
        )
    ]
    counts = {"deaths": died.values.T.ravel(), "exposure": lived.values.T.ravel()}
    years = np.repeat(died.years, len(died.ages))
    return Report.of({"year": years, "age": ages * len(died.years), **counts}, MISSING)


def _require_deaths_then_exposures(died: AgeYearGrid, lived: AgeYearGrid) -> None:
    for what, first, second in (
        ("ages", died.ages, lived.ages),
        ("years", died.years, lived.years),
    ):
        if not np.array_equal(first, second):
            raise XlmortError(
                f"The grids do not line up: deaths has {what} {spans(first)[:60]}, but exposures "
                f"has {spans(second)[:60]}.",
                f"Select the same {what} in both.",
            )
    for grid, wanted in ((died, "deaths"), (lived, "exposure")):
        if usual_name(grid.corner) in {"deaths", "exposure", "q"} - {wanted}:
            cure = "Give the grid of deaths first, then that of exposures."
            raise grid.source.error(f"its corner says {show(grid.corner)}.", cure)
        refuse_birth_years(grid.source, grid.top, grid.corner, "Give grids by calendar year.")
        grid.require(~(grid.values < 0), "is negative. Correct it.")
    if np.nansum(died.values) > np.nansum(lived.values):
        cure = "Check that the two grids are not swapped."
        raise died.source.error("total deaths exceed total exposure.", cure)
    if np.array_equal(died.values, lived.values, equal_nan=True):
        cure = "Select the grid of exposures."
        raise lived.source.error("it holds the same numbers as deaths.", cure)


@formula(Category.FITTING, '=MORT_CRUDE(Experience, "sex=M; ages=55-89")')
def crude_rates(
    experience: ExperienceTable,
    *,
    ages: Ages | None = None,
    years: Years | None = None,
    measure: RateMeasure = "q",
    reading: ExperienceReading,
) -> Report:
    """Crude rates by age and year: m is deaths over central exposure, and q = 1 - exp(-m).

    >>> nation = xlmort.simulated("experience")
    >>> xlmort.crude_rates(nation, years=(2010, 2019), ages=(60, 89), where={"sex": "M"}).shape
    (30, 10)
    """
    grid, _ = reading.grid(experience, ages, years)
    exposed = grid.exposure > 0
    if not exposed.any():
        raise experience.error("it has no exposure.", "Check that column, and the ages and years.")
    with np.errstate(over="ignore"):
        m = grid.deaths / np.where(exposed, grid.exposure, 1.0)
    rates = (m if measure == "m" else q_from_m(m)).astype(float if exposed.all() else object)
    for row, column in np.argwhere(~exposed).tolist():
        rates[row, column] = not_available(
            f"There is no exposure at age {grid.ages[row]} in {grid.years[column]}, so no crude "
            'rate. Choose ages and years that have some, as in "ages=55-89".'
        )
    summed = f" (summed over {listing(grid.summed_over, 4)[:200]})" if grid.summed_over else ""
    return Report.grid(measure + summed, grid.ages, grid.years, rates)


class UngroupOptions(Options):
    """
    Args:
        cohorts: Whether to follow cohorts, rather than treat each year alone.
        output: experience, or notes on what was set aside.
        q_for: Rates only: band or year, where it is not plain which a q is for.
    """

    cohorts: bool = True
    output: Literal["experience", "notes"] = "experience"
    q_for: Literal["band", "year"] | None = None
    measure: RateMeasure = "q"


@formula(
    Category.FITTING,
    '=MORT_UNGROUP({"age","deaths","exposure";"70-74",90,4000;"75-79",110,3000;"80+",350,3200})',
)
def ungroup(
    experience: Annotated[Source, TableOf("ExperienceData | RatesData")],
    *,
    last_age: WholeAge | None = None,
    options: UngroupOptions,
    reading: RateReading,
) -> Report:
    """Turns deaths and exposures in bands of ages into single ages, keeping each band's totals.
    Abridged rates become rates at single ages.

    Args:
        experience: Rows of age, deaths, exposure and perhaps year, with ages such as 1-4 and 85+,
            or lower bounds. Or q, m or lx for such bands.
        last_age: The oldest age of a last band that is open or has no end. Default: 110.

    >>> nation = xlmort.simulated("experience")
    >>> nation["age"] = [f"{age // 5 * 5}-{age // 5 * 5 + 4}" for age in nation["age"]]
    >>> bands = nation.groupby(["year", "age"], as_index=False)[["deaths", "exposure"]].sum()
    >>> bands = bands[bands["age"].isin(["60-64", "65-69", "70-74", "75-79"])]
    >>> xlmort.ungroup(bands, where={"year": 2020})["age"].nunique()
    20
    """
    if holds_rates(experience):
        given = abridged_rates(experience, reading.per, reading.stated(experience))
        with experience.blamed():
            rates = ungroup_rates(given, last_age, options.q_for or "")
        return Report.of_rates(rates, options.measure)
    table = reading.where.table(experience, ("age", "deaths", "exposure"))
    found = ungroup_experience(table, last_age, cohorts=options.cohorts)
    if options.output == "notes":
        return Report.of_notes(found.notes)
    return found.table
