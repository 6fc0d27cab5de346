"""The standard models, as specifications. Below, x is age less the mean of the fitted ages."""

from dataclasses import replace

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, suggest
from xlmort.models.specification import FREE, Constraint, Model


def level(ages: FloatArray) -> FloatArray:
    return np.ones(len(ages))


def slope(ages: FloatArray) -> FloatArray:
    return ages - float(ages.sum()) / len(ages)


def curvature(ages: FloatArray) -> FloatArray:
    squares = slope(ages) ** 2
    return squares - float(squares.sum()) / len(ages)


def youth(ages: FloatArray) -> FloatArray:
    return -slope(ages)


def youth_only(ages: FloatArray) -> FloatArray:
    return np.maximum(youth(ages), 0.0)


def years_to_oldest(ages: FloatArray) -> FloatArray:
    return float(ages.max()) - ages


_LEE_CARTER = (Constraint("beta1", total=1), Constraint("kappa1"))

LC = Model("LC", static_age=True, period=(FREE,), constraints=_LEE_CARTER)
"""Lee and Carter (1992): alpha + beta kappa."""

CBD = Model("CBD", static_age=False, period=(level, slope))
"""Cairns, Blake and Dowd (2006): kappa1 + x kappa2."""

APC = Model(
    "APC",
    static_age=True,
    period=(level,),
    cohort=level,
    constraints=(Constraint("kappa1"), Constraint("gamma", degree=1)),
)
"""Age-period-cohort (Currie 2006): alpha + kappa + gamma."""

RH = Model(
    "RH",
    static_age=True,
    period=(FREE,),
    cohort=level,
    constraints=(*_LEE_CARTER, Constraint("gamma")),
)
"""Renshaw and Haberman (2006), with cohort loading 1: alpha + beta kappa + gamma."""

M6 = Model(
    "M6",
    static_age=False,
    period=(level, slope),
    cohort=level,
    constraints=(Constraint("gamma", degree=1),),
)
"""Cairns and others (2009): CBD + gamma."""

M7 = Model(
    "M7",
    static_age=False,
    period=(level, slope, curvature),
    cohort=level,
    constraints=(Constraint("gamma", degree=2),),
)
"""Cairns and others (2009): M6 + (x^2 - the mean of x^2) kappa3."""

M8 = Model(
    "M8",
    static_age=False,
    period=(level, slope),
    cohort=years_to_oldest,
    constraints=(Constraint("gamma"),),
)
"""Cairns and others (2009): CBD + (xc - age) gamma, where xc is the oldest age unless given."""

_PLAT = (Constraint("kappa1"), Constraint("kappa2"), Constraint("gamma", degree=2))

PLAT = Model("PLAT", static_age=True, period=(level, youth), cohort=level, constraints=_PLAT)
"""Plat (2009), reduced for older ages: alpha + kappa1 - x kappa2 + gamma."""

PLAT3 = Model(
    "PLAT3",
    static_age=True,
    period=(level, youth, youth_only),
    cohort=level,
    constraints=(*_PLAT, Constraint("kappa3")),
)
"""Plat (2009) in full: PLAT + max(-x, 0) kappa3."""

MODELS = {model.name: model for model in (LC, CBD, APC, RH, M6, M7, M8, PLAT, PLAT3)}
MODEL_NAMES = tuple(MODELS)


def named_model(
    name: str, link: str = "log", *, free_cohort_loading: bool = False, xc: float | None = None
) -> Model:
    """A standard model, or one of the variants of RH and M8."""
    model = MODELS.get(name.upper())
    if model is None:
        raise XlmortError(f"'{name}' is not a model.", suggest(name, MODELS))
    if free_cohort_loading:
        if model is not RH:
            raise XlmortError(f"{model.name} has no free cohort loading.", "Choose RH.")
        unit_sum = Constraint("cohort_loading", total=1)
        model = replace(model, cohort=FREE, constraints=(*model.constraints, unit_sum))
    if xc is not None:
        if model is not M8:
            raise XlmortError(f"{model.name} has no age xc.", "Choose M8.")
        model = replace(model, cohort=lambda ages: xc - ages)
    return model if link == model.link else replace(model, link=link)
