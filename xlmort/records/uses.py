"""What a study and a valuation each need of a layout, beyond the roles of single columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlmort.errors import XlmortError, listing, option_error
from xlmort.records import labels
from xlmort.records.columns import Column, is_number, label
from xlmort.records.layout import Layout, Reading, Said, find_layout
from xlmort.records.matching import unit_of
from xlmort.records.roles import DATE, ROLES, STUDY
from xlmort.tables.sexes import sexes_among
from xlmort.wording import setting

Columns = Mapping[int, Column]
STARTS = ("start_age", "start_date", "normal_start_date", "defer")
"""The roles that can say when a pension starts."""
_WHOLE_YEARS = ("issue_year", "issue_age", "death_year", "lapse_year")


def read_layout(headers: Sequence[str], columns: Columns, use: str, said: Said) -> Layout:
    layout = find_layout(headers, columns, use, said)
    for position in (*layout.positions("sex"), *layout.positions("spouse_sex")):
        found = sexes_among(map(label, columns[position].sample), headers)
        if found.keys() & {"h", "v"}:
            layout.sexes[position] = found
    if use == STUDY:
        _settle_study(layout)
    else:
        _settle_spouse(layout, columns)
        _settle_file(layout, columns)
    return layout


def is_dated(layout: Layout) -> bool:
    """Of a study, which otherwise has only whole years."""
    return layout.has("entry", "issue")


def can_be_studied(layout: Layout) -> bool:
    return (_has_dates(layout) and layout.has("birth", "issue_age")) or _has_years(layout)


def require_study(layout: Layout) -> None:
    if not can_be_studied(layout):
        read = [f"{layout.headers[position]} as {role}" for role, position in layout.roles.items()]
        raise XlmortError(
            "Policies need columns headed birth (or issue age), entry, exit and status; or issue "
            "year, issue age, year of death and year of lapse. The headers are: "
            f"{listing(filter(None, layout.headers), 20)}. Read: {listing(read) or 'none'}.",
            "Name the others, as in " + setting(columns={"birth": "Header"}) + ".",
        )


def meanings_in(layout: Layout, columns: Columns, role: str, read_as: str = "") -> set[str | None]:
    """Of all the labels in a role's columns."""
    return {
        layout.meaning(position, value, read_as)
        for position in layout.positions(role)
        for value in columns[position].distinct()[1]
    }


def are_all_pensions(layout: Layout, columns: Columns) -> bool:
    """Whether a file with no products shows that its rows are annuities."""
    words = layout.words("amount") | layout.words("added_amount")
    statuses = meanings_in(layout, columns, "status") | meanings_in(layout, columns, "category")
    return bool(
        words & {"pension", "accrued", "tranche"}
        or ("benefit" in words and words & {"year", "month"})
        or layout.gives("start_age", "spouse", "form")
        or statuses & {"pensioner", "deferred"}
    )


def _has_dates(layout: Layout) -> bool:
    has_cause = layout.has("exit") and layout.has("status", "died")
    return layout.has("entry", "issue") and (has_cause or layout.has("death_date"))


def _has_years(layout: Layout) -> bool:
    return all(map(layout.has, ("issue_year", "issue_age", "death_year")))


def _settle_study(layout: Layout) -> None:
    if layout.has("start_date") and not layout.has("entry", "issue"):
        position = layout.roles["start_date"]
        layout.readings[position] = replace(layout.readings[position], role="entry")
    dated = _has_dates(layout) and (layout.has("birth") or not _has_years(layout))
    if not dated and not _has_years(layout):
        return
    unused = [name for name, role in ROLES.items() if role.kind is DATE]
    if dated:
        unused = [role for role in _WHOLE_YEARS if role != "issue_age" or layout.has("birth")]
    for role in filter(layout.has, unused):
        if role in layout.said.columns:
            raise option_error(
                "columns",
                f"the policies are read as {'dates' if dated else 'whole years'}, which have no "
                f"{role} column.",
                "Remove it.",
            )
        layout.leave(layout.roles[role], suggesting=not layout.reading(role).stated)
    # Results by lives need no amounts, so amounts that are not plain are only left out.
    seconds = [x for x in layout.unread.values() if x and x.role in ("amount", "added_amount")]
    is_plain = not any(each.sure or each.role == "added_amount" for each in seconds)
    if layout.has("amount") and layout.reading("amount").is_guessed and not is_plain:
        layout.leave(layout.roles["amount"])


def _settle_spouse(layout: Layout, columns: Columns) -> None:
    """A column headed only spouse may hold shares, names, or just whether there is one."""
    if layout.words("spouse") != {"spouse"} or layout.reading("spouse").stated:
        return
    own = layout.roles["spouse"]
    others = [n for n, x in layout.unread.items() if x and x.sure and x.role == "spouse"]
    sample, numbers = columns[own].sample, columns[own].numbers
    is_flag = bool((np.isin(numbers, (0, 1)) | np.isnan(numbers)).all()) and not any(
        "%" in label(each) or "." in label(each) for each in sample
    )
    is_a_count = layout.readings[own].is_guessed and np.isin(numbers, range(10)).all()
    if is_a_count or (sample and not any(map(is_number, sample))):
        layout.leave(own)
    elif is_flag and (others or layout.has("spouse_pension")):
        layout.leave(own)
        if not layout.has("married"):
            _read(layout, own, "married")
    else:
        return
    for position in others[:1]:
        _read(layout, position, "spouse")


def _settle_file(layout: Layout, columns: Columns) -> None:
    for position in layout.positions("status"):
        if not layout.readings[position].stated and _is_another_status(columns[position].sample):
            layout.leave(position)
    coded = [n for n, x in layout.unread.items() if x and x.role == "product" and not x.fits]
    is_unsettled = coded and layout.said.mapped is None and not layout.gives("product")
    if is_unsettled and not are_all_pensions(layout, columns):
        _read(layout, coded[0], "product")
    is_of_members = (
        not layout.gives("product")
        or ("pension" in layout.words("amount") and layout.reading("amount").released)
        or meanings_in(layout, columns, "product", "status") & {*labels.MEMBERS}
    )
    layout.file = labels.OF_POLICIES
    if is_of_members:
        may_wait = layout.gives(*STARTS)
        layout.file = labels.OF_MEMBERS if may_wait else labels.OF_PENSIONERS
    elif layout.has("defer") and layout.has("start_age") and not layout.reading("start_age").stated:
        layout.leave(layout.roles["start_age"])
    # A mode of 12 is monthly in some systems and yearly in others.
    if "mode" in layout.words("frequency") and layout.reading("frequency").is_guessed:
        position = layout.roles["frequency"]
        if any(map(is_number, columns[position].sample)):
            layout.leave(position, suggesting=True)


def _is_another_status(sample: Sequence[object]) -> bool:
    """As of smoking, marriage or underwriting."""
    keys = [labels.label_key(label(each)) for each in sample]
    others = (labels.SMOKER, labels.MARRIED, labels.UNDERWRITING)
    is_known = all(len(key) > 5 and not labels.STATUS.meaning(key) for key in keys)
    return bool(keys) and is_known and any(all(map(each.meaning, keys)) for each in others)


def _read(layout: Layout, position: int, role: str) -> None:
    del layout.unread[position]
    layout.readings[position] = Reading(role, unit_of(layout.headers[position], ROLES[role]))
