"""Trees of risk factors."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from xlmort.blocks.block import Block
from xlmort.blocks.tree import tree_block
from xlmort.declaring import Category, Kind, Number, Options, Whole, Words, formula
from xlmort.declaring.kinds import Text, several
from xlmort.library.options.held_out import Training
from xlmort.library.options.reading import ExperienceReading
from xlmort.risk.reading.factor_columns import column_names
from xlmort.risk.reading.tree_factors import read_tree_factors
from xlmort.risk.trees.cart import grow_cart
from xlmort.risk.trees.cautions import check_counts, refuse_total_rows, tree_cautions
from xlmort.risk.trees.chaid import grow_chaid
from xlmort.risk.trees.factors import TreeData
from xlmort.risk.trees.growth import DEEPEST
from xlmort.risk.trees.interactions import find_interactions
from xlmort.tables.reading.double_counting import refuse_double_counting
from xlmort.tables.reading.experience import read_counts
from xlmort.tables.source import Source
from xlmort.tables.values import Cell

_Names = Annotated[str | Sequence[str], Words()]
_PValue = Annotated[float, Number(1e-300, 1)]
_USUAL_DEPTHS = {"cart": 6, "chaid": 3}


class _Orders(Kind):
    """The classes of each factor, lowest first: `bmi: Normal < Obese | band`."""

    accepts = "Mapping[str, Sequence[str]] | Words"

    def read(self, value: Any) -> dict[str, list[str]]:
        if isinstance(value, Mapping):
            return {str(name): list(map(Text().read, several(x))) for name, x in value.items()}
        orders = {}
        for part in filter(str.strip, "|".join(map(Text().read, several(value))).split("|")):
            names, _, listed = part.partition(":")
            # A class may itself begin with the sign, as `<25` does.
            classes = (each.strip() for each in listed.split(" < " if " < " in listed else "<"))
            orders[names.strip()] = list(filter(None, classes))
        return orders


class Growth(Options):
    """
    Args:
        prune: For cart: 1se keeps the smallest tree that cross-validates within a standard error
            of the best, min keeps the best, and none keeps every split.
        folds: For cart: the folds of cross-validation.
        merge: For chaid: the p-value above which two classes merge.
        dispersion: The variance of deaths over their mean, for p-values.
    """

    prune: Literal["1se", "min", "none"] = "1se"
    folds: Annotated[int, Whole(2, 20)] = 5
    merge: _PValue = 0.05
    dispersion: Annotated[float, Number(0.001, 1e15)] = 1


@formula(Category.EXPERIENCE, '=MORT_TREE(Lives, "age sex smoker bmi diabetes")')
def tree(
    data: Source,
    factors: _Names,
    *,
    method: Literal["cart", "chaid"] = "cart",
    depth: Annotated[int | None, Whole(1, DEEPEST)] = None,
    min_deaths: Annotated[float, Number(0.001)] = 10,
    nominal: _Names | None = None,
    ordinal: Annotated[dict[str, list[str]] | None, _Orders()] = None,
    alpha: _PValue = 0.05,
    growth: Growth,
    draws: Training,
    reading: ExperienceReading,
) -> Block:
    """Divides lives into groups of like mortality by CART or CHAID. `get()` gives its rules,
    leaves, importance and interactions, and `predict()` its rates.

    Args:
        data: A header row, then lives or groups with deaths, exposure and factors.
        factors: The columns on which to split, such as `["age", "sex", "smoker"]`.
        method: cart, which splits in two, or chaid, which may split in more.
        depth: The most levels of splits. Default: 6 for cart, and 3 for chaid.
        min_deaths: The fewest deaths in a leaf.
        nominal: Factors whose numbers are only codes, in no order. Default: only text is nominal.
        ordinal: Factors whose classes have an order, as in "bmi: Normal < Overweight < Obese". Put
            | between factors. A name alone will do for bands such as 70-75. Default: none.
        alpha: The adjusted p-value above which chaid stops splitting, and above which an
            interaction is not listed.

    The orders may also be a dict, such as `ordinal={"bmi": ["Normal", "Overweight", "Obese"]}`.

    >>> lives = xlmort.simulated("lives")
    >>> len(xlmort.tree(lives, ["age", "smoker"], depth=1, prune="none")["leaves"])
    2
    """
    table, split = draws.rows(reading.table(data, ("deaths", "exposure")))
    counts = read_counts(table, initial=reading.is_initial)
    dispersion, is_given = growth.dispersion, growth.gives("dispersion")
    with data.blamed():
        place = table.placer("exposure")
        notes = check_counts(
            counts.deaths, counts.exposure, counts.missing, place, dispersion_given=is_given
        )
    names = column_names(table, factors)
    refuse_double_counting(
        table, counts.deaths, counts.exposure, modelled=names, trust_labels=False
    )
    exposed = counts.exposure > 0
    rows = table.keep(exposed)
    read = read_tree_factors(rows, names, nominal or (), ordinal)
    with data.blamed():
        sample = TreeData(read, counts.deaths[exposed], counts.exposure[exposed])
    refuse_total_rows(sample, rows.place)

    depth = depth or _USUAL_DEPTHS[method]
    settings: dict[str, Cell] = {
        "method": method,
        "filter": table.selection or "none",
        **split,
        "exposure_given": reading.exposure,
        "depth": depth,
        "min_deaths": min_deaths,
        "alpha": alpha,
        "dispersion": dispersion,
    }
    pruning = None
    if method == "chaid":
        settings["merge"] = merge = growth.merge
        grown = grow_chaid(
            sample,
            depth=depth,
            min_deaths=min_deaths,
            alpha=alpha,
            merge=merge,
            dispersion=dispersion,
        )
    else:
        settings["prune"] = prune = growth.prune
        folds, seed, keys = 0, 0, None
        if prune != "none":
            folds, seed, keys = growth.folds, draws.seed, draws.keys(rows)
            settings |= {"folds": folds, **draws.fields()}
        grown, pruning = grow_cart(
            sample,
            depth=depth,
            min_deaths=min_deaths,
            prune=prune,
            folds=folds,
            seed=seed,
            keys=keys,
        )
    age = table.header("age") if table.has("age") else None
    notes += tree_cautions(
        grown, sample, age, cross_validated=pruning is not None, dispersion_given=is_given
    )
    interactions = find_interactions(grown, sample, alpha, dispersion)
    return tree_block(grown, sample, settings, interactions, pruning, [*counts.notes, *notes])
