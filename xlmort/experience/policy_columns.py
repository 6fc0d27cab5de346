"""Which column of a policy file plays which part."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from xlmort.errors import XlmortError, listing, suggest
from xlmort.experience.groups import join_words
from xlmort.tables.spelling import header_key, usual_name

_SPELLINGS = {
    "id": "policynumber policyno policynum polnum polno policyid policy memberid contractnumber",
    "type": "policytype product producttype plan plantype",
    "term": "policyterm termyears",
    "amount": "faceamount face facevalue sumassured suminsured benefit benefitamount pension",
    "issue_year": "yearofissue entryyear yearofentry",
    "issue_age": "ageatissue entryage ageatentry",
    "death_year": "yearofdeath",
    "lapse_year": "yearoflapse surrenderyear yearofsurrender",
    "died": "deathindicator deathflag death dead deceased",
    "lapsed": "lapseindicator lapseflag lapse",
    "birth": "birthdate dateofbirth dob born birthday",
    "entry": "entrydate dateofentry start startdate",
    "issue": "issuedate dateofissue commencementdate inceptiondate effectivedate",
    "exit": "exitdate dateofexit end enddate terminationdate dateoftermination termdate",
    "status": "policystatus exitstatus exitreason reasonforexit exittype modeofexit",
    "death_date": "dateofdeath dod",
    "lapse_date": "dateoflapse surrenderdate dateofsurrender",
    "expiry": "expirydate expirationdate maturitydate",
}
ROLES = tuple(_SPELLINGS)
DATE_ROLES = ("birth", "entry", "issue", "exit", "death_date", "lapse_date", "expiry")
_EITHER_LAYOUT = ("id", "type", "term", "amount", "died", "lapsed", "status")
_WHOLE_YEAR_ROLES = ("issue_year", "issue_age", "death_year", "lapse_year")
NUMBER_ROLES = ("amount", "term", *_WHOLE_YEAR_ROLES)
_ROLE_OF = {
    spelling: role
    for role, others in _SPELLINGS.items()
    for spelling in (header_key(role), *others.split())
}
_ENDINGS = {
    re.compile("lapse|surrender|exit|terminat|withdraw|cancel|leav"): (
        "lapse_year", "exit", "lapse_date",
    ),
    re.compile("expir|matur"): ("term", "type", "expiry"),
}  # fmt: skip
"""Words in a header that speak of a policy's end, and the roles that would record that end."""
ROWS_SEARCHED_FOR_HEADER = 50


@dataclass(frozen=True)
class Layout:
    """`roles` and `by` give positions among `headers`. A `by` column that is derived has none."""

    headers: Sequence[str]
    dated: bool
    roles: dict[str, int]
    by: dict[str, int | None]
    by_duration: bool

    @property
    def positions(self) -> list[int]:
        """The columns that must be read."""
        return sorted({*self.roles.values(), *(n for n in self.by.values() if n is not None)})


def find_header(rows: Sequence[Sequence[object]]) -> int:
    """The row that names the most columns of a policy file. Title rows may come before it."""
    scores = [
        len({_ROLE_OF.get(header_key(cell)) for cell in row if isinstance(cell, str)} - {None})
        for row in rows[:ROWS_SEARCHED_FOR_HEADER]
    ]
    if max(scores, default=0) >= 2:
        return scores.index(max(scores))
    widths = [sum(cell not in (None, "") for cell in row) for row in rows[: len(scores)]]
    if not any(widths):
        raise XlmortError("There are no policies.", "Give a header row, then a row a policy.")
    return widths.index(max(widths))


def find_layout(headers: Sequence[str], by: Sequence[str], stated: Mapping[str, str]) -> Layout:
    """Match headers to roles. `stated` gives the header of any role, or `none` to do without it."""
    found: dict[str, list[int]] = {}
    for role, header in stated.items():
        if role not in ROLES:
            raise XlmortError(f"'{role[:40]}' is not a column's role.", suggest(role, ROLES))
        if header.lower() != "none":
            found[role] = [_position(headers, header)]
    taken = {positions[0] for positions in found.values()}
    for position, header in enumerate(headers):
        role = _ROLE_OF.get(header_key(header), "")
        if role and role not in stated and position not in taken:
            found.setdefault(role, []).append(position)
    dated = _is_dated(found, headers)
    roles = {}
    dated_roles = DATE_ROLES if "birth" in found else (*DATE_ROLES, "issue_age")
    for role in (*_EITHER_LAYOUT, *(dated_roles if dated else _WHOLE_YEAR_ROLES)):
        if len(found.get(role, ())) > 1:
            both = " and ".join(f"'{headers[position]}'" for position in found[role][:2])
            raise XlmortError(
                f"Columns {both} could both be the {role} column.",
                "Rename one, or choose with the option columns, as in "
                f"{role}:{header_key(headers[found[role][0]])}.",
            )
        if role in found:
            roles[role] = found[role][0]
    if unused := [role for role in stated if role in found and role not in roles]:
        raise XlmortError(
            f"The policies are read as {'dates' if dated else 'whole years'}, which have no "
            f"{unused[0]} column.",
            "Remove it from the option columns.",
        )
    _refuse_unread_endings(headers, roles, stated, dated)
    grouping: dict[str, int | None] = {}
    by = join_words(by, [*headers, "issue_age", "issue_year"])
    for name in by:
        derived = _ROLE_OF.get(header_key(name))
        if usual_name(name) in ("deaths", "exposure"):
            raise XlmortError(
                f"The result has its own {usual_name(name)}.", f"Remove {name} from by."
            )
        if dated and derived in ("issue_age", "issue_year") and derived not in found:
            grouping[derived] = None
        elif usual_name(name) not in ("age", "year", "duration"):
            position = _position(headers, name)
            grouping[headers[position]] = position
    return Layout(headers, dated, roles, grouping, "duration" in map(header_key, by))


def is_issue_age(header: str) -> bool:
    return _ROLE_OF.get(header_key(header)) == "issue_age"


def _refuse_unread_endings(
    headers: Sequence[str], roles: Mapping[str, int], stated: Collection[str], dated: bool
) -> None:
    """Policies would stay in force for ever if the column that ends them were overlooked."""
    for words, recorded_by in _ENDINGS.items():
        if {*roles, *stated}.intersection(recorded_by):
            continue
        for position, key in enumerate(map(header_key, headers)):
            if words.search(key) and re.search("year|date", key) and position not in roles.values():
                role = recorded_by[-1 if dated else 0]
                raise XlmortError(
                    f"The column '{headers[position][:40]}' seems to say when policies end, but "
                    "would not be read.",
                    f"Give a column for the {role} and name it in the option columns, as in "
                    f"{role}:Header, or write {role}:none there to ignore it.",
                )


def _is_dated(found: Mapping[str, object], headers: Sequence[str]) -> bool:
    has_cause = "exit" in found and ("status" in found or "died" in found)
    has_dates = ("entry" in found or "issue" in found) and (has_cause or "death_date" in found)
    if has_dates and "birth" in found:
        return True
    if all(role in found for role in ("issue_year", "issue_age", "death_year")):
        return False
    if has_dates and "issue_age" in found:
        return True
    raise XlmortError(
        "Policies need columns headed birth (or issue age), entry, exit and status; or issue "
        "year, issue age, year of death and year of lapse. The headers are: "
        f"{listing(filter(None, headers), 20)}.",
        "Rename them, or name them with the option columns, as in birth:Geboren.",
    )


def _position(headers: Sequence[str], name: str) -> int:
    for spelling in (header_key, usual_name):
        found = [n for n, each in enumerate(headers) if each and spelling(each) == spelling(name)]
        if len(found) > 1:
            raise XlmortError(f"Two columns are called '{name}'.", "Rename one.")
        if found:
            return found[0]
    choices = [*filter(None, headers), "duration"]
    raise XlmortError(f"No column is called '{name[:60]}'.", suggest(name, choices))
