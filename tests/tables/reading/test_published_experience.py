"""Experience in the layouts that its publishers use."""

import pytest

import xlmort
from tests.shared import shared_path
from tests.tables.reading.published import OTHER, published
from xlmort.errors import XlmortError
from xlmort.excel import call


@pytest.mark.parametrize(
    ("basis", "actual", "expected"),
    [
        ("lives", "Death_Count", "ExpDth_VBT2015_Cnt"),
        ("amounts", "Death_Claim_Amount", "ExpDth_VBT2015_Amt"),
    ],
)
def test_ilec_experience_gives_the_files_own_expected_deaths(basis, actual, expected):
    study = published("ilec_sample.xlsx")
    found = xlmort.actual_to_expected(study, xlmort.published_table(3269), basis=basis).iloc[-1]
    assert found["actual"] == study[actual].sum()
    assert found["expected"] == pytest.approx(study[expected].sum(), rel=1e-6)


def test_ilec_exposure_is_initial_which_tells_at_old_ages():
    header = ["Observation_Year", "Attained_Age", "Number_Of_Deaths", "Policies_Exposed"]
    study = [[*header, "Amount_Exposed"], [2015, 90, 50, 100, 1e6]]
    rates = [["age", "q"], [90, 0.5], [91, 1]]
    assert xlmort.actual_to_expected(study, rates)["expected"].iloc[-1] == pytest.approx(50)
    assert call("MORT_CRUDE", study, "measure=m")[1][1] == pytest.approx(50 / 75)


def test_hmd_files_without_titles_are_known_by_their_names(tmp_path):
    def untitled(name, saved_as):
        lines = shared_path(OTHER + name).read_text().splitlines()[2:]
        (tmp_path / saved_as).write_text("\n".join(lines))
        return tmp_path / saved_as

    names = ("japan_Exposures_1x1.txt", "japan_Deaths_1x1.txt")
    titled = xlmort.read(*(shared_path(OTHER + name) for name in names))
    for prefix in ("", "JPN."):
        paths = [untitled(name, prefix + name.removeprefix("japan_")) for name in names]
        assert xlmort.read(*paths).equals(titled)
    for other in ("JPN.cExposures_1x1.txt", "SWE.Exposures_1x1.txt"):
        with pytest.raises(XlmortError):
            xlmort.read(paths[1], untitled(names[0], other))
