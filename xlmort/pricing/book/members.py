"""What a scheme's members have beyond an annuity: a form of payment and a spouse."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.pricing.book.ages import Calendar
from xlmort.records.columns import is_absent
from xlmort.records.labels import OF_POLICIES, terms_of_form
from xlmort.records.records import Records
from xlmort.tables.values import show
from xlmort.wording import setting

_LEAST_TYPICAL_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Forms:
    """What each row's form of payment says, with NaN where it has none or does not say."""

    is_joint: FloatArray
    share: FloatArray
    certain: FloatArray

    @classmethod
    def read(cls, records: Records, annuity: BoolArray) -> "Forms":
        """An assurance is valued on one life, so it must not speak of two."""
        what, cure = "speaks of a second life, but an assurance is valued on one.", "Leave it out."
        for role in filter(records.has, ("spouse_age", "spouse_birth")):
            if "joint" in records.layout.words(role):
                records.fail(~annuity & ~records.column(role).where(is_absent), role, what, cure)
        if not records.has("form"):
            return cls(*[np.broadcast_to(np.nan, records.size)] * 3)
        others = records.meanings("form", ~annuity, strict=False)
        records.fail(others.values(lambda form: "joint" in form, 0) > 0, "form", what, cure)
        forms = records.meanings("form", annuity)
        terms = [forms.values(partial(_term_of_form, number), np.nan) for number in range(3)]
        return cls(*terms)


def _term_of_form(number: int, form: str) -> float:
    return terms_of_form(form)[number]


@dataclass(frozen=True, eq=False)
class Spouses:
    """`share` is of the member's pension, times the chance that there is a spouse."""

    share: FloatArray
    age: FloatArray
    role: str = "spouse_age"
    """The column that gave the ages."""


def read_spouses(
    records: Records,
    calendar: Calendar,
    age: FloatArray,
    shares: FloatArray,
    age_gap: float | None,
) -> Spouses:
    """Where a spouse's age is not given, a man is `age_gap` years older than a woman."""
    if not (shares > 0)[records.sound].any():
        return Spouses(np.broadcast_to(0.0, records.size), np.broadcast_to(np.nan, records.size))
    share = shares * records.quantity("married", 1)
    cure = (
        "Give it, or the years by which men are older, as in "
        + setting(age_gap=3)
        + "; or set married to 0."
    )
    if age_gap is None and not records.has("spouse_age", "spouse_birth"):
        raise XlmortError("spouses need a column spouse_age.", cure)
    spouse_age, role = calendar.ages("spouse_", share > 0)
    if age_gap is not None and (lacking := (share > 0) & np.isnan(spouse_age)).any():
        spouse_age = np.where(lacking, age - age_gap * sexes(records, lacking), spouse_age)
        records.remarks.append(
            f"{lacking.sum():,} spouses' ages come from an age gap of {age_gap:g}."
        )
    records.fail((share > 0) & np.isnan(spouse_age), role, "is no spouse's age.", cure)
    return Spouses(share, spouse_age, role)


def sexes(records: Records, needed: BoolArray) -> FloatArray:
    """1 for a man and -1 for a woman."""
    records.column("sex")
    signs = records.meanings("sex", strict=False).values(lambda x: {"M": 1, "F": -1}.get(x, 0), 0)
    cure = "Give M or F, or say which is which, as in " + setting(labels={"1": "M", "2": "F"}) + "."
    records.fail(needed & (signs == 0), "sex", "does not tell the spouse's sex.", cure)
    return signs


def read_shares(
    records: Records,
    amount: FloatArray,
    forms: Forms,
    annuity: BoolArray,
    is_dependant: BoolArray,
    has_ages: bool,
) -> FloatArray:
    """A spouse's pension that is given as an amount comes before a share, and that before a form.

    A dependant's form is that of the member who died, and no spouse is assumed for a dependant.
    """
    layout = records.layout
    if not layout.gives("spouse", "spouse_pension", "form"):
        for role in filter(records.has, ("spouse_age", "spouse_birth")):
            if (
                annuity & records.sound & ~records.columns[records.roles[role]].where(is_absent)
            ).any():
                raise XlmortError(
                    f"it has {show(records.header(role))}, but not the share that continues.",
                    "Add a column spouse, or a share such as "
                    + setting(assume={"spouse": "50%"})
                    + "; a share of 0 values none.",
                )
        return np.broadcast_to(0.0, records.size)
    may_have_one = annuity & ~is_dependant
    is_aside = ~annuity & records.sound & (layout.file == OF_POLICIES)
    records.sound &= ~is_aside  # What an assurance has under a spouse is never used.
    is_joint = may_have_one & (forms.is_joint == 1)
    share = records.quantity(
        "spouse", assumed_for=may_have_one & np.isnan(forms.share) & (forms.is_joint != 0)
    )
    is_flag = layout.words("spouse") == {"spouse"} and not (share % 1 > 0).any()
    if is_flag and not (has_ages or layout.reading("spouse").stated or layout.file != OF_POLICIES):
        share = np.full(records.size, np.nan)  # It says only whether there is one.
    elif is_flag and (share == 1).any():
        records.remarks.append(
            f"A 1 under {records.header('spouse')} continues the whole pension. If it only says "
            "that there is a spouse, head the column married."
        )
    if records.has("spouse_pension"):
        pension = records.quantity("spouse_pension")
        stated = np.divide(pension, amount, out=np.zeros(len(amount)), where=amount > 0)
        if (given := annuity & (stated > 0)).any() and np.median(
            stated[given]
        ) < _LEAST_TYPICAL_SHARE:
            name = layout.names[records.roles["spouse_pension"]]
            if not layout.reading("spouse_pension").unit_stated:
                raise XlmortError(
                    f"{show(records.header('spouse_pension'))} is too small for yearly amounts.",
                    "If it holds shares, add "
                    + setting(columns={"spouse_fraction": name})
                    + " or "
                    + setting(columns={"spouse_percent": name})
                    + "; or if not, "
                    + setting(columns={"spouse_pension_yearly": name})
                    + ".",
                )
        share = np.where(np.isnan(pension), share, stated)
    if records.has("form"):
        differs = (is_joint & (np.abs(share - forms.share) > 0.01)) | (
            may_have_one & (forms.is_joint == 0) & (share > 0)
        )
        records.fail(differs, "form", "disagrees with the spouse's share.", "Correct one of them.")
        share = np.where(np.isnan(share) & is_joint, forms.share, share)
        cure = "Add a column spouse, or a share such as " + setting(assume={"spouse": "50%"}) + "."
        records.fail(is_joint & ~(share > 0), "form", "does not say what share continues.", cure)
    records.sound |= is_aside
    return np.where(is_aside, 0.0, np.nan_to_num(share))
