"""Simulated deaths by cause, for examples and tests. They describe no real population."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

AGE_BANDS = (1, 5, 15, 25, 35, 45, 55, 65, 75)
"""The lower end of each band. The last ends at 84."""

_CAUSES = {
    # The death rate at 60, its yearly growth with age, the rate that is there at every age, the
    # ratio of men to women, and the change each calendar year.
    "circulatory": (2.2e-3, 0.095, 6e-6, 1.9, -0.020),
    "digestive": (4.5e-4, 0.060, 1e-6, 1.6, -0.004),
    "external": (3.0e-4, 0.030, 1.2e-4, 2.6, 0.008),
    "neoplasms": (3.0e-3, 0.075, 1.5e-5, 1.3, -0.014),
    "nervous": (1.6e-4, 0.110, 1.1e-5, 1.1, 0.015),
    "respiratory": (6.5e-4, 0.100, 3e-6, 1.3, -0.006),
}
_LIVES_AN_AGE = 400_000
_YEARLY_NOISE = 0.03


def simulated_causes(
    first_year: int = 2015, last_year: int = 2024, seed: int = 1
) -> dict[str, NDArray[Any]]:
    """Columns of year, sex, age (the band's lower end), cause, deaths and exposure."""
    random = np.random.default_rng(seed)
    sizes = last_year - first_year + 1, 2, len(AGE_BANDS), len(_CAUSES)
    elapsed, is_male, band, cause = np.indices(sizes).reshape(4, -1)
    at_60, growth, floor, male_ratio, trend = np.array(list(_CAUSES.values()))[cause].T
    age, width = np.array(AGE_BANDS)[band], np.diff([*AGE_BANDS, 85])[band]
    middle = age + width / 2
    surviving = np.exp(-((middle / np.where(is_male, 80, 85)) ** 6))
    exposure = np.round(_LIVES_AN_AGE * width * surviving * 1.005**elapsed)
    rate = (floor + at_60 * np.exp(growth * (middle - 60))) * male_ratio ** (is_male - 0.5)
    rate *= np.exp(trend * elapsed + random.normal(0, _YEARLY_NOISE, len(rate)))
    return {
        "year": first_year + elapsed,
        "sex": np.array(["F", "M"])[is_male],
        "age": age,
        "cause": np.array(list(_CAUSES))[cause],
        "deaths": random.poisson(rate * exposure),
        "exposure": exposure,
    }
