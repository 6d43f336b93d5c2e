"""Cases share the parts that their keys have in common, and never a part in which they differ."""
import pandas as pd
import pytest
import yaml
from harness import read_csv

STUDY = {"turbine": {"rated_mw": 5}, "seed": 3,
         "market": {"energy_price": [33, 20], "surplus_price": 15, "deficit_price": 40, "reserve_price": 36,
                    "activation_price": 40, "reserve_step_s": 100},
         "forecast": {"speed": {"mean": [9, 7], "std": 1.5}, "draws": 40, "scenarios": 5},
         "bidding": {"risk_limits": [0.3], "solver": "breakpoint"}, "battery": {"capacity_kwh": 5},
         "wind": {"signals": 8, "turbulence": [0.3]}, "frequency": {"realisations": 4}}
SWEEPS = [
    {"seed": [3, 4], "turbine.rated_speed": [12, 11], "market.reserve_step_s": [100, 50]},
    {"market.deadband_hz": [0.01, 0], "frequency.std_mhz": [20, 40], "forecast.speed.mean": [9, 10]},
    {"market.block_hours": [1, 2], "market.imbalance_price": [None, 25], "battery.capacity_kwh": [5, 50]},
    {"bidding.model": ["chance_constrained", "multi_resolution"], "wind.turbulence": [0.3, 0.1],
     "market.symmetric": [False, True]},
]
FIGURES = ["reserve_bid_mw", "energy_bid_mw", "expected_total", "unavailability", "actual_total"]


@pytest.mark.parametrize("sweep", SWEEPS, ids=lambda sweep: next(iter(sweep)))
def test_the_last_case_equals_the_same_study_alone(gustbid, sweep):
    """It comes after every case that differs from it in one key, so it would inherit any wrong part."""
    table = read_csv(gustbid.run({**STUDY, "sweep": sweep}) / "risk_deviation.csv")
    settings = [f"--set={key}={yaml.safe_dump(values[-1]).splitlines()[0]}" for key, values in sweep.items()]
    alone = read_csv(gustbid.run(STUDY, *settings) / "risk_deviation.csv")
    last = table[table.case == table.case.max()].reset_index()
    pd.testing.assert_frame_equal(last[FIGURES], alone[FIGURES], check_dtype=False, rtol=1e-9)
    assert table.groupby("case").actual_total.sum().nunique() == 8
