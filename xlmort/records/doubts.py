"""What is in doubt in some records, and the text that settles each doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.errors import XlmortError, listing
from xlmort.records import labels, roles
from xlmort.records.columns import Column, is_absent, label
from xlmort.records.layout import UNKNOWN, Layout
from xlmort.records.measures import are_round_beside_dates, may_be_for_all, may_be_months
from xlmort.records.roles import EITHER, OTHER_NAMES, REPEATABLE, ROLES, STUDY
from xlmort.records.unread import OPAQUE, UNVALUED, changes_nothing, has_annuities, suggested_role
from xlmort.records.uses import Columns, meanings_in
from xlmort.records.words import words_of
from xlmort.tables.spelling import parse_number
from xlmort.tables.values import show
from xlmort.wording import function, setting

_LOADINGS = {
    "loading_percent": "100 is standard mortality",
    "loading_extra_percent": "50 is half as much again",
    "loading_multiple": "1, or Excel's 100%, is standard",
    "loading_extra": "0.5, or Excel's 50%, is half as much again",
    "loading_extra_tables": "2 is two tables of 25% each",
}


@dataclass(frozen=True)
class Doubt:
    """`uses` gives, for each key of the option `columns`, the case in which it is right.

    With `of_unit`, the role is plain and only the unit is not.
    """

    position: int
    role: str
    uses: dict[str, str]
    of_unit: bool = False


def doubts_in(layout: Layout, columns: Columns) -> list[Doubt]:
    """Among the columns given, which must include all that are read."""
    found = {}
    for position in layout.unread.keys() & columns.keys():
        role = suggested_role(layout, position, columns)
        if layout.said.mapped is not None:
            if layout.headers[position] or columns[position].sample:
                found[position] = _unread(layout, position, role or "")
        elif role and not changes_nothing(layout, position, role, columns):
            found[position] = _unread(layout, position, role)
    unclear = _of_a_study if layout.use == STUDY else _of_a_valuation
    found |= {
        doubt.position: doubt for doubt in (*_of_units(layout, columns), *unclear(layout, columns))
    }
    return _without_parts_of_a_total(layout, columns, [found[n] for n in sorted(found)])


def unknown_labels(layout: Layout, position: int, column: Column, role: str = "") -> list[str]:
    values = (each for each in column.distinct()[1] if not is_absent(each))
    found = (label(each) for each in values if layout.meaning(position, each, role) is None)
    return list(dict.fromkeys(text for text in found if not text.startswith("#")))


def label_cure(role: str, unknown: Sequence[str]) -> str:
    vocabulary = ROLES[role].labels
    assert vocabulary is not None
    meanings = listing(each.replace(" ", "_") for each in vocabulary.meanings)
    pairs = {labels.label_key(each): "MEANING" for each in unknown[:12]}
    beyond = " Rows that are none of these cannot be valued." * (role in ("product", "form"))
    return "Add " + setting(labels=pairs) + f", with one of these for MEANING: {meanings}.{beyond}"


def coded_positions(layout: Layout) -> list[int]:
    """The columns whose labels must all have a meaning."""
    coded = {
        n: ROLES[x.role] for n, x in layout.readings.items() if ROLES[x.role].kind is roles.LABEL
    }
    skipped = ("product", "category") if layout.use == STUDY else ()
    return [n for n, role in coded.items() if layout.use in role.uses and role.name not in skipped]


def refuse_doubts(layout: Layout, columns: Columns, *, every_label: bool = False) -> None:
    """Names every column in doubt at once. With a mapping, every label without a meaning too.

    Otherwise an unknown label fails only its own rows, unless `every_label` is to be known.
    """
    doubts, is_mapped = doubts_in(layout, columns), layout.said.mapped is not None
    coded = [
        n for n in coded_positions(layout) if n in columns and (doubts or is_mapped or every_label)
    ]
    coded = [n for n in coded if is_mapped or layout.readings[n].role in ("status", "product")]
    unknown = {n: found for n in coded if (found := unknown_labels(layout, n, columns[n]))}
    if not doubts and not unknown:
        return
    named = [show(layout.headers[each.position] or layout.names[each.position]) for each in doubts]
    what = [f"it is in doubt how to read {listing(named, 100)}."] if doubts else []
    what += [
        f"Under {show(layout.headers[n])}, no meaning is known for {listing(x)}."
        for n, x in unknown.items()
    ]
    if is_mapped:
        cure = "Put a role, a unit or a meaning for each in the mapping, or the role ignore."
        raise XlmortError(" ".join(what), cure)
    cure = ""
    for name, doubt in zip(named, doubts, strict=True):
        cure += f"{name}: " + advice(layout, doubt) + " "
    for position, found in unknown.items():
        cure += label_cure(layout.readings[position].role, found) + " "
    if any(each.role in ("amount", "added_amount") and not each.of_unit for each in doubts):
        cure += "Money is read in the unit that its header names, or as a year's; "
        cure += "for another, write the role as in amount_monthly. "
        cure += "A benefit on other terms, such as a bridge, needs rows of its own. "
    if len(doubts) > 1 or (doubts and layout.said.columns):
        ignored = {**layout.said.columns, **{_ignoring(layout, x.position): "none" for x in doubts}}
        cure += "They go in one option: " + setting(columns=ignored) + " ignores all. "
    raise XlmortError(" ".join(what), cure + "Or edit a mapping from " + function("columns") + ".")


def advice(layout: Layout, doubt: Doubt) -> str:
    unmodelled = "it may change the value in a way that is not modelled; if so, adjust the rows; "
    text = "" if doubt.uses else unmodelled
    if doubt.role == OPAQUE:
        example = setting(columns={"ROLE": layout.names[doubt.position]})
        text = "its header is not known; if it bears on the value, add " + example
        text += " with the role that it has, or adjust the rows if there is none; "
    for key, case in doubt.uses.items():
        text += f"if {case}, add " + setting(columns={key: layout.names[doubt.position]}) + "; "
    return text + setting(columns={_ignoring(layout, doubt.position): "none"}) + " ignores it."


def _ignoring(layout: Layout, position: int) -> str:
    """A header that is also a role's name would set aside every column of that role."""
    key = OTHER_NAMES.get(layout.keys[position], layout.keys[position])
    others = {x.role for n, x in (layout.readings | layout.unread).items() if x and n != position}
    is_shared = key in ROLES and (key in others or key in ("amount", "status", "term"))
    return f"column{position + 1}" if is_shared and others else layout.names[position]


def _unread(layout: Layout, position: int, role: str) -> Doubt:
    if role in ("", UNVALUED, OPAQUE):
        return Doubt(position, role, {})
    uses = {role: f"it holds {ROLES[role].holds}"}
    if role in ("amount", "added_amount"):
        is_first = not layout.has("amount")
        uses = {f"added_amount{position + 1}": f"it is {ROLES['added_amount'].holds}"}
        uses["amount"] = "it is the whole benefit" + " instead" * (not is_first)
    elif role == "status" and layout.has(role):
        uses = {f"status{position + 1}": "it holds more statuses"}
    elif layout.has(role):
        uses[role] += f" instead of {show(layout.headers[layout.roles[role]])}"
    if f"original_{role}" in ROLES:
        uses[f"original_{role}"] = f"it holds {ROLES[f'original_{role}'].holds}"
    if role == "term" and "payment" in words_of(layout.headers[position]):
        uses = {role: "it holds the years until payment stops"}
        uses["term_months"] = "it counts the months until then"
        uses["guarantee_months"] = "it counts the months that are still guaranteed"
    if role == "loading":
        uses = {key: f"{case}" for key, case in _LOADINGS.items()}
    if role == "frequency":
        uses[role] = "it holds words, or numbers of payments a year"
    return Doubt(position, role, uses)


def _without_parts_of_a_total(layout: Layout, columns: Columns, doubts: list[Doubt]) -> list[Doubt]:
    """Amounts that add up to the one that is read are its parts."""
    parts = [x for x in doubts if x.role in ("amount", "added_amount") and not x.of_unit]
    if len(parts) < 2 or not layout.has("amount") or layout.said.mapped is not None:
        return doubts
    total = np.nansum([columns[each.position].numbers for each in parts], axis=0)
    is_sum = np.allclose(total, columns[layout.roles["amount"]].numbers, 0, 0.01 * len(parts))
    return [doubt for doubt in doubts if not (is_sum and doubt in parts)]


def _of_units(layout: Layout, columns: Columns) -> Iterator[Doubt]:
    for position, reading in layout.readings.items():
        role, uses = ROLES[reading.role], {}
        if layout.use not in role.uses:
            continue
        if reading.unit == UNKNOWN:
            uses = {
                f"{role.name}_{x}": "it is in that unit" for x in role.kind.units if x != EITHER
            }
        elif reading.unit == EITHER and role.kind is roles.MULTIPLE:
            uses = (
                _LOADINGS
                if any(type(x) is not str or "%" not in x for x in columns[position].sample)
                else {}
            )
        elif reading.unit == EITHER and (found := _unclear(role.unclear, columns[position])):
            uses = {
                f"{role.name}_percent": f"{found:g} is {found:g}%",
                f"{role.name}_fraction": f"it is {100 * found:g}%, as Excel holds that",
            }
        elif role.kind is roles.SPAN and may_be_months(reading, columns[position]):
            uses = {f"{role.name}_{unit}": f"it is in {unit}" for unit in ("months", "years")}
        elif role.kind is roles.MONEY and may_be_for_all(layout, position, columns):
            name = role.name + str(position + 1) * (role.name in REPEATABLE)
            uses = {f"{name}_per_policy": "it is for each policy, and not an instalment"}
            uses[f"{name}_for_all"] = "it is for all in the row, and not an instalment"
        elif role.kind is roles.MONEY and not reading.unit and layout.use != STUDY:
            uses = _units_of_money(layout, position, columns)
        elif (role.name, reading.unit, reading.stated) == ("amount", "monthly", False) and (
            meanings_in(layout, columns, "frequency") & {"13", "14"}
        ):
            uses = {"amount_per_payment": "it is each payment"}
            uses["amount_monthly"] = "it is a twelfth of a year's payments"
        if uses:
            yield Doubt(position, role.name, uses, of_unit=True)


def _unclear(bounds: tuple[float, float], column: Column) -> float | None:
    numbers = column.numbers
    if (others := np.isnan(numbers)).any():
        bare = (label(each) for each in column.distinct(others)[1] if "%" not in label(each))
        numbers = np.append(numbers, [parse_number(x, decimal_comma=True) or 0 for x in bare])
    found = numbers[(np.abs(numbers) > bounds[0]) & (np.abs(numbers) <= bounds[1])]
    return float(found[0]) if found.size else None


def _units_of_money(layout: Layout, position: int, columns: Columns) -> dict[str, str]:
    reading, words = layout.readings[position], words_of(layout.headers[position])
    role = reading.role + str(position + 1) * (reading.role in REPEATABLE)
    beside = layout.reading("amount").unit if layout.has("amount") else ""
    if reading.role in ("added_amount", "spouse_pension") and beside not in ("", "yearly", UNKNOWN):
        return {f"{role}_{beside}": "it is as the amount is", f"{role}_yearly": "it is for a year"}
    is_paid = role == "premium" or (role != "expense" and has_annuities(layout, columns))
    if is_paid and "cover" not in words and meanings_in(layout, columns, "frequency") - {"1", None}:
        frequency, is_by_option = layout.reading("frequency"), layout.said.mapped is None
        is_a_period = layout.words("frequency") & {"mode", "period"}
        is_plain = frequency.released or (frequency.stated and is_by_option and not is_a_period)
        periods = map(label, columns[layout.roles["frequency"]].sample)
        is_documented = reading.released and is_plain and not any(map(labels.payments_in, periods))
        if not is_documented and not (reading.stated and is_by_option):
            return {
                f"{role}_yearly": "it is for a year",
                f"{role}_per_payment": "it is each payment",
            }
    return {}


def _of_a_valuation(layout: Layout, columns: Columns) -> Iterator[Doubt]:
    def either(role: str, *roles: str) -> Doubt:
        return Doubt(layout.roles[role], role, {x: f"it holds {ROLES[x].holds}" for x in roles})

    def largest(role: str) -> float:
        is_open = layout.has(role) and not layout.reading(role).stated
        return np.nanmax(columns[layout.roles[role]].numbers, initial=0) if is_open else 0

    for role in filter(layout.has, ("term", "pay_years", "guarantee")):
        if _may_be_whole(layout, role, columns) and columns[layout.roles[role]].sample:
            yield either(role, role, f"original_{role}")
    if largest("lapse") == 1 and layout.words("lapse") == {"lapse"}:
        yield either("lapse", "lapsed", "lapse")
    if largest("count") == 2 and "lives" in layout.keys[position := layout.roles["count"]]:
        yield Doubt(position, "count", {"count": "2 is two policies, and not a joint life"})
    if layout.has("start_age") and _may_not_wait(layout, columns):
        case = "annuitants below that age are not yet paid"
        yield Doubt(layout.roles["start_age"], "start_age", {"start_age": case})


def _may_be_whole(layout: Layout, role: str, columns: Columns) -> bool:
    """A span may be what is left or the whole of it, where the records say when it began."""
    words, reading = layout.words(role), layout.reading(role)
    if reading.stated or "remaining" in words or layout.has(f"original_{role}"):
        return False
    known = {
        *layout.roles,
        *(match.role for match in layout.unread.values() if match and match.fits),
    }
    if known & {"issue", "issue_age", "issue_year"} or "start" in layout.words("entry"):
        return True
    if role == "guarantee":
        return "start_date" in known or bool(words & {"period", "term"})
    if are_round_beside_dates(layout, columns[layout.roles[role]], columns):
        return True
    is_documented = reading.released and layout.keys[layout.roles[role]] in (role, "premium_term")
    is_a_policy = layout.has("entry") and "join" not in layout.keys[layout.roles["entry"]]
    return is_a_policy or (layout.has("duration", "entry") and not is_documented)


def _may_not_wait(layout: Layout, columns: Columns) -> bool:
    """In a book of policies, a retirement age may be a mere fact about a life in payment."""
    position, reading = layout.roles["start_age"], layout.reading("start_age")
    if layout.file != labels.OF_POLICIES or reading.stated or not layout.has("age"):
        return False
    statuses = meanings_in(layout, columns, "status") | meanings_in(layout, columns, "category")
    if words_of(layout.headers[position]) == {"start", "age"} or "deferred" in statuses:
        return False
    is_younger = columns[layout.roles["age"]].numbers < columns[position].numbers
    return has_annuities(layout, columns) and bool(is_younger.any()) and statuses != {"pensioner"}


def _of_a_study(layout: Layout, columns: Columns) -> Iterator[Doubt]:
    """A product's name may end cover. Exposure starts at one date, and records may offer two."""
    if layout.has("product") and layout.reading("product").is_guessed:
        names = map(label, columns[position := layout.roles["product"]].distinct()[1])
        has_terms = any(map(labels.years_named, names))
        if has_terms and not layout.has("original_term", "expiry"):
            yield Doubt(
                position, "product", {"product": "cover ends after the years that it names"}
            )
    if layout.has("entry") and layout.reading("entry").stated and layout.said.mapped is None:
        return
    starts = [role for role in ("entry", "issue", "start_date") if layout.has(role)]
    for role in starts if len(starts) > 1 else ():
        position, reading = layout.roles[role], layout.reading(role)
        is_new = reading.is_guessed and role == "entry" and not layout.reading(starts[1]).is_guessed
        if is_new or role == "start_date":
            other = next(each for each in starts if each != role)
            if not changes_nothing(layout, position, other, columns):
                case = (
                    f"exposure starts then, and not at {show(layout.headers[layout.roles[other]])}"
                )
                yield Doubt(position, role, {"entry": case})
