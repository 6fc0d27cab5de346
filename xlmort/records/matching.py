"""The role that a column's header and contents name, or only suggest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from xlmort.errors import XlmortError
from xlmort.records import dates, roles
from xlmort.records.columns import is_number, label, number
from xlmort.records.labels import FLAG, IN_A_STUDY, OF_POLICIES
from xlmort.records.released import released_role
from xlmort.records.roles import ROLES, STUDY, Role
from xlmort.records.words import ASIDE, words_of

_ENOUGH_NUMBERS = 10
_IDLE = frozenset({"policy", "member", "lives"})
_OF_KIND = {roles.DATE: {"date"}, roles.ID: {"code"}, roles.LABEL: {"code"}}
_CODED = ("sex", "smoker", "status", "form", "timing", "frequency")
"""A header is enough for these, whose codes the user can then give meanings to."""
_NEVER_A_QUANTITY = {roles.GROWTH: {"id", "date"}, roles.MONEY: {"id", "code", "date", "number"}}
TIME_IN_WORDS = re.compile(r"([0-9.]+) ?(?:(y|yrs?|years?)|m|mths?|months?)", re.I)


@dataclass(frozen=True)
class Match:
    """A match that is not `sure` is only a suggestion."""

    role: str
    sure: bool
    released: bool = False
    fits: bool = True


def match_column(header: str, sample: Sequence[object], use: str) -> Match | None:
    """Of the roles that the words allow, the contents choose: `Death` may hold flags or dates."""
    words, released = words_of(header), released_role(header, use)
    named, suggested = _candidates(words)
    found = [
        Match(name, True, name == released, fits(ROLES[name], words, sample, use))
        for name in dict.fromkeys([*filter(None, [released]), *named])
    ]
    if found:
        best = max(found, key=lambda x: (x.fits, x.released, use in ROLES[x.role].uses))
        role = ROLES[best.role]
        is_of_dates = role.kind is roles.DATE or any(map(dates.spells_date, sample))
        is_idle = role.name == "category" or (role.of_annuities and is_of_dates)
        if best.fits or (best.released and not is_idle):
            return best
        if role.name in _CODED and ("mode" not in words or are_codes(sample)):
            return best
    for name in suggested:
        if name not in named and fits(ROLES[name], words, sample, use, loosely=True):
            return Match(name, False)
    return Match(best.role, False, fits=False) if found else None


def is_named(header: str, use: str) -> bool:
    return bool(released_role(header, use) or _candidates(words_of(header))[0])


def unit_of(header: str, role: Role) -> str:
    """The unit that the header names, or nothing."""
    words = words_of(header)
    if role.kind is roles.MULTIPLE and "extra" in words:
        return roles.EITHER
    if role.kind in (roles.AGE, roles.SPAN) and {"year", "month"} <= words:
        return "?"
    units = [unit for unit, (word, _) in role.kind.units.items() if word in words]
    units = [unit for unit in units if unit not in ("yearly", "per_policy")] or units
    return "?" if len(units) > 1 else units[0] if units else ""


def fits(
    role: Role, words: frozenset[str], sample: Sequence[object], use: str, loosely: bool = False
) -> bool:
    """Whether some of a column's values are of the role's kind, or `loosely` might stand for it."""
    if not sample or role.kind is roles.ID:
        return True
    kind, numbers = role.kind, _numbers(sample)
    if role.labels is not None:
        file = IN_A_STUDY if use == STUDY else OF_POLICIES
        known = [role.labels.meaning(label(each), file) is not None for each in sample]
        if role.labels is FLAG:
            return 2 * sum(known) >= len(known)
        if role.name == "status" and loosely and fits(ROLES["died"], words, sample, use):
            return False
        if role.name == "form" and loosely:
            return True
        return any(known) or (loosely and are_codes(sample)) or bool(numbers and kind.units)
    if kind is roles.DATE:
        is_named = "date" in words and not loosely
        is_serial = not words & {"pension", "benefit", "amount", "cover"} and any(
            1e4 < x < 8e4 or 18e6 < x < 23e6 for x in numbers
        )
        return is_serial or (is_named and bool(numbers)) or any(map(dates.spells_date, sample))
    if kind is roles.YEAR:
        return any(map(dates.is_year, sample))
    if loosely and words & _NEVER_A_QUANTITY.get(kind, {"id", "code", "date"}):
        return False
    if kind in (roles.SPAN, roles.GROWTH):
        return not all(dates.spells_date(each) or dates.is_year(each) for each in sample)
    if kind is roles.MULTIPLE and "rating" in words and not numbers:
        return are_codes(sample) or any(re.search("[0-9]", label(each)) for each in sample)
    return any(kind is roles.MONEY or x <= 100 * kind.most for x in numbers)


def are_codes(sample: Sequence[object]) -> bool:
    return all(len(label(each)) <= 3 - is_number(each) or type(each) is bool for each in sample)


def _numbers(sample: Sequence[object]) -> list[float]:
    found = []
    for value in islice(filter(is_number, sample), _ENOUGH_NUMBERS):
        try:
            found.append(number(value))
        except XlmortError:
            found.append(1000.0)
    return found


@lru_cache(maxsize=4096)
def _candidates(words: frozenset[str]) -> tuple[list[str], list[str]]:
    """The roles that the words name and those that they suggest, the most specific first."""
    named: dict[str, float] = {}
    suggested: dict[str, float] = {}
    for name, role in ROLES.items():
        units = {word for word, _ in role.kind.units.values()}
        allowed = {*role.may.split(), *units, *_OF_KIND.get(role.kind, ()), *_IDLE}
        for phrases, is_hint in ((role.says, False), (role.hints, True)):
            for needed in (set(each.split()) for each in phrases.split(",") if each):
                if needed <= words and not is_hint and words <= needed | allowed:
                    named[name] = max(len(needed), named.get(name, 0))
                if needed <= words and role.kind is not roles.ID and ASIDE not in words:
                    # A spouse's age says more than an age, and an increase more than its pension.
                    weight = len(needed) - (role.kind is roles.MONEY) / 2 - role.once / 4
                    suggested[name] = max(weight, suggested.get(name, 0))
    return sorted(named, key=lambda x: -named[x]), sorted(suggested, key=lambda x: -suggested[x])
