"""Errors of forecasts on 16 countries, as a share of Lee-Carter's."""

from collections import Counter

import numpy as np

from tests.projection import scoring
from tests.projection.scoring import central_m, countries, rules, table_until
from xlmort import XlmortError
from xlmort.excel import call

MODELS = ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT", "PLAT3")


def show(label, forecast, ages=(55, 89), origins=(1994, 2004, 2009), held_out=False):
    found = rules().score(forecast, countries(ages, held_out=held_out), ages[0], origins)
    print(f"{label}: {found}", flush=True)


def forecaster(options=None):
    plain, with_bands = scoring.forecaster(options), scoring.forecaster(options, bands=True)
    show("FORECAST, held-out countries", plain, held_out=True)
    show("FORECAST, held-out years", plain, origins=(2009,))
    show("FORECAST, both held out", plain, origins=(2009,), held_out=True)
    show("FORECAST, trained to 1979", plain, origins=(1979,))
    show("FORECAST, ages 20-100", plain, (20, 100))
    show("FORECAST, ages 0-100", plain, (0, 100))
    show("FORECAST", with_bands)


def pandemic():
    moves = {}
    for name, deaths, exposure in countries():
        if deaths.shape[1] > 2020 - 1960:
            before, after = (
                scoring.cohort_e65(call("MORT_FORECAST", table_until(deaths, exposure, last)), 2022)
                for last in (2019, 2021)
            )
            moves[name] = round(after - before, 2)
    print("Cohort e65 in 2022, on adding 2020-2021:", sorted(moves.items(), key=lambda m: m[1]))


def annuity_due(m):
    """Thirty payments at 3%, on the central rates that a cohort meets from 65."""
    return np.exp(-np.r_[0, m[:29].cumsum()]) @ 1.03 ** -np.arange(30)


def thirty_years(origin):
    """The annuity of those who are 65 in the next year, against the rates that came to pass."""
    errors, inside, seen = {}, [], origin - 1959
    for _, deaths, exposure in countries((55, 94)):
        true = annuity_due((deaths / exposure)[10:, seen:].diagonal())
        table = table_until(deaths, exposure, origin)
        block = call("MORT_FORECAST", table)
        recent = deaths[:, seen - 3 : seen].sum(axis=1) / exposure[:, seen - 3 : seen].sum(axis=1)
        for name, m in {
            "FORECAST": central_m(block, 30),
            "LC": central_m(call("MORT_FIT", table, "LC"), 30, "unconverged=allow"),
            "last three years, at 1.5%": np.outer(recent, 0.985 ** np.arange(2, 32)),
        }.items():
            errors.setdefault(name, []).append(annuity_due(m[10:].diagonal()) / true - 1)
        options = "interest=3%; term=30; quantiles=5% 95%"
        band = dict(call("MORT_DISTRIBUTION", block, "annuity", 65, origin + 1, None, options))
        inside.append(band["quantile 5%"] <= true <= band["quantile 95%"])
    told = (f"{name} {np.sqrt(np.mean(np.square(each))):.1%}" for name, each in errors.items())
    print(f"Annuity from {origin}:", *told, f"inside 90%: {sum(inside)} of {len(inside)}", sep="; ")


def short_years():
    """How often a CHECK names the last year, when that is 10% short and when it is whole."""
    named = {0.9: [], 1: []}
    for _, deaths, exposure in countries():
        for last in range(1979, 2020, 4):
            if deaths[:, last - 1960].sum() < 10_000:
                continue
            for share, found in named.items():
                cut = deaths * np.where(np.arange(deaths.shape[1]) == last - 1960, share, 1)
                block = call("MORT_FORECAST", table_until(cut, exposure, last))
                found.append(any(f"exclude={last}" in line for line in scoring.checks(block)))
    for share, found in named.items():
        print(f"With {share:.0%} of its deaths, the last year is named: {sum(found)}/{len(found)}")


def checks(model):
    """How often a CHECK note is on the projections that are absurd, and on the others."""
    seen = Counter()
    for _, deaths, exposure in countries():
        for origin in rules().ORIGINS:
            clip = None if model in ("LC", "CBD") else "clip=3"
            try:
                block = call(
                    "MORT_FIT", table_until(deaths, exposure, origin), model, None, None, clip
                )
                log_m = np.log(central_m(block, 50))
            except XlmortError:
                continue
            past = (each[:, : origin - 1959] for each in (deaths, exposure))
            seen[any(rules().absurd(log_m, *past, 55)[:2]), bool(scoring.checks(block))] += 1
    counts = [f"{seen[kind, True]} of {seen[kind, True] + seen[kind, False]}" for kind in (1, 0)]
    print(f"{model}: CHECK on {counts[0]} absurd projections, and on {counts[1]} others")


def main():
    forecaster()
    pandemic()
    short_years()
    for origin in (1974, 1979, 1989):
        thirty_years(origin)
    for model in MODELS:
        show(model, scoring.classical(model))
        if model not in ("LC", "CBD"):
            show(f"{model}, cohort=stable", scoring.classical(model, "cohort=stable"))
        checks(model)
