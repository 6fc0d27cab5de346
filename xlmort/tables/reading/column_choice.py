"""Which of a listed table's columns of values is meant. One is never taken from among its like."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, listing, suggest
from xlmort.tables import outline
from xlmort.tables.reading import measures
from xlmort.tables.reading.birth_years import years_named
from xlmort.tables.reading.listed import Choice, words_in
from xlmort.tables.sexes import sexes_among
from xlmort.tables.source import Source
from xlmort.tables.spelling import SEXES, class_key, header_key, loose_name, usual_name
from xlmort.tables.values import Cell, is_blank, show, to_published_number
from xlmort.wording import keeping, setting

_ROWS_SAMPLED = 200
_OF_ONE_LIFE = re.compile(r"(?:n|5|12)?(?:[acdelmptv\u03bc]|mu)(?:[xy]n?)?")
"""The other functions of a life table, and commutation functions."""
_BESIDE_RATES = re.compile(
    r"lower|upper|deaths|exposure|improv|trend|scale|factor|loading|weight|credib|lapse|withdraw"
    r"|surviv|expect|force|fraction|interest|discount|\bmi\b|\b[adelpt]x\b"
)


def value_columns(source: Source, header: int) -> list[int]:
    """The columns below a header that hold numbers, other than ages and years."""
    labels, rows = source.rows[header], source.rows[header + 1 : header + _ROWS_SAMPLED]
    return [
        column
        for column in outline.filled(labels)
        if loose_name(label := str(labels[column])) not in ("age", "year", "sex", "y")
        and any((number := _number(source, row[column])) is not None for row in rows)
        and not (years_named(label) and (number or 0) >= 1000)
    ]


def chosen_column(
    source: Source, header: int, usual: Callable[[Sequence[str]], int | None], choice: Choice
) -> tuple[int, Choice]:
    """The column that `column=` and `sex=` leave, or the `usual` one of those that they leave.

    What is left of the choice is returned with it.
    """
    labels = ["" if cell is None else str(cell).strip() for cell in source.rows[header]]
    if not choice.column and (column := usual(labels)) is not None:
        return column, choice
    columns = every = value_columns(source, header)
    if choice.column:
        columns = columns_called(source, choice.column, {n: labels[n] for n in columns})
        if len(columns) == 1:
            return columns[0], choice
    of_sex, choice = _of_one_sex(source, labels, columns, choice)
    if len(of_sex) == 1:
        return of_sex[0], choice
    columns, sexes = of_sex or columns, _sexes(labels)
    if len(columns) < len(every):
        column = usual([label * (n in columns) for n, label in enumerate(labels)])
        if column in columns:
            return column, choice
    names = [labels[n] for n in columns]
    if len(names) > 1 and names.count(names[0]) > 1:
        raise source.error(
            f"several columns are headed {show(names[0])}.",
            "Select one table, or rename them.",
        )
    if "value" in map(header_key, names):
        raise source.error(
            "a column headed value is not known to hold rates of death or improvement.",
            "If it does, head it q, m or improvement.",
        )
    if len(columns) < 2:
        raise source.error(
            "its columns need headers that say what they hold.",
            "Head them age and q, m, lx or improvement.",
        )
    likely = [name for name in names if measures.measure_named(name) == measures.Q]
    names = likely if len(likely) > 1 else names
    example = setting(column=names[0].replace(";", ","))
    if {"M", "F"} <= {sexes[n] for n in columns}:
        example = keeping("sex", "female") + " or " + example
    raise source.error(
        "it has several columns of values.",
        "Choose one, as in " + example + f", from: {listing(names, 30)}.",
    )


def columns_called(source: Source, name: str, labels: dict[int, str]) -> list[int]:
    """The one with that header, or else those whose joined headers have it among their parts."""
    for spelling in (str.strip, header_key, usual_name):
        found = [n for n, label in labels.items() if spelling(label) == spelling(name)]
        if len(found) > 1:
            raise source.error(f"two columns are headed {show(name)}.", "Rename one.")
        if found:
            return found

    def words(text: str) -> set[str]:
        return {SEXES.get(word, word) for word in re.findall(r"[^\W_]+", text.casefold())}

    def is_called(label: str) -> bool:
        parts = (part for part in map(words, re.split(" / |;", label)) if part <= words(name))
        return bool(words(name)) and set[str]().union(*parts) == words(name)

    if found := [n for n, label in labels.items() if is_called(label)]:
        return found
    what = f"it has no column of values called {show(name)}. "
    raise source.error(what + suggest(name, list(labels.values())))


def only_rates(source: Source, header: int, labels: Sequence[str]) -> int | None:
    """The column of q, m or survivors, unless another could as well be the rates."""
    column = measures.usual_column(labels)
    others = [n for n in value_columns(source, header) if labels[n] and n != column]
    if column is None:
        if len(others) != 1 or header_key(labels[others[0]]) == "value":
            return None
        return others[0] if measures.are_survivors(_sample(source, header, others[0])) else None
    sexes, measure = _sexes(labels), measures.measure_named(labels[column])

    def is_rival(other: int) -> bool:
        label, named = labels[other], measures.measure_named(labels[other])
        words = " ".join(words_in(label)).casefold()
        is_other = named != measures.SURVIVORS and _BESIDE_RATES.search(words)
        if is_other or measures.is_derived(label):
            return False
        if named and sexes[other] != sexes[column] and (len(label) > 1 or "F" in sexes):
            return True
        if named != measure and (named or _OF_ONE_LIFE.fullmatch(header_key(label))):
            return False
        own, its = _sample(source, header, column), _sample(source, header, other)
        if any(np.allclose(own * per, its, atol=0, equal_nan=True) for per in (1, 100, 1000, 1e5)):
            return False
        return bool(named) or _looks_like(its, own, measure)

    if any(map(is_rival, others)):
        return None
    for other, cell in enumerate(source.rows[header]):
        is_unheaded = is_blank(cell) and not np.isnan(_sample(source, header, other)).all()
        if is_unheaded and is_rival(other):
            raise source.error_at(
                header,
                other,
                "this column has no header, and could be rates too.",
                "Head it, or choose the other with " + setting(column=labels[column]) + ".",
            )
    return column


def _looks_like(values: FloatArray, rates: FloatArray, measure: str) -> bool:
    """Rates are of a size with other rates, and do not fall as those rise."""
    if measure == measures.SURVIVORS:
        return measures.are_survivors(values)
    largest, both = np.nanmax(rates, initial=0), ~np.isnan(values + rates)
    given = values[~np.isnan(values)]
    if ((given < 0) | (given > (1 if largest <= 1 else 3 * largest))).any():
        return False
    if np.isin(given, (0, 1)).all():
        return False
    if not both.any() or not np.ptp(rates[both]):
        return True
    return bool(np.ptp(values[both]) and np.cov(values[both], rates[both])[0, 1] > 0)


def _sexes(labels: Sequence[str]) -> list[str]:
    """The sex that each header names, if just one. Beside qy, which is for women, qx is for men."""
    words = [words_in(label.casefold()) for label in labels]
    known = sexes_among((word for each in words for word in each), labels)
    if any(word in ("qy", "ly") for each in words for word in each):
        letters = {f"{name}{age}": sex for name in "qlm" for age, sex in ("xM", "yF")}
    else:
        letters = {}
    found = (
        {known[x] for x in each if x in known} or {letters[x] for x in each if x in letters}
        for each in words
    )
    return [each.pop() if len(each) == 1 else "" for each in found]


def _of_one_sex(
    source: Source, labels: list[str], columns: list[int], choice: Choice
) -> tuple[list[int], Choice]:
    for key, wanted in {**choice.shared, **choice.filters}.items():
        if usual_name(key) != "sex" or "sex" in map(loose_name, labels):
            continue
        known = sexes_among((x for n in columns for x in words_in(labels[n])), labels)
        if wanted.casefold() == "m" and known.get("m") == "F":
            raise source.error(
                "its column M is for women.",
                "Write " + keeping(key, "male") + " or " + keeping(key, "female") + ".",
            )
        sex, sexes = known.get(wanted.casefold(), class_key(key, wanted)), _sexes(labels)
        if found := [n for n in columns if sexes[n] == sex]:
            rest = {name: kept for name, kept in choice.filters.items() if name != key}
            return found, replace(choice, filters=rest)
    return [], choice


def _sample(source: Source, header: int, column: int) -> FloatArray:
    """A column's numbers from top to bottom, with NaN for other cells."""
    rows = range(header + 1, source.shape[0], source.shape[0] // _ROWS_SAMPLED + 1)
    return np.array([[_number(source, source.rows[row][column])] for row in rows], dtype=float)


def _number(source: Source, cell: Cell) -> float | None:
    try:
        return to_published_number(source.settled(cell))
    except XlmortError:
        return None
