"""The speed of the forecaster and of a backtest, on UK men."""

from tests.benchmarks.timing import formula_seconds, median_seconds
from tests.shared import shared_cells
from xlmort.blocks.block import read_block
from xlmort.blocks.forecast import forecast_from_block
from xlmort.cells.argument import Argument
from xlmort.excel import call
from xlmort.projection.forecaster.uncertainty import Uncertainty


def main():
    header, *rows = shared_cells("data/countries/uk.csv")
    men = [row for row in rows if row[2] == "M" and row[0] <= 2019]
    everyone, old = [header, *men], [header, *(row for row in men if 55 <= row[1] <= 89)]
    block = call("MORT_FORECAST", old)
    forecast = forecast_from_block(read_block(Argument("block", block)))
    models = "LC CBD APC RH M6 M7"
    timings = {
        "MORT_FORECAST, 35 ages by 60 years": formula_seconds("MORT_FORECAST", old, runs=9),
        "MORT_FORECAST, ages 0-100": formula_seconds("MORT_FORECAST", everyone, runs=5),
        "1,000 paths of 35 ages by 50 years": median_seconds(
            lambda: sum(1 for _ in Uncertainty(forecast, 50).simulate(1000, 1)), 9
        ),
        "MORT_FAN of q, 1,000 paths, 30 years": formula_seconds("MORT_FAN", block, "q", 30, 65),
        "MORT_VAR, 1,000 paths": formula_seconds("MORT_VAR", block, old, 65, 0.04),
        "MORT_BACKTEST, six models at 15 origins": formula_seconds("MORT_BACKTEST", old, models),
    }
    for label, (seconds, _) in timings.items():
        print(f"{label}: {1000 * seconds:.0f} ms")
