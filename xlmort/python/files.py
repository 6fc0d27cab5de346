"""Tables from files, and simulated tables to try things on."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from xlmort.errors import XlmortError, listing, suggest
from xlmort.tables.report import Report
from xlmort.tables.rows import columns_to_cells
from xlmort.wording import in_python, worded

if TYPE_CHECKING:
    import pandas as pd


def read(
    *paths: str | os.PathLike[str], table: str | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """The table in files that `xlmort import` reads.

    The frame's `attrs` hold its name, kind, source and notes.

    Args:
        paths: The files, each as an argument of its own.
        table: The name of the table that is wanted, where there are several.
        decimal: The decimal mark, "." or ",", for a file that does not show which.

    >>> xlmort.simulated("experience").to_csv("nation.csv", index=False)
    >>> list(xlmort.read("nation.csv").columns)
    ['year', 'age', 'sex', 'deaths', 'exposure']
    """
    tables = read_all(*paths, decimal=decimal)
    if table is None and len(tables) > 1:
        apart = (
            frame.attrs["why_not_joined"]
            for frame in tables.values()
            if "why_not_joined" in frame.attrs
        )
        cure = " ".join(["Choose one with table=, or use xlmort.read_all.", *apart])
        raise XlmortError(f"There are {len(tables)} tables: {listing(tables)}.", cure)
    for name, frame in tables.items():
        if table is None or name.casefold() == table.casefold():
            return frame
    raise XlmortError(f"table: none is called {table!r}. {suggest(table or '', tables)}")


def read_all(*paths: str | os.PathLike[str], decimal: str | None = None) -> dict[str, pd.DataFrame]:
    """Every table in the files, by name.

    Args:
        paths: The files, each as an argument of its own.
        decimal: The decimal mark, "." or ",", for a file that does not show which.

    >>> xlmort.simulated("lives").to_csv("lives.csv", index=False)
    >>> list(xlmort.read_all("lives.csv"))
    ['lives']
    """
    from xlmort.tables.files import read_files

    if not paths:
        raise XlmortError("No file is named. Give one or more paths.")
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise XlmortError("Give each file's path as an argument of its own, as in read(*paths).")
    if decimal not in (None, ".", ","):
        raise XlmortError(f"decimal: {decimal!r} is not a decimal mark. Give a point or a comma.")
    frames: dict[str, pd.DataFrame] = {}
    try:
        found = read_files([Path(path) for path in paths], decimal=decimal)
    except XlmortError as problem:
        raise problem.worded(in_python) from None
    for table in found:
        name, number = table.name, 1
        while name in frames:
            name = f"{table.name} {(number := number + 1)}"
        frames[name] = frame = Report.from_rows(table.rows).to_frame()
        frame.attrs.update(name=name, kind=table.kind, source=table.source, notes=table.notes)
        if table.why_not_joined:
            frame.attrs["why_not_joined"] = worded(table.why_not_joined, in_python)
    return frames


def simulated(
    kind: Literal["experience", "policies", "portfolio", "members", "lives", "causes"],
    *,
    seed: int = 1,
) -> pd.DataFrame:
    """Simulated data for trying the functions. Its numbers may change between releases.

    Args:
        kind: `experience` is for `fit`, `policies` for `expose`, `portfolio` and `members` for
            `value`, `lives` for `glm` and `causes` for `knn`.
        seed: Seed of the random numbers. One seed always gives one table.

    >>> list(xlmort.simulated("experience").columns)
    ['year', 'age', 'sex', 'deaths', 'exposure']
    """
    from xlmort.experience.simulated_population import simulated_population
    from xlmort.experience.simulated_portfolio import simulate_portfolio
    from xlmort.pricing.simulated_policies import simulated_members, simulated_policies
    from xlmort.risk.simulated_causes import simulated_causes
    from xlmort.risk.simulated_lives import simulate_lives

    makers: dict[str, Any] = {
        "experience": lambda: simulated_population(seed),
        "policies": lambda: simulate_portfolio(2000, seed).rows(),
        "portfolio": lambda: simulated_policies(seed=seed),
        "members": lambda: simulated_members(seed=seed),
        "lives": lambda: columns_to_cells(simulate_lives(seed=seed)),
        "causes": lambda: columns_to_cells(simulated_causes(seed=seed)),
    }
    if kind not in makers:
        raise XlmortError(f"kind: {kind!r} is not known. {suggest(kind, makers)}")
    return Report.from_rows(makers[kind]()).to_frame()
