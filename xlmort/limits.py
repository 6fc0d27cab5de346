"""Limits on size, set above real use, so that no input can hang Excel or exhaust memory."""

from dataclasses import dataclass

from xlmort.errors import XlmortError


@dataclass(frozen=True)
class Limit:
    """The most that is allowed of something. Check it before allocating."""

    what: str
    most: int
    cure: str
    per: int = 1
    """For a limit in seconds: how much of what is counted takes about a second."""

    def check(self, amount: float) -> None:
        if amount > self.most * self.per:
            amount = amount if self.per == 1 else -(-amount // self.per)
            raise XlmortError(
                f"{amount:,.15g} is over the limit of {self.most:,} {self.what}.", self.cure
            )


OLDEST_AGE = 130
FIRST_YEAR, LAST_YEAR = 1, 9999
LONGEST_TEXT = 255
"""Excel turns a returned array into #VALUE! if any text in it is longer than this."""

CELLS = Limit("cells in a range", 30_000_000, "Select fewer columns, or summarise the file first.")
RESULT_CELLS = Limit("cells in a result", 7_000_000, "Ask for fewer rows or columns at a time.")
OPTION_TEXT = Limit("characters of options", 4_000, "Shorten the options.")
OPTION_NUMBERS = Limit("numbers in the list of an option", 20_000, "Use shorter spans.")
YEARS = Limit("calendar years in a table", 1_000, "Check the years, or choose a shorter span.")
FIT_YEARS = Limit("calendar years in a fit", 300, "Choose a shorter span of years.")
HORIZON = Limit("years of projection", 300, "Choose a shorter horizon.")
PATHS = Limit("simulated paths", 100_000, "Choose fewer paths.")
REFITS = Limit("refits", 10_000, "Choose fewer refits.")
FORMULA_TEXT = Limit("characters in a formula", 4_000, "Shorten the formula.")
INTERACTION_ORDER = Limit("variables in an interaction", 6, "Cross fewer variables.")
COEFFICIENTS = Limit("coefficients in a GLM", 1_000, "Use fewer terms, classes or interactions.")
DESIGN_CELLS = Limit("distinct rows times coefficients", 20_000_000, "Cut numbers into bands.")
GLM_WORK = Limit(
    "seconds expected for a GLM", 8, "Use fewer terms or folds, or bands.", per=500_000_000
)
SCORECARD_ROWS = Limit("rows in a scorecard", 20_000, "Select only the scorecard.")
PATH_YEARS = Limit("paths x years", 10_000_000, "Choose fewer paths or a shorter horizon.")
REFIT_WORK = Limit("seconds expected for refits", 15, "Choose fewer refits.", per=40_000_000)
BACKTEST_WORK = Limit(
    "seconds expected for past fits", 15, "Choose fewer models, origins, ages or years.", 1_000_000
)
BACKTEST_SEARCHES = Limit(
    "seconds expected for past ARIMA", 80, "Choose fewer origins, or lower orders.", per=500_000
)
COHERENT_GROUPS = Limit("groups in a coherent model", 50, "Filter to fewer groups.")
LEVELS = Limit("levels or quantiles", 200, "Ask for fewer.")
SERIES = Limit("years in a time series", 450, "Choose a shorter span.")
ARIMA_WORK = Limit("seconds expected for ARIMA", 24, "Choose fewer or lower orders.", per=500_000)
FORMULA_TERMS = Limit("terms in a formula", 100, "Use fewer terms.")
CLASSES = Limit("classes in a factor", 500, "Group the classes, or cut the values into bands.")
POLICIES = Limit("policies in a study", 50_000_000, "Split the file, and add up the results.")
LINE_TEXT = Limit("characters in a line of a file", 1_000_000, "Check that the file is CSV.")
GROUPING_COLUMNS = Limit("columns to group by", 50, "Give only the names of the columns.")
GROUPS = Limit("groups of policies", 50_000, "Group by fewer columns.")
EXPOSURE_CELLS = Limit("cells of age, year and group", 5_000_000, "Group by fewer columns.")
CURVES = Limit("curves to smooth", 5_000, "Use fewer groups or settings, or filter the rows.")
SURFACE_WORK = Limit("seconds expected to choose lambdas", 80, "Give both lambdas.", per=25_000_000)
SURFACE_CELLS = Limit("cells to smooth in two dimensions", 60_000, "Filter the ages or years.")
FILE_BYTES = Limit("bytes in a file read whole", 200_000_000, "Split the file, or summarise it.")
UNPACKED_BYTES = Limit("bytes in an unpacked workbook", 1_000_000_000, "Save the data as CSV.")
WORKBOOK_XML_BYTES = Limit("bytes of XML in a sheet", 250_000_000, "Summarise its data first.")
WORKBOOK_PARTS = Limit("parts in a workbook", 10_000, "Copy the sheets to a new workbook.")
PAYMENTS = Limit(
    "payments to value", 1_000_000_000, "Value fewer lives at a time, or lower the frequency."
)
CURVE_TERMS = Limit("terms in a spot curve", 2_000, "Give monthly or yearly terms.")
