"""What a tree refuses in its data, and what its reader should be warned of."""

import re
from collections.abc import Callable

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.risk.trees.factors import MOST_LEVELS, TreeData, TreeFactor
from xlmort.risk.trees.nodes import Tree
from xlmort.tables.spelling import TOTALS
from xlmort.wording import setting, unquoted

_FEW_ROWS = 100
_MANY_DEATHS = 50
"""Where most rows have no deaths, the rest do not typically have this many: they are amounts."""
_BAND = re.compile(r"[0-9]\s*(?:-|\u2013|to)\s*[0-9]")


def check_counts(
    deaths: FloatArray,
    exposure: FloatArray,
    missing: BoolArray,
    place: Callable[[int], str],
    *,
    dispersion_given: bool,
) -> list[str]:
    """Notes on the deaths and exposure. `place` names a row's exposure."""
    notes = []
    if not (exposure > 0).any():
        raise XlmortError("no row has both deaths and exposure.", "Check those columns.")
    if (unexposed := (exposure <= 0) & ~missing).any():
        notes.append(
            f"{unexposed.sum()} row(s) with no exposure, holding {deaths[unexposed].sum():.15g} "
            f"death(s), get no weight; the first is {place(int(unexposed.argmax()))}."
        )
    if deaths.sum() > exposure.sum():
        what = "total deaths exceed total exposure."
        cure = "Check that the two columns are not swapped."
        # Amounts claimed may exceed the years exposed, but most lives claim nothing.
        if np.median(deaths) > 0 and not dispersion_given:
            raise XlmortError(what, cure + " For amounts, give their dispersion.")
        notes.append(f"The {what} {cure}")
    return notes


def refuse_total_rows(data: TreeData, place: Callable[[int, str], str]) -> None:
    """Refuse rows that add up the others, whether a factor calls them a total or is blank there.

    A class such as `Both` is a class like any other if it is smaller than the rest together.
    """
    whole = np.array([data.deaths.sum(), data.exposure.sum()])
    for factor in data.factors:
        named = [n for n, label in enumerate(factor.classes) if label.casefold() in TOTALS]
        for level in [*named, factor.missing_level]:
            rows = np.flatnonzero(factor.codes == level)
            share = np.array([data.deaths[rows].sum(), data.exposure[rows].sum()]) / whole
            is_total = 0.495 < share[1] < 0.999 if level in named else np.allclose(share, 0.5)
            if is_total and len(data.deaths) > 2:
                raise XlmortError(
                    f"{place(int(rows[0]), factor.name)}: this looks like a total of other "
                    "rows, which would count their lives twice.",
                    "Leave totals out of the range, or if it is a real class give it another name.",
                )


def tree_cautions(
    tree: Tree,
    data: TreeData,
    age_column: str | None,
    *,
    cross_validated: bool,
    dispersion_given: bool,
) -> list[str]:
    """`age_column` is that of the source, whether or not it is a factor."""
    notes = [
        f"{factor.name} has over {MOST_LEVELS} distinct values, so it was cut only at quantiles."
        for factor in data.factors
        if factor.is_coarsened
    ]
    notes += [
        (
            f"{factor.name} is taken in no order. To join only adjacent bands, give "
            + setting(ordinal=factor.name)
            + "."
        )
        for factor in data.factors
        if _has_unordered_bands(factor)
    ]
    if not tree.root.children:
        notes.append("No split is supported by the data, so every row has the same rate.")
    if cross_validated and len(data.deaths) < _FEW_ROWS:
        notes.append(
            f"Cross-validation holds out whole rows, and {len(data.deaths)} are too few for "
            "it to keep every real split. For a table of totals, use "
            + unquoted(method="chaid")
            + "."
        )
    if age_column is not None and age_column not in tree.classes:
        notes.append(
            "The data has an age column that the factors leave out, so differences between the "
            "leaves may only be differences in age."
        )
    return notes if dispersion_given else notes + _amounts_caution(data)


def _amounts_caution(data: TreeData) -> list[str]:
    claims = data.deaths[data.deaths > 0]
    if 2 * len(claims) > len(data.deaths) or np.median(claims) < _MANY_DEATHS:
        return []
    # The variance over the mean of a Poisson number of such claims.
    dispersion = float(f"{claims @ claims / claims.sum():.3g}")
    return [
        "The deaths look like amounts, so p-values are far too small and min_deaths is an "
        "amount. If each row is one life, give "
        + setting(dispersion=dispersion)
        + " and raise min_deaths."
    ]


def _has_unordered_bands(factor: TreeFactor) -> bool:
    """Whether a nominal factor's classes are mostly bands of numbers, such as 70-75."""
    bands = sum(bool(_BAND.search(label)) for label in factor.classes)
    return factor.kind == "nominal" and 2 * bands >= len(factor.classes) > 2
