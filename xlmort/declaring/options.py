"""Options that travel together, and the record of which of them a call has used."""

import inspect
from collections.abc import Callable, Collection, Mapping
from functools import cache, reduce
from typing import Any, Self

from xlmort.declaring.docstrings import docstring_of
from xlmort.declaring.parameters import Parameter
from xlmort.errors import XlmortError, blaming_option, option_error
from xlmort.tables.reading.selection import Filters
from xlmort.wording import option_name, phrase


class Given:
    """The options of one call, by name, as a host gave them. None of them is ever ignored.

    Those that are `harmless` only restate a default, and so need have no effect.
    """

    def __init__(
        self, values: Mapping[str, object], filters: Filters, harmless: Collection[str] = ()
    ) -> None:
        self.values, self.filters = values, filters
        self._used = set(harmless)

    def read(self, option: Parameter) -> Any:
        self._used.add(option.name)
        if option.name not in self.values:
            return option.default
        with blaming_option(option.key):
            return option.kind.read(self.values[option.name])

    @property
    def unused(self) -> list[str]:
        return [name for name in self.values if name not in self._used]

    def refuse_unused(self) -> None:
        self.filters.refuse_unused()
        if unused := [option_name(name.removesuffix("_")) for name in self.unused]:
            named = reduce(lambda left, right: left + ", " + right, unused)
            what = named + " would have no effect with these arguments."
            raise XlmortError(what, "Remove it.", where=phrase("options", ""))


class Options:
    """A group of options, declared as a dataclass is, with their meanings under `Args:`.

    A function takes a group as one keyword parameter, and its callers give each option by itself.
    An option that is given, but that the function never reads, is refused as having no effect. So
    whatever applies only sometimes belongs in a group. A field `where: Filters` takes filters.
    """

    def __init_subclass__(cls) -> None:
        meanings = docstring_of(cls).arguments
        for name, annotation in inspect.get_annotations(cls).items():
            if annotation is Filters:
                setattr(cls, name, _Field(None))
            else:
                option = Parameter.declared(
                    name, annotation, vars(cls)[name], meanings.get(name, "")
                )
                setattr(cls, name, _Field(option))

    def __init__(self, given: Given | None = None) -> None:
        self._given = given or Given({}, Filters({}))

    @classmethod
    @cache
    def declared(cls) -> tuple[Parameter | None, ...]:
        """Its own options, then those that it inherits. None stands for the filters."""
        names = (x for each in cls.__mro__ for x, y in vars(each).items() if isinstance(y, _Field))
        return tuple(getattr(cls, name).option for name in dict.fromkeys(names))

    def gives(self, name: str) -> bool:
        """Whether the caller gave an option, even at its default."""
        return getattr(type(self), name).option.name in self._given.values

    def gives_any(self) -> bool:
        return any(each.name in self._given.values for each in filter(None, self.declared()))

    def error(self, name: str, what: str, cure: str = "") -> XlmortError:
        return option_error(getattr(type(self), name).option.key, what, cure)

    def refuse_unused(self, reason: Callable[[str], XlmortError] | None = None) -> None:
        """Refuse now what the call has not used; or for a `reason`, those of this group."""
        if reason is None:
            return self._given.refuse_unused()
        for option in filter(None, self.declared()):
            if option.name in self._given.unused:
                raise reason(option.key)
        return None


class _Field:
    def __init__(self, option: Parameter | None) -> None:
        self.option = option

    def __get__(self, group: Options | None, _: type) -> Self | Any:
        if group is None:
            return self
        return group._given.filters if self.option is None else group._given.read(self.option)
