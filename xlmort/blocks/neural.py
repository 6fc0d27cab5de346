"""A neural surface as a block. Its spans and its `weights` are all that rates need."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.blocks.block import Block
from xlmort.errors import spans
from xlmort.models.neural import Cells, Network, NeuralFit, NeuralSurface
from xlmort.tables.experience import Experience
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell, CellError, Rows

KIND = "neural"


def neural_block(
    fit: NeuralFit, experience: Experience, settings: Mapping[str, Cell], notes: Sequence[str]
) -> Block:
    surface, trainings = fit.surface, fit.trainings
    epochs = [each.epoch for each in trainings]
    fields: dict[str, Cell] = {
        "first_age": surface.ages[0],
        "last_age": surface.ages[1],
        "first_year": surface.years[0],
        "last_year": surface.years[1],
        **{f"{role}_years": spans(years) for role, years in fit.years.items()},
        **settings,
        "epoch": epochs[0] if len(epochs) == 1 else " ".join(map(str, epochs)),
        **{f"{role}_error": error for role, error in fit.errors.items()},
        "fingerprint": experience.fingerprint,
    }
    weights: Rows = [["network", "unit", "age", "year", "bias", "output"]]
    members: Rows = [["network", "seed", "epoch", "validation_error", "output_bias"]]
    errors: Rows = [["network", "epoch", "fit_error", "validation_error"]]
    for number, each in enumerate(trainings, 1):
        units = np.c_[each.network.hidden, each.network.output].tolist()
        weights += [[number, unit, *row] for unit, row in enumerate(units, 1)]
        least = float(each.validation_errors.min())
        members.append([number, each.seed, each.epoch, least, each.network.bias])
        by_epoch = np.c_[each.fit_errors, each.validation_errors].tolist()
        errors += [[number, epoch, *row] for epoch, row in enumerate(by_epoch, 1)]
    tables = {
        "errors": columns_to_cells(
            {"role": fit.errors, "error": fit.errors.values(), "rmse": fit.rmse.values()}
        ),
        "members": members,
        "weights": weights,
        "epochs": errors,
        "log_rates": _log_rates(fit, experience),
    }
    return Block(KIND, fields, tables, notes)


def _log_rates(fit: NeuralFit, experience: Experience) -> Rows:
    """Observed against the network's, by age for each year. A chart skips the #N/A cells."""
    roles = {year: role for role, years in fit.years.items() for year in years.tolist()}
    cells = Cells.of(experience, np.array(sorted(roles)))
    seen, fitted = cells.has_log_rate, fit.surface.log_rates(cells.years)
    observed = np.log(np.where(seen, cells.deaths, 1) / np.where(seen, cells.exposure, 1))
    absent = CellError("#N/A", "There is no log rate without both deaths and exposure.")
    rows: Rows = [["year", "age", "role", "observed", "fitted"]]
    for column, year in enumerate(cells.years.tolist()):
        for row, age in enumerate(experience.ages.tolist()):
            own = observed[row, column] if seen[row, column] else absent
            rows.append([year, age, roles[year], own, fitted[row, column]])
    return rows


def read_surface(block: Block) -> NeuralSurface:
    weights = block.numbers("weights")
    networks = []
    for number, bias in enumerate(block.column("members", "output_bias").tolist(), 1):
        own = weights[weights[:, 0] == number]
        networks.append(Network(own[:, 2:5], own[:, 5], bias))
    ages = block.integer("first_age"), block.integer("last_age")
    return NeuralSurface(ages, (block.integer("first_year"), block.integer("last_year")), networks)
