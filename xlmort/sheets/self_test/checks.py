"""Every check, in the order of an actuary's work. Each worksheet function needs at least one."""

from xlmort.sheets.layout import quoted
from xlmort.sheets.self_test.check import Check
from xlmort.sheets.self_test.life_tables import LIFE_TABLES, PUBLISHED
from xlmort.sheets.self_test.models import CAPITAL, FITTING, PROJECTION
from xlmort.sheets.self_test.pricing import PRICING
from xlmort.sheets.self_test.risk import EXPERIENCE, RISK_FACTORS
from xlmort.version import __version__

_CALCULATIONS = (
    *EXPERIENCE,
    *FITTING,
    *PROJECTION,
    *LIFE_TABLES,
    *PRICING,
    *CAPITAL,
    *RISK_FACTORS,
    *PUBLISHED,
)
_HELP_FUNCTIONS = {"MORT_WHY", "MORT_HELP", "MORT_VERSION"}

CHECKS = (
    *_CALCULATIONS,
    Check(
        "MORT_WHY",
        "A table that stops early is refused, and the reason names the cure",
        'IF(ISNUMBER(FIND("MORT_CLOSE", MORT_WHY(MORT_LIFETABLE(Logistic)))), "named", "missing")',
        '"named"',
        "The rule that a life table is never cut short",
        None,
    ),
    Check(
        "MORT_HELP",
        "The number of functions installed",
        "ROWS(MORT_HELP()) - 1",
        str(len({check.function for check in _CALCULATIONS} | _HELP_FUNCTIONS)),
        "The number of functions on this sheet",
        0,
    ),
    Check(
        "MORT_VERSION",
        "The release installed",
        "MORT_VERSION()",
        quoted(__version__),
        "The release that this workbook is for. If it differs, press Self-test for a new one",
        None,
    ),
)
