"""How people spell numbers, headers and labels. Ranges and files share these rules."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from xlmort.errors import XlmortError

MISSING = frozenset({"", ".", "na", "n/a", "nan"})
WITHHELD = frozenset(
    {"suppressed", "not applicable", "not available", "unreliable", "missing", "confidential"}
    | {":", "..", "...", "\u2026", "n.a.", "[x]", "[c]", "[z]"}
)
"""What publishers put for a count or a rate that they do not give. It is never zero."""
SUMS = frozenset(
    {"total", "totals", "grand total", "subtotal", "sum", "overall"}
    | {"insgesamt", "gesamt", "zusammen", "summe", "totale", "totaal"}
)
TOTALS = (
    SUMS
    | {"all", "both", "both sexes", "persons", "all persons", "all ages", "all years"}
    | {"ensemble", "tous \u00e2ges", "ambos sexos", "todas las edades", "ambos os sexos"}
    | {"totaal mannen en vrouwen", "totaal leeftijd"}
)
"""Labels of rows that may repeat the lives of other rows. `SUMS` can mean nothing else."""

_MEN = (
    "m male males man men m\u00e4nnlich maennlich mann m\u00e4nner homme hommes masculin hombre "
    "hombres var\u00f3n varones masculino maschio maschi uomo uomini maschile mannen mannelijk "
    "homem homens m\u00e4nnliches"
)
_WOMEN = (
    "f female females woman women w weiblich frau frauen femme femmes f\u00e9minin feminin mujer "
    "mujeres femenino femmina femmine donna donne femminile vrouw vrouwen vrouwelijk mulher "
    "mulheres feminino weibliches"
)
SEXES = {**dict.fromkeys(_MEN.split(), "M"), **dict.fromkeys(_WOMEN.split(), "F")}
"""H and V are not here: they are men or women by the language, and turn the meaning of M."""

_SYNONYMS = {
    "year": "calendaryear observationyear yr period jahr kalenderjahr annee ano anno jaar",
    "age": "x agex ages attainedage ageyears agelastbirthday alter edad eta leeftijd idade",
    "deaths": "death dx dxt d numberofdeaths noofdeaths deathcount actualdeaths observeddeaths "
    "todesfalle todesfaelle sterbefalle sterbefaelle gestorbene tote deces defunciones muertes "
    "fallecidos fallecimientos decessi morti overledenen overlijdens sterfgevallen sterfte obitos "
    "mortes",
    "exposure": "exposures ex ext e exc exposuretorisk exposedtorisk etr centralexposure "
    "policiesexposed "
    "centralexposedtorisk personyears lifeyears exposureyears exposition personenjahre "
    "expositionaurisque personnesannees exposicion expuestos esposizione esposti blootstelling "
    "expositie persoonsjaren exposicao expostos",
    "sex": "gender geschlecht sexe sexo sesso geslacht",
    "q": "qx qxt nqx 5qx sterbewahrscheinlichkeit sterftekans quotientdemortalite "
    "probabilitadimorte probabilidaddemuerte probabilidadedemorte probabilityofdying "
    "probabilityofdeath deathprobability",
    "m": "mx mxt nmx 5mx centralrate centraldeathrate centralmortalityrate",
}
_USUAL_NAME = {other: name for name, others in _SYNONYMS.items() for other in others.split()}

_LOOSE_NAMES = {
    "year": r"(calendar)?year(code|ofdeath|ofregistration|ofoccurrence)|referenceyear"
    r"|time(period)?|refdate|periodo|periode|perioden",
    "age": r"((single|five|ten|5|10)year)?ages?(groups?|grp|bands?|class|interval|range|atdeath)?"
    r"(start|from|lower)?(years|inyears)?(code|label|name)?|exactage(years)?|singleyearofage|xy"
    r"|age(by)?(calendaryearor)?yearofbirth"
    r"|alters(gruppen?|klassen?|jahre?)|(groupe|classe|tranche)s?dages?|agerevolu"
    r"|edadsimple"
    r"|grupos?deedad(es)?|class[ei]dieta|leeftijds(groep|klasse)|grupoetario|faixaetaria",
    "deaths": r"(total|registered)deaths|deaths(count|number|persons|registered)"
    r"|nombrededeces|anzahl(gestorbene|sterbefalle)|numerodedefunciones|numerodi(decessi|morti)",
    "sex": r"(sex|gender)(code|label|name)",
    "exposure": r"(midyear|average|mean|resident)?(population|pop)"
    r"(estimates?|midyear|persons|number|count|size)?"
    r"|(mittlere|durchschnittliche)?bev(o|oe)lkerung|einwohner|populationmoyenne"
    r"|(poblacion|popolazione|populacao)(media)?(residente)?(media)?|(gemiddelde)?bevolking",
}
_LOOSE_PATTERNS = {name: re.compile(pattern) for name, pattern in _LOOSE_NAMES.items()}

_GAPS = " \u00a0\u202f\u2009'\u2019"
"""Thousands separators that are never a decimal mark."""


_MOST_WORDS = 50


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands}{_GAPS}][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    whole = rf"(?:[0-9]+|{grouped}|{lakhs})" if mark == "." else rf"(?:[0-9]+|{grouped})"
    digits = rf"(?:{whole}(?:[{mark}][0-9]+)?|[{mark}][0-9]+)"
    if mark == ".":
        digits = rf"(?:{digits}|[0-9]+\.)"
    return re.compile(rf"([+\-\u2212]?{digits}(?:[eE][+-]?[0-9]+)?)\s*(%?)")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("\u2212", "-", f",{_GAPS}"),
    ",": str.maketrans("\u2212,", "-.", f".{_GAPS}"),
}
_SPAN = re.compile(r"([0-9]{1,6})\s*(?:-|\u2013|\u2014|:|to)\s*([0-9]{1,6})")
_TWO_WAYS = re.compile(r"[+\-\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}(?:[eE][+-]?[0-9]+)?\s*%?")
_OPEN_AGE = re.compile(r"([0-9]{1,3})\s*(?:\+|plus|(?:and|or|&)\s+(?:over|older|above))")
_WHOLE_WITH_ZEROS = re.compile(r"([0-9]+)[.,]0{1,2}")
_ULTIMATE = re.compile("q?ult(?:imate)?(?:rates?|q)?")
_FULL_WIDTH = {0xFEE0 + ord(sign): sign for sign in "0123456789.%+-"}
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A header without case, spaces or punctuation: `Issue.Age` and `issue age` are one key."""
    return _NOT_ALPHANUMERIC.sub("", header.casefold())


@lru_cache(maxsize=4096)
def usual_name(header: str) -> str:
    """The key of a header, with usual synonyms resolved: `Dx` and `Obitos` are `deaths`."""
    key = header_key(header)
    return _USUAL_NAME.get(without_accents(key), key)


@lru_cache(maxsize=4096)
def loose_name(header: str) -> str:
    """What a header serves for if no other has the usual name: `Population` for `exposure`."""
    key = without_accents(header_key(header))
    found = (name for name, pattern in _LOOSE_PATTERNS.items() if pattern.fullmatch(key))
    return next(found, usual_name(header))


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    parts = unicodedata.normalize("NFKD", text)
    return "".join(part for part in parts if not unicodedata.combining(part))


def class_key(column: str, label: str) -> str:
    """Spellings of one class share a key: case is ignored, and `Male` is `M` in a sex column."""
    key = " ".join(label.casefold().split())
    if whole := _WHOLE_WITH_ZEROS.fullmatch(key):
        return whole[1]
    return SEXES[key] if key in SEXES and loose_name(column) == "sex" else key


def is_ultimate(cell: object) -> bool:
    """Whether a cell names the last duration of a select table."""
    return isinstance(cell, str) and bool(_ULTIMATE.fullmatch(header_key(cell)))


def is_missing(text: str) -> bool:
    return text.strip().casefold() in MISSING


def parse_marked_number(text: str, mark: str) -> float | None:
    """The number that `text` spells with the decimal mark `.` or `,`, or None. `4%` is 0.04."""
    match = _NUMBER[mark].fullmatch(_narrow(text))
    if match is None:
        return None
    number = float(match[1].translate(_TO_PLAIN[mark])) / (100 if match[2] else 1)
    return number if math.isfinite(number) else None


def decimal_mark(text: str) -> str | None:
    """The mark that a number must be using: `,` for `0,5`, but None for `1,234` and for `7`."""
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_narrow(text))]
    return marks[0] if len(marks) == 1 else None


def shared_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that the numbers among `texts` show, or None if they show none or both."""
    marks = {decimal_mark(text) for text in texts if "." in text or "," in text} - {None}
    return marks.pop() if len(marks) == 1 else None


def reads_two_ways(text: str) -> bool:
    """Whether the number depends on the decimal mark, as `1,234` and `1.234` do."""
    return _TWO_WAYS.fullmatch(_narrow(text)) is not None


def spells_number(text: str) -> bool:
    return any(pattern.fullmatch(_narrow(text)) for pattern in _NUMBER.values())


def parse_number(text: str, *, decimal_comma: bool = False) -> float | None:
    """The number that `text` spells with either decimal mark, or None.

    `1,234` reads two ways, and is refused unless the comma is known to be a decimal mark.
    """
    with_point, with_comma = parse_marked_number(text, "."), parse_marked_number(text, ",")
    if with_point is None or with_comma is None or "," not in text:
        return with_comma if with_point is None else with_point
    if decimal_comma:
        return with_comma
    raise XlmortError(
        f"'{text.strip()}' could have a decimal comma or a thousands separator.",
        "Store it as a number, not as text.",
    )


def parse_span(text: str) -> tuple[int, int] | None:
    """The ends of `55-89`, or None if `text` is not a span."""
    match = _SPAN.fullmatch(text.strip().lower())
    return (int(match[1]), int(match[2])) if match else None


def parse_open_age(text: str) -> int | None:
    """The lowest age of `110+` or `90 and over`, or None if `text` is not such a group."""
    match = _OPEN_AGE.fullmatch(text.strip().lower())
    return int(match[1]) if match else None


def _narrow(text: str) -> str:
    """Trimmed, and with the full-width digits of East Asian keyboards as ordinary ones."""
    return text.strip() if text.isascii() else text.strip().translate(_FULL_WIDTH)


def rejoined(words: Sequence[str], is_known: Callable[[str], bool]) -> list[str]:
    """Puts together again the known labels, such as `In payment`, that a list split at spaces."""
    labels, rest = [], list(words)
    while rest:
        runs = [" ".join(rest[:count]) for count in range(1, min(len(rest), _MOST_WORDS) + 1)]
        count = max((n for n, run in enumerate(runs, 1) if is_known(run)), default=1)
        labels.append(runs[count - 1])
        rest = rest[count:]
    return labels


def words_of(names: str | Sequence[str]) -> list[str]:
    """A list as it is, or text split at its spaces and commas."""
    return re.sub("[,;]", " ", names).split() if isinstance(names, str) else list(names)
