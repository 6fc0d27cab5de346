"""Single ages from bands of ages."""

import textwrap

from xlmort import limits
from xlmort.cells.argument import Argument, Parameter
from xlmort.cells.options import Option, Options
from xlmort.cells.values import LONGEST_TEXT, Result
from xlmort.experience.ungrouping import PERIODS, ungroup_experience, ungroup_rates
from xlmort.functions.registry import OPTIONS, worksheet_function
from xlmort.ranges.rates import PER, read_choice, read_per
from xlmort.ranges.table import read_table
from xlmort.ranges.writing import MEASURE, rates_to_cells
from xlmort.tables.reading.rate_layouts import abridged_rates, holds_rates


@worksheet_function(
    "MORT_UNGROUP",
    "Turns deaths and exposures in bands of ages into single ages, keeping each band's totals. "
    "Abridged rates become rates at single ages.",
    category="Fit and project",
    returns="table",
    parameters=[
        Parameter(
            "experience",
            "Rows of age, deaths, exposure and perhaps year, with ages such as 1-4 and 85+, or "
            "lower bounds. Or q, m or lx for such bands.",
        ),
        OPTIONS,
    ],
    options=[
        Option(
            "last_age", "The oldest age of a last band that is open or has no end. Default 110."
        ),
        Option("cohorts", "false treats each year alone. Default: cohorts are followed."),
        Option("output", "experience (default), or notes on what was set aside."),
        Option("q_for", "Rates only: band or year, where it is not plain which a q is for."),
        MEASURE,
        PER,
    ],
    example='=MORT_UNGROUP({"age","deaths","exposure";"70-74",90,4000;"75-79",110,3000;'
    '"80+",350,3200})',
)
def ungroup(experience: Argument, options: Options) -> Result:
    last_age = None
    if options.has("last_age"):
        last_age = options.integer("last_age", 0, 0, limits.OLDEST_AGE)
    if holds_rates(experience):
        given = abridged_rates(experience, read_per(options), read_choice(experience, options))
        period = options.choice("q_for", PERIODS) if options.has("q_for") else ""
        with experience.blamed():
            return rates_to_cells(ungroup_rates(given, last_age, period), options)
    table = read_table(experience, ("age", "deaths", "exposure"), options)
    found = ungroup_experience(table, last_age, cohorts=options.flag("cohorts", True))
    if options.choice("output", ("experience", "notes")) == "experience":
        return found.rows
    lines = (
        line for note in found.notes or ["None."] for line in textwrap.wrap(note, LONGEST_TEXT)
    )
    return [[line] for line in ("notes", *lines)]
