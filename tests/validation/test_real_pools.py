"""The figures of docs/methods/pools.md: pools of real farms, replayed over 2013."""
import pytest

from harness import SHARED_DATA, read_csv


@pytest.mark.skipif(not SHARED_DATA.exists(), reason="needs the measured data")
@pytest.mark.parametrize("farms, tolerance", [(range(1, 11), 0.02), ((1, 7), 0.025), ((4, 9), 0.025),
                                              ((2, 5, 8), 0.025)], ids=str)
def test_a_real_pool_keeps_its_limits(gustbid, farms, tolerance):
    file = str(SHARED_DATA / "pool" / "gefcom_farms.csv.gz")
    study = {"turbine": {"rated_mw": 100}, "forecast": {"draws": 200, "scenarios": 200},
             "market": {"product": "capacity_down", "energy_price": 40, "surplus_price": 30,
                        "deficit_price": 50, "reserve_price": 10, "shortfall_penalty": 10,
                        "reserve_step_s": 900},
             "bidding": {"risk_limits": [0.05, 0.1]},
             "backtest": {"strategies": ["optimised"], "start": "2013-01-01"},
             "plants": [{"name": f"farm{i}", "production": {"file": file, "column": f"farm{i}_mw"},
                         "point_forecast": {"file": file, "column": f"farm{i}_forecast_mw"}} for i in farms]}
    table = read_csv(gustbid.run(study, command="backtest", timeout=1800) / "plants.csv")
    pool = table[table.plant == "pool"].set_index("risk_limit")
    apart_mw = table[table.plant != "pool"].groupby("risk_limit").mean_reserve_mw.sum()
    print(pool[["mean_reserve_mw", "unavailability"]].assign(apart_mw=apart_mw))
    assert (abs(pool.unavailability - pool.index) <= tolerance).all()
    assert pool.mean_reserve_mw[0.1] >= (1.45 if len(farms) == 10 else 1) * apart_mw[0.1]
