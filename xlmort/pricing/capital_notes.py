"""What a reader of a simulated distribution, or of the capital from it, must know."""

from xlmort.models.fit import Fit
from xlmort.pricing.capital import Capital
from xlmort.projection.distribution import Sample
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.project import ProjectionSettings


def sample_notes(what: str, sample: Sample) -> list[str]:
    notes = []
    if sample.reasons:
        notes.append(
            f"{len(sample.reasons)} of {len(sample.values)} {what} failed and are left out, so the "
            f"far quantiles may be too narrow. The first: {sample.reasons[min(sample.reasons)]}"
        )
    if sample.levelled:
        notes.append(
            f"On {sample.levelled} of {len(sample.values)} {what}, some year's oldest rates were "
            "too high for the old-age law or did not rise with age. The last modelled rate was "
            "held level at older ages in that year."
        )
    return notes


def unconverged_notes(fit: Fit | Forecast) -> list[str]:
    if isinstance(fit, Forecast) or fit.converged:
        return []
    return ["NOT CONVERGED: the fit's parameters are not an optimum."]


def capital_notes(
    found: Capital, fit: Fit | Forecast, settings: ProjectionSettings, level: float
) -> list[str]:
    notes = [*sample_notes("refits", found.one_year), *sample_notes("run-off paths", found.run_off)]
    notes += unconverged_notes(fit)
    if len(found.run_off.values) * min(level, 1 - level) < 5 - 1e-9:
        notes.append(
            "Fewer than 5 paths lie beyond the level, so the quantiles and their standard errors "
            "are rough, and tend to be too small. Use more paths."
        )
    if isinstance(fit, Forecast):
        notes.append(
            "One year's deaths do not revise the long-term rate, so its uncertainty is in the "
            "run-off view alone."
        )
        has_gap = bool(fit.weights[-1] < 1)
    else:
        has_gap = fit.years[-1] in (*fit.exclude, *settings.exclude)
    if has_gap:
        notes.append(
            "The last year is excluded or discounted, so the next one also reveals the change "
            "across the gap: the one-year figure holds more than one year's risk."
        )
    return notes
