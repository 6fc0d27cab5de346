"""Reads the Human Mortality Database's text files of deaths and of exposures."""

import re
from dataclasses import dataclass

from xlmort.errors import XlmortError, listing
from xlmort.tables.files.table import FileTable, Value, Values
from xlmort.tables.rates import NATURAL_END_AGE
from xlmort.tables.spelling import is_missing, parse_marked_number

_HEADER = re.compile(r"^[ \t]*Year[ \t]+Age[ \t]+Female[ \t]+Male[ \t]+Total[ \t]*$", re.MULTILINE)
_TITLE = re.compile(r"^(.+?), *(Deaths|Exposure to risk) *\((period|cohort)", re.I | re.MULTILINE)
_YEAR, _AGE = re.compile(r"([0-9]{4})([+-]?)"), re.compile(r"([0-9]{1,3})(\+?)")
_Counts = dict[tuple[int, int], tuple[float | None, float | None]]


@dataclass(frozen=True)
class HmdFile:
    """`counts` has the female and the male value for each year and age."""

    name: str
    population: str
    holds: str
    counts: _Counts
    open_age: int | None
    notes: tuple[str, ...]


def is_hmd(text: str) -> bool:
    start = text[:2000].rpartition("\n")[0]
    return _HEADER.search(start.replace("\u00a0", " ")) is not None


def read_hmd(text: str, name: str) -> HmdFile:
    """The title says what the file holds, so neither its name nor its place in a pair matters."""
    above, body = _HEADER.split(text.replace("\u00a0", " "), maxsplit=1)
    title = _TITLE.search(above)
    if title is None or title[3].lower() != "period":
        raise XlmortError(
            "its title does not say that it holds period deaths or exposures. From the Human "
            "Mortality Database, give Deaths_1x1.txt and Exposures_1x1.txt with their first lines."
        )
    counts: _Counts = {}
    open_age = None
    notes: dict[str, None] = {}
    for number, line in enumerate(body.split("\n"), above.count("\n") + 1):
        if not (fields := line.split()):
            continue
        if len(fields) != 5:
            raise XlmortError(f"line {number} does not have five values. Download the file again.")
        year, age = _YEAR.fullmatch(fields[0]), _AGE.fullmatch(fields[1])
        if year is None or age is None:
            raise XlmortError(
                f"line {number}: '{fields[0][:20]} {fields[1][:20]}' is not a single year and "
                "age. Download the 1x1 file."
            )
        if year[2] == "-":
            notes[f"The territory changed in {year[1]}: the rows for after it are used."] = None
            continue
        if (key := (int(year[1]), int(age[1]))) in counts:
            raise XlmortError(f"line {number} repeats age {key[1]} in {key[0]}. Keep one.")
        counts[key] = (_count(fields[2], number), _count(fields[3], number))
        open_age = key[1] if age[2] else open_age
    if not counts or len(counts) != len({y for y, _ in counts}) * len({x for _, x in counts}):
        raise XlmortError("some years lack some ages, so it is cut short. Download it again.")
    holds = "deaths" if title[2].lower() == "deaths" else "exposure"
    return HmdFile(name, title[1].strip(), holds, counts, open_age, tuple(notes))


def merge_hmd(files: list[HmdFile]) -> list[FileTable]:
    """One table of experience for each population, by sex. The totals are left out."""
    tables = []
    for population in dict.fromkeys(file.population for file in files):
        pair = sorted((f for f in files if f.population == population), key=lambda f: f.holds)
        if [file.holds for file in pair] != ["deaths", "exposure"]:
            given = listing(f"{file.name} holds {file.holds}" for file in pair)
            raise XlmortError(
                f"{population} needs one file of deaths and one of exposures, but {given}. Give "
                "Deaths_1x1.txt and Exposures_1x1.txt for the same population."
            )
        tables.append(_merge(*pair))
    return tables


def _merge(deaths: HmdFile, exposure: HmdFile) -> FileTable:
    if unmatched := deaths.counts.keys() ^ exposure.counts.keys():
        year, age = min(unmatched)
        raise XlmortError(
            f"{deaths.name} and {exposure.name} do not line up: only one has age {age} in {year}. "
            "Download both again."
        )
    # Only an open group at a table's natural end may stand for one age: a lower one keeps its +.
    labels: dict[int | None, Value] = {}
    if deaths.open_age is not None and deaths.open_age < NATURAL_END_AGE:
        labels[deaths.open_age] = f"{deaths.open_age}+"
    rows: Values = [["year", "age", "sex", "deaths", "exposure"]]
    for column, sex in enumerate("FM"):
        for year, age in sorted(deaths.counts):
            died, lived = deaths.counts[year, age][column], exposure.counts[year, age][column]
            rows.append([float(year), labels.get(age, float(age)), sex, died, lived])
    notes = [*deaths.notes]
    if deaths.open_age is not None and not labels:
        notes.append(f"Age {deaths.open_age} stands for {deaths.open_age} and over.")
    source = f"Human Mortality Database, {deaths.population}: {deaths.name} and {exposure.name}"
    return FileTable(deaths.population, "experience", rows, source, tuple(notes))


def _count(field: str, line: int) -> float | None:
    number = parse_marked_number(field, ".")
    if (number is None and not is_missing(field)) or "," in field:
        raise XlmortError(f"line {line}: '{field[:40]}' is not a number. Download the file again.")
    return number
