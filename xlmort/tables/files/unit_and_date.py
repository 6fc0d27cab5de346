"""What the words around a table of deaths or lives say of its unit and its date."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress

from xlmort.errors import XlmortError
from xlmort.tables.reading.axes import to_year
from xlmort.tables.values import Cell
from xlmort.wording import setting

NEW_YEAR, MID_YEAR, YEAR_END = "01-01", "07-01", "12-31"
_WORDS_FOR = {
    MID_YEAR: re.compile(
        r"mid.?year|mid.[0-9]{4}|average|(?<![a-z])(mean|media)(?![a-z])|moyenne|mittlere|"
        r"durchschnitt|gemiddeld|30.{0,4}june|june.30|(?<![0-9])1.{0,4}july|july.1(?![0-9])"
    ),
    YEAR_END: re.compile(
        r"31.{0,4}(de[czs]|dic|12)|dec(ember)?.31|end.of.(the.)?year|year.end|jahresende|"
        r"fin.d.ann|fine.anno"
    ),
    NEW_YEAR: re.compile(
        r"(?<![a-z])(jan(uary|uar|uari|vier|eiro)?|enero|gennaio)(?![a-z])|1jan|jan1|"
        r"(start|beginning).of.(the.)?year|jahres(anfang|beginn)|(?<![0-9./])01[./]01(?![0-9])|"
        r"(ung|ion|ing| am| on| at| au| al| op| zum) 1[./]1(?![0-9])"
    ),
}
_DATE_OF_ISSUE = re.compile(
    r"\b(releas|publish|updat|modif|extract|download|access|retriev)[a-z]*[a-z :]{0,12}"
    r"[0-9a-z ./-]{0,12}[0-9, ]{0,8}"
)
_MULTIPLE = re.compile(
    r"(?<![a-z])(?<!per )(thousands?|millions?|tausend|milliers|miles|millones|migliaia|milhares|"
    r"duizend(en|tallen)?)(?![a-z])|(?<![0-9,.])000s|['\u2019(]000\b|"
    r"(\b(in|en|x)|[\u00d7(]) ?1[ ,.]?000\b"
)


def day_named(text: str) -> str:
    """`NEW_YEAR`, `MID_YEAR` or `YEAR_END`, if the text says when a population was counted."""
    text = _DATE_OF_ISSUE.sub("", text.casefold())
    return next((day for day, words in _WORDS_FOR.items() if words.search(text)), "")


def day_counted(days: Collection[str], label: str, about: str) -> str:
    """By the dates given for its years, or else its column's label, or else its title and name."""
    if len(days) == 1 and (day := next(iter(days))):
        return MID_YEAR if day == "06-30" else day
    return day_named(label) or day_named(about)


def year_and_day(cell: Cell) -> tuple[int, str] | None:
    """A year from 1000 on, and the month and day if the cell is a date."""
    text = f"{cell:%Y-%m-%d}" if isinstance(cell, datetime.date) else str(cell)
    if date := re.fullmatch(r"([0-9]{4})-([0-9]{2}-[0-9]{2})", text):
        return int(date[1]), date[2]
    if dated := re.fullmatch(r"(.*[^0-9])([0-9]{4})", text.casefold()):
        if re.fullmatch(r"0?1[./-]0?1[./-]", dated[1]):
            return int(dated[2]), NEW_YEAR
        if day := day_named(dated[1]):
            return int(dated[2]), day
    with suppress(XlmortError):
        return (year, "") if (year := to_year(cell)) >= 1000 else None
    return None


def refuse_other_units(name: str, about: str) -> None:
    """The joined table has plain headers, so whatever qualifies its numbers would be lost."""
    if multiple := _MULTIPLE.search(about.casefold()):
        raise XlmortError(
            f"{name} says '{multiple[0].lstrip('(')}', so its numbers may not count single lives.",
            "Multiply them out if need be, and remove those words.",
        )
    if re.search(r"initial.?expos", about, re.I):
        raise XlmortError(
            f"{name} holds initial exposure.",
            ("Call it just exposure, and then give functions " + setting(exposure="initial") + "."),
        )
