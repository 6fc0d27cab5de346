"""MORT_TABLE and MORT_TABLES."""

import sys

import pytest
from pymort import MortXML

from tests.shared import at, records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables import library
from xlmort.tables.cache import Cache


def filed(table_id, part=0):
    """The same file, read by pymort's own parser."""
    text = (library._folder() / f"t{table_id}.xml").read_text(encoding="utf-8")
    return MortXML(text).Tables[part].Values["vals"]


def q(table_id, age, options=None):
    return call("MORT_Q", call("MORT_TABLE", table_id), age, None, options)


def test_a_table_by_id_or_name():
    wanted = [["age", "q"], *map(list, filed(3533).items())]
    for name in (3533, "3533", "Pri-2012 Female Retiree", "pri 2012 female retiree"):
        assert call("MORT_TABLE", name) == wanted


@pytest.mark.parametrize(("table_id", "first_duration"), [(3302, 1), (1447, 0)])
def test_select_rates_are_by_age_at_selection(table_id, first_duration):
    select = filed(table_id)
    assert q(table_id, 45) == select[45, first_duration]
    assert q(table_id, 48, "duration=3") == select[45, first_duration + 3]
    assert q(table_id, 80, "duration=35") == filed(table_id, 1)[80]


@pytest.mark.parametrize("table_id", [2360, 2361, 2362, 2363])
def test_the_92_series_is_filed_by_attained_age(table_id):
    assert q(table_id, 41, "duration=1") == filed(table_id)[41, 2]
    assert "attained age" in call("MORT_TABLE", table_id, "item=description")[-1][1]


@pytest.mark.parametrize("table_id", [2362, 2363])
def test_rearranged_select_rates_depend_on_attained_age_as_their_graduation_did(table_id):
    """TM92 and TF92 have one formula for durations 1-4, a little below the ultimate one."""
    later = [q(table_id, 55, f"duration={duration}") for duration in range(1, 5)]
    assert later == [later[0]] * 4
    assert q(table_id, 55) < later[0] < q(table_id, 55, "duration=ultimate") < 1.2 * later[0]


@pytest.mark.parametrize("table_id", [811, 812, 842, 843, 851, 852, 2371, 2372, 2373])
def test_one_select_year_filed_without_a_duration(table_id):
    wanted = (1 - filed(table_id)[70]) * (1 - filed(table_id, 1)[71])
    assert call("MORT_SURVIVAL", call("MORT_TABLE", table_id), 70, 2) == pytest.approx(wanted)


@pytest.mark.parametrize(("table_id", "options"), [(1578, None), (2953, None), (950, "part=2")])
def test_tables_filed_under_the_wrong_kind_are_not_taken_for_rates(table_id, options):
    table = call("MORT_TABLE", table_id, options)
    assert table[0][-1] == "value"
    with pytest.raises(XlmortError):
        call("MORT_Q", table, 50, 1990)
    with pytest.raises(XlmortError):
        call("MORT_IMPROVE", [["age", "q"], [50, 0.01]], 2003, table, 2010)


def test_the_manulife_extensions_run_on_smoothly_to_their_stated_last_age():
    assert call("MORT_TABLE", 3601)[-1][0] == 105
    assert 1 < q(3601, 60, "duration=15") / q(3601, 59, "duration=14") < 1.3


def test_only_rates_of_death_and_of_improvement_are_headed_as_such():
    scale = call("MORT_TABLE", 3609)
    assert (scale[0][0], at(scale, 65, 2021)) == ("improvement", filed(3609)[65, 2021])
    assert call("MORT_TABLE", 924)[0] == ["age", "improvement"]
    assert call("MORT_TABLE", 1501)[0][:2] == ["q", 1900]
    for other in (1441, 2718, 3139):
        assert call("MORT_TABLE", other)[0] == ["age", "value"]
        with pytest.raises(XlmortError):
            call("MORT_Q", call("MORT_TABLE", other), 50)


def test_a_table_of_several_parts():
    with pytest.raises(XlmortError, match="2 parts"):
        call("MORT_TABLE", 2965)
    assert call("MORT_TABLE", 811, "part=2")[1:] == [*map(list, filed(811, 1).items())]
    items = [row[0] for row in call("MORT_TABLE", 811, "item=description")]
    assert {"name", "reference", "comments", "part 1", "part 2"} <= set(items)


def test_search_puts_names_first_and_male_is_not_female():
    found = records(call("MORT_TABLES", "pri-2012 male retiree"))
    assert found[0]["id"] == 3534
    assert "Ages 50-120" in found[0]["description"]
    assert not any("Female" in row["name"] for row in found)


@pytest.mark.parametrize(
    ("name", "words", "reason"),
    [
        ("MORT_TABLE", 999999, "no table has the id"),
        ("MORT_TABLE", "Pri-2012", "tables match.*Give an id"),
        ("MORT_TABLE", "no such table zzz", "no table matches"),
        ("MORT_TABLES", "zzzz", "Try fewer words"),
        ("MORT_TABLES", "*", "no word"),
    ],
)
def test_refusals(name, words, reason):
    with pytest.raises(XlmortError, match=reason):
        call(name, words)


@pytest.mark.parametrize("name", ["MORT_TABLE", "MORT_TABLES"])
def test_without_the_extra_the_error_says_how_to_get_it(name, monkeypatch):
    Cache.clear_all()
    monkeypatch.setitem(sys.modules, "pymort", None)
    with pytest.raises(XlmortError, match=r"pip install \"xlmort\[tables\]\""):
        call(name, "AM92")
