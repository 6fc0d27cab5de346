"""The data sheet of a template that starts from an insurer's policies."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import itemgetter

from xlmort.cells.argument import Argument
from xlmort.errors import XlmortError, listing
from xlmort.experience.policy_table import read_policies
from xlmort.experience.simulated_portfolio import SMOKER_RATIO, simulate_portfolio
from xlmort.experience.study import StudySettings
from xlmort.records.doubts import doubts_in
from xlmort.records.labels import SMOKER
from xlmort.records.layout import Said
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Sheet
from xlmort.sheets.pages.insured import Insured
from xlmort.sheets.pages.records import MappedRecords
from xlmort.sheets.pages.sources import Cells, ExperienceSource
from xlmort.sheets.pages.study import StudySource
from xlmort.tables.experience import Span
from xlmort.tables.files import FileTable
from xlmort.tables.reading.axes import read_ages, read_years
from xlmort.tables.reading.experience import COLUMNS
from xlmort.tables.reading.selection import read_table
from xlmort.tables.spelling import class_key
from xlmort.tables.table import Table

_MOST_POLICIES = 100_000
_SIMULATED_POLICIES, _LAST_ISSUE = 20_000, 2016
"""Later policies are left out. They would be a third of the file, with a tenth of its deaths."""
_SIMULATED_COLUMNS = (
    "Policy.type", "Issue.year", "Issue.age", "Sex", "Face.amount", "Smoker.Status",
    "Year.of.Death", "Year.of.Lapse",
)  # fmt: skip
_SIMULATED = (
    f"The policies are simulated: a block closed to new business after {_LAST_ISSUE}, with smokers "
    f"dying at {SMOKER_RATIO} times the rate of non-smokers. They describe no real insurer, so "
    "price nothing on them. To use your own, give your policy file to the command xlmort new, "
    "with --template life-pricing."
)
_FEWEST_DEATHS_A_YEAR, _FEWEST_YEARS, _FEWEST_AGES = 15, 5, 10
_FEWEST_DEATHS_AN_AGE, _CREDIBLE_DEATHS = 5, 1082
_YOUNG_SHARE, _OLD_SHARE, _OLDEST_MODELLED = 0.01, 0.98, 89
_YOUNGER_QUOTED = 20


@dataclass(frozen=True)
class PolicyStudy:
    """`experience` describes what a Study page gives."""

    sheet: Sheet
    origin: str
    study: StudySource
    experience: ExperienceSource
    lives: Insured


def portfolio(tables: Sequence[FileTable], said: Said) -> PolicyStudy:
    rows, origin, called = _given(tables) if tables else (_simulated(), _SIMULATED, "data")
    study = StudySource.read("Policies", rows, called, said)
    if not (study.sex and study.smoker):
        raise XlmortError(
            f"{called} needs a column headed sex, with men and women, and one whose header has "
            "the word smoker.",
            "Add or rename them, or use the template starter.",
        )
    exposed = (
        _exposed(study, study.records, len(rows) <= _MOST_POLICIES + 1) if study.records else rows
    )
    if study.is_policies and len(rows) <= _MOST_POLICIES + 1:
        sheet = data_sheet("Policies", "Policies", rows, origin, {"Face.amount": "#,##0"})
    else:
        if study.is_policies:
            origin += f" It has over {_MOST_POLICIES:,} policies, so only their exposure is here."
        study = StudySource.read("Experience", exposed, called)
        sheet = data_sheet("Data", "Experience", exposed, origin, {"exposure": "#,##0.00"})
    source = ExperienceSource.read("Experience", exposed, called)
    return PolicyStudy(sheet, origin, study, *_first_choices(study, source, exposed, called))


def _exposed(study: StudySource, records: MappedRecords, is_live: bool) -> Cells:
    """To choose the first inputs by. A live workbook will settle what is in doubt, so here that
    is left out, as long as some deaths remain."""
    layout, source = records.read.layout, records.read.table.argument
    settings = StudySettings(by=study.usual_groups, said=layout.said)
    try:
        return read_policies(source, settings).finish().rows()
    except XlmortError as problem:
        if not (records.doubts and is_live):
            raise
        doubts = doubts_in(layout, records.read.columns)
        aside = Said({f"column{each.position + 1}": "none" for each in doubts})
        with suppress(XlmortError):
            found = read_policies(
                source, replace(settings, said=aside, skip_impossible=True)
            ).finish()
            if found.columns["deaths"].any():
                return found.rows()
        raise problem from None


def _given(tables: Sequence[FileTable]) -> tuple[Cells, str, str]:
    if len(tables) > 1:
        raise XlmortError(
            f"This template takes one table of policies, but there are {len(tables)} to choose "
            f"from: {listing(table.source for table in tables)}.",
            "Give one.",
        )
    (table,) = tables
    return table.rows, " ".join([f"The data is from {table.source}.", *table.notes]), table.source


def _simulated() -> Cells:
    """Only the columns that are used, and blanks for NA, to keep the file small."""
    header, *rows = simulate_portfolio(_SIMULATED_POLICIES).rows()
    kept = [header.index(name) for name in _SIMULATED_COLUMNS]
    issued = itemgetter(header.index("Issue.year"))
    rows = sorted((row for row in rows if issued(row) <= _LAST_ISSUE), key=issued)
    cells = [[None if row[place] == "NA" else row[place] for place in kept] for row in rows]
    return [["Policy", *_SIMULATED_COLUMNS], *([n, *row] for n, row in enumerate(cells, 1))]


def _first_choices(
    study: StudySource, source: ExperienceSource, exposed: Cells, called: str
) -> tuple[ExperienceSource, Insured]:
    """The ages and years in which there are enough non-smokers' deaths to fit."""
    assert study.sex
    assert study.smoker
    table = read_table(Argument(called, exposed), COLUMNS)
    smoker, non_smoker = (_class_among(table, study.smoker, s) for s in ("yes", "no"))
    if not {"M", "F"} <= {class_key("sex", each) for each in table.factor(study.sex).classes}:
        raise XlmortError(f"The column {study.sex} must hold both M and F, or Male and Female.")
    sexes = [table.where({study.sex: sex, study.smoker: non_smoker}) for sex in "MF"]
    yearly = _fewest_deaths(sexes, "year")
    years = _longest_run([y for y in yearly if yearly[y] >= _FEWEST_DEATHS_A_YEAR])
    sexes = [
        each.keep((read_years(each) >= years[0]) & (read_years(each) <= years[1])) for each in sexes
    ]
    by_age = _fewest_deaths(sexes, "age")
    full_ages = _longest_run(
        [age for age in by_age if by_age[age] >= _FEWEST_DEATHS_AN_AGE and age <= _OLDEST_MODELLED]
    )
    if years[1] - years[0] + 1 < _FEWEST_YEARS or full_ages[1] - full_ages[0] + 1 < _FEWEST_AGES:
        raise XlmortError(
            f"{called} has too few deaths to model. Non-smokers of each sex need "
            f"{_FEWEST_DEATHS_A_YEAR} a year for {_FEWEST_YEARS} years in a row, and "
            f"{_FEWEST_DEATHS_AN_AGE} at each of {_FEWEST_AGES} ages in a row.",
            "Press Experience study to compare them with a table.",
        )
    ages = _modelled_ages(by_age, full_ages)
    full_ages = (max(full_ages[0], ages[0]), min(full_ages[1], ages[1]))
    columns = (study.sex, study.smoker, smoker, non_smoker)
    is_thin = yearly[years[1]] < _CREDIBLE_DEATHS
    lives = Insured(*columns, ages, full_ages, years[1], is_thin)
    filters = tuple(each for each in source.filters if each.column == study.sex)
    return replace(source, chosen_ages=ages, chosen_years=years, filters=filters), lives


def _class_among(table: Table, column: str, meaning: str) -> str:
    classes = table.factor(column).classes
    found = [each for each in classes if SMOKER.meaning(each) == meaning]
    if len(found) != 1:
        raise XlmortError(
            f"It is not clear which of {listing(classes)} in the column {column} are smokers and "
            "non-smokers.",
            "Write them as S and NS.",
        )
    return found[0]


def _fewest_deaths(sexes: Sequence[Table], by: str) -> dict[int, float]:
    """At each age or year that both sexes have, the deaths of the sex with fewer."""
    if not all(map(len, sexes)):
        return {}
    totals = []
    for table in sexes:
        total: Counter[int] = Counter()
        keys = read_years(table) if by == "year" else read_ages(table)
        deaths = table.numbers("deaths", allow_missing=True)
        for key, count in zip(keys.tolist(), deaths.tolist(), strict=True):
            total[key] += count if count > 0 else 0
        totals.append(total)
    men, women = totals
    return {key: min(men[key], women[key]) for key in sorted(men.keys() & women.keys())}


def _longest_run(numbers: Sequence[int]) -> Span:
    """The first and last of the longest run of consecutive numbers. An empty span if none."""
    best, start = (1, 0), 0
    for number in numbers:
        start = start if number - 1 in numbers else number
        best = (start, number) if number - start >= best[1] - best[0] else best
    return best


def _modelled_ages(deaths: dict[int, float], full_ages: Span) -> Span:
    """The ages with nearly all the deaths, in bands of five, and younger ones to quote for."""
    total, running, young, old = sum(deaths.values()), 0.0, min(deaths), min(deaths)
    for age, count in deaths.items():
        running += count
        young = age if running <= _YOUNG_SHARE * total else young
        old = age if running <= _OLD_SHARE * total else old
    first = max(min(deaths), min(young, full_ages[0]) // 5 * 5 - _YOUNGER_QUOTED)
    return first, min(
        max(deaths), _OLDEST_MODELLED, max(old, full_ages[0] + _FEWEST_AGES) // 5 * 5 + 4
    )
