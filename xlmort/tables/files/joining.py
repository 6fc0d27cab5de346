"""Joins a series of deaths with one of exposures, populations or rates, to make experience."""

from dataclasses import replace
from itertools import pairwise

from xlmort.errors import XlmortError, listing, spans
from xlmort.tables.age_bands import AgeBand
from xlmort.tables.files.hmd import HMD
from xlmort.tables.files.series import (
    Curve,
    CurveKey,
    PublishedSeries,
    age_cell,
    open_age_notes,
    source_of,
)
from xlmort.tables.files.table import FileTable, Value, Values
from xlmort.tables.spelling import class_key, header_key

_DENOMINATORS = ("exposure", "population", "1 January", "m")
"""In order of preference."""
_METHODS = {
    "population": "The population is taken as central exposure, which is right at mid-year. If it "
    "is for 1 January or 31 December, say so in its header.",
    "1 January": "Exposure is the mean of the populations on 1 January of each year and the next.",
    "m": "Exposure is deaths over the central rate, and is missing where there are no deaths.",
}
_BEYOND_ANY_AGE = 1000


def pairs_among(series: list[PublishedSeries]) -> list[tuple[PublishedSeries, PublishedSeries]]:
    """Each series of deaths that has just one best partner for its place, with that partner."""
    pairs = []
    for deaths in (each for each in series if each.holds == "deaths"):
        near = [each for each in series if deaths.place in (each.place, "") or not each.place]
        if sum(each.holds == "deaths" for each in near) > 1:
            continue
        for holds in _DENOMINATORS:
            if found := [each for each in near if each.holds == holds]:
                pairs += [(deaths, found[0])] * (len(found) == 1)
                break
    return pairs


def refuse_unpaired(left: list[PublishedSeries], every: list[PublishedSeries]) -> None:
    """The Human Mortality Database's deaths and exposures are of no use apart."""
    for one in left:
        if one.publisher == HMD and one.holds in ("deaths", "exposure"):
            given = listing(f"{f.name} holds {f.holds}" for f in every if f.place == one.place)
            raise XlmortError(
                f"{one.place} needs one file of deaths and one of exposures, populations or "
                f"rates, but {given}.",
                "Give two such files for the same population.",
            )


def joined(deaths: PublishedSeries, lives: PublishedSeries) -> FileTable:
    """Rows for the years and classes that both have, in the finest bands that both can give."""
    notes = [*deaths.notes, *open_age_notes(deaths)]
    notes += [note for note in lives.notes if note not in notes]
    if lives.holds == "population" and _years(lives) == [
        *_years(deaths),
        _after(_years(deaths)[-1]),
    ]:
        lives = replace(lives, holds="1 January")
        notes.append("The population runs one year past the deaths, so is taken as on 1 January.")
    classes, deaths_at, lives_at = _matched_classes(deaths, lives)
    by_key = {_key(key, lives_at, lives): curve for key, curve in lives.curves.items()}
    year_ends = {_key(key, lives_at, lives): curve for key, curve in lives.year_ends.items()}
    is_strict = deaths.publisher == lives.publisher == HMD and lives.holds == "exposure"
    if is_strict:
        _require_the_same_cells(deaths, lives)
    rows: Values = [["year", "age", *classes, "deaths", "exposure"]]
    unmatched, regrouped = [], False
    for key, died in deaths.curves.items():
        sought = _key(key, deaths_at, deaths)
        given = [by_key.get(sought)]
        if lives.holds == "1 January":
            following = (sought[0], _after(sought[1]))
            given.append(year_ends.get(following) or by_key.get(following))
        if not all(given):
            unmatched.append(key)
            continue
        counts, *lived = _in_common_bands([died, *filter(None, given)])
        if lives.holds == "m" and counts.keys() != died.keys() | (given[0] or {}).keys():
            raise XlmortError(
                f"{deaths.name} and {lives.name} have different ages.", "Give the same."
            )
        regrouped |= len(counts) < len(died)
        for band, count in counts.items():
            exposure = _exposure(count, [each[band] for each in lived], lives.holds)
            rows.append([key[1], age_cell(band), *(key[0][n] for n in deaths_at), count, exposure])
    if len(rows) == 1:
        raise XlmortError(
            f"{deaths.name} and {lives.name} share no year, class and age.",
            "Give files for the same population and years, with its classes spelt alike.",
        )
    notes += filter(None, [_METHODS.get(lives.holds)])
    if regrouped:
        notes.append("Some ages are added together or left out, as the files differ in their ages.")
    if unmatched:
        years = spans(int(year) for _, year in unmatched if isinstance(year, float))
        notes.append(f"Deaths with nothing to match them in {lives.name} are left out: {years}.")
    name = deaths.place or lives.place or "experience"
    return FileTable(name, "experience", rows, source_of(deaths, lives), tuple(notes))


def _years(series: PublishedSeries) -> list[Value]:
    return sorted({year for _, year in series.curves}, key=str)


def _after(year: Value) -> Value:
    return year + 1 if isinstance(year, float) else None


def _matched_classes(
    deaths: PublishedSeries, lives: PublishedSeries
) -> tuple[list[str], list[int], list[int]]:
    """The columns of classes that both have, and where each has them. No other may vary."""
    keys = [list(map(header_key, each.classes)) for each in (deaths, lives)]
    shared = [key for key in keys[0] if key in keys[1]]
    for series, own, other in ((deaths, keys[0], lives), (lives, keys[1], deaths)):
        for column, key in enumerate(own):
            if key not in shared and len({classes[column] for classes, _ in series.curves}) > 1:
                raise XlmortError(
                    f"{series.name} is split by {series.classes[column]}, but {other.name} is not.",
                    "Give both by the same classes.",
                )
    deaths_at, lives_at = ([own.index(key) for key in shared] for own in keys)
    return [deaths.classes[column] for column in deaths_at], deaths_at, lives_at


def _key(key: CurveKey, columns: list[int], series: PublishedSeries) -> CurveKey:
    return tuple(class_key(series.classes[n], str(key[0][n])) for n in columns), key[1]


def _require_the_same_cells(deaths: PublishedSeries, exposure: PublishedSeries) -> None:
    """One may be in bands and the other not, but both must cover the same ages and years."""
    first, second = (
        {
            (str(year).removesuffix(".0"), age)
            for (_, year), bands in series.curves.items()
            for band in bands
            for age in range(band.low, (band.high or band.low) + 1)
        }
        for series in (deaths, exposure)
    )
    if unmatched := first ^ second:
        year, age = min(unmatched)
        raise XlmortError(
            f"{deaths.name} and {exposure.name} do not line up: only one has age {age} in {year}.",
            "Download both again.",
        )


def _exposure(deaths: float | None, given: list[float | None], holds: str) -> float | None:
    values = [value for value in given if value is not None]
    if len(values) < len(given):
        return None
    if holds == "m":
        return deaths / values[0] if deaths and values[0] else None
    return sum(values) / len(values)


def _in_common_bands(curves: list[Curve]) -> list[Curve]:
    """Each curve added up between the ages at which all of them have a boundary."""
    if all(curve.keys() == curves[0].keys() for curve in curves):
        return curves
    edges = [{edge for band in curve for edge in _edges(band)} for curve in curves]
    common: list[Curve] = [{} for _ in curves]
    for start, end in pairwise(sorted(set.intersection(*edges))):
        parts = [_tiles(curve, start, end) for curve in curves]
        if all(parts):
            band = AgeBand(start, None if end == _BEYOND_ANY_AGE else end - 1)
            for curve, values in zip(common, parts, strict=True):
                curve[band] = None if None in values else sum(filter(None, values), 0.0)
    return common


def _edges(band: AgeBand) -> tuple[int, int]:
    return band.low, _BEYOND_ANY_AGE if band.high is None else band.high + 1


def _tiles(curve: Curve, start: int, end: int) -> list[float | None]:
    """The values of bands that cover just those ages, once each; or none if there are no such."""
    if (whole := AgeBand(start, None if end == _BEYOND_ANY_AGE else end - 1)) in curve:
        return [curve[whole]]
    reached: dict[int, list[float | None]] = {start: []}
    for band in sorted(curve, key=_edges):
        if band.low in reached:
            reached.setdefault(_edges(band)[1], [*reached[band.low], curve[band]])
    return reached.get(end, [])
