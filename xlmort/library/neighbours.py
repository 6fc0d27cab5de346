"""Classification by nearest neighbours, as for causes of death."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from xlmort.arrays import BoolArray
from xlmort.blocks.block import Block
from xlmort.blocks.knn import knn_block
from xlmort.declaring import Category, Number, Whole, Wholes, Words, YearsOrAges, formula
from xlmort.errors import Faults, blaming_option, listing, spans
from xlmort.library.options.held_out import Draws
from xlmort.risk import neighbours
from xlmort.risk.neighbours import MOST_NEIGHBOURS
from xlmort.risk.reading.factor_columns import column_names
from xlmort.risk.reading.points import Labelled, read_labelled, read_points
from xlmort.tables.reading.axes import read_years
from xlmort.tables.reading.selection import Filters, read_table
from xlmort.tables.report import RowValues
from xlmort.tables.source import Source
from xlmort.tables.values import Cell
from xlmort.wording import setting

_Known = Annotated[Source, "A header row, then rows whose class is known."]
_Label = Annotated[str, 'The column that holds the class, such as "cause".']
_Names = Annotated[str | Sequence[str], Words()]
_Distance = Annotated[
    Literal["euclidean", "cityblock", "cosine", "correlation"],
    "euclidean, cityblock, cosine or correlation.",
]
_Missing = Annotated[
    Literal["refuse", "omit"], "Rows of data with a blank label or feature: refuse or omit them."
]
_USUAL_KS = tuple(range(1, 11))


class Split(Draws):
    """
    Args:
        split: What is held out: random, a share of each class, or year, whole years. A random split
            flatters data whose adjacent years look alike. Default: random, or with test, year.
        test: The years held out, as in `[2015, 2016]`. Default: the last third of them.
        test_share: For a random split: the share held out.
    """

    split: Literal["random", "year"] | None = None
    test: Annotated[Sequence[int] | None, YearsOrAges()] = None
    test_share: Annotated[float, Number(0.01, 0.99)] = 1 / 3

    def held_out(self, known: Labelled) -> tuple[BoolArray, dict[str, Cell]]:
        """The rows held out for testing, and the settings that chose them."""
        if (self.split or ("year" if self.gives("test") else "random")) == "random":
            keys = self.keys(known.table)
            held_out = neighbours.stratified_split(known.labels, self.test_share, self.seed, keys)
            return held_out, {"split": "random", "test_share": self.test_share, **self.fields()}
        year = read_years(known.table)
        with blaming_option("test"):
            test = neighbours.years_to_test(year, self.test or ())
        return np.isin(year, test), {"split": "year", "test_years": spans(test)}


@formula(Category.EXPERIENCE, '=MORT_KNN(Causes, "cause", "age deaths", "sex=M; split=year")')
def knn(
    data: _Known,
    label: _Label,
    features: _Names,
    *,
    k: Annotated[Sequence[int], Wholes(1, MOST_NEIGHBOURS)] = _USUAL_KS,
    distance: _Distance = "euclidean",
    split: Split,
    scale: Literal["training", "all"] = "training",
    missing: _Missing = "refuse",
    where: Filters,
) -> Block:
    """Tests how well nearest neighbours tell a class, such as the cause of death, on held-out rows.
    `get()` gives its accuracy by k, the best k and the confusion table.

    Args:
        features: The columns that make rows alike, such as `["age", "deaths"]`.
        k: The numbers of neighbours to try.
        scale: The rows over which features run from 0 to 1: training or all.

    >>> causes = xlmort.simulated("causes")
    >>> xlmort.knn(causes, "cause", ["age", "deaths"], k=3, split="year")["k"]
    3
    """
    table = where.table(data, [label])
    known = read_labelled(table, label, column_names(table, features), omit=missing == "omit")
    held_out, drawn = split.held_out(known)
    ks = np.unique(k[: max(int((~held_out).sum()), 1)] if k == _USUAL_KS else k)
    basis = known.points[~held_out] if scale == "training" else known.points
    points = neighbours.scaled(known.points, basis)
    trial = neighbours.try_neighbours(points, known.labels, held_out, ks, distance)
    settings: dict[str, Cell] = {
        "label": table.header(label),
        "filter": table.selection or "none",
        "distance": distance,
        "scale": scale,
        **drawn,
    }
    years_mixed = drawn["split"] == "random" and table.has("year")
    notes = [*known.notes, *neighbours.cautions(basis, distance, len(ks), years_mixed=years_mixed)]
    return knn_block(trial, known, settings, notes)


@formula(
    Category.EXPERIENCE,
    '=MORT_CLASSIFY(Causes, "cause", {"age","deaths";55,15000;25,1500}, "sex=M; k=3")',
)
def classify(
    data: _Known,
    label: _Label,
    rows: Source,
    *,
    k: Annotated[int, Whole(1, MOST_NEIGHBOURS)] = 1,
    features: _Names | None = None,
    distance: _Distance = "euclidean",
    missing: _Missing = "refuse",
    where: Filters,
) -> RowValues:
    """The class of each row, such as a cause of death, by the vote of its nearest neighbours.

    Args:
        rows: A header row that names features, then the rows to classify.
        k: The number of neighbours.
        features: The columns to use. Default: all that data and rows share, bar label.

    >>> known = [["age", "cause"], [20, "accident"], [80, "cancer"]]
    >>> xlmort.classify(known, "cause", [["age"], [25], [70]]).tolist()
    ['accident', 'cancer']
    """
    table = where.table(data, [label])
    heading, names = table.header(label), column_names(table, features or ())
    wanted = read_table(rows, names)
    if not names:
        shared = (table.header(name) for name in wanted.names if table.has(name))
        names = [name for name in dict.fromkeys(shared) if name != heading]
        if not names:
            raise rows.error("no column has the name of one in data.", "Include the header row.")
        if strays := [name for name in wanted.names if not table.has(name)]:
            cure = (
                "Rename it, or name the columns to use, as in " + setting(features=names[:5]) + "."
            )
            raise rows.error(f"data has no column {listing(strays)}.", cure)
    known = read_labelled(table, label, names, omit=missing == "omit")
    faults = Faults(len(wanted))
    points = read_points(wanted, known.features, faults)[~faults.failed]
    codes = np.full(len(wanted), -1)
    codes[~faults.failed] = neighbours.classify(
        neighbours.scaled(known.points, known.points),
        known.labels,
        neighbours.scaled(points, known.points),
        k,
        distance,
    )[:, -1]
    return RowValues(
        wanted, heading, list(map(known.class_cells(heading).get, codes.tolist())), faults
    )
