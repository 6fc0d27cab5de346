"""What a published table's numbers mean, which its file does not always say."""

import numpy as np

from xlmort.errors import XlmortError
from xlmort.tables.rates import Rates
from xlmort.tables.xtbml import Entry, Part
from xlmort.wording import setting

Q, IMPROVEMENT, VALUE = "q", "improvement", "value"

_MORTALITY_KINDS = ("Mortality", "CSO", "Group Life")
_OTHER_KINDS_OF_SCALE = frozenset({1440, 1441, 1442, 1443, 2905, 2906, 2953, 2963, 2964})
"""The Australian factors are negative where mortality improves. PETROS (2953) counts its years
from 1, and each leads out of its year. The rest are exponents."""

_NOT_RATES_OF_DEATH = frozenset({950, 1577, 1578})
"""Filed as mortality: rates of remarriage, and France's survivors by generation."""

_SELECT_BY_ATTAINED_AGE = frozenset({2360, 2361, 2362, 2363})
"""The UK's 92 series lists q[x-t]+t in the row for age x. AM92's file alone does not say so."""

_ULTIMATE_BY_ISSUE_AGE = frozenset({3601, 3602, 3603, 3604})
"""These list the first ultimate rate of a life selected at x in the row for age x."""

_OUT_OF_STEP = 2328


def measure(entry: Entry, part: Part) -> str:
    """`Q` or `IMPROVEMENT` only for what can safely be used as such."""
    if part.axes not in (("age",), ("age", "year")):
        return VALUE
    if entry.kind == "Projection Scale":
        return VALUE if entry.id in _OTHER_KINDS_OF_SCALE else IMPROVEMENT
    return Q if _holds_probabilities(entry, part) else VALUE


def is_select(entry: Entry, parts: list[Part]) -> bool:
    """Whether the parts are select rates for single ages at selection, and their ultimate rates."""
    shapes = [(part.axes[0], len(part.axes)) for part in parts]
    if shapes == [("age", 1), ("age", 1)]:
        # A select period of one year may be filed with no axis for duration.
        laid_out = ["select" in part.description.lower() for part in parts] == [True, False]
    else:
        laid_out = shapes == [("age", 2), ("age", 1)] and parts[0].axes[1] != "year"
    return laid_out and all(_holds_probabilities(entry, part) for part in parts)


def select_rates(entry: Entry, select: Part, ultimate: Part) -> Rates:
    """Select rates by age at selection, and ultimate rates by attained age."""
    values = {(*place, 1)[:2]: q for place, q in select.values.items()}
    durations = sorted({duration for _, duration in values})
    if len(durations) != durations[-1] - durations[0] + 1:
        raise XlmortError("its durations have gaps.", "See them with " + setting(part=1) + ".")
    shift = len(durations) if entry.id in _ULTIMATE_BY_ISSUE_AGE else 0
    by_age = {age + shift: q for (age,), q in ultimate.values.items()}
    selected = [age for age, _ in values]
    ages = np.arange(min(*selected, *by_age), max(by_age) + 1)
    rates = np.full((len(ages), len(durations)), np.nan)
    for (age, duration), q in values.items():
        year = duration - durations[0]
        row = age - ages[0] - (year if entry.id in _SELECT_BY_ATTAINED_AGE else 0)
        if 0 <= row < len(ages):
            rates[row, year] = q
    return Rates(ages, np.array([[by_age.get(age, np.nan)] for age in ages.tolist()]), select=rates)


def layout_note(entry: Entry) -> str:
    """How `select_rates` differs from the file, or what is doubtful in it."""
    if entry.id == _OUT_OF_STEP:
        return (
            "As filed, policy year 5 is out of step with TFS00 and TFN00, and often above the "
            "ultimate rate. Check it against the CMI's own table."
        )
    if entry.id in _SELECT_BY_ATTAINED_AGE:
        return (
            "The file lists select rates by attained age. They are moved to the age at selection."
        )
    if entry.id in _ULTIMATE_BY_ISSUE_AGE:
        return "The file lists ultimate rates by age at selection. They are moved to attained age."
    return ""


def _holds_probabilities(entry: Entry, part: Part) -> bool:
    return (
        any(word in entry.kind for word in _MORTALITY_KINDS)
        and entry.id not in _NOT_RATES_OF_DEATH
        and "factors" not in entry.name.lower()
        and all(0 <= value <= 1 for value in part.values.values())
    )
