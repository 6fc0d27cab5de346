"""Li and Lee's (2005) model: log m = alpha[g, x] + B[x] K[t] + beta[g, x] kappa[g, t].

B and K are Lee-Carter's, fitted to the groups added together. Each group's own terms are then
fitted to what that leaves. There every group's cells are weighted by the pooled exposure, so that
groups whose rates are in proportion get the same beta and kappa, whatever their sizes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.models.catalogue import LC, level
from xlmort.models.fit import Fit, fit
from xlmort.models.parameters import Parameters
from xlmort.models.specification import FREE, Constraint, Model
from xlmort.tables.experience import Experience

_NO_FACTOR = 1e-7
"""A group whose log rates are all this close to the common factor's has no factor of its own."""


@dataclass(frozen=True, eq=False)
class Group:
    """The sizes of `beta` sum to 1. The deaths and exposure are of the last year fitted."""

    alpha: FloatArray
    beta: FloatArray
    kappa: FloatArray
    last_deaths: FloatArray
    last_exposure: FloatArray
    converged: bool


@dataclass(frozen=True, eq=False)
class Coherent:
    common: Fit
    groups: Mapping[str, Group]

    def fit_of(self, name: str) -> Fit:
        """A group as a fit with two period indices, the common one first."""
        shared, own = self.common.parameters, self.groups[name]
        return replace(
            self.common,
            model=Model("Li-Lee", True, (lambda _: shared.beta[0], FREE), stationary=(1,)),
            parameters=Parameters(
                own.alpha, np.vstack([shared.beta, own.beta]), np.vstack([shared.kappa, own.kappa])
            ),
            converged=self.common.converged and own.converged,
            last_deaths=own.last_deaths,
            last_exposure=own.last_exposure,
        )


def fit_coherent(groups: Mapping[str, Experience], exclude: Sequence[int] = ()) -> Coherent:
    """The groups must share their ages and years."""
    first, *others = groups.values()
    pooled = Experience(
        first.ages,
        first.years,
        sum((each.deaths for each in others), first.deaths),
        sum((each.exposure for each in others), first.exposure),
    )
    common = fit(pooled, LC, exclude=exclude)
    fitted = {}
    for name, experience in groups.items():
        try:
            fitted[name] = _fit_group(experience, pooled.exposure, common)
        except XlmortError as problem:
            raise problem.after(f"In the group {name}: ") from None
    return Coherent(common, fitted)


def _fit_group(experience: Experience, pooled_exposure: FloatArray, common: Fit) -> Group:
    exposed = experience.exposure > 0
    weight = pooled_exposure * exposed * experience.exposure.sum() / pooled_exposure.sum()
    trend = np.nan_to_num(common.parameters.beta.T @ common.parameters.kappa)
    beyond_trend = replace(
        experience,
        deaths=weight * experience.deaths / np.where(exposed, experience.exposure, 1.0),
        exposure=weight * np.exp(trend),
    )
    kept = ~np.isnan(common.parameters.kappa[0])
    levels = replace(LC, period=(level,), constraints=(Constraint("kappa1"),))
    alpha = fit(beyond_trend, levels, exclude=common.exclude).parameters.alpha
    converged = True
    if np.abs(np.outer(*_leading_factor(beyond_trend, alpha, kept))).max() > _NO_FACTOR:
        noise = _own_fit(beyond_trend, alpha, kept).dispersion or 0.0
        own = _own_fit(_steadied(beyond_trend, alpha, noise), alpha, kept)
        alpha, (beta,), (kappa,) = own.parameters.alpha, own.parameters.beta, own.parameters.kappa
        converged = own.converged
    else:
        beta, kappa = np.ones(len(alpha)), np.where(kept, 0.0, np.nan)
    size = np.abs(beta).sum() * (1 if beta.sum() >= 0 else -1)
    last = common.last_included_year - experience.years[0]
    deaths, exposure = experience.deaths[:, last], experience.exposure[:, last]
    return Group(alpha, beta / size, kappa * size, deaths, exposure, converged)


def _own_fit(beyond_trend: Experience, alpha: FloatArray, kept: BoolArray) -> Fit:
    beta, kappa = _leading_factor(beyond_trend, alpha, kept)
    # A group's beta often changes sign, so that its sum is near 0 and cannot set its scale.
    scale = Constraint("beta1", total=float(beta @ beta), weights=tuple(beta))
    return fit(
        beyond_trend,
        replace(LC, constraints=(scale, Constraint("kappa1"))),
        exclude=beyond_trend.years[~kept].tolist(),
        start=Parameters(alpha, beta[None], kappa[None]),
    )


def _steadied(beyond_trend: Experience, alpha: FloatArray, noise: float) -> Experience:
    """Each cell with `noise` more deaths, on the exposure that the common factor gives them.

    At an age with a handful of deaths a free factor picks out the years that had them, and takes
    the others' rates towards zero. The dispersion is about one death for a Poisson population, and
    it scales with the data, so groups in proportion stay so.
    """
    added = noise * (beyond_trend.exposure > 0)
    return replace(
        beyond_trend,
        deaths=beyond_trend.deaths + added,
        exposure=beyond_trend.exposure + added * np.exp(-alpha)[:, None],
    )


def _leading_factor(
    experience: Experience, alpha: FloatArray, kept: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """The main pattern in actual over expected deaths, by a weighted singular decomposition."""
    expected = experience.exposure * np.exp(alpha)[:, None] * kept
    excess = np.where(expected > 0, experience.deaths / np.maximum(expected, 1e-300) - 1, 0.0)
    root = np.sqrt(expected.sum(axis=1))
    left, sizes, right = np.linalg.svd(root[:, None] * np.minimum(excess, 2), full_matrices=False)
    return left[:, 0] * sizes[0] / root, right[0] - kept * right[0, kept].mean()
