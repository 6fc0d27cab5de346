"""Whether a table's years are calendar years or years of birth."""

import re
from collections.abc import Sequence

from xlmort.errors import option_error
from xlmort.tables.outline import filled, top_rows
from xlmort.tables.reading.titles import footnotes, text_of
from xlmort.tables.source import Source
from xlmort.tables.spelling import without_accents
from xlmort.wording import setting

BIRTH, CALENDAR, EITHER = "birth", "calendar", "either"
SPELT = {BIRTH: "year of birth", EITHER: "calendar year or year of birth"}
"""Headers that `years_named` reads back."""

_BORN = (
    r"years? ?of ?birth|birth ?(?:year|yr|cohort)s?|\byob\b|geburtsjahr\w*|jahrgang\w*"
    r"|geboortejaar|fodelsear|f[o\u00f8]dselsar"
    r"|annees? de naissance|anos? de nas?cimi?ento|ann[oi] di nascita"
)
_COHORT = r"(?:[ck]ohort(?:e?s|en?)?|coort[ei]|genera(?:tion|cion|zion|tie)(?:e?s|en?|i)?)"
_OF_BIRTH = re.compile(rf"{_BORN}|\b{_COHORT}\b|\bborn\b|(?<!at )\bbirth\b")
_OF_CALENDAR = re.compile(r"calendar(?: ?years?)?|kalenderjahr\w*|\bperiod(?:e|en\w*)?\b|du moment")
_TITLE_OF_BIRTH = re.compile(
    rf"{_BORN}|\b(?:by|par|nach|per|por|tables? de) {_COHORT}\b|{_COHORT}(?:sterbe)?tafel"
    rf"|\b{_COHORT} (?:life |death |mortality )?(?:table|rate|probabilit|mortality|[qml] ?x?\b)"
)
_ONE_YEAR = re.compile(rf"(?:{_BORN}) [0-9]{{4}}(?! (?:to )?[0-9]{{4}})")
_NAMED_YEAR = re.compile(r"(\D+)[0-9]{4}\s*")
_HINT = re.compile(
    rf"\b{_COHORT}(?:al)?\b(?! (?:effect|term|model|param))|\bborn(?: in)?(?: [0-9]|$)"
)
_BY_BIRTH = re.compile(rf"\b(?:by|and|are|nach|par|per|por) (?:{_BORN})|\bcohort [0-9]+x[0-9]")
"""Plain enough to be believed of experience, or of a footnote, where a cohort is often a group."""


def years_named(label: str) -> str:
    """What a header or a corner says that the years are, if it does."""
    text = _plain(label)
    if _OF_BIRTH.search(text):
        return EITHER if _OF_CALENDAR.search(text) else BIRTH
    return CALENDAR if re.search("[ck]alend", text) else ""


def years_titled(above: Sequence[Sequence[object]]) -> str:
    """A title that merely mentions cohorts, or that speaks of periods too, leaves it in doubt."""
    rows = [[_plain(str(row[n])) for n in filled(row)] for row in above]
    # A word with another beside it may be the name of a field, as in `Cohort, Pensioners`.
    labels = [text for row in rows for text in row if len(row) == 1 or text == "birth"]
    for pattern, meaning in ((_OF_BIRTH, BIRTH), (_OF_CALENDAR, CALENDAR)):
        if any(map(pattern.fullmatch, labels)):
            return meaning
    text = " ".join(text for row in rows for text in row)
    if _TITLE_OF_BIRTH.search(text):
        return EITHER if _OF_CALENDAR.search(text) or _ONE_YEAR.search(text) else BIRTH
    return EITHER if _HINT.search(text) and "calendar year" not in text else ""


def are_by_birth(remarks: Sequence[Sequence[object]]) -> bool:
    """Whether titles or footnotes plainly speak of years of birth, and not of calendar years."""
    text = _plain(text_of(remarks))
    return bool(_BY_BIRTH.search(text)) and not _OF_CALENDAR.search(text)


def years_remarked(rows: Sequence[Sequence[object]], header: int) -> str:
    """What the titles say. A footnote can only raise a doubt."""
    return years_titled(rows[:header]) or (EITHER if are_by_birth(footnotes(rows)) else "")


def refuse_birth_years(source: Source, header: int, label: str, cure: str) -> None:
    """For a table whose years, under that `label`, must be calendar years."""
    named = years_named(label)
    if named == BIRTH or (not named and are_by_birth(source.rows[:header])):
        raise source.error("its years are years of birth.", cure)


def without_years(corner: str) -> str:
    """`mx by year of birth` is `mx`."""
    if not years_named(corner):
        return corner
    return re.sub(r"\b(?:by|or)\b", "", _OF_CALENDAR.sub("", _OF_BIRTH.sub("", _plain(corner))))


def with_plain_years(source: Source) -> Source:
    """Columns headed `Year of birth 1981` and so on, as a grid that says so in its corner."""
    for position in top_rows(source.rows):
        corner, *labels = source.rows[position]
        found = [_NAMED_YEAR.fullmatch(str(cell)) for cell in labels if cell is not None]
        names = {each[1] if each else "" for each in found}
        if len(found) > 1 and len(names) == 1 and years_named(name := names.pop()):
            years = [cell and int(str(cell).strip()[-4:]) for cell in labels]
            rows = list(source.rows)
            rows[position] = [f"{corner or 'age'} by {name}", *years]
            return source.with_rows(rows)
    return source


def is_by_birth(source: Source, header: int, label: str, stated: str, *, usual: bool) -> bool:
    """From the years' `label`, the option, or else the titles. Calendar years may be `usual`."""
    named = years_named(label)
    if stated and named not in ("", EITHER, stated):
        raise option_error("years_of", f"{source.name} is headed '{label}'.", "Remove one.")
    said = stated or named or years_remarked(source.rows, header)
    if said == EITHER or not (said or usual):
        raise source.error(
            "its years could be years of birth or calendar years.",
            "Add "
            + setting(years_of=BIRTH)
            + " or "
            + setting(years_of=CALENDAR)
            + ", or write 'year of birth' or 'calendar year' in its corner or over its years.",
        )
    return said == BIRTH


def _plain(text: str) -> str:
    """Without the classes that a corner says were summed over."""
    text = text.partition("(summed over")[0]
    return " ".join(re.findall(r"[^\W_]+", without_accents(text.casefold())))
