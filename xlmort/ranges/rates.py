"""A table of rates as an argument."""

from xlmort.cells.argument import Argument, Parameter
from xlmort.cells.options import Option, Options
from xlmort.ranges.blocks import block_kind
from xlmort.tables.cache import Cache
from xlmort.tables.rates import Rates
from xlmort.tables.reading.listed import Choice, chosen_class
from xlmort.tables.reading.rate_layouts import rates_from
from xlmort.tables.reading.select_listing import find_select_listing, select_rates

RATES = Parameter(
    "rates",
    "Ages down and years across, with q or m in the corner; or columns age and q, m or lx; or a "
    "select table.",
)
COLUMN = Option("column", "The header of the rates to use, where a table has several columns.")
PER = Option(
    "per",
    "The unit of the given rates: 1 (default), 1000 or 100000.",
    companions=(COLUMN,),
    filters=True,
)

_PARSED: Cache[Rates] = Cache(most_cells=1_000_000)


def read_rates(argument: Argument, options: Options | None = None) -> Rates:
    """The rates in a range. Pass `options` from a function that declares `PER`."""
    per, choice = None, Choice()
    if options is not None:
        per, choice = read_per(options), read_choice(argument, options)
    if argument.rates is not None and per is None:
        choice.refuse_for(argument)
        return argument.rates
    key = (argument.digest, per, repr(choice))
    rates = _PARSED.get(key)
    if rates is None:
        if kind := block_kind(argument):
            raise argument.error(
                f"this is a {kind} block, not rates. Put it through MORT_PROJECT or MORT_FITTED."
            )
        if not choice.column and (listing := find_select_listing(argument)) is not None:
            rates = select_rates(chosen_class(listing, choice), per)
        else:
            rates = rates_from(argument, per, choice)
        for shared in (rates.q, rates.select):
            if shared is not None:
                shared.flags.writeable = False
        _PARSED.put(key, rates, argument.shape[0] * argument.shape[1])
    return rates


def read_per(options: Options) -> int | None:
    return options.integer("per", 1, 1, 1_000_000) if options.has("per") else None


def read_choice(argument: Argument, options: Options) -> Choice:
    """The column and the classes that the options choose in this argument, and not in another."""
    column = options.text("column") if options.has("column") else ""
    if column and options.is_for_another(argument, column):
        column = ""
    own, shared = options.filters_for(argument)
    return Choice(column, own, shared, options.keys if own else ())
