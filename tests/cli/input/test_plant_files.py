"""A plant from its owner's files: ten-minute records, a layout, measured power and a grid's frequency."""
import re

import numpy as np
import pandas as pd
import pytest

from harness import CONFIGS, read_csv
from own_data import check, small_study, wind_of, write, write_series
from real_plant import NO_BID, activation_figures, frequency_of

RECORDS = pd.read_csv(CONFIGS / "data" / "synthetic_scada.csv.gz")
RECORDS.columns = ["time", "speed", "std", "kW"]


def fitted_study(gustbid, records, **wind):
    site = {"file": write(gustbid, "mast.csv", records.to_csv(index=False))}
    return small_study(bidding=NO_BID, wind={"site": site, **wind})


def test_a_fit_gives_back_the_records_statistics(gustbid):
    hours = RECORDS.speed.to_numpy().reshape(-1, 6)
    near = abs(hours.mean(axis=1) - 8) < 1.5
    study = fitted_study(gustbid, RECORDS, signals=2048, mean_speed=float(hours[near].mean()))
    wind = wind_of(gustbid, study, "--set", "market.reserve_step_s=30")
    made = wind.speed.to_numpy().reshape(-1, 6, 20)
    assert set(wind.wind_set) == {"site"}
    assert made.std(axis=2).mean() == pytest.approx(RECORDS["std"].to_numpy().reshape(-1, 6)[near].mean(),
                                                    rel=0.04)
    assert made.mean(axis=2).std(axis=1).mean() == pytest.approx(hours[near].std(axis=1).mean(), rel=0.08)
    real = re.search(r"alternate weeks .* 5% is really ([\d.]+)%, and a promised 1% is ([\d.]+)%",
                     check(gustbid, study))
    assert 4.5 < float(real[1]) < 5.5 and 0.8 < float(real[2]) < 1.3


def test_a_lower_mast_is_scaled_to_the_hub(gustbid):
    def fit(records, *settings):
        return re.findall(r"wind.site: at.*", check(gustbid, fitted_study(gustbid, records), *settings))
    low = RECORDS.assign(speed=RECORDS.speed / 2, std=RECORDS["std"] / 2)
    assert fit(RECORDS) == fit(low, "--set", "wind.site.height_m=25", "--set", "turbine.hub_height_m=100",
                               "--set", "wind.site.shear_exponent=0.5") != []


def stuck(column, value, rows):
    return RECORDS.assign(**{column: RECORDS[column].where(RECORDS.index >= rows, value)})


@pytest.mark.parametrize("records, words", [
    (RECORDS[:150], "too few records"),
    (RECORDS[RECORDS.index % 5 > 0], "too few records"),
    (RECORDS[::6], "3600 s apart"),
    (stuck("speed", 7.3, 9999), "looks dead"),
    (stuck("speed", 0, 3000), "looks dead"),
    (stuck("std", 0, 9999), "looks dead"),
    (stuck("std", 1.1, 9999), "looks dead"),
    (RECORDS.assign(speed=RECORDS["std"] / 3), "the sensor was dead"),
    (RECORDS.assign(std=RECORDS["std"] / RECORDS.speed), "looks like a turbulence intensity,"),
    (RECORDS.assign(std=2.2 * RECORDS["std"] / RECORDS.speed), "looks like a turbulence intensity,"),
    (RECORDS.assign(std=np.minimum(100 * RECORDS["std"] / RECORDS.speed, 39)), "intensity in percent"),
    (RECORDS[["time", "speed"]], "wind.site.std_column: name the column"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_records_get_a_message_and_no_fit(gustbid, records, words):
    assert words in gustbid.refuse(fitted_study(gustbid, records), command="check")


def test_a_short_icing_is_left_out_and_a_calm_sea_is_no_intensity(gustbid):
    assert "in 300 of its 6048 records" in check(gustbid, fitted_study(gustbid, stuck("speed", 0.4, 300)))
    assert "at 8 m/s: turbulence 0.04" in check(gustbid,
                                                fitted_study(gustbid, RECORDS.assign(std=RECORDS["std"] / 3)))


def farm_study(**turbine):
    return small_study(turbine={"rated_mw": 2, **turbine}, bidding=NO_BID,
                       wind={"generator": "site", "signals": 2, "mean_speed": 10, "turbulence": 0.1})


@pytest.mark.parametrize("text, keys", [
    ("x,y\n0,0\n500,0\n0,500\n500,500\n", {}),
    ("0 0\n500 0\n0 500\n500 500\n", {}),
    ("Name;UTM Northing [m];UTM Easting [m]\nA;6e6;-999\nB;6000500;-999\nC;6e6;-499\nD;6000500;-499\n", {}),
    ("x [km],y [km]\n0,0\n0.5,0\n0,0.5\n0.5,0.5\n", {}),
    ("UTMEastingKm,UTMNorthingKm\n0,0\n0.5,0\n0,0.5\n0.5,0.5\n", {}),
    ("Längengrad,Breitengrad\n10,60\n10.008993,60\n10,60.004497\n10.008993,60.004497\n", {}),
    ("x [°],y [°]\n10,60\n10.008993,60\n10,60.004497\n10.008993,60.004497\n", {}),
    ("Latitude,Longitude\n60,179.995503\n60,-179.995503\n60.004497,179.995503\n60.004497,-179.995503\n", {}),
    ("a,b\n10,60\n10.008993,60\n10,60.004497\n10.008993,60.004497\n",
     {"column": ["a", "b"], "unit": "degrees"}),
])
def test_a_layout_is_read_in_metres_or_degrees(gustbid, text, keys):
    read = wind_of(gustbid, farm_study(layout={"file": write(gustbid, "layout.csv", text), **keys}))
    pd.testing.assert_frame_equal(read, wind_of(gustbid, farm_study(count=4, spacing_m=500)), rtol=1e-3)


@pytest.mark.parametrize("text, turbine, words", [
    ("x,y\n0,0\n500,0\n0,0\n", {}, "layout.csv:4: this turbine is 0 m from that of line 2"),
    ("x,y\n10,60\n10.01,60\n", {}, "km or degrees"),
    ("x,y\n0,0\n500,\n", {}, "layout.csv:3"),
    ("a,b,c\n0,0,0\n500,0,0\n", {}, "column: [east, north]"),
    ("lon,lat\n500000,6000000\n500500,6000000\n", {}, "no longitude and latitude"),
    ("x,y\n0,0\n500,0\n", {"count": 3}, "turbine.layout has 2 turbines"),
])
def test_bad_layouts_are_refused(gustbid, text, turbine, words):
    study = farm_study(layout={"file": write(gustbid, "layout.csv", text)}, **turbine)
    assert words in gustbid.refuse(study, command="check")


@pytest.mark.parametrize("header, scale, keys", [
    ("power [MW]", 18, {}), ("power [kW]", 2000, {}), ("power", 18000, {}),
    ("power [pu]", 1, {}), ("power [MW]", 18, {"whole_farm": True})])
def test_a_curve_beside_distances_may_be_the_whole_farms(gustbid, header, scale, keys):
    curve = write(gustbid, "curve.csv", f"speed,{header}\n3,0\n12,{scale}\n25,{scale}\n")
    read = wind_of(gustbid, farm_study(count=9, spacing_m=500, curve={"file": curve, **keys}))
    written = farm_study(count=9, spacing_m=500, curve={"speed": [3, 12, 25], "power_mw": [0, 2, 2]})
    pd.testing.assert_frame_equal(read, wind_of(gustbid, written), rtol=1e-9)


def test_turbulence_in_a_fitted_curve_is_not_counted_twice(gustbid):
    def mean_mw(**keys):
        curve = {"file": str(CONFIGS / "data" / "synthetic_scada.csv.gz"), "speed_column": "speed", **keys}
        study = farm_study(rated_mw=4.2, rotor_diameter_m=100, curve=curve)
        study["wind"].update(signals=1024, mean_speed=11.5, turbulence=0.115, slow_std=0)
        return wind_of(gustbid, study).power_mw.mean()
    measured_mw = RECORDS.kW[abs(RECORDS.speed - 11.5) < 0.3].mean() / 1000
    assert mean_mw() < measured_mw - 0.03 * 4.2
    assert mean_mw(std_column="speed_std") == pytest.approx(measured_mw, abs=0.015 * 4.2)
    assert mean_mw(turbulence=0.115) == pytest.approx(measured_mw, abs=0.015 * 4.2)


def power_study(gustbid, power_mw, **sections):
    power = {"file": write_series(gustbid, "power.csv", power_mw, column="available power [MW]")}
    return small_study(**{"turbine": {"rated_mw": 3.3, "count": 10}, "wind": {"power": power},
                          "forecast": None,
                          "bidding": NO_BID, **sections})


def test_measured_power_is_settled_as_it_is(gustbid):
    power_mw = np.round(np.random.default_rng(1).uniform(-0.2, 33.5, 600), 1)
    study = power_study(gustbid, power_mw,
                        bidding={"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": 12.3}]})
    wind = wind_of(gustbid, study)
    assert wind.power_mw.tolist() == pytest.approx(np.clip(power_mw, 0, 33), abs=1e-12)
    assert wind.speed.isna().all()
    out = gustbid.run(study)
    assert read_csv(out / "risk_deviation.csv").unavailability[0] == pytest.approx((power_mw < 12.3).mean())
    assert not re.search(r"\bnan\b", (out / "report.html").read_text(), re.IGNORECASE)


def test_bids_learn_from_half_of_the_measured_power(gustbid):
    power_mw = 20 + 2 * np.random.default_rng(2).standard_normal(60 * 200)
    study = power_study(gustbid, power_mw, forecast={"power_mw": 20}, market={"reserve_price": 500},
                        bidding={"model": "multi_resolution", "risk_limits": [0.1]})
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    assert table.reserve_bid_mw[0] == pytest.approx(20 - 2 * 1.2816, abs=0.15)
    assert table.unavailability[0] == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize("sections, words", [
    ({"forecast": {"speed": 9}}, "give a forecast of power"),
    ({"turbine": {"count": 3}}, "needs turbine.rated_mw"),
    ({"turbine": {"rated_mw": 33, "availability": 0.9}}, "turbine.availability: wind.power is"),
    ({"turbine": {"rated_mw": 33, "rotor_diameter_m": 90}}, "belongs to the site generator"),
])
def test_measured_power_has_no_speeds(gustbid, sections, words):
    assert words in gustbid.refuse(power_study(gustbid, np.full(120, 20.0), **sections), command="check")


@pytest.mark.parametrize("grid, figures",
                         [("continental", [0.025, 2.5, 0.062]), ("nordic", [0.18, 1.1, 0.51])])
def test_a_built_in_grid_calls_reserve_as_the_real_one_does(gustbid, grid, figures):
    """The measured figures are in docs/methods/validation.md."""
    deviation_hz = frequency_of(gustbid, {"grid": grid, "realisations": 60}, periods=24)
    assert activation_figures(deviation_hz, grid) == pytest.approx(figures, rel=0.15)


def test_bids_expect_each_hours_own_activation(gustbid):
    market = {"day": "2025-10-26", "timezone": "Europe/Helsinki", "activation_curve": "continental_fcr"}
    study = small_study(market=market, frequency={"grid": "continental", "realisations": 4096},
                        forecast={"power_mw": 3}, wind={"signals": 1, "mean_speed": 12, "turbulence": 0},
                        bidding={"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": 1}]})
    hours = read_csv(gustbid.run(study) / "risk_deviation.csv")[:25]
    expected = (hours.expected_reserve - hours.actual_capacity).to_numpy()
    assert expected == pytest.approx(hours.actual_activation.to_numpy(), rel=0.07)
    assert expected.max() > 1.5 * expected.min()


def test_a_frequency_fit_finds_the_swings_and_both_processes(gustbid):
    random = np.random.default_rng(3)
    time_s = np.arange(0, 6 * 86400, 10)
    swing = np.interp(time_s, [90, 540, 3540], [1, 0, 0], period=3600) * np.cos(2 * np.pi * time_s / 86400)
    fast, slow = (pd.Series(random.standard_normal(len(time_s))).ewm(alpha=1 - np.exp(-10 / lag_s)).mean()
                  for lag_s in (40, 1200))
    recorded = -0.05 * swing + 0.015 * (fast / fast.std() + slow / slow.std()).to_numpy()
    fit = {"file": write_series(gustbid, "grid.csv", 50 + recorded, step_s=10, column="frequency [Hz]")}
    found = re.search(r"deviation of (\S+) mHz, with a share of (\S+) .* of (\d+) s, and the rest at (\d+)",
                      check(gustbid, small_study(frequency={"fit": fit})))
    assert list(map(float, found.groups())) == pytest.approx([21.2, 0.5, 40, 1200], rel=0.2)
    made = frequency_of(gustbid, {"fit": fit, "realisations": 24}, periods=24).reshape(24, 24, 360)
    fall_hz = (made[:, :, 9] - np.roll(made[:, :, -7], 1, axis=1)).mean(axis=0)  # across each full hour
    assert fall_hz @ np.cos(2 * np.pi * np.arange(24) / 24) / 12 == pytest.approx(-0.05, rel=0.1)


@pytest.mark.parametrize("hours, step_s, std_hz, words", [
    (12, 10, 0.02, "needs the whole day"), (48, 900, 0.02, "900 s apart"), (24, 10, 0, "hardly changes")])
def test_a_poor_frequency_recording_is_not_fitted(gustbid, hours, step_s, std_hz, words):
    recorded = 50 + std_hz * np.random.default_rng(4).standard_normal(hours * 3600 // step_s)
    fit = {"file": write_series(gustbid, "grid.csv", recorded, step_s=step_s, column="frequency [Hz]")}
    assert words in gustbid.refuse(small_study(frequency={"fit": fit}), command="check")
