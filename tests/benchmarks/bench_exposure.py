"""Times `xlmort expose` and MORT_EXPOSE on simulated portfolios observed for 23 years.

python -m tests.benchmarks.bench_exposure [--large]

`--large` adds 10 million policies, which needs 1 GB of disk. Peak memory is read on Linux.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq

from tests.benchmarks.timing import formula_seconds, median_seconds
from tests.shared import PROJECT
from xlmort.experience.simulated_portfolio import simulate_portfolio

MILLION = 1_000_000
# A child's ru_maxrss starts from its parent's, so the command reports its own peak instead.
COMMAND = """
import pathlib, sys
from xlmort.cli import main
assert main(sys.argv[1:]) == 0
status = pathlib.Path("/proc/self/status")
peak = status.read_text().split("VmHWM:")[1].split()[0] if status.exists() else "nan"
print(peak)
"""


def whole_year_table(seed):
    columns = simulate_portfolio(MILLION, seed).columns
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})


def dated_table():
    """The hardest case: three columns of dates, and amounts that nearly all differ."""
    random = np.random.default_rng(1)
    entry = np.datetime64("2002-01-01") + random.integers(0, 8400, MILLION)
    exit_ = entry + random.exponential(9000, MILLION).astype(int)
    in_force = exit_ > np.datetime64("2024-12-31")
    return pa.table(
        {
            "Policy": np.arange(MILLION),
            "Sex": random.choice(["M", "F"], MILLION),
            "Smoker.Status": random.choice(["S", "NS"], MILLION),
            "Birth": entry - random.integers(9000, 25000, MILLION),
            "Entry": entry,
            "Exit": pa.array(exit_, mask=in_force),
            "Status": np.where(in_force, "Active", random.choice(["Death", "Lapse"], MILLION)),
            "Amount": random.lognormal(11, 1, MILLION).round(2),
        }
    )


def time_command(what, path):
    arguments = [path, "--by", "Sex", "Smoker.Status", "-o", path.with_name("out.csv"), "--force"]
    command = [sys.executable, "-c", COMMAND, "expose", *arguments]
    seconds, printed = median_seconds(
        lambda: subprocess.run(command, cwd=PROJECT, capture_output=True, check=True), 3
    )
    print(
        f"xlmort expose, {what}: {seconds:.1f} s; peak {float(printed.stdout) * 1024 / 1e9:.2f} GB"
    )


def main(large=False):
    with tempfile.TemporaryDirectory() as folder:
        csv, parquet = Path(folder, "policies.csv"), Path(folder, "policies.parquet")
        for layout, table in (("dates", dated_table()), ("whole years", whole_year_table(1))):
            arrow_csv.write_csv(table, csv)
            pq.write_table(table, parquet)
            time_command(f"1 million policies, {layout}, CSV", csv)
            time_command(f"1 million policies, {layout}, Parquet", parquet)
        if large:
            with arrow_csv.CSVWriter(csv, table.schema) as writer:
                for seed in range(10):
                    writer.write(whole_year_table(seed))
            time_command("10 million policies, whole years, CSV", csv)
    cells = simulate_portfolio(MILLION).rows(titles=True)
    seconds, _ = formula_seconds("MORT_EXPOSE", cells, "Sex Smoker.Status")
    print(f"MORT_EXPOSE, 1 million policies in cells: {seconds:.1f} s")


if __name__ == "__main__":
    main("--large" in sys.argv)
