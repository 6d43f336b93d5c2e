"""Coverage of the 95% intervals over many seeds, in designs where wind, frequency or both matter."""
import pytest

from coverage_study import coverage, small_base_study, truth_of

SEEDS = 1000
FORECAST = {"mean_speed": "forecast", "mean_power_mw": None}


def with_normal_forecast(**sections):
    study = small_base_study(256, 128, wind=FORECAST, **sections)
    return {**study, "forecast": {"speed": {"mean": 9, "std": 1.5}}}


def pool():
    study = with_normal_forecast(market={"period_min": 15})
    study["wind"] = {"signals": 256, "turbulence": [0.3, 0.5]}
    study["plants"] = [{"name": f"p{speed}", "forecast": {"speed": {"mean": speed, "std": 1.5}}}
                       for speed in (8, 9, 10)]
    study["forecast"] = {"plant_correlation": 0.5}
    study["bidding"] = {"model": "fixed",
                        "bids": [{"energy_mw": 2, "reserve_mw": reserve_mw} for reserve_mw in (3, 4.5, 6)]}
    return study


def site():
    study = with_normal_forecast()
    study["wind"].update(generator="site", turbulence=[0.1, 0.2])
    study["turbine"].update(count=4, availability=0.97)
    return study


DESIGNS = {
    "base prices": small_base_study(256, 128),
    "scenarios of the forecast": small_base_study(256, 128, wind=FORECAST),
    "few realisations": small_base_study(512, 32),
    "activation price 1000": small_base_study(256, 128, market={"activation_price": 1000}),
    "few signals": small_base_study(16, 128),
    "a normal forecast": with_normal_forecast(),
    "a farm with outages": site(),
    "a day": with_normal_forecast(market={"periods": 12, "period_min": 15}),
    "a pool": pool(),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_coverage(gustbid, name):
    truth = truth_of(gustbid, DESIGNS[name], 512)
    shares = {sampling: coverage(gustbid, {**DESIGNS[name], "sampling": sampling}, SEEDS, truth)
              for sampling in ("plain", "stratified")}
    for sampling, share in shares.items():
        print(f"\n{name}, {sampling}\n{share.agg(['mean', 'min', 'max']).round(3)}")
    for share in shares.values():
        assert share[["unavailability", "actual_total"]].mean().between(0.93, 0.97).all(), share
        assert (share[["total_p05", "total_cvar05"]].mean() >= 0.93).all(), share
