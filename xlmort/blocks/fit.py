"""The `fit` block."""

import textwrap
from collections.abc import Mapping

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.blocks.block import Block
from xlmort.errors import spans
from xlmort.limits import LONGEST_TEXT
from xlmort.models.catalogue import M8, RH, named_model
from xlmort.models.fit import MAXIMUM_LIKELIHOOD, Fit
from xlmort.models.parameters import Parameters
from xlmort.models.specification import FREE
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell, Rows

KIND = "fit"


def fit_to_block(fit: Fit, source: Mapping[str, Cell]) -> Block:
    """`source` says where the experience came from: `filter`, `exposure` and `fingerprint`."""
    return Block(KIND, {**_settings(fit), **_statistics(fit), **source}, _tables(fit), fit.notes)


def fit_from_block(block: Block) -> Fit:
    ages, years = _axis(block, "ages"), _axis(block, "years")
    kappa = spread(block, "kappa", years)
    has_cohort = "gamma" in block.tables
    cohorts = np.arange(years[0] - ages[-1], years[-1] - ages[0] + 1)
    return Fit(
        model=named_model(
            block.text("model"),
            block.text("link"),
            free_cohort_loading=block.fields.get("cohort_loading") == FREE,
            xc=block.number("xc") if "xc" in block.fields else None,
        ),
        ages=ages,
        years=years,
        parameters=Parameters(
            spread(block, "alpha", ages)[0] if "alpha" in block.tables else np.zeros(len(ages)),
            spread(block, "beta", ages),
            kappa,
            spread(block, "beta0", ages)[0] if has_cohort else None,
            spread(block, "gamma", cohorts)[0] if has_cohort else None,
        ),
        clip=block.integer("clip"),
        exclude=tuple(years[np.isnan(kappa[0])].tolist()),
        constraint=block.text("constraint"),
        converged=block.flag("converged"),
        steps=block.integer("steps"),
        loglik=block.number("loglik"),
        deviance=block.number("deviance"),
        npar=block.integer("npar"),
        nobs=block.integer("nobs"),
        last_deaths=block.column("last_year", "deaths"),
        last_exposure=block.column("last_year", "exposure"),
        notes=tuple(block.notes),
        method=str(block.fields.get("method", MAXIMUM_LIKELIHOOD)),
    )


def fit_to_tables(fit: Fit, prefix: str) -> dict[str, Rows]:
    """A whole fit as tables of a larger block."""
    fields = {**_settings(fit), **_statistics(fit)}
    tables = {"fit": columns_to_cells({"item": fields, "value": fields.values()}), **_tables(fit)}
    return {f"{prefix} {name}": table for name, table in tables.items()}


def fit_from_tables(block: Block, prefix: str) -> Fit:
    own = (name for name in block.tables if name.startswith(f"{prefix} "))
    tables = {name.removeprefix(f"{prefix} "): block.tables[name] for name in own}
    return fit_from_block(
        Block(KIND, {str(item): value for item, value in tables["fit"][1:]}, tables)
    )


def _settings(fit: Fit) -> dict[str, Cell]:
    settings: dict[str, Cell] = {
        "model": fit.model.name,
        "link": fit.model.link,
        "ages": f"{fit.ages[0]}-{fit.ages[-1]}",
        "years": f"{fit.years[0]}-{fit.years[-1]}",
        "clip": fit.clip,
        "exclude": textwrap.shorten(spans(fit.exclude), LONGEST_TEXT) if fit.exclude else "none",
        "constraint": fit.constraint,
    }
    if fit.method != MAXIMUM_LIKELIHOOD:
        settings["method"] = fit.method
    if fit.model.name == RH.name:
        settings["cohort_loading"] = FREE if fit.model.cohort == FREE else 1
    if fit.model.name == M8.name and fit.parameters.cohort_loading is not None:
        settings["xc"] = float(fit.ages[0] + fit.parameters.cohort_loading[0])
    return settings


def _statistics(fit: Fit) -> dict[str, Cell]:
    statistics: dict[str, Cell] = {
        "converged": fit.converged,
        "steps": fit.steps,
        "loglik": fit.loglik,
        "deviance": fit.deviance,
        "npar": fit.npar,
        "nobs": fit.nobs,
        "aic": fit.aic,
        "bic": fit.bic,
    }
    return statistics if fit.dispersion is None else {**statistics, "dispersion": fit.dispersion}


def _tables(fit: Fit) -> dict[str, Rows]:
    parameters = fit.parameters
    tables = {}
    if fit.model.static_age:
        tables["alpha"] = _table("age", fit.ages, "alpha", parameters.alpha)
    tables["beta"] = _table("age", fit.ages, "beta", parameters.beta)
    tables["kappa"] = _table("year", fit.years, "kappa", parameters.kappa)
    if parameters.gamma is not None and parameters.cohort_loading is not None:
        tables["beta0"] = _table("age", fit.ages, "beta0", parameters.cohort_loading)
        tables["gamma"] = _table("cohort", fit.cohorts, "gamma", parameters.gamma)
    tables["last_year"] = columns_to_cells(
        {"age": fit.ages, "deaths": fit.last_deaths, "exposure": fit.last_exposure}
    )
    return tables


def _table(axis_name: str, axis: IntArray, name: str, values: FloatArray) -> Rows:
    """A row for each age, year or cohort that has an estimate."""
    series = np.atleast_2d(values)
    known = ~np.isnan(series[0])
    names = [name] if len(series) == 1 else [f"{name}{i + 1}" for i in range(len(series))]
    columns = dict(zip(names, series[:, known], strict=True))
    return columns_to_cells({axis_name: axis[known], **columns})


def _axis(block: Block, name: str) -> IntArray:
    first, last = block.text(name).split("-")
    return np.arange(int(first), int(last) + 1)


def spread(block: Block, name: str, axis: IntArray) -> FloatArray:
    """A table's series over the whole axis, with NaN where it has no row."""
    numbers = block.numbers(name)
    series = np.full((numbers.shape[1] - 1, len(axis)), np.nan)
    series[:, numbers[:, 0].astype(int) - axis[0]] = numbers[:, 1:].T
    return series
