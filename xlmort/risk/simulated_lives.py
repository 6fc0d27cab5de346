"""Simulated lives whose true death rates are known, for examples and tests."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlmort.arrays import BoolArray, FloatArray

TRUE_FORMULA = "deaths ~ age + sex + bmi + smoker*diabetes"
TRUE_RATIOS = {
    "(Intercept)": 3e-5,
    "age": 1.09,
    "sexM": 1.5,
    "bmi": 1.02,
    "smokerY": 2.0,
    "diabetesY": 1.4,
    "smokerY:diabetesY": 2.5,
}
"""The multipliers of the death rate, under the names that `TRUE_FORMULA` gives its coefficients."""

YEARS_OBSERVED = 10.0


def true_rates(
    age: FloatArray, male: BoolArray, bmi: FloatArray, smoker: BoolArray, diabetic: BoolArray
) -> FloatArray:
    """Each life's force of mortality, which stays constant while the life is observed."""
    columns = np.column_stack(
        [np.ones(len(age)), age, male, bmi, smoker, diabetic, smoker & diabetic]
    )
    return np.asarray(np.exp(columns @ np.log(list(TRUE_RATIOS.values()))))


def simulate_lives(count: int = 5_000, seed: int = 1) -> dict[str, NDArray[Any]]:
    """Columns age, sex (F, M), smoker (N, Y), bmi, diabetes (N, Y), deaths and exposure.

    Lives aged 40-85 are observed until they die, or for up to ten years. The one interaction is
    that smoking and diabetes together are worse than the product of their ratios.
    """
    random = np.random.default_rng(seed)
    age = random.integers(40, 86, count)
    male, smoker, diabetic = (random.random(count) < share for share in (0.5, 0.25, 0.2))
    bmi = np.clip(random.normal(27, 4.5, count), 16, 50).round(1)
    lifetime = random.exponential(1 / true_rates(age.astype(float), male, bmi, smoker, diabetic))
    observed = random.uniform(YEARS_OBSERVED / 2, YEARS_OBSERVED, count)
    return {
        "age": age,
        "sex": np.where(male, "M", "F"),
        "smoker": np.where(smoker, "Y", "N"),
        "bmi": bmi,
        "diabetes": np.where(diabetic, "Y", "N"),
        "deaths": (lifetime <= observed).astype(np.int64),
        "exposure": np.maximum(np.minimum(lifetime, observed).round(4), 0.0001),
    }
