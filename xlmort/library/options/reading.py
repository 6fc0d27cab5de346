"""How tables of rates and of experience are read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

from xlmort import limits
from xlmort.blocks.block import Block, block_kind
from xlmort.declaring import Number, Options, TableOf, Whole
from xlmort.errors import XlmortError
from xlmort.life.improvement import Scale
from xlmort.life.scale_reading import scale_from
from xlmort.models.fit import LEAST_SQUARES
from xlmort.pricing.terms import to_rate
from xlmort.tables.cache import Cache
from xlmort.tables.experience import Experience, Span
from xlmort.tables.filters import pairs_in
from xlmort.tables.rates import Rates
from xlmort.tables.reading.experience import COLUMNS, experience_from_table, is_ilec
from xlmort.tables.reading.listed import Choice, chosen_class
from xlmort.tables.reading.rate_layouts import choices_by_sex, rates_from
from xlmort.tables.reading.select_listing import find_select_listing, select_rates
from xlmort.tables.reading.selection import Filters
from xlmort.tables.source import Source
from xlmort.tables.spelling import parse_span
from xlmort.tables.table import Table
from xlmort.tables.values import Cell
from xlmort.wording import function

RatesTable = Annotated[
    Source,
    TableOf("RatesData"),
    "Ages down and years across, with q or m in the corner; or columns age and q, m or lx; or a "
    "select table.",
]
ExperienceTable = Annotated[
    Source,
    TableOf("ExperienceData"),
    "A header row, then rows of year, age, deaths and exposure, in any order.",
]
FittedExperience = Annotated[
    ExperienceTable, "The data that the fit was made from. The fit's own filter and spans apply."
]
Ages = Annotated[Span, "The ages to use, such as `(55, 89)`. Default: all."]
Years = Annotated[Span, "The years to use, such as `(1980, 2019)`. Default: all."]
WholeAge = Annotated[int, Whole(0, limits.OLDEST_AGE)]
Year = Annotated[int, Whole(limits.FIRST_YEAR, limits.LAST_YEAR)]
Seed = Annotated[
    int, Whole(0, 2**32 - 1), "Seed of the random numbers. One seed always gives one result."
]
Confidence = Annotated[float, Number(0.5, 0.9999), "The confidence of the intervals."]
RateMeasure = Annotated[
    Literal["q", "m"],
    "The rate returned: q or m, where q = 1 - exp(-m). A q of 1 shows as m = 40, which reads back "
    "as 1.",
]

_PARSED: Cache[Rates] = Cache(most_cells=1_000_000)


class ColumnChoice(Options):
    """Which of several tables in one range is meant.

    Args:
        column: The header of the rates or the curve to use, where a table has several columns.
    """

    column: str | None = None
    where: Filters

    def choice(self, source: Source) -> Choice:
        return self.where.choice(source, self.column or "")

    def scale(self, source: Source) -> Scale:
        """Improvements: one number, or a table."""
        if source.is_scalar:
            return Scale.flat(source.convert(0, 0, to_rate))
        return scale_from(source, self.choice(source))


class RateReading(ColumnChoice):
    """
    Args:
        per: The unit of the given rates, such as 1000 or 100000. Default: 1.
        years_of: Whether the rates' years are of birth or calendar, if the table does not say.
        interpolate: Whether to fill in the years between rates that are given every few years.
    """

    per: Annotated[int | None, Whole(1, 1_000_000)] = None
    years_of: Literal["birth", "calendar"] | None = None
    interpolate: bool = False

    def stated(self, source: Source) -> Choice:
        """The choice of a table, with what is said of its years."""
        choice, years_of = self.choice(source), self.years_of or ""
        if source.rates is not None and years_of == "birth":
            raise self.error("years_of", f"{source.name} has been read already.", "Remove it.")
        return replace(choice, years_of=years_of, interpolate=self.interpolate)

    def by_sex(self, source: Source) -> dict[str, Rates]:
        """The tables for M and F, if they are side by side and neither has been chosen."""
        choices = choices_by_sex(source, self.stated(source)) if source.rates is None else {}
        return {sex: self.rates(source, choice) for sex, choice in choices.items()}

    def rates(self, source: Source, choice: Choice | None = None) -> Rates:
        per, choice = self.per, choice or self.stated(source)
        if source.rates is not None and per is None and not choice.interpolate:
            choice.refuse_for(source)
            return source.rates
        key = (source.digest, per, repr(choice))
        if (rates := _PARSED.get(key)) is None:
            rates = _read_rates(source, per, choice)
            for shared in (rates.q, rates.select):
                if shared is not None:
                    shared.flags.writeable = False
            _PARSED.put(key, rates, source.shape[0] * source.shape[1])
        return rates


def _read_rates(source: Source, per: int | None, choice: Choice) -> Rates:
    if kind := block_kind(source):
        cure = "Put it through " + function("project") + " or " + function("fitted_rates") + "."
        raise source.error(f"this is a {kind} block, not rates.", cure)
    if not choice.column and (listing := find_select_listing(source)) is not None:
        if choice.years_of == "birth" or choice.interpolate:
            raise source.error("a select table needs every calendar year.", "Give it so.")
        return select_rates(chosen_class(listing, choice), per)
    return rates_from(source, per, choice)


class ExperienceReading(Options):
    """
    Args:
        exposure: What the exposure column holds: central or initial.
    """

    exposure: Literal["central", "initial"] = "central"
    where: Filters

    @property
    def is_initial(self) -> bool:
        return self.exposure == "initial"

    def table(self, source: Source, required: Sequence[str]) -> Table:
        """The rows that pass the filters."""
        table = self.where.table(source, required)
        if self.gives("exposure") and not self.is_initial and is_ilec(table):
            cure = "Remove it, or if this exposure is central, head its column exposure."
            raise self.error("exposure", "the ILEC's exposure is initial.", cure)
        return table

    def grid(
        self, source: Source, ages: Span | None, years: Span | None, *, stepped_years: bool = False
    ) -> tuple[Experience, dict[str, Cell]]:
        """The experience by age and year, and the fields by which a block says where it is from."""
        table = self.table(source, COLUMNS)
        grid = experience_from_table(
            table, ages, years, initial=self.is_initial, stepped_years=stepped_years
        )
        return grid, self.origin(table, grid.fingerprint)

    def origin(self, table: Table, fingerprint: str) -> dict[str, Cell]:
        selection = table.selection or "none"
        return {"filter": selection, "exposure": self.exposure, "fingerprint": fingerprint}


def experience_of(block: Block, source: Source, where: Filters) -> Experience:
    """The data that a block was fitted to, read again with the block's own filter and spans.

    Filters that are given replace the block's. Other data is refused, by its fingerprint.
    """
    if block.fields.get("method") == LEAST_SQUARES:
        raise XlmortError(
            "it was made from rates alone, and this needs the deaths and exposures behind them.",
            "Fit the model to those.",
            where="fit",
        )
    table = where.table(source, COLUMNS)
    if not table.selection and block.text("filter") != "none":
        table = table.where({x: kept for x, kept in pairs_in(block.text("filter")) if table.has(x)})
    ages, years = (_span(block.text(name)) for name in ("ages", "years"))
    grid = experience_from_table(
        table, ages, years, initial=block.text("exposure") == "initial", stepped_years=True
    )
    if grid.fingerprint != block.text("fingerprint"):
        raise source.error(
            "this is not the data that the model was fitted to, as its fingerprint differs.",
            "Give the same data, or fit the model again.",
        )
    return grid


def _span(text: str) -> Span | None:
    return parse_span(text) or parse_span(f"{text}-{text}")
