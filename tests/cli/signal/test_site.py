"""The site generator, against closed forms and against what must hold in the world."""
import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from comparison import assert_same_bits
from harness import CONFIGS, ROOT, read_csv
from own_data import check, small_study, wind_of, write
from real_plant import NO_BID

FARM = {"rated_mw": 5, "rotor_diameter_m": 120, "count": 16, "spacing_m": 700}
GUSTS_ALONE = {"turbulence_spread": 0, "slow_std": 0}
EVERY_STEP = {"reserve_step_s": 10}  # longer steps show only some of the wind, which need not have its mean


def site_study(turbine=None, market=None, **wind):
    return small_study(turbine=turbine or {"rated_mw": 5}, market=market or {}, bidding=NO_BID,
                       wind={"generator": "site", "signals": 1024, "mean_speed": 9, "turbulence": 0.1,
                             **wind})


def signals(gustbid, study, column="speed"):
    return wind_of(gustbid, study)[column].to_numpy().reshape(study["wind"]["signals"], -1)


def test_intensity_is_a_ten_minute_figure_and_lognormal(gustbid):
    even = signals(gustbid, site_study(market=EVERY_STEP, turbulence_spread=0, slow_spread=0))
    varied = signals(gustbid, site_study(market=EVERY_STEP, slow_spread=0, turbulence_spread=0.3))
    even_std, varied_std = (np.sqrt(speed.reshape(-1, 6, 60).var(axis=2).mean(axis=1))
                            for speed in (even, varied))
    assert even_std.mean() == pytest.approx(0.9, rel=0.02)
    assert varied_std.mean() == pytest.approx(0.9, rel=0.03)
    assert np.log(varied_std / even_std).std() == pytest.approx(0.3, rel=0.07)
    assert np.abs(varied.mean(axis=1) - 9).mean() < 0.03


def test_slow_wind_has_its_deviation_about_the_hours_mean(gustbid):
    speed = signals(gustbid, site_study(market=EVERY_STEP, turbulence=0, slow_std=0.5, slow_spread=0))
    assert speed.std() == pytest.approx(0.5, rel=0.03)
    assert speed.mean(axis=1) == pytest.approx(9, abs=2e-3)
    assert abs(np.corrcoef(speed[:, 0], speed[:, -1])[0, 1]) < 0.3  # an hour does not end where it began


@pytest.mark.parametrize("turbine, step_s", [
    ({"rated_mw": 5}, 60), ({"rated_mw": 5, "rotor_diameter_m": 120}, 20), (FARM, 20), (FARM, 180)])
def test_rotor_and_farm_filter_the_spectrum(gustbid, turbine, step_s):
    count = turbine.get("count", 1)
    places = 700 * np.array([divmod(i, 4) for i in range(count)])
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    hz = np.geomspace(0.25 / 3600, 100, 2000)
    kaimal = (1 + 6 * hz * 340.2 / 9)**(-5 / 3)
    gain = np.exp(-6 * hz[:, None] * distances.ravel() / 9).mean(axis=1)
    gain /= 1 + (2 * np.pi * hz * turbine.get("rotor_diameter_m", 0) / 9)**2
    ten_minute = integrate.trapezoid(kaimal * (1 - np.sinc(600 * hz)**2), hz)
    expected = 0.9 * np.sqrt(integrate.trapezoid(kaimal * gain, hz) / ten_minute)
    speed = signals(gustbid, site_study(turbine, {"reserve_step_s": step_s}, **GUSTS_ALONE))
    assert speed.std() == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("mean_speed", [9, "forecast"])
def test_a_day_of_quarter_hours_is_the_same_unbroken_wind_as_a_day_of_hours(gustbid, mean_speed):
    turbine = {**FARM, "availability": 0.9}
    hours, quarters = (wind_of(gustbid, site_study(turbine, market, signals=48, mean_speed=mean_speed))
                       for market in ({"periods": 24}, {"periods": 96, "period_min": 15}))
    pd.testing.assert_frame_equal(hours, quarters, rtol=1e-9)
    change = np.diff(hours.speed.to_numpy().reshape(48, -1))
    assert change[:, 59::60].std() < 1.6 * change.std()


def test_periods_keep_their_own_means_and_are_joined(gustbid):
    study = site_study(market={"periods": 3, "reserve_step_s": 10}, signals=1, mean_speed=[6, 10, 7],
                       turbulence=0,
                       slow_std=0)
    speed = signals(gustbid, study)
    assert speed.reshape(3, -1).mean(axis=1) == pytest.approx([6, 10, 7], abs=1e-3)
    assert np.abs(np.diff(speed)).max() < 0.1


def test_a_farm_has_the_mean_power_of_its_turbines(gustbid):
    """At the knee, the curve of the farm's mean speed would give 6% more."""
    one, farm = (signals(gustbid, site_study(turbine, mean_speed=12), "power_mw")
                 for turbine in ({"rated_mw": 5, "rotor_diameter_m": 120}, FARM))
    assert farm.mean() / 16 == pytest.approx(one.mean(), rel=0.005)
    assert farm.std() / 16 < 0.6 * one.std()


def test_a_storm_stops_a_turbine_by_the_ten_minute_mean(gustbid):
    wind = wind_of(gustbid, site_study(mean_speed=20, slow_spread=0, turbulence=0.12, turbulence_spread=0))
    assert (wind.speed > 25).mean() > 0.02 and (wind.power_mw == 0).mean() < 1e-3
    wind = wind_of(gustbid, site_study(market=EVERY_STEP, mean_speed=25, signals=256))
    mean = wind.speed.to_numpy().reshape(-1, 60).mean(axis=1)
    stopped = wind.power_mw.to_numpy().reshape(-1, 60) == 0
    assert stopped[mean > 26].all(axis=1).mean() > 0.98 and stopped[mean < 24].mean() < 0.02


@pytest.mark.parametrize("generator", ["rescaled", "site"])
@pytest.mark.parametrize("correlation", [0, 0.12, 0.8, 1])
def test_outages_have_their_share_and_correlation(gustbid, generator, correlation):
    turbine = {"rated_mw": 1, "count": 20, "availability": 0.9, "outage_correlation": correlation}
    market = {"reserve_step_s": 3600, "imbalance_min": 60}
    study = site_study(turbine, market, generator=generator, signals=40000, mean_speed=18, turbulence=0)
    down = 20 - signals(gustbid, study, "power_mw")
    assert down.mean() == pytest.approx(2, rel=0.05)
    assert down.var() == pytest.approx(20 * 0.09 * (1 + 19 * correlation), rel=0.06)


@pytest.mark.parametrize("turbine", [{"rated_mw": 80}, {**FARM, "availability": 0.97}])
def test_a_forecast_of_power_keeps_its_mean_in_every_period(gustbid, turbine):
    power_mw = [4, 60, 12, 30, 74, 40]
    forecast = write(gustbid, "forecast.csv", "period,power [MW],probability\n"
                     + "".join(f"{i + 1},{power},1\n" for i, power in enumerate(power_mw)))
    study = site_study(turbine, {"periods": 6}, signals=4096, mean_speed="forecast")
    study.update(forecast={"file": forecast})
    study["market"].update(energy_price=1, surplus_price=1, deficit_price=1)
    assert read_csv(gustbid.run(study) / "risk_deviation.csv").actual_energy[:6].tolist() == pytest.approx(
        power_mw, rel=0.01)


def test_the_mean_speed_is_shifted_to_a_mean_power(gustbid):
    study = site_study(FARM, signals=2048, mean_power_mw=50)
    assert signals(gustbid, study, "power_mw").mean() == pytest.approx(50, rel=0.005)


def test_bids_and_certificates_keep_their_promise_through_a_day(gustbid):
    market = {"periods": 5, "period_min": 15, "reserve_price": 500, "shortfall_penalty": 500}
    study = site_study({**FARM, "availability": 0.95}, market, signals=8192, mean_speed="forecast")
    study.update(forecast={"speed": {"mean": [7, 8, 9, 10, 8], "std": 0.7}},
                 bidding={"model": "multi_resolution", "risk_limits": [0.05], "in_sample_signals": 8192})
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    assert table.unavailability.tolist() == pytest.approx([0.05] * 6, abs=0.008)
    study["bidding"]["certify"] = 0.99
    assert read_csv(gustbid.run(study) / "risk_deviation.csv").unavailability.between(0.03, 0.05).all()


def test_the_same_bits_on_any_ranks_and_vector_path(gustbid):
    small = ["--set", "wind.signals=100", "--set", "frequency.realisations=40", "--set", "market.periods=2",
             "--set", "bidding.in_sample_signals=64", "--set", "wind.mean_power_mw=25"]
    alone = gustbid.run(CONFIGS / "plant.yaml", *small)
    older = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX512F"}
    assert_same_bits(gustbid.run(CONFIGS / "plant.yaml", *small, ranks=3), alone)
    assert_same_bits(gustbid.run(CONFIGS / "plant.yaml", *small, "--vector", "portable", env=older), alone)
    with open("/proc/cpuinfo") as processor:
        if "avx2" in processor.read():
            assert_same_bits(gustbid.run(CONFIGS / "plant.yaml", *small, "--vector", "avx2"), alone)


def test_the_bundled_study_gives_its_kept_table(gustbid):
    table = gustbid.run(CONFIGS / "plant.yaml") / "risk_deviation.csv"
    assert table.read_bytes() == (ROOT / "results/bundled/plant/risk_deviation.csv").read_bytes()


@pytest.mark.parametrize("turbine, wind, words", [
    ({"rotor_diameter_m": 90}, {"generator": "rescaled"},
     "turbine.rotor_diameter_m: belongs to the site generator"),
    ({}, {"generator": "rescaled", "slow_std": 1}, "wind.slow_std: belongs to the site generator"),
    ({"count": 4, "gust_correlation": 0.3}, {}, "turbine.gust_correlation: the site generator smooths"),
    ({"outage_correlation": 0.1}, {}, "needs turbine.availability"),
    ({"availability": 97}, {}, "turbine.availability"),
    ({}, {"site": {"file": "mast.csv"}}, "wind.turbulence"),
])
def test_keys_that_would_be_ignored_are_refused(gustbid, turbine, wind, words):
    assert words in gustbid.refuse(site_study({"rated_mw": 5, **turbine}, **wind), command="check")


def test_a_sweep_may_compare_the_generators(gustbid):
    study = {**site_study({**FARM, "gust_correlation": 0.3}),
             "sweep": {"wind.generator": ["rescaled", "site"]}}
    assert "warning" not in check(gustbid, study)
    assert "worst case" in check(gustbid, site_study({"rated_mw": 5, "count": 4}))
