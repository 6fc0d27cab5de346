"""Fitting a population's mortality: the forecaster, the classical models, and a neural network."""

from dataclasses import replace
from typing import Annotated, Any

from xlmort import limits
from xlmort.blocks.apci import apci_to_block
from xlmort.blocks.block import Block
from xlmort.blocks.coherent import coherent_to_block
from xlmort.blocks.forecast import forecast_to_block
from xlmort.blocks.neural import neural_block
from xlmort.declaring import PYTHON_ONLY, Category, Number, Options, TableOf, Whole, formula
from xlmort.declaring.kinds import Text
from xlmort.errors import XlmortError, blaming, listing
from xlmort.library.options.fitting import (
    Exclusion,
    FitOptions,
    ForecastOptions,
    PriorNumbers,
    YearList,
    YearWeights,
    model_name,
)
from xlmort.library.options.projection import SimulatedProjection, not_for_a_forecast
from xlmort.library.options.reading import (
    Ages,
    ExperienceReading,
    ExperienceTable,
    RateReading,
    Seed,
    Years,
)
from xlmort.models import fit as fitting
from xlmort.models.apci import APCI, SMOOTHING, fit_apci
from xlmort.models.coherent import fit_coherent
from xlmort.models.fit import Fit
from xlmort.models.neural import fit_neural
from xlmort.models.neural_cautions import neural_cautions
from xlmort.models.parameters import Parameters
from xlmort.models.rates_fit import unit_experience
from xlmort.models.settings import FitSettings
from xlmort.models.specification import Model
from xlmort.projection.cautions import shock_cautions, with_cautions
from xlmort.projection.forecaster.fitting import fit_forecast
from xlmort.tables.experience import Experience
from xlmort.tables.fingerprint import fingerprint
from xlmort.tables.reading.experience import COLUMNS, experience_from_table
from xlmort.tables.reading.rate_layouts import holds_rates
from xlmort.tables.source import Source
from xlmort.tables.spelling import TOTALS, usual_name
from xlmort.tables.values import Cell, show
from xlmort.threads import one_blas_thread
from xlmort.wording import keeping

_Penalty = Annotated[float, Number(-3, 12)]


class _ModelOrName(Text):
    accepts = "Model | str"

    def read(self, value: Any) -> Any:
        return value if isinstance(value, Model) else model_name(super().read(value), (APCI,))


@formula(Category.FITTING, '=MORT_FORECAST(Experience, "55-89", , "sex=M; long_term_rate=1.5%")')
def forecast(
    experience: ExperienceTable,
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    options: ForecastOptions,
    priors: PriorNumbers | None = None,
) -> Block:
    """The recommended mortality forecast from experience. It needs no options.

    Args:
        priors: The numbers that xlmort tune prints, to use in place of the usual ones. They
            have a long-term rate of their own.

    >>> nation = xlmort.simulated("experience")
    >>> forecast = xlmort.forecast(nation, ages=(60, 89), where={"sex": "M"})
    >>> len(xlmort.project(forecast, 10).years)
    10
    """
    classical = {x.name for x in (*FitOptions.declared(), *SimulatedProjection.declared()) if x}
    for key in options.where.not_in(experience):
        if key.lower() in classical - {"exclude", "exposure"}:
            raise not_for_a_forecast(key)
    grid, origin = options.grid(experience, ages, years, stepped_years=True)
    return forecast_to_block(fit_forecast(grid, options.settings(priors)), origin)


class ApciOptions(Options):
    """
    Args:
        s_alpha: APCI only: log10 of the penalty on alpha's roughness.
        s_beta: APCI only: the same for beta.
        s_kappa: APCI only: the same for kappa.
        s_gamma: APCI only: the same for gamma.
        weights: APCI only: weights from 0 to 1 for years, such as `{2020: 0, 2022: 0.25}`.
    """

    s_alpha: _Penalty = SMOOTHING["alpha"]
    s_beta: _Penalty = SMOOTHING["beta"]
    s_kappa: _Penalty = SMOOTHING["kappa"]
    s_gamma: _Penalty = SMOOTHING["gamma"]
    weights: YearWeights | None = None

    def fit(self, grid: Experience, origin: dict[str, Cell], exclude: YearList) -> Block:
        weights = self.weights or {}
        if any(weights.get(year) for year in exclude):
            raise self.error(
                "weights", "a year is both excluded and weighted.", "Keep one of the two."
            )
        weights |= dict.fromkeys(exclude, 0.0)
        model = fit_apci(grid, {name: getattr(self, f"s_{name}") for name in SMOOTHING}, weights)
        return apci_to_block(model, origin, [*shock_cautions(grid, list(weights)), *grid.notes])


@formula(
    Category.FITTING,
    '=MORT_FIT(Experience, "M6", "55-89", , "sex=M; clip=3")',
    keywords={"ages": "ages", "years": "years"},
    python_results={APCI: "FittedModel", "": "Fit"},
)
def fit(
    experience: Annotated[Source, TableOf("ExperienceData | RatesData")],
    model: Annotated[Model | str, _ModelOrName()] = "LC",
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    options: FitOptions,
    apci: ApciOptions,
    rates: RateReading,
    start: Annotated[Parameters | None, PYTHON_ONLY] = None,
) -> Fit | Block:
    """Fits a mortality model to deaths and exposures by maximum likelihood, or to rates alone by
    least squares.

    Args:
        experience: A header row, then rows of year, age, deaths and exposure, in any order. Or
            rates.
        model: LC, CBD, APC, RH, M6, M7, M8, PLAT or PLAT3; or APCI, which is smoothed, for
            `scale()`.
        start: Parameters on the same grid, from which the solver starts.

    The model may also be a `Model` of your own. "APCI" gives a `FittedModel`, and the rest a `Fit`.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, "LC", ages=(60, 89), years=(2000, 2019), where={"sex": "M"})
    >>> fit.converged, fit.npar == 30 + 30 + 20 - 2
    (True, True)
    """
    if start and (model == APCI or holds_rates(experience)):
        raise XlmortError(
            "it serves only a fit by maximum likelihood.", "Remove it.", where="start"
        )
    if model == APCI:
        return apci.fit(*options.grid(experience, ages, years), options.exclude)
    if isinstance(model, str) and holds_rates(experience):
        with experience.blamed():
            unit = unit_experience(rates.rates(experience), ages, years)
        chosen = {**(choice := rates.choice(experience)).filters, "column": choice.column}
        selection = "; ".join(f"{name}={kept}" for name, kept in chosen.items() if kept) or "none"
        source = {"filter": selection, "exposure": "none", "fingerprint": unit.fingerprint}
        return replace(with_cautions(options.settings(model).fit_rates(unit)), source=source)
    grid, origin = experience.experience, dict[str, Cell]()
    if grid is None or ages or years or options.where.wanted or options.is_initial:
        grid, origin = options.grid(experience, ages, years, stepped_years=True)
    origin = origin or {"filter": "none", "exposure": "central", "fingerprint": grid.fingerprint}
    if isinstance(model, Model):
        for name in filter(options.gives, ("link", "cohort_loading", "xc")):
            raise options.error(name, "it cannot be given with a Model.", "Declare it there.")
        # No block can hold a model that is declared in Python, so it has no source.
        settings, origin = FitSettings(model, constraint=options.constraint), {}
    else:
        settings = options.settings(model)
    constraint = options.constraint if start or experience.experience else settings.constraint
    with one_blas_thread():
        fitted = fitting.fit(
            grid,
            settings.model,
            clip=options.clip,
            exclude=options.exclude,
            constraint=constraint,
            start=start,
        )
        return replace(with_cautions(fitted, grid), source=origin)


@formula(Category.FITTING, '=MORT_COHERENT(Experience, "sex", "55-89")')
def coherent(
    experience: ExperienceTable,
    by: str,
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    options: Exclusion,
) -> Block:
    """Fits Li-Lee to several groups, which `project()` then takes one at a time.

    Args:
        by: The column that names the groups, such as "sex" or "country".

    >>> nation = xlmort.simulated("experience")
    >>> model = xlmort.coherent(nation, "sex", ages=(60, 89))
    >>> xlmort.project(model, 10, group="F").q.shape
    (30, 10)
    """
    table = options.where.table(experience, COLUMNS)
    if usual_name(by) in COLUMNS:
        raise XlmortError(
            f"{show(by)} does not name groups.", "Give a column such as sex.", where="by"
        )
    factor = table.factor(by)
    limits.COHERENT_GROUPS.check(len(factor.classes))
    if len(factor.classes) < 2 or {"", *TOTALS} & {name.casefold() for name in factor.classes}:
        raise XlmortError(
            f"the column holds {listing(map(show, factor.classes))}, but needs two or more groups, "
            "with no total and no blank.",
            "Choose them, as in " + keeping(by, ["M", "F"]) + ".",
            where="by",
        )
    groups: dict[str, Experience] = {}
    for code, name in enumerate(factor.classes):
        with blaming(f"In the group {name}"):
            rows = table.keep(factor.codes == code)
            groups[name] = experience_from_table(rows, ages, years, initial=options.is_initial)
    _require_one_grid(groups)
    model = fit_coherent(groups, options.exclude)
    grids = [each for grid in groups.values() for each in (grid.deaths, grid.exposure)]
    origin = options.origin(table, fingerprint(model.common.ages, model.common.years, *grids))
    notes = dict.fromkeys(note for grid in groups.values() for note in grid.notes)
    return coherent_to_block(model, {"by": table.header(by), **origin}, list(notes))


def _require_one_grid(groups: dict[str, Experience]) -> None:
    extents = {
        f"ages {grid.ages[0]}-{grid.ages[-1]} in {grid.years[0]}-{grid.years[-1]}": name
        for name, grid in groups.items()
    }
    if len(extents) > 1:
        found = "; ".join(f"{name} has {extent}" for extent, name in list(extents.items())[:3])
        raise XlmortError(f"The groups differ: {found}.", "Choose ages and years that all have.")


@formula(
    Category.FITTING,
    '=MORT_NEURAL(Experience, "0-100", "sex=M; fit=1980 1990 2000; validation=2010; test=2018")',
)
def neural(
    experience: ExperienceTable,
    ages: Ages | None = None,
    *,
    fit: YearList | None = None,
    validation: YearList | None = None,
    test: YearList | None = None,
    units: Annotated[int, Whole(1, 100)] = 16,
    epochs: Annotated[int, Whole(1, 2000)] = 200,
    networks: Annotated[int, Whole(1, 50)] = 1,
    seed: Seed = 1,
    reading: ExperienceReading,
) -> Block:
    """Fits a neural network to log death rates by age and year, and tests it on years that it has
    not seen. `fitted_rates()` and `project()` give its rates, and `get()` its errors.

    Args:
        fit: The years fitted, as in `[1980, 1990, 2000]`. Default: all before validation.
        validation: The years that choose the epoch. Default: the tenth before test.
        test: The years that only measure the error. Default: the last tenth.
        units: Units in the hidden layer.
        epochs: The most epochs of training.
        networks: Networks to average, from successive seeds.

    >>> nation = xlmort.simulated("experience")
    >>> xlmort.neural(nation, (70, 74), epochs=5, where={"sex": "M"}).kind
    'neural'
    """
    grid, origin = reading.grid(experience, ages, None)
    years = (each or () for each in (fit, validation, test))
    fitted = fit_neural(grid, *years, units=units, epochs=epochs, networks=networks, seed=seed)
    settings: dict[str, Cell] = {
        "filter": origin["filter"],
        "exposure_given": reading.exposure,
        "units": units,
        "most_epochs": epochs,
        "networks": networks,
        "seed": seed,
    }
    notes = [*grid.notes, *neural_cautions(fitted, grid, epochs)]
    return neural_block(fitted, grid, settings, notes)
