"""Interactions that a GLM keeps only if they predict better out of sample."""

import re

import numpy as np
import pandas as pd
import pytest

import xlmort
from xlmort.risk.glm_folds import assign_folds
from xlmort.risk.simulated_lives import simulate_lives

MAIN = "deaths ~ age + sex + smoker + bmi + diabetes"
LIVES = pd.DataFrame(simulate_lives(6000))


def tried(lives, candidates, formula=MAIN, **options):
    glm = xlmort.glm(lives, formula, family="poisson", candidates=candidates, **options)
    return re.findall(r"\S+:\S+", glm["formula"]), " ".join(glm.notes)


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_planted_interaction_is_kept_and_noise_is_not(seed):
    lives = pd.DataFrame(simulate_lives(8000, seed))
    kept, _ = tried(lives, "sex:smoker + smoker:diabetes + band(age, 60):sex + age:bmi")
    assert kept == ["smoker:diabetes"]


def test_the_gain_is_that_of_crude_rates_from_the_other_folds():
    """With the interaction the rates are crude. Without it they are scaled to both margins."""
    lives = LIVES.assign(fold=assign_folds(len(LIVES), 5, 1))
    gains = pd.Series(0.0, lives.index)
    for fold, held in lives.groupby("fold"):
        cells = lives[lives["fold"] != fold].groupby(["smoker", "diabetes"])
        deaths, exposure = (cells[x].sum().unstack().to_numpy() for x in ("deaths", "exposure"))
        main = exposure.copy()
        for axis in [0, 1] * 50:
            main *= deaths.sum(axis, keepdims=True) / main.sum(axis, keepdims=True)
        at = tuple((held[x] == "Y").to_numpy(int) for x in ("smoker", "diabetes"))
        full, main = (deaths / exposure)[at], (main / exposure)[at]
        gains[held.index] = 2 * (
            held["deaths"] * np.log(full / main) - held["exposure"] * (full - main)
        )
    needed = 2 * gains.std(ddof=0) * len(gains) ** 0.5
    _, notes = tried(LIVES, "smoker:diabetes", "deaths ~ smoker + diabetes")
    assert f"gains {gains.sum():.1f} of deviance, where {needed:.1f} is needed" in notes


def test_a_rare_class_stops_only_its_own_interactions():
    lives = LIVES.copy()
    lives.loc[[lives["deaths"].idxmax(), *lives.index[lives["deaths"] == 0][:20]], "sex"] = "U"
    kept, notes = tried(lives, "sex:smoker + smoker:diabetes")
    assert kept == ["smoker:diabetes"]
    assert "sex:smoker is left out: some classes have too few deaths" in notes


def test_a_candidate_brings_in_no_column_that_the_formula_lacks():
    kept, notes = tried(LIVES, "smoker:diabetes", "deaths ~ age + smoker")
    assert kept == []
    assert "No interaction with diabetes was tried" in notes


def test_drawn_by_content_the_order_of_the_rows_does_not_matter():
    one, other = (tried(x, "smoker:diabetes", draw="content") for x in (LIVES, LIVES[::-1]))
    assert one == other


@pytest.mark.parametrize(
    ("candidates", "message"),
    [("age", "not an interaction"), ("age:smokr", "smokr"), ("age*sex", "candidates")],
)
def test_bad_candidates_are_refused(candidates, message):
    with pytest.raises(xlmort.XlmortError, match=message):
        tried(LIVES, candidates)
