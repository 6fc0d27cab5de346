"""Speed of trees and the neural surface, and the accuracy of nearest neighbours."""

import time

from tests.shared import records, shared_cells
from xlmort.excel import call
from xlmort.excel.writing import columns_to_cells
from xlmort.risk.simulated_lives import simulate_lives


def seconds(name, *args):
    start = time.process_time()
    call(name, *args)
    return f"{time.process_time() - start:.2f} s"


def accuracy(options):
    block = call("MORT_KNN", shared_cells("data/usa_causes.csv"), "cause", "age deaths", options)
    nearest = records(call("MORT_GET", block, "accuracy"))[0]["accuracy"]
    best, k = (call("MORT_GET", block, item) for item in ("best_accuracy", "k"))
    return f"{nearest:.1%} at k = 1, {best:.1%} at the best k = {k}"


def main():
    print("| Work | Measured | Target |\n|---|---|---|")
    columns = simulate_lives(1_000_000)
    # Excel hands over every number as a float.
    lives = columns_to_cells(columns | {name: columns[name] * 1.0 for name in ("age", "deaths")})
    for method in ("cart", "chaid"):
        taken = seconds("MORT_TREE", lives, "age sex smoker bmi diabetes", f"method={method}")
        print(f"| MORT_TREE, {method}, a million simulated lives, five factors | {taken} | 5 s |")
    del lives
    years = "sex=M; fit=1980 1990 2000; validation=2010; test=2018"
    taken = seconds("MORT_NEURAL", shared_cells("data/uk.csv"), "0-100", years)
    print(f"| MORT_NEURAL, UK males aged 0-100 | {taken} | 3 s |")
    for sex in "MF":
        for split in ("random", "year"):
            measured = accuracy(f"sex={sex}; split={split}")
            print(f"| MORT_KNN, US causes, sex {sex}, {split} split | {measured} | 74-82% |")


if __name__ == "__main__":
    main()
