import pytest

from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.tables.rows import columns_to_cells

LIVES = columns_to_cells({"life": range(1000), **simulate_lives(1000)})
CARD = [["sex", "F", 1], [None, "M", 2]]
SPLIT = "test_share=30%; seed=4"


def held_out(options=SPLIT, lives=LIVES):
    *groups, _ = records(call("MORT_VALIDATE", CARD, lives, "band(life, 500):age", options))
    return sum(group["rows"] for group in groups), sum(group["exposure"] for group in groups)


def test_the_models_rows_and_the_tested_rows_make_up_the_data():
    rows, exposure = held_out()
    assert 250 < rows < 350
    rest = [1000 - rows, pytest.approx(sum(row[-1] for row in LIVES[1:]) - exposure)]
    glm = call("MORT_GLM", LIVES, "deaths ~ age", SPLIT)
    tree = call("MORT_TREE", LIVES, "age", f"{SPLIT}; method=chaid")
    assert [call("MORT_GET", glm, item) for item in ("nobs", "total_exposure")] == rest
    assert [call("MORT_GET", tree, item) for item in ("rows", "exposure")] == rest
    assert [call("MORT_GET", tree, item) for item in ("test_share", "seed")] == [0.3, 4]
    assert records(call("MORT_VALIDATE", glm, LIVES, None, SPLIT))[-1]["rows"] == rows


def test_only_the_seed_moves_a_row():
    men, women = (held_out(f"{SPLIT}; sex={sex}")[1] for sex in "MF")
    assert men + women == pytest.approx(held_out()[1])
    assert held_out(lives=LIVES[:401]) == held_out(f"{SPLIT}; life=0-399")
    assert held_out(lives=[["Lives", *[None] * 7], *LIVES]) == held_out()
    assert held_out("test_share=30%; seed=5") != held_out()


@pytest.mark.parametrize("fitted", ["", "test_share=0.2; seed=4", "test_share=0.3"])
def test_a_model_is_not_tested_on_rows_that_it_saw(fitted):
    with pytest.raises(XlmortError, match="did not hold these rows out"):
        call("MORT_VALIDATE", call("MORT_GLM", LIVES, "deaths ~ age", fitted), LIVES, None, SPLIT)


def test_a_share_of_a_third_agrees_with_its_own_block():
    third = f"test_share={1 / 3}"
    glm = call("MORT_GLM", LIVES, "deaths ~ age", third)
    assert records(call("MORT_VALIDATE", glm, LIVES, None, third))[-1]["rows"] == held_out(third)[0]


def test_nothing_held_out_is_nothing_to_test():
    with pytest.raises(XlmortError, match="no row is held out"):
        held_out("test_share=0")


BY_CONTENT = f"{SPLIT}; draw=content"
ANONYMOUS = [row[1:] for row in LIVES] + [row[1:] for row in LIVES[1:200]]
SORTED = [row[::-1] for row in [ANONYMOUS[0], *sorted(ANONYMOUS[1:], key=str)]]


@pytest.mark.parametrize(
    ("function", "arguments", "item"),
    [
        ("MORT_GLM", ["deaths ~ age", f"{SPLIT}; folds=4"], "cv_deviance"),
        ("MORT_TREE", ["age smoker", f"{SPLIT}; min_deaths=3"], "pruning"),
        ("MORT_KNN", ["smoker", "age exposure", SPLIT], "accuracy"),
    ],
)
def test_drawn_by_content_the_order_of_rows_and_columns_does_not_matter(function, arguments, item):
    def result(lives, draw):
        block = call(function, lives, *arguments[:-1], f"{arguments[-1]}; draw={draw}")
        found = call("MORT_GET", block, item)
        cells = [x for row in found for x in row] if isinstance(found, list) else [found]
        return [cell for cell in cells if not isinstance(cell, str)]

    assert result(SORTED, "content") == pytest.approx(result(ANONYMOUS, "content"))
    assert result(SORTED, "position") != pytest.approx(result(ANONYMOUS, "position"))


def test_rows_drawn_by_content_are_held_out_of_sorted_data_too():
    glm = call("MORT_GLM", ANONYMOUS, "deaths ~ age", BY_CONTENT)
    tested = records(call("MORT_VALIDATE", glm, SORTED, None, BY_CONTENT))[-1]
    assert 300 < tested["rows"] < 420
    assert tested["exposure"] + call("MORT_GET", glm, "total_exposure") == pytest.approx(
        sum(row[-1] for row in ANONYMOUS[1:])
    )
    with pytest.raises(XlmortError, match="did not hold these rows out"):
        call("MORT_VALIDATE", glm, SORTED, None, SPLIT)
    with pytest.raises(XlmortError, match="other columns"):
        call("MORT_VALIDATE", glm, LIVES, None, BY_CONTENT)


def test_identical_rows_do_not_share_a_lot():
    lives = [["sex", "deaths", "exposure"], *[["M", 1, 9], ["F", 1, 9]] * 500]
    assert 250 < records(call("MORT_VALIDATE", CARD, lives, "sex", BY_CONTENT))[-1]["rows"] < 350
