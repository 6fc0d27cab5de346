"""Speed and accuracy of trees, nearest neighbours and the neural surface."""

import time

import numpy as np
from sklearn.neighbors import KNeighborsClassifier

from tests.benchmarks.timing import formula_seconds
from tests.risk.test_trees import lives
from tests.shared import records, shared_cells
from xlmort.cells.registry import all_functions
from xlmort.excel import call
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.risk.trees.cart import grow_cart
from xlmort.risk.trees.chaid import grow_chaid
from xlmort.tables.rows import columns_to_cells

SEEDS, NOISY_SAMPLES = 20, 400


def timed(name, *args):
    seconds, result = formula_seconds(name, *args)
    return result, f"{seconds:.2f} s"


def trees():
    columns = simulate_lives(1_000_000)
    # Excel hands over every number as a float.
    cells = columns_to_cells(columns | {name: columns[name] * 1.0 for name in ("age", "deaths")})
    for method in ("cart", "chaid"):
        _, taken = timed("MORT_TREE", cells, "age sex smoker bmi diabetes", f"method={method}")
        yield f"MORT_TREE, {method}, a million simulated lives, five factors", taken


def noise():
    samples = [lives(seed, lambda *_: 0.03, 2000) for seed in range(NOISY_SAMPLES)]
    for method, grow in (("cart", lambda sample: grow_cart(sample)[0]), ("chaid", grow_chaid)):
        split = sum(bool(grow(sample).root.children) for sample in samples)
        yield f"Trees that split on noise, {method}", f"{split} of {NOISY_SAMPLES}"


def neural():
    years = "sex=M; fit=1980 1990 2000; validation=2010; test=2018"
    block, taken = timed("MORT_NEURAL", shared_cells("data/uk.csv"), "0-100", years)
    yield "MORT_NEURAL, UK males aged 0-100", taken
    for row in records(call("MORT_GET", block, "errors")):
        yield f"Its {row['role']} error", f"{row['error']:.3f}"


def accuracy(options):
    """At k = 1 and at the best k, and that k."""
    block = call("MORT_KNN", shared_cells("data/usa_causes.csv"), "cause", "age deaths", options)
    nearest = records(call("MORT_GET", block, "accuracy"))[0]["accuracy"]
    return nearest, call("MORT_GET", block, "best_accuracy"), call("MORT_GET", block, "k")


def neighbours():
    for sex in "MF":
        work = f"MORT_KNN, US causes, sex {sex}"
        for split in ("year", "random"):
            nearest, best, k = accuracy(f"sex={sex}; split={split}")
            yield f"{work}, {split} split", f"{nearest:.1%} at k = 1, {best:.1%} at {k}"
        nearest, best, _ = np.transpose(
            [accuracy(f"sex={sex}; seed={seed + 1}") for seed in range(SEEDS)]
        )
        spread = f"{best.mean():.1%} at the best k ({best.min():.1%} to {best.max():.1%})"
        yield f"{work}, mean of {SEEDS} seeds", f"{nearest.mean():.1%} at k = 1, {spread}"


def many_neighbours():
    """scikit-learn is given arrays, and the formula cells. Each has its best of three."""
    random = np.random.default_rng(1)
    labels = random.integers(0, 5, 50_000)
    for count in (2, 5, 20):
        known, rows = np.split(random.random((70_000, count)), [50_000])
        names = [f"x{number}" for number in range(count)]
        training = [[*names, "class"]]
        training += ([*row, "abcde"[n]] for row, n in zip(known.tolist(), labels, strict=True))
        ours, theirs = [], []
        for _ in range(3):
            start = time.perf_counter()
            call("MORT_CLASSIFY", training, "class", [names, *rows.tolist()], "k=5")
            ours.append(time.perf_counter() - start)
            KNeighborsClassifier(5).fit(known, labels).predict(rows)
            theirs.append(time.perf_counter() - start - ours[-1])
            rows = random.random(rows.shape)  # No answer can come from the cache.
        yield (
            f"MORT_CLASSIFY, 50,000 by 20,000 simulated rows, {count} features",
            f"{min(ours):.2f} s, {min(ours) / min(theirs):.1f} times scikit-learn's",
        )


def main():
    all_functions()  # Excel imports these at start-up, before any formula runs.
    print("| Work | Measured |\n|---|---|")
    for topic in (trees, noise, neural, neighbours, many_neighbours):
        for row in topic():
            print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
