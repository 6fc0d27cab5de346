"""Whether a column that would not be read could bear on the answer.

It could if its header or its contents suggest a role, unless its values change nothing.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from xlmort.errors import XlmortError
from xlmort.records import dates, labels, roles
from xlmort.records.columns import (
    SAMPLED_ROWS,
    Column,
    is_absent,
    is_money,
    is_number,
    label,
    number,
)
from xlmort.records.layout import Layout
from xlmort.records.matching import Match, are_codes, unit_of
from xlmort.records.roles import ROLES, STUDY
from xlmort.records.uses import STARTS, Columns, are_all_pensions, meanings_in
from xlmort.records.words import ASIDE, UNKNOWN, words_of
from xlmort.tables.spelling import parse_number

UNVALUED = "unvalued"
"""In place of a role, for a column that bears on the answer in a way that no role covers."""
OPAQUE = "opaque"
"""In place of a role, for numbers or codes under a header that means nothing to us."""
_DEATHS = ("death_date", "death_year", "died", "status")
_EXITS = ("exit", "lapse_date", "lapse_year")
_EXPIRIES = ("expiry", "term", "original_term", "end_age")
_SPOUSES_AGES = ("spouse_age", "spouse_birth")
_ENDED = re.compile(r"\b(deceased|died|lapsed|surrendered|transferred out)\b", re.I)
_TERMS = {
    "form": re.compile(r"\b(joint|certain and life|j ?& ?s|jl[fs]d|first death|pop.?up)\b", re.I),
    "escalation": re.compile(r"\b(rpi|cpi|lpi|cola|index.?linked|increasing)(?![a-z])", re.I),
    UNVALUED: re.compile(r"\b(decreasing|reducing)\b", re.I),
}
_ENDING = re.compile(
    r"(?<!dis)claim|matured|expired|commuted|forfeit|refunded|sinistr|siniestr"
    r"|(transfer|transferred|tfr|trf|xfer|tv|cashed|paid|bought)out"
)
_USUAL_SHARES = frozenset({50, 60, 67, 70, 75})
_OF_A_SPOUSE = {"birth": "spouse_birth", "age": "spouse_age", "sex": "spouse_sex"}
_LEAST_REFERENCE = 1e6
_VAGUE = frozenset({UNKNOWN, "policy", "member", "extra", "year", "month"})


def suggested_role(layout: Layout, position: int, columns: Columns) -> str | None:
    """As far as a sample shows. `changes_nothing` looks at every row."""
    match, words = layout.unread[position], words_of(layout.headers[position])
    sample = columns[position].sample
    if layout.use != STUDY and ASIDE not in words and UNVALUED in words:
        return UNVALUED if any(map(is_number, sample)) or are_codes(sample) else None
    if layout.use != STUDY and match and _is_of_a_second_life(layout, position, match, columns):
        return _OF_A_SPOUSE[match.role]
    if layout.use != STUDY and "tranche" in words and match and match.role in _EXPIRIES:
        return UNVALUED  # the end of one part of a benefit is not the end of the rest
    if layout.use != STUDY and not layout.has("frequency") and _are_frequencies(sample):
        return "frequency"
    bears = _bears_on_a_study if layout.use == STUDY else _bears_on_a_value
    role = ROLES[match.role] if match else None
    may_bear = role and layout.use in role.uses and role.kind is not roles.ID
    if match and may_bear and bears(layout, position, match, columns):
        return match.role
    if (
        layout.use != STUDY
        and words & {"joint", ASIDE} == {"joint"}
        and layout.file == labels.OF_POLICIES
    ):
        return None if layout.has("form") else UNVALUED
    if "paidup" in words and layout.has("premium") and any(map(dates.spells_date, sample)):
        return UNVALUED
    if "table" in words and layout.use != STUDY and are_codes(sample):
        return None if position in map(layout.find, layout.said.classes) else "loading"
    found = _role_of_contents(layout, columns[position], layout.headers[position])
    is_idle = found == "timing" and not has_annuities(layout, columns)
    if found is None and _is_opaque(layout, position, columns[position]):
        return OPAQUE
    return None if is_idle or found in layout.declined else found


def changes_nothing(layout: Layout, position: int, role: str, columns: Columns) -> bool:
    """As where every status is in force, every count is 1, or the role's own column agrees."""
    column, words = columns[position], words_of(layout.headers[position])
    if layout.has(role) and _repeats(layout, position, role, columns):
        return True
    if role in ("status", "category"):
        return not any(
            _tells(layout, label(x), words) for x in column.distinct()[1] if not is_absent(x)
        )
    if role == "count" and words == {"number"} and len(column.sample) == len(column.numbers) > 1:
        return True
    if role == "frequency" and role in layout.said.assumed and len(column.sample) == 1:
        return True
    usual = (1, 100) if "part" in words else (ROLES[role].usual if role in ROLES else 0,)
    if not (np.isin(column.numbers, usual) | (others := np.isnan(column.numbers))).all():
        return False
    vocabulary = ROLES[role].labels if role in ROLES else None

    def is_usual(text: str) -> bool:
        meaning = vocabulary.meaning(text) if vocabulary else None
        if meaning in ("yes", "no"):
            return (meaning == "yes") in usual
        is_plain = meaning in ("life", "due", "1") or labels.label_key(text) in labels.NOTHING
        return is_plain or is_absent(text) or parse_number(text, decimal_comma=True) in usual

    return not others.any() or all(is_usual(label(x)) for x in column.distinct(others)[1])


def has_annuities(layout: Layout, columns: Columns) -> bool:
    if layout.file != labels.OF_POLICIES:
        return True
    assumed = labels.PRODUCT.meaning(layout.said.assumed.get("product", ""))
    return "annuity" in {assumed, *meanings_in(layout, columns, "product")}


def _are_frequencies(sample: Sequence[object]) -> bool:
    """Such as M, Q, A and 4W."""
    letters = {label(each).casefold().lstrip("0123456789") for each in sample}
    return {"m", "q"} <= letters <= set("mqayhsw")


def _is_opaque(layout: Layout, position: int, column: Column) -> bool:
    """There is always another header, so in a system's own export an unknown one is not trusted.

    Where the ages and amounts have plain headers it is, as released workbooks rely on that.
    """
    words = words_of(layout.headers[position])
    if layout.use == STUDY or ASIDE in words or UNKNOWN not in words or not column.sample:
        return False
    ages = [layout.reading(x) for x in ("age", "birth", "issue_age") if layout.has(x)]
    amounts = [layout.reading("amount")] if layout.has("amount") else []
    is_an_export = (bool(ages) and all(each.is_guessed for each in ages)) or any(
        each.is_guessed or each.unit_stated for each in amounts
    )
    if not is_an_export or position in map(layout.find, layout.said.classes):
        return False
    found = np.array(_numbers(column))
    is_constant = len(column.sample) == 1 and not column.where(is_absent).any()
    if found.size < len(column.sample):
        return are_codes(column.sample) and not is_constant
    is_serial = found.size > 2 and (np.diff(column.numbers) == 1).all()
    return not (is_serial or found.min() >= _LEAST_REFERENCE or (is_constant and found[0] == 1))


def _is_of_a_second_life(layout: Layout, position: int, match: Match, columns: Columns) -> bool:
    """As `CA DOB` may be, beside the member's own date of birth."""
    if match.role not in _OF_A_SPOUSE or UNKNOWN not in words_of(layout.headers[position]):
        return False
    alike = ("spouse_sex",) if match.role == "sex" else _SPOUSES_AGES
    is_needed = match.role == "birth" or layout.gives("spouse", "spouse_pension", "form")
    return (
        (is_needed and has_annuities(layout, columns) and not layout.has(*alike))
        and layout.has(match.role)
        and not _repeats(layout, position, match.role, columns)
    )


def _bears_on_a_value(layout: Layout, position: int, match: Match, columns: Columns) -> bool:
    role, words = ROLES[match.role], words_of(layout.headers[position])
    if (role.of_annuities or role.name == "category") and not has_annuities(layout, columns):
        return False
    if not match.fits and role.name != "category":
        # Its header names the role, but what it holds is something else.
        return role.name in (*_DEATHS[:1], "premium", "count", "loading", "in_force", *_EXITS[:2])
    match role.name:
        case "amount" if layout.has("amount", "added_amount") and not match.sure:
            is_past = words & {"original", "issue", "exit"}
            return bool(words & {"pension", "benefit", "cover", "amount"}) and not is_past
        case "premium" | "expense" if not match.sure and layout.file != labels.OF_POLICIES:
            # The product may yet be assumed, after a mapping has been made.
            return not layout.gives("product") and not are_all_pensions(layout, columns)
        case "count" if "spouse" in words:
            return False
        case "paid_up":
            return layout.has("premium")
        case "premium" if "instalment" in words and "year" in layout.words("premium"):
            return False
        case "premium" if not match.sure and layout.has("premium"):
            # `MPREM` could be anything, and `Net premium` matters if it stands in for the premium.
            own, other = (columns[n].numbers > 0 for n in (layout.roles["premium"], position))
            if re.fullmatch(".?prem(ium)?.?", layout.keys[position]) or (other & ~own).any():
                return True
        case "category":
            is_told = meanings_in(layout, columns, "status") & {"deferred", "pensioner"}
            return not is_told and (match.fits or are_codes(columns[position].sample))
        case "loading" if position in map(layout.find, layout.said.classes):
            return False
        case "count" if words == {"weight"} and any("height" in key for key in layout.keys):
            return False
        case "spouse_age" | "spouse_birth":
            return not layout.has(*_SPOUSES_AGES)
        case "term" if "remaining" in layout.words("term"):
            return "remaining" in words
    if role.once:
        return match.sure and role.name in ("age", "birth", "duration")
    if match.sure or role.name == "status":
        return True
    alike = _EXPIRIES if role.name in _EXPIRIES else (role.name,)
    return not layout.has(*alike) or bool(words & {"tranche", "extra"})


def _bears_on_a_study(layout: Layout, position: int, match: Match, columns: Columns) -> bool:
    """Policies would stay in force for ever if the column that ends them were overlooked."""
    role = match.role
    if role in ("sex", "smoker", "product", "category", "lapsed", "start_date"):
        return False
    if match.sure and layout.has(role):
        return True
    if role in (*_EXITS, *_EXPIRIES):
        alike = _EXITS if role in _EXITS else (*_EXPIRIES, "product")
        return not (layout.has(*alike) or layout.declined.intersection(alike))
    if role == "added_amount":
        return match.fits and layout.has("amount")
    is_of_a_body = any("height" in key for key in layout.keys)
    return (
        match.fits
        and not layout.has(role)
        and (role == "entry" or (role == "count" and not is_of_a_body))
    )


def _repeats(layout: Layout, position: int, role: str, columns: Columns) -> bool:
    """Whether it says what the role's own column does, perhaps rounded in another unit."""
    pair, units = (layout.roles[role], position), ROLES[role].kind.units
    sizes = [units.get(unit_of(layout.headers[n], ROLES[role]), ("", 1))[1] for n in pair]
    first, second = (columns[n].numbers * size for n, size in zip(pair, sizes, strict=True))
    rounding = max(sizes) / 100 if max(sizes) > 1 else 1e-9
    if not np.allclose(first, second, 0, rounding, equal_nan=True):
        return False
    if not (others := np.isnan(first)).any():
        return True
    coded = (columns[n].distinct(others) for n in pair)
    own, other = (np.array(list(map(label, values)))[codes] for codes, values in coded)
    return np.array_equal(own, other)


def _tells(layout: Layout, text: str, words: frozenset[str]) -> bool:
    """Whether a status could make a row worth something else than it would be without it."""
    meaning, is_told = labels.STATUS.meaning(text, layout.file), layout.has("status", "category")
    if layout.use == STUDY:
        return meaning == "left" and not layout.has(*_EXITS)
    if meaning is None:
        is_named = bool(words & {"status", "category", "type", "deferred", "retirement", "payment"})
        return bool(_ENDED.search(text)) or (is_named and not is_told and are_codes([text]))
    if meaning == "active":
        return layout.file == labels.OF_PENSIONERS and not is_told
    if meaning == "deferred":
        return not is_told or not layout.gives(*STARTS)
    if meaning in labels.MEMBERS:
        return not is_told and (layout.gives(*STARTS, "form") or "spouse" in layout.said.assumed)
    return meaning != "in force"


def _role_of_contents(layout: Layout, column: Column, header: str) -> str | None:
    words = words_of(header)
    texts = [x for x in column.sample if isinstance(x, str) and len(x) > 2 and not is_number(x)]
    statuses = [text for text in texts if labels.STATUS.meaning(text, layout.file)]
    if statuses and 2 * len(statuses) >= len(texts):
        return "status"
    if layout.use == STUDY or not column.sample:
        return None
    if all(labels.FLAG.meaning(label(each)) for each in column.sample):
        # Its header may be a status, as `Commuted` and `Matured Y/N` are.
        event = re.sub(r"(?i)[\W_]*(flag|flg|ind|indicator|y/?n)?\W*$", "", header)
        key = labels.label_key(event)
        if labels.STATUS.meaning(event) in ("left", "dead") or _ENDING.search(key):
            return "lapsed"
        if re.search("waive|^wop", key) and layout.has("premium"):
            return UNVALUED
        if "premium" in words and ASIDE not in words and layout.has("premium"):
            return UNVALUED
    if ASIDE not in words and any(map(_ENDED.search, texts)):
        return "status"
    if role := _role_of_terms(layout, texts, ASIDE in words):
        return role
    is_a_share = words | {"percent"} == {"percent", UNKNOWN} and (
        "percent" in words or "%" in label(column.sample[0])
    )
    if is_a_share and {round(x * 100 if x < 1 else x) for x in _numbers(column)} & _USUAL_SHARES:
        is_open = layout.file != labels.OF_POLICIES and not layout.has("spouse", "spouse_pension")
        return "spouse" if is_open else None
    if UNKNOWN in words and (role := _role_of_numbers(layout, column, words)):
        return role
    if words == {"number"} and header.casefold().startswith("num"):
        return "count"
    if words <= {UNKNOWN, "date", "policy", "member"} and all(
        map(dates.spells_date, column.sample)
    ):
        is_sparse = not layout.has(*_DEATHS) and column.where(is_absent).mean() >= 0.5
        return "death_date" if is_sparse else None
    if (UNKNOWN not in words and words != {"extra"}) or not words <= _VAGUE:
        return None
    return "added_amount" if _looks_like_money(column, header == layout.headers[0]) else None


def _role_of_numbers(layout: Layout, column: Column, words: frozenset[str]) -> str | None:
    """Payments a year, round rates of increase and round shares look like no code or measure."""
    found = np.array(_numbers(column))
    if not words <= {*_VAGUE, "percent", "share", "number"} or found.size < len(column.sample):
        return None
    if {12} < set(found) <= {1, 2, 4, 12}:
        return None if layout.has("frequency") else "frequency"
    if found.max() > 1 and ("percent" in words or (found.max() <= 5 and (found % 1).any())):
        found = found / 100 if found.max() < 10 else found
    if not (found % 1).any() or found.min() < 0 or found.max() > 1:
        return None
    is_a_rise = found.max() < 0.1
    steps = found / (0.0025 if is_a_rise else 0.05)
    if not np.allclose(steps, steps.round()):
        return None
    if is_a_rise:
        is_open = layout.file != labels.OF_POLICIES and not layout.has("escalation")
        return "escalation" if is_open else None
    return UNVALUED


def _role_of_terms(layout: Layout, texts: list[str], is_aside: bool) -> str | None:
    telling = [text for text in texts if text.casefold() not in ("single", "yes", "life")]
    for role in ("form", "timing", "frequency"):
        vocabulary = ROLES[role].labels
        known = sum(bool(vocabulary and vocabulary.meaning(text)) for text in telling)
        if known and 2 * known >= len(telling) and not layout.has(role):
            return role
    for role, pattern in _TERMS.items():
        if not (is_aside or layout.has(role)) and any(map(pattern.search, texts)):
            return role
    return None


def _numbers(column: Column) -> list[float]:
    found = []
    for each in filter(is_number, column.sample):
        with suppress(XlmortError):
            found.append(number(each))
    return found


def _looks_like_money(column: Column, may_be_ids: bool) -> bool:
    """Text with a currency, or sums of 100 or more that have pence, are round thousands, or vary
    as codes and serial numbers do not: in their number of digits, and in no order."""
    if any(map(is_money, column.sample)):
        return True
    found = np.array([x for x in _numbers(column) if x > 0])
    if not found.size or np.median(found) < 100 or not np.allclose(found, found.round(2), 0, 1e-9):
        return False
    varies = np.ptp(np.floor(np.log10(found))) > 0 and (np.diff(found) < 0).any()
    repeats = 2 * found.size < min((column.numbers > 0).sum(), SAMPLED_ROWS // 2)
    is_free = varies and found.max() >= 1000 and not (repeats or may_be_ids)
    return bool((found % 1).any() or not (found % 1000).any() or is_free)
