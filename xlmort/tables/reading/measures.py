"""What the numbers in a table of rates measure, and in what unit."""

import re
from collections.abc import Sequence

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.tables.rates import NATURAL_END_AGE, q_from_m
from xlmort.tables.reading.birth_years import without_years
from xlmort.tables.reading.grid import AgeYearGrid
from xlmort.tables.reading.listed import words_in
from xlmort.tables.reading.titles import CENTRAL_RATES
from xlmort.tables.rows import M_OF_CERTAIN_DEATH
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, loose_name, usual_name
from xlmort.tables.values import show
from xlmort.wording import setting

Q, M, SURVIVORS, UNSTATED = "q", "m", "lx", ""
SURVIVOR_NAMES = (
    "lx", "l", "survivors", "numbersurviving", "\u00fcberlebende", "survivants", "supervivientes",
    "sobreviventes", "sopravviventi", "overlevenden",
)  # fmt: skip

_ASIDE = re.compile(r"\(summed over.*", re.IGNORECASE | re.DOTALL)
_UNIT = re.compile(
    r"(?:per|[x*\u00d7])? ?(?<![0-9])10{0,2}[,. ]?000(?![0-9])"
    r"|per ?(?:100(?![,. ]?0)|mille|thousand|cent)|\b(?:por|pour|pro) ?mil(?:le)?\b|[%\u2030]"
)
_DERIVED = re.compile(
    r"(?<![a-z])(?:ln|log|logit|se|sd|ci|variance|error|ratio|improvement)(?![a-z])|^1 ?- ?[qm]"
)
"""As in `log mx` or `se(qx)`, which name a rate but do not hold it."""
_UNIT_IN_TITLE = re.compile(r"\bper ?(?:10{0,2}[,. ]?000|mille|thousand)|\u2030")
_HMD_RATES = re.compile(r"death rates \((period )?[0-9]+x[0-9]+\)")
_HMD_HEADER = ["year", "age", "female", "male", "total"]
_NOT_RATES = ("p", "px", "survival", "deaths", "exposure")
_OTHER_COLUMNS = frozenset({"px", "ax", "tx", "ndx", "expectancy", "improvement", "mi"})
_RATE_WORDS = frozenset({"rate", "rates", "probability"})
_EITHER_RATE = re.compile(r"(crude|death|mortality|mortalitydeath)?rates?|mortality")
_OTHER_SEXES, _COMMUTATION = frozenset("fwvh"), frozenset({"nx", "cx"})
_FORCES = ("mu", "mux", "\u03bc", "\u03bcx")
_YOUNGEST_WITH_M_ABOVE_1 = 80
_LARGEST_TYPICAL_M = 4.0
_YOUNGEST_WITH_1_PER_1000 = 70


def usual_column(labels: Sequence[str]) -> int | None:
    """The column of q, or else of m, or else of survivors, if just one is plainly so."""
    keys = list(map(header_key, labels))
    for meaning in (usual_name, _measure_of_name, _measure_in_words):
        for measure in (Q, M, SURVIVORS):
            found = [n for n, label in enumerate(labels) if meaning(label) == measure]
            found = [n for n in found if not _only_looks_like(measure, labels[n], set(keys))]
            found = [n for n in found if keys[n] == measure] or found
            if found:
                return found[0] if len(found) == 1 else None
    return None


def _only_looks_like(measure: str, label: str, keys: set[str]) -> bool:
    """M can be a sex, Mx a commutation function, and Lx the years lived."""
    if measure == SURVIVORS:
        return SURVIVORS not in (_measure_of_name(label), _measure_in_words(label))
    others = {"m": _OTHER_SEXES, "mx": _COMMUTATION}.get(header_key(label), frozenset())
    return bool(others & keys) and not label.startswith("mx")


def measure_named(label: str) -> str:
    return _measure_of_name(label) or _measure_in_words(label)


def is_derived(label: str) -> bool:
    return _DERIVED.search(label.casefold()) is not None


def column_measure(source: Source, header: int, column: int) -> str:
    """What a listed column holds. One named only for its class, such as `Males`, is unstated."""
    labels = ["" if cell is None else str(cell).strip() for cell in source.rows[header]]
    label, keys = labels[column], set(map(header_key, labels))
    if header_key(label) == "m" and keys & _OTHER_SEXES:
        return UNSTATED
    if header_key(label) == "mx" and "M" in label and keys & _COMMUTATION:
        raise source.error(f"beside Nx or Cx, {show(label)} is a commutation function.", "Give q.")
    if measure := measure_named(label):
        if is_derived(label):
            raise source.error(
                f"{show(label)} is worked out from rates.", "Give q or m themselves."
            )
        return measure
    words = [word.casefold() for word in words_in(label)]
    if "lx" in words:
        raise source.error(
            f"{show(label)} could be survivors or the years that they live.", "Head survivors lx."
        )
    meanings = {loose_name(word) for word in words if len(word) > 1 or len(words) == 1}
    if meanings & _OTHER_COLUMNS or (meanings & set(_NOT_RATES) and not meanings & _RATE_WORDS):
        raise source.error(
            f"the column {show(label)} does not hold rates of death.", "Give q or m."
        )
    is_hmd = [header_key(each) for each in labels if each] == _HMD_HEADER
    if is_hmd and any(_HMD_RATES.search(title.casefold()) for title in source.titles(header)):
        return M
    if is_hmd or _EITHER_RATE.fullmatch(header_key(_UNIT.sub("", label.casefold()))):
        raise source.error(f"{show(label)} could be q or m.", "Head the column with the one it is.")
    return UNSTATED


def corner_measure(grid: AgeYearGrid) -> str:
    name = usual_name(_UNIT.sub("", without_years(_ASIDE.sub("", grid.corner)).casefold()))
    if name in _NOT_RATES:
        raise grid.source.error(f"its corner says {show(grid.corner)}.", "Give rates of death.")
    if name in (Q, M, *SURVIVOR_NAMES):
        return name if name in (Q, M) else SURVIVORS
    words = _ASIDE.sub("", grid.corner).casefold()
    return M if CENTRAL_RATES.search(words) and _measure_in_words(words) != Q else UNSTATED


def are_survivors(values: FloatArray, per: int | None = None) -> bool:
    """Whether each column, by age, falls from a radix such as 100,000 and never rises.

    A rate such as 100 per 1,000 is no radix.
    """
    first = np.nanmax(values, axis=0, initial=0)
    radixes = [10.0**power for power in (0, *range(2, 10)) if 10**power >= (per or 1)]
    return bool(np.isin(first[first > 0], radixes).all()) and _only_fall(values)


def _only_fall(values: FloatArray) -> bool:
    steps = np.diff(_once_begun(values), axis=0)
    return bool((steps < 0).any() and not (steps > 0).any())


def _once_begun(survivors: FloatArray) -> FloatArray:
    """A generation that joins a table late has zeros above its first age."""
    return np.where(np.logical_or.accumulate(survivors > 0), survivors, np.nan)


def in_units_of_one(grid: AgeYearGrid, measure: str, per: int | None) -> FloatArray:
    """The values as q, m or survivors. With no `per`, whatever suggests another unit is refused."""
    corner = _ASIDE.sub("", grid.corner).casefold()
    given = grid.values[~np.isnan(grid.values)]
    if not given.size:
        raise grid.source.error("it holds no rates.", "Check the column, the class and the range.")
    grid.require(~(grid.values < 0), "is negative. Correct it.")
    if measure == SURVIVORS:
        if per is not None:
            raise grid.source.error("survivors have no unit to state.", "Remove per.")
        return grid.values
    if per is None and (unit := _UNIT.search(corner)):
        figures = re.sub("[^0-9]", "", re.sub("%|cent", "100", unit[0])) or 1000
        raise grid.source.error(
            f"it is headed {show(grid.corner)}.",
            "State the unit, as in " + setting(per=int(figures)) + ".",
        )
    if (per or 1) > 100 and 0 < given.max() <= 1 and grid.ages.max() >= _YOUNGEST_WITH_1_PER_1000:
        raise grid.source.error(f"no rate is above 1, so they are not per {per}.", "Remove per.")
    if usual_name(_UNIT.sub("", corner)) in _FORCES:
        raise grid.source.error(
            f"it is headed {show(grid.corner)}.",
            "Put m there for a force of mortality that is constant within each year of age.",
        )
    _refuse_contrary_titles(grid, measure, per)
    values = grid.values / (per or 1)
    if measure != M:
        if measure == UNSTATED and given.max() > (per or 1) and _only_fall(values):
            grid.require(~(values > 1), "is above 1. If these are survivors, head them lx.")
        likely = 1000 if given.max() <= 1000 else 100_000
        advice = f"For rates per {likely:,}, add " + setting(per=likely) + "."
        grid.require(~(values > 1), "is above 1, so not a probability. " + advice)
    elif per is None:
        _require_believable_m(grid, given)
    return values


def as_q(values: FloatArray, measure: str, last_age: int, source: Source) -> FloatArray:
    """Probabilities from values by age and year.

    Survivors give no rate for their last age, unless they have all but run out: as many died in
    the year before as are left, or the age is one at which tables end.
    """
    if measure != SURVIVORS:
        return q_from_m(values) if measure == M else values
    values = _once_begun(values)
    after = np.vstack([values[1:], np.full(values.shape[1], np.nan)])
    if (after > values).any():
        row = int(np.argwhere(after > values)[0, 0])
        raise source.error(
            f"its survivors rise at age {last_age - len(values) + row + 2}.",
            "Check that they are lx.",
        )
    before = np.vstack([np.full(values.shape[1], np.nan), values[:-1]])
    is_last = np.cumsum(~np.isnan(after[::-1]), axis=0)[::-1] == 0
    at_the_end = (last_age - np.arange(len(values))[::-1] >= NATURAL_END_AGE)[:, None]
    after[is_last & ((2 * values <= before) | at_the_end)] = 0.0
    return np.where(values == 0, 1.0, 1 - after / np.where(values == 0, 1.0, values))


def _measure_of_name(label: str) -> str:
    name = usual_name(_UNIT.sub("", label.casefold()))
    name = {"qy": Q, "ly": SURVIVORS}.get(name, name)
    if name in (Q, M):
        return name
    # In a life table, Lx is the years lived.
    is_years_lived = name in ("l", "lx") and "L" in label and not {"X", "Y"} & set(label)
    return SURVIVORS if name in SURVIVOR_NAMES and not is_years_lived else UNSTATED


def _measure_in_words(label: str) -> str:
    """As in `qx male`. An M alone is as likely to be the sex."""
    found = {_measure_of_name(word) for word in words_in(label) if word not in ("m", "M", "l")}
    return next((measure for measure in (Q, M, SURVIVORS) if measure in found), UNSTATED)


def _refuse_contrary_titles(grid: AgeYearGrid, measure: str, per: int | None) -> None:
    """Titles are passed over, so one that changes the meaning of the numbers must not stand."""
    for title in grid.source.titles(grid.top):
        text = _ASIDE.sub("", title).casefold()
        # At older ages, rates in any other unit would pass 1 and be refused for that.
        is_young = grid.ages.max() < _YOUNGEST_WITH_1_PER_1000
        if per is None and is_young and _UNIT_IN_TITLE.search(text):
            raise grid.source.error(
                f"its title says {show(title)}.",
                (
                    "State the unit, as in "
                    + setting(per=1000)
                    + ", or leave the title out of the range."
                ),
            )
        if measure == UNSTATED and CENTRAL_RATES.search(text):
            raise grid.source.error(
                f"its title says {show(title)}.", "Put m or q in the corner, or over the column."
            )


def _require_believable_m(grid: AgeYearGrid, given: FloatArray) -> None:
    """An m may pass 1, but only among the very old, and not by far."""
    uncertain = given[given != M_OF_CERTAIN_DEATH]
    if uncertain.max(initial=0) <= 1:
        return
    old = grid.ages[:, None] >= _YOUNGEST_WITH_M_ABOVE_1
    if np.median(uncertain) > _LARGEST_TYPICAL_M:
        old[:] = False
    grid.require(
        ~(grid.values > 1) | (grid.values == M_OF_CERTAIN_DEATH) | old,
        (
            "is too high for m. For rates per 1,000, add "
            + setting(per=1000)
            + "; if it is right, add "
            + setting(per=1)
            + "."
        ),
    )
