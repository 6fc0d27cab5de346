import pytest

from tests.shared import records, shared_cells, shared_json
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError

CAUSES = "data/usa_causes.csv"
SMALL = [
    ["year", "age", "sex", "cause"],
    *([year, 20, "M", "external"] for year in (2001, 2002, 2003)),
    *([year, 20, "F", "other"] for year in (2001, 2002, 2003)),
    *([year, 80, sex, "heart"] for year in (2001, 2002, 2003) for sex in "MF"),
]


@pytest.mark.parametrize("options", ["split=year", "test=2015-2017; scale=all"])
def test_accuracy_is_that_of_r(options):
    wanted = shared_json("reference/statistics.json")["knn"]
    block = call("MORT_KNN", shared_cells(CAUSES), "cause", "age deaths", f"sex=M; {options}")
    by_k = {row["k"]: row["accuracy"] for row in records(call("MORT_GET", block, "accuracy"))}
    assert list(by_k) == list(range(1, 11))
    assert by_k[wanted["k"]] == pytest.approx(wanted["accuracy"], abs=1e-10)
    assert call("MORT_GET", block, "k") == max(by_k, key=by_k.get)


def test_the_confusion_table_is_what_classify_gives_on_the_held_out_years():
    header, *rows = shared_cells(CAUSES)
    block = call("MORT_KNN", [header, *rows], "cause", "age deaths", "sex=M; split=year")
    test = [row for row in rows if row[0] > 2014 and row[1] == "M"]
    options = f"sex=M; year=2008-2014; features=age deaths; k={call('MORT_GET', block, 'k')}"
    _, *found = call("MORT_CLASSIFY", [header, *rows], "cause", [header, *test], options)
    pairs = [(row[3], predicted) for row, (predicted,) in zip(test, found, strict=True)]
    confusion = records(call("MORT_GET", block, "confusion"))
    for row in confusion:
        for cause in (each["actual"] for each in confusion):
            assert row[cause] == pairs.count((row["actual"], cause))
        assert row["accuracy"] == pytest.approx(row[row["actual"]] / 27)


def test_a_random_split_is_a_third_and_warns_of_flattery():
    block = call("MORT_KNN", shared_cells(CAUSES), "cause", "age deaths", "sex=M")
    assert {row["test_rows"] for row in records(call("MORT_GET", block, "classes"))} == {30}
    assert "flatters" in call("MORT_GET", block, "notes")[1][0]


def test_many_classes_are_listed_in_pairs_and_an_untested_one_has_no_accuracy():
    data = [["x", "c"], *([n, f"c{n}"] for n in range(12) for _ in range(3)), [99, "rare"]]
    block = call("MORT_KNN", data, "c", "x")
    first = records(call("MORT_GET", block, "confusion"))[0]
    assert first == {"actual": "c0", "predicted": "c0", "rows": 1, "accuracy": 1}
    assert records(call("MORT_GET", block, "classes"))[-1]["accuracy"].code == "#N/A"


def test_classes_line_up_with_the_rows_and_only_bad_rows_fail():
    rows = [["Age", "Gender"], [25, "male"], [None, None], [25, "F"], ["old", "F"], [70, "X"]]
    result = [cell for (cell,) in call("MORT_CLASSIFY", SMALL, "cause", [*rows, [70, "F"]])]
    assert result[:4] + result[6:] == ["cause", "external", "", "other", "heart"]
    assert "row 5, column 1" in result[4].reason
    assert "'X' is not in the data" in result[5].reason
    assert isinstance(call("MORT_CLASSIFY", SMALL, "cause", [["age"], ["x"]])[1][0], CellError)


def test_a_misspelt_feature_is_not_dropped():
    with pytest.raises(XlmortError, match="data has no column sx"):
        call("MORT_CLASSIFY", SMALL, "cause", [["age", "sx"], [20, "F"]])


def test_incomplete_rows_are_left_out_only_on_request():
    data = [*SMALL, [2003, None, "M", "heart"]]
    with pytest.raises(XlmortError, match="row 14, column 2.*missing=omit"):
        call("MORT_KNN", data, "cause", "age sex")
    block = call("MORT_KNN", data, "cause", "age sex", "missing=omit; split=year")
    assert call("MORT_GET", block, "best_accuracy") == 1
    assert "1 row(s)" in call("MORT_GET", block, "notes")[1][0]


@pytest.mark.parametrize(
    ("features", "options", "message"),
    [
        ("age cause", "", "gives it away"),
        ("age", "cause=heart", "two or more"),
        ("age", "k=50", "Choose k from 1 to 8"),
        ("age", "test=1999", "no row is in 1999"),
        ("age", "test=2001-2003", "no year is left"),
        ("age", "split=year; seed=2", "no effect"),
        ("age", "distance=cosine", "two features"),
        ("age", "test_share=0.01", "0 for testing"),
    ],
)
def test_bad_input_is_refused(features, options, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_KNN", SMALL, "cause", features, options)


@pytest.mark.parametrize("codes", [(410.0, 162.0), (True, False), ("010", "C34")])
def test_a_class_comes_back_as_the_data_has_it(codes):
    data = [["age", "cause"], [80, codes[0]], [60, codes[1]]]
    _, *found = call("MORT_CLASSIFY", data, "cause", [["age"], [79], [61]])
    assert [(cell, type(cell)) for (cell,) in found] == [(code, type(code)) for code in codes]
