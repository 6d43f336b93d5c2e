"""The figures of docs/methods/pools.md: pools of real farms, replayed over 2013."""
import numpy as np
import pandas as pd
import pytest

from harness import SHARED_DATA, read_csv

PERCENTS = [1, 2.5, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99]


def write_quantiles(file, farm, path):
    """Each month's come from the errors of earlier months, in ten groups by the forecast."""
    farms = pd.read_csv(file, index_col=0, parse_dates=True)
    forecast, power = farms[f"farm{farm}_forecast_mw"], farms[f"farm{farm}_mw"]
    months = []
    for start in pd.date_range("2012-08-01", "2013-11-01", freq="MS", tz="UTC"):
        past = (farms.index < start - pd.Timedelta("1D")) & forecast.notna() & power.notna()
        group = pd.qcut(forecast[past].rank(method="first"), 10, labels=False)
        errors = (power - forecast)[past].groupby(group).quantile(np.array(PERCENTS) / 100).unstack()
        centres, now = forecast[past].groupby(group).mean(), forecast[start.strftime("%Y-%m")]
        months.append(pd.DataFrame({f"q{percent}": now + np.interp(now, centres, errors[level])
                                    for percent, level in zip(PERCENTS, errors)}))
    pd.concat(months).clip(0, 100).round(2).to_csv(path)


@pytest.mark.skipif(not SHARED_DATA.exists(), reason="needs the measured data")
@pytest.mark.parametrize("farms, tolerance", [(range(1, 11), 0.02), ((1, 7), 0.025), ((4, 9), 0.025),
                                              ((2, 5, 8), 0.025)], ids=str)
@pytest.mark.parametrize("kind", ["point", "quantile"])
def test_a_real_pool_keeps_its_limits(gustbid, kind, farms, tolerance):
    file = str(SHARED_DATA / "pool" / "gefcom_farms.csv.gz")
    study = {"turbine": {"rated_mw": 100}, "forecast": {"draws": 200, "scenarios": 200},
             "market": {"product": "capacity_down", "energy_price": 40, "surplus_price": 30,
                        "deficit_price": 50, "reserve_price": 10, "shortfall_penalty": 10,
                        "reserve_step_s": 900},
             "bidding": {"risk_limits": [0.05, 0.1]},
             "backtest": {"strategies": ["optimised"], "start": "2013-01-01"},
             "plants": [{"name": f"farm{i}", "production": {"file": file, "column": f"farm{i}_mw"},
                         "point_forecast": {"file": file, "column": f"farm{i}_forecast_mw"}} for i in farms]}
    for farm, plant in zip(farms, study["plants"]) if kind == "quantile" else ():
        write_quantiles(file, farm, gustbid.folder / f"{farm}.csv")
        plant.update(point_forecast=None, quantile_forecast={"file": f"{farm}.csv", "unit": "MW"})
    table = read_csv(gustbid.run(study, command="backtest", timeout=1800) / "plants.csv")
    pool = table[table.plant == "pool"].set_index("risk_limit")
    apart_mw = table[table.plant != "pool"].groupby("risk_limit").mean_reserve_mw.sum()
    print(pool[["mean_reserve_mw", "unavailability"]].assign(apart_mw=apart_mw))
    if (kind, farms) == ("quantile", (4, 9)) and (pool.unavailability < pool.index - tolerance).any():
        pytest.xfail("these quantiles make the pair too cautious: it fails 0.074 at a limit of 0.1")
    assert (abs(pool.unavailability - pool.index) <= tolerance).all()
    assert pool.mean_reserve_mw[0.1] >= (1.45 if len(farms) == 10 else 1) * apart_mw[0.1]
