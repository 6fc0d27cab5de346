"""How rates are extended to the oldest ages."""

from dataclasses import replace
from typing import Annotated, Literal

from xlmort import limits
from xlmort.declaring import Number, Options, Whole
from xlmort.life.closure import COALE_KISKER, DENUIT_GODERNIAUX, MAX_AGE, Closure
from xlmort.tables.experience import Span

Law = Annotated[
    Literal["Kannisto", "Coale-Kisker", "Denuit-Goderniaux"],
    "The law for old ages: Kannisto, Coale-Kisker or Denuit-Goderniaux.",
]
LastAge = Annotated[int, Whole(1, limits.OLDEST_AGE), "The last age, at which q is 1."]


class LawOptions(Options):
    """
    Args:
        from_age: The first age to take from the law. Default: the first not given.
        fit_ages: The ages that the law is fitted to. Default: the ten below from_age.
        m110: Coale-Kisker only: m at 110. Its authors use 0.8 for women.
        omega: Denuit-Goderniaux only: the age at which its q reaches 1.
    """

    from_age: int | None = None
    fit_ages: Span | None = None
    m110: Annotated[float, Number(0.01, 10)] = Closure.m110
    omega: Annotated[int, Whole(1, 200)] = Closure.omega

    def by_law(self, law: str, max_age: int) -> Closure:
        closure = Closure(max_age, law, self.from_age, self.fit_ages)
        if law == COALE_KISKER:
            return replace(closure, m110=self.m110)
        return replace(closure, omega=self.omega) if law == DENUIT_GODERNIAUX else closure


class ClosureOptions(LawOptions):
    closure: Law = "Kannisto"
    max_age: LastAge = MAX_AGE

    def chosen(self) -> Closure | None:
        """None if no option is given, when a fit that reaches age 110 is left as it is."""
        if not self.gives_any():
            return None
        return self.by_law(self.closure, self.max_age)
