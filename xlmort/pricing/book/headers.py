"""Which column of a book plays which part."""

import difflib
import re
from collections.abc import Collection, Mapping

from xlmort.errors import option_error, suggest
from xlmort.pricing.book import doubtful
from xlmort.tables import outline
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key
from xlmort.tables.table import Table
from xlmort.tables.values import show

_OF_POLICIES = {
    "policy": "policynumber policyno policyid id",
    "product": "type policytype producttype plan",
    "age": "",
    "amount": "sumassured suminsured faceamount benefit",
    "term": "remainingterm termremaining outstandingterm",
    "premium": "annualpremium yearlypremium",
    "pay_years": "premiumterm",
    "frequency": "",
    "loading": "",
    "duration": "",
    "defer": "deferment deferral",
    "guarantee": "",
    "escalation": "",
    "lapse": "lapserate",
    "expense": "expenses",
}
_BIRTH = "dateofbirth birthdate dob born"
_PENSION = "pension annualpension yearlypension pensionpa pensionamount annualbenefit"
_OF_MEMBERS = {
    "amount": _PENSION,
    "frequency": "paymentfrequency paymentsperyear",
    "escalation": "escalationrate pensionincrease pensionincreases cola",
    "member": "memberid membernumber memberno memberref",
    "birth": _BIRTH,
    "sex": "",
    "status": "memberstatus membertype category",
    "start_age": "retirementage normalretirementage normalpensionage pensionage nra npa",
    "revaluation": "revaluationrate",
    "spouse": "spouseshare spousefraction spouseproportion spousepercent spousepercentage "
    "spousepct reversion",
    "spouse_pension": "spouseamount spouseannualpension spousepensionpa",
    "spouse_age": "ageofspouse",
    "spouse_birth": " ".join(f"spouse{each}" for each in _BIRTH.split()),
    "spouse_sex": "spousegender",
    "married": "proportionmarried maritalstatus",
}
"""These are looked for only if no header has one of the spellings above."""
ROLES = tuple(dict.fromkeys([*_OF_POLICIES, *_OF_MEMBERS]))

_OPTIONAL = [name for name in _OF_POLICIES if name not in ("policy", "product", "age", "amount")]
_RELATED_WORDS = {
    **dict.fromkeys(("score", "rating", "multiplier"), "loading"),
    **dict.fromkeys(("indexation", "increase"), "escalation"),
    "deferred": "defer",
}
"""Numbers under these words may well be meant for an optional column, but need not be."""


def naming_column(source: Source, stated: Mapping[str, str]) -> str:
    """A name that the header row holds: that of the ages, or else of the dates of birth."""
    names = [stated.get("age", ""), stated.get("birth", ""), "age", "birth", *_BIRTH.split()]
    found = (x for x in names if x and outline.header_naming(source.rows, [x]) is not None)
    return next(found, "age")


def find_roles(
    table: Table, stated: Mapping[str, str], assumed: Collection[str] = ()
) -> dict[str, str]:
    """The header of each role that has one.

    `stated` gives any role's header, or `none`. The options give values for those in `assumed`.
    """
    roles = {}
    for role, name in stated.items():
        if role not in ROLES:
            raise option_error("columns", f"{show(role)} is no role.", suggest(role, ROLES))
        if name.lower() != "none":
            roles[role] = table.header(name)
    taken = set(roles.values())
    for spellings in (_OF_POLICIES, _OF_MEMBERS):
        for role, others in spellings.items():
            if role in stated or role in roles:
                continue
            found = [table.header(role)] if table.has(role) else []
            found = found or _spelt(table, [header_key(role), *others.split()])
            found = [header for header in found if header not in taken]
            if role == "status":
                others_found = _spelt(table, others.split())
                found = [x for x in [*found, *others_found] if x not in taken]
                found.sort(key=lambda header: not doubtful.statuses_named(table, header))
            if len(found) > 1 and role not in ("policy", "member", "status", "birth"):
                if spellings is _OF_MEMBERS and not is_of_members(table, roles):
                    continue
                both = " and ".join(map(show, found[:2]))
                raise table.argument.error(
                    f"columns {both} could both be {role}.", f"Head one of them {role}."
                )
            if found:
                roles[role] = found[0]
    if "spouse" not in stated:
        doubtful.settle_spouse(table, roles)
    if not is_of_members(table, roles):
        doubtful.leave_unread(table, roles, {*stated, *assumed})
    _refuse_lookalikes(table, roles, stated)
    return roles


def is_of_members(table: Table, roles: Mapping[str, str]) -> bool:
    """Otherwise it is a book of policies, with a product, an age and an amount for each."""
    if not {"product", "age", "amount"} <= roles.keys():
        return True
    return is_pension(roles["amount"]) or bool(doubtful.statuses_named(table, roles["product"]))


def is_pension(header: str) -> bool:
    return header_key(header) in _PENSION.split()


def spouse_key(header: str) -> str:
    """The key of a header, with `Spouse's age` as `spouse age`."""
    return header_key(re.sub(r"(?i)^\s*spouse['\u2019]?s\b", "spouse", header))


def _spelt(table: Table, spellings: list[str]) -> list[str]:
    keys = {spouse_key(header): header for header in table.names}
    return [table.header(keys[spelling]) for spelling in spellings if spelling in keys]


def _refuse_lookalikes(table: Table, roles: Mapping[str, str], stated: Mapping[str, str]) -> None:
    """An optional column that is misnamed would be passed over, and the value silently wrong."""
    absent = {header_key(x): x for x in _OPTIONAL if x not in roles and x not in stated}
    for header in table.names:
        if header in roles.values():
            continue
        for word in [header_key(header), *re.findall(r"[a-z]+", header.lower())]:
            near = difflib.get_close_matches(word[:100], absent, n=1, cutoff=0.8)
            if _RELATED_WORDS.get(word) in absent and table.is_numeric(header):
                near = [_RELATED_WORDS[word]]
            if near:
                name = absent[near[0]]
                raise table.argument.error(
                    f"the column {show(header)} would not be read.",
                    f"If it holds the policies' {name}, head it {name}; if not, give it a name "
                    "less like that.",
                )
