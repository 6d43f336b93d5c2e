"""Power curves and farms."""
import numpy as np
import pandas as pd
import pytest

from own_data import FIXED, check, small_study, wind_of, write, write_series

NO_BID = {**FIXED, "bids": [{"energy_mw": 0, "reserve_mw": 0}]}


def power_at(gustbid, turbine, speeds):
    mast = write_series(gustbid, "probe.csv", np.resize(speeds, 60 * (1 + len(speeds) // 60)))
    study = small_study(turbine=turbine, forecast=None, bidding=NO_BID, wind={"file": mast})
    return wind_of(gustbid, study).power_mw.to_numpy()[:len(speeds)]


TABLE = "Speed [m/s],Power [kW]\n2,-20\n4,20\n10,2000\n20,2000\n"
SPEEDS = [1, 2.5, 3.5, 7, 20, 20.1, 24]


@pytest.mark.parametrize("text", [TABLE, "Power (kW);Wind speed\n2000;20\n2000;10\n20;4\n-20;2\n",
                                  TABLE + "20,0\n30,0\n", TABLE.replace("\n2,", "\n1,-\n2,")],
                         ids=["plain", "falling", "jump", "blank"])
def test_a_table_is_interpolated_floored_and_zero_outside(gustbid, text):
    turbine = {"curve": {"file": write(gustbid, "curve.csv", text)}}
    assert power_at(gustbid, turbine, SPEEDS) == pytest.approx([0, 0, 0.01, 1.01, 2, 0, 0])


def test_a_mistyped_speed_is_not_sorted_silently(gustbid):
    turbine = {"curve": {"file": write(gustbid, "curve.csv", TABLE.replace("\n4,", "\n40,"))}}
    assert "out of order" in check(gustbid, small_study(turbine=turbine, bidding=NO_BID))


def test_cut_out_rating_and_count_shape_a_written_table(gustbid):
    curve = {"speed": [2, 4, 10, 20], "power_mw": [-0.02, 0.02, 2, 2.1]}
    held = {"curve": curve, "cut_out": 23, "rated_mw": 2, "count": 3}
    assert power_at(gustbid, held, SPEEDS) == pytest.approx([0, 0, 0.03, 3.03, 6, 6, 0])
    assert power_at(gustbid, {"curve": curve, "cut_out": 15}, [15, 15.1]) == pytest.approx([2.05, 0])


def test_a_farm_smooths_gusts_by_their_correlation(gustbid):
    study = small_study(turbine={"rated_mw": 2, "count": 10, "gust_correlation": 0.2},
                        wind={"signals": 1, "mean_speed": 9, "turbulence": 0.1})
    wind = wind_of(gustbid, study)
    assert wind.speed.std(ddof=0) == pytest.approx(0.9 * np.sqrt(2.8 / 10))
    assert wind.power_mw.to_numpy() == pytest.approx(20 * (wind.speed.to_numpy() / 12) ** 3)


@pytest.mark.parametrize("turbine, words", [
    ({}, "rated_mw"),
    ({"rated_mw": 5, "cut_in": 13}, "must rise"),
    ({"curve": {"speed": [3, 12], "power_mw": [1]}}, "one for each"),
    ({"curve": {"speed": [3, 12], "power_mw": [0, 0]}}, "above 0"),
    ({"curve": {"speed": [3, 12, 3], "power_mw": [0, 5, 1]}}, "several rows"),
    ({"curve": {"speed": [3, 12], "power_mw": [0, 5]}, "rated_mw": 50}, "turbine.count"),
    ({"curve": {"speed": [3, 12], "power_mw": [0, 5]}, "cut_out": 2}, "still rising"),
])
def test_bad_turbines_are_refused(gustbid, turbine, words):
    assert words in gustbid.refuse(small_study(turbine=turbine), command="check")


@pytest.mark.parametrize("name", ["DOE_GE_1.5MW_77", "IEA_Reference_15MW_240", "NREL_Reference_5MW_126"])
def test_published_tables(gustbid, downloads, name):
    path = downloads("curves") / f"{name}.csv"
    table = pd.read_csv(path).to_numpy()
    speeds = np.arange(0.25, 27, 0.5)
    expected = np.maximum(np.interp(speeds, table[:, 0], table[:, 1] / 1000, left=0, right=0), 0)
    assert power_at(gustbid, {"curve": {"file": str(path)}}, speeds) == pytest.approx(expected)


def test_the_fit_to_scada_follows_the_medians_of_the_running_turbine(gustbid, downloads):
    path = downloads("scada") / "turkey_T1_2018.csv"
    records = pd.read_csv(path, encoding="latin1")
    speed, power_mw = records.iloc[:, 2], records.ActivePower / 1000
    speeds = np.arange(4, 20, 0.5)
    medians = [power_mw[(abs(speed - at) < 0.1) & (power_mw > 0.02)].median() for at in speeds]
    turbine = {"rated_mw": 3.6, "curve": {"file": str(path)}}
    assert power_at(gustbid, turbine, speeds) == pytest.approx(medians, abs=0.072)  # 2% of its rating
    assert "left out as outages" in check(gustbid, small_study(turbine=turbine))
