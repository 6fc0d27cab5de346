"""Columns whose headers leave it in doubt whether they change a member's value.

A book of policies says all that it needs to under product, age and amount, so a doubtful column is
left unread. In a file of members it is refused, as it may be all that tells of a spouse.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np

from xlmort.pricing.book.words import DEFERRED, MARRIED, STATUSES
from xlmort.tables.spelling import header_key, is_missing, spells_number
from xlmort.tables.table import Table
from xlmort.tables.values import show

_SPOUSE = r"spous|widow|partner|depend[ae]nt|contingent|survivor|reversion"
_SPOUSES_AGE = rf"({_SPOUSE}).*((?<!percent)(?<!marri)(?<!cover)age$|dob|birth|born)"
_SPOUSES_SHARE = (
    rf"({_SPOUSE})s?(annual|yearly)?(pension|benefit|annuity|amount|share|percent|prop|frac|pct|$)"
)
_START = r"^(ret|retire|vesting|commencement|pensionstart)age|^normal(ret|pension)|^nrd$"
_DEATH = ("dateofdeath", "deathdate", "dod")


def labels(table: Table, header: str) -> set[str]:
    """The different things that a column holds, without blanks."""
    _, found = table.distinct(header, lambda cell: "" if cell is None else str(cell).strip())
    return {each for each in found if each and not is_missing(each)}


def statuses_named(table: Table, header: str) -> set[str]:
    return set(map(header_key, labels(table, header))) & STATUSES.keys()


def settle_spouse(table: Table, roles: dict[str, str]) -> None:
    """A column headed spouse may hold shares, names, or only whether there is one."""
    if "%" in roles.get("spouse_pension", "") and not _holds_shares(table, roles.get("spouse")):
        _flag_as_married(table, roles)
        roles["spouse"] = roles.pop("spouse_pension")
    elif "spouse" in roles and (
        _only_words(table, roles["spouse"])
        or ("spouse_pension" in roles and not _holds_shares(table, roles["spouse"]))
    ):
        _flag_as_married(table, roles)


def leave_unread(table: Table, roles: dict[str, str], kept: Collection[str]) -> None:
    """For a book of policies. The roles in `kept` were asked for."""
    named = statuses_named(table, roles["status"]) if "status" in roles else set()
    has_deferred = any(STATUSES[word] == DEFERRED for word in named - {"active"})
    is_plain = header_key(roles.get("start_age", "")) == "startage"
    has_ages = any(x in roles or x in kept for x in ("spouse_age", "spouse_birth"))
    unread = {
        "start_age": "defer" in roles or not (is_plain or has_deferred),
        "spouse": not has_ages and not _holds_shares(table, roles.get("spouse")),
        "spouse_pension": not has_ages,
    }
    for role in ("escalation", "revaluation"):
        header = roles.get(role, "")
        if header and header_key(header) != "escalation":
            unread[role] = _only_words(table, header)
    for role, is_unread in unread.items():
        if is_unread and role not in kept:
            roles.pop(role, None)


def refuse_unread(table: Table, roles: Mapping[str, str], given: Collection[str]) -> None:
    """For a file of members. The roles in `given` are stated or assumed in the options."""

    def lacks(*names: str) -> bool:
        return not any(name in roles or name in given for name in names)

    has_status = "status" in roles and statuses_named(table, roles["status"])
    no_share = lacks("spouse", "spouse_pension")
    no_age = not no_share and "spouse_age" not in roles and "spouse_birth" not in roles
    for header in (x for x in table.names if x not in roles.values()):
        key = header_key(header)
        if re.search(_SPOUSES_AGE, key):
            role = ("spouse_age" if key.endswith("age") else "spouse_birth") if no_age else ""
        elif re.search(_SPOUSES_SHARE, key) and no_share and not _only_words(table, header):
            largest = np.nan_to_num(table.plain_numbers(header)).max()
            role = "spouse" if "%" in header or largest <= 1 else "spouse_pension"
        elif re.search(_START, key) and lacks("start_age", "defer") and not has_status:
            role = "start_age"
        else:
            role = "revaluation" if "reval" in key and "revalued" not in key else ""
            role = role if lacks("revaluation") and "date" not in key else ""
        if role and role not in given and labels(table, header):
            raise table.argument.error(
                f"the column {show(header)} would not be read.",
                f"If it holds the members' {role}, head it {role}; if not, add "
                f'"columns={role}:none".',
            )
        if key in _DEATH and labels(table, header):
            raise table.argument.error(
                f"some members have a date under {show(header)}, yet would be valued as alive.",
                "Remove their rows, or rename the column.",
            )
    ages = roles.get("spouse_age") or roles.get("spouse_birth")
    if no_share and ages and labels(table, ages):
        raise table.argument.error(
            f"it has {show(ages)}, but not the share of the pension that continues.",
            'Add a column spouse, or an option such as "assume=spouse:50%"; spouse:0 values none.',
        )


def _only_words(table: Table, header: str) -> bool:
    """As names, dates or Y and N are."""
    if not np.isnan(table.plain_numbers(header)).all():
        return False
    found = labels(table, header)
    return bool(found) and not any(map(spells_number, found))


def _holds_shares(table: Table, header: str | None) -> bool:
    """Whether it holds any that could not be a mere 0 or 1 for no or yes."""
    if header is None or _only_words(table, header):
        return False
    numbers = table.plain_numbers(header)
    if ((numbers > 0) & (numbers < 1)).any() or "%" in header:
        return True
    return any("%" in each for each in labels(table, header))


def _flag_as_married(table: Table, roles: dict[str, str]) -> None:
    if header := roles.pop("spouse", None):
        keys = set(map(header_key, labels(table, header)))
        is_flag = np.isin(table.plain_numbers(header), (0, 1)).any()
        if is_flag or keys & MARRIED.keys():
            roles.setdefault("married", header)
