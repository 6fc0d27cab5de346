import numpy as np
import pytest

from tests.shared import records, shared_cells, shared_json
from xlmort.blocks.block import read_block
from xlmort.blocks.tree import predict_tree
from xlmort.cells.argument import Argument
from xlmort.errors import Faults, XlmortError
from xlmort.excel import call
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.tables.reading.selection import read_table
from xlmort.tables.rows import columns_to_cells

NHANES, FACTORS = "data/nhanes_lives.csv", "age sex smoker diabetes mobility"


def item(block, name):
    return records(call("MORT_GET", block, name))


def rules(block):
    return [row["rule"] for row in item(block, "rules")]


def notes(block):
    return " ".join(row["notes"] for row in item(block, "notes"))


def predict(block, rows):
    table = read_table(Argument("rows", rows))
    faults = Faults(len(table))
    return predict_tree(read_block(Argument("model", block)), table, faults), faults.reasons


def classes(labels, deaths):
    rows = zip(labels, deaths, strict=True)
    return [["f", "deaths", "exposure"], *([label, count, 1000.0] for label, count in rows)]


def test_the_root_is_rparts():
    wanted = shared_json("reference/statistics.json")["tree"]
    block = call("MORT_TREE", shared_cells(NHANES), FACTORS)
    first = item(block, "branches")[0]
    assert (first["factor"], first["below"]) == (wanted["root_factor"], wanted["root_cut"])
    assert item(block, "importance")[0] == {"factor": "age", "importance": 1, "kind": "numeric"}


def test_three_levels_are_rparts():
    # rpart(cbind(exposure, deaths) ~ ..., method = "poisson", cp = 0, maxdepth = 3)
    block = call("MORT_TREE", shared_cells(NHANES), FACTORS, "depth=3; prune=none")
    assert [row["rows"] for row in item(block, "leaves")] == [
        424,
        5176,
        674,
        1583,
        485,
        668,
        594,
        391,
    ]
    assert rules(block)[2] == "age is at least 51.5 but under 68.5, and mobility is Any Difficulty"
    assert item(block, "nodes")[0]["gain"] == pytest.approx(
        9400.015 - 4111.151 - 2974.268, abs=0.01
    )


@pytest.mark.parametrize("method", ["cart", "chaid"])
def test_predictions_from_the_block_reproduce_each_leaf(method):
    data = shared_cells(NHANES)
    order = "ordinal=bmi: Underweight < Normal < Overweight < Obese"
    block = call("MORT_TREE", data, f"{FACTORS} bmi education", f"method={method}; {order}")
    rates, reasons = predict(block, data)
    deaths, exposure = np.array([row[-2:] for row in data[1:]]).T
    assert not reasons
    assert len(block[0]) <= 10
    for leaf in item(block, "leaves"):
        inside = np.isclose(rates, leaf["rate"], rtol=1e-12, atol=0)
        assert (inside.sum(), deaths[inside].sum()) == (leaf["rows"], leaf["deaths"])
        assert leaf["relative"] == pytest.approx(leaf["rate"] * exposure.sum() / deaths.sum())


@pytest.mark.parametrize("method", ["cart", "chaid"])
def test_the_planted_interaction_comes_first(method):
    data = columns_to_cells(simulate_lives(20_000))
    block = call("MORT_TREE", data, "age sex smoker bmi diabetes", f"method={method}")
    assert item(block, "interactions")[0]["term"] == "smoker:diabetes"


def test_terms_are_spelt_as_a_formula_needs():
    data = [["sum (k)", "region", "deaths", "exposure"]]
    data += [[10, 1, 100, 1e4], [20, 1, 100, 1e4], [10, 2, 100, 1e4], [20, 2, 500, 1e4]]
    block = call("MORT_TREE", data, [["sum (k)"], ["region"]], "method=chaid; nominal=region")
    assert item(block, "interactions")[0]["term"] == "band(`sum (k)`, 15):factor(region)"


def test_a_filter_grows_the_tree_of_that_segment():
    header, *rows = shared_cells(NHANES)
    filtered = call("MORT_TREE", [header, *rows], "age smoker", "sex=F; depth=3")
    women = [row for row in rows if row[1] == "Female"]
    alone = call("MORT_TREE", [header, *women], "age smoker", "depth=3")
    assert item(filtered, "rules") == item(alone, "rules")
    assert call("MORT_GET", filtered, "filter") == "sex=F"


def test_only_the_rows_that_no_branch_takes_fail():
    data = [["age", "sex", "deaths", "exposure"]]
    data += [[50, "M", 50, 1e4], [50, "F", 50, 1e4], [70, "M", 900, 1e4], [70, "F", 400, 1e4]]
    block = call("MORT_TREE", data, "age sex", "method=chaid")
    rows = [[60, "male"], [40, None], [80, "X"], [None, "F"], ["#N/A", "F"], ["110+", "F"]]
    rates, reasons = predict(block, [["Age", "Gender"], *rows])
    assert rates[[0, 1, 5]] == pytest.approx([0.09, 0.005, 0.04])
    assert sorted(reasons) == [2, 3, 4]
    assert "row 4, column 2 (sex): the tree was grown without the class 'X'" in reasons[2]
    assert "missing" in reasons[3]
    assert "#N/A" in reasons[4]


def test_bands_are_put_in_order_by_their_numbers():
    data = classes(["100+", "<25", "25-59", "60-99", "NA"], [900, 100, 100, 900, 100])
    block = call("MORT_TREE", data, "f", "method=chaid; ordinal=f")
    assert rules(block) == ["f is <25 or 25-59 or missing", "f is 60-99 or 100+"]
    assert predict(block, data)[0] == pytest.approx([0.9, 0.1, 0.1, 0.9, 0.1])


def test_numbers_may_split_from_missing_values():
    block = call("MORT_TREE", classes([1, 2, None], [50, 50, 400]), "f", "prune=none")
    assert rules(block) == ["f is known", "f is missing"]
    assert predict(block, [["f"], [-9], ["NA"]])[0] == pytest.approx([0.05, 0.4])


def test_a_long_rule_goes_on_below():
    labels = [f"occupation number {n}" for n in range(40)]
    block = call("MORT_TREE", classes(labels, [20, 200] * 20), "f", "method=chaid")
    first = " ".join(row["rule"] for row in item(block, "rules") if row["leaf"] == 1)
    assert first == "f is " + " or ".join(labels[::2])


def test_a_tree_with_no_split_says_so_and_still_predicts():
    data = [*classes("abc", [50, 50, 50]), ["d", None, 5.0], ["e", 2, 0]]
    block = call("MORT_TREE", data, "f")
    assert rules(block) == ["all rows"]
    for words in ("No split", "missing deaths or exposure", "no exposure, holding 2 death(s)"):
        assert words in notes(block)
    assert predict(block, [["f"], ["z"]])[0] == pytest.approx([0.05])


def test_leaving_out_age_is_noted():
    assert "age column" in notes(call("MORT_TREE", shared_cells(NHANES), "smoker"))


@pytest.mark.parametrize(
    ("data", "factors", "options", "message"),
    [
        (classes("ab", [20, 90]), "g", "", "no column is called 'g'"),
        (classes("ab", [20, 90]), "f f", "", "named twice"),
        (classes("ab", [20, 90]), "f deaths", "", "what the tree explains"),
        (classes("ab", [0, 0]), "f", "", "no deaths"),
        (classes("ab", [20, -1]), "f", "", "negative"),
        (classes("ab", [20, 90]), "f", "", "prune=none or method=chaid"),
        (classes("ab", [20, 90]), "f", "method=chaid; folds=3", "no effect"),
        (classes("ab", [20, 90]), "f", "ordinal=f: a < c", "'b' has no place in the order"),
        (classes("ab", [20, 90]), "f", "ordinal=f: a < b < a", "listed twice"),
        (classes("ab", [20, 90]), "f", "ordinal=f: a < b; nominal=f", "Choose one"),
        (classes([1, 2, "3x"], [9, 9, 9]), "f", "", "row 4.*not a number.*nominal=f"),
        (classes(["a", "#N/A"], [9, 9]), "f", "", "row 3.*#N/A"),
        (classes([f"id{n}" for n in range(501)], [1] * 501), "f", "", "column f.*limit of 500"),
    ],
)
def test_bad_input_is_refused(data, factors, options, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_TREE", data, factors, options)


@pytest.mark.parametrize(
    "labels", [("North", "South", "Total"), ("North", "South", None), (50, 60, None)]
)
def test_a_total_is_not_counted_with_its_parts(labels):
    header, north, south, total = classes(labels, [100, 300, 400])
    with pytest.raises(XlmortError, match=r"row 4.*count their lives twice"):
        call("MORT_TREE", [header, north, south, [*total[:2], 2000]], "f", "method=chaid")


def test_a_class_called_both_need_not_be_a_total():
    block = call("MORT_TREE", classes(["Life", "CI", "Both"], [50, 50, 400]), "f", "method=chaid")
    assert rules(block) == ["f is Both", "f is CI or Life"]


def test_amounts_are_noted_with_the_dispersion_that_they_need():
    data = classes("ab" * 5, [1000, 3000, *[0] * 8])
    # (1000^2 + 3000^2) / 4000
    assert '"dispersion=2500"' in notes(call("MORT_TREE", data, "f", "method=chaid"))
    assert "amounts" not in notes(call("MORT_TREE", data, "f", "method=chaid; dispersion=2500"))
    assert "amounts" not in notes(call("MORT_TREE", shared_cells(NHANES), "age", "depth=1"))


def test_bands_left_in_no_order_are_noted_and_listed_by_their_numbers():
    data = classes(["10-14", "5-9", "15+", "1-4"], [50, 50, 400, 400])
    block = call("MORT_TREE", data, "f", "method=chaid")
    assert rules(block) == ["f is 1-4 or 15+", "f is 5-9 or 10-14"]
    assert '"ordinal=f"' in notes(block)
    assert "ordinal" not in notes(call("MORT_TREE", data, "f", "method=chaid; ordinal=f"))
