#!/usr/bin/python3
"""Prints the figures of docs/methods/backtests.md. Name parts to run only those; all but `speed` need
../shared/data."""
import os
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from backtest_studies import (CURVE_STRATEGIES, FORECAST_STRATEGIES, chilbolton_seasons,  # noqa: E402
                              danish_season, gefcom, nord_pool, norwegian_season, west_denmark)
from harness import CONFIGS, SHARED_DATA, Gustbid, read_csv  # noqa: E402


def show(title, table, columns):
    print(f"\n{title}\n{table[columns.split()].round(4).to_string(index=False)}", flush=True)


def forecasts(gustbid):
    study = west_denmark()
    study["backtest"]["strategies"] = sorted(FORECAST_STRATEGIES, key=lambda name: name != "point_forecast")
    for rule in "two_price", "single":
        out = gustbid.run(study, "--set", f"market.imbalance_pricing={rule}", command="backtest")
        show(f"West Denmark, {rule}", read_csv(out / "backtest.csv"),
             "strategy days performance_ratio imbalance_cost expected_imbalance_cost gain gain_low gain_high")


def storage(gustbid):
    for surplus_price in 0, 30:
        study = {**gefcom(), "sweep": {"battery.capacity_kwh": [0, 10, 25, 50, 100, 200, 500, 1000]}}
        study["market"]["surplus_price"] = surplus_price
        table = read_csv(gustbid.run(study, command="backtest", ranks=2) / "backtest.csv")
        for name in "gain", "case_gain":
            for end in "low", "high":
                table[f"{name}_{end}"] *= 100 / (table.revenue - table[name])
        show(f"GEFCom, surplus price {surplus_price}; gains in percent", table,
             "battery.capacity_kwh strategy days daily_revenue gain_pct gain_low gain_high case_gain_pct "
             "case_gain_low case_gain_high")


def seasons(gustbid):
    for name, study in ("Norway", norwegian_season()), ("West Denmark", danish_season()):
        study["bidding"]["risk_limits"] = [0.02, 0.04, 0.06, 0.08, 0.1]
        study["sweep"] = {"backtest.recalibrate": [False, True]}
        out = gustbid.run(study, command="backtest", timeout=3600)
        table = read_csv(out / "backtest.csv").dropna(subset="risk_limit")
        bids = read_csv(out / "backtest_bids.csv").groupby(["case", "risk_limit"]).reserve_bid_mw
        show(name, table.assign(mean_bid_mw=bids.mean().to_numpy()),
             "backtest.recalibrate risk_limit days sold_share unavailability worst_audit_unavailability "
             "mean_bid_mw gain_pct reserve_gain")


def outlook(gustbid):
    def processor_s():
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    for name, study in (("Norway 2025", norwegian_season()), ("West Denmark", danish_season()),
                        ("Norway 2024", norwegian_season(start="2024-02-14", end="2024-12-31"))):
        study["backtest"].update(strategies=["optimised"], outlook=True)
        times_s = [processor_s()]
        for setting in "backtest.outlook=false", "market.min_bid_mw=1", "market.min_bid_mw=1000":
            out = gustbid.run(study, "--set", setting, command="backtest", timeout=900)
            table = read_csv(out / "backtest.csv")
            times_s.append(processor_s())
            show(f"{name}, {setting}: {times_s[-1] - times_s[-2]:.1f} s of processor time", table,
                 " ".join(table.filter(regex="^days|sold_share|outlook")))


def filling(gustbid):
    studies = chilbolton_seasons(gustbid.folder, range(1, 13))
    for name, study in studies.items():
        show(f"Chilbolton, {name}", read_csv(gustbid.run(study, command="backtest") / "backtest.csv"),
             "risk_limit days sold_share unavailability")
        if name != "held":
            study["wind"] = studies["filled"]["wind"]
            study["bidding"].update(model="multi_resolution", in_sample_signals=128)
            out = gustbid.run(study, command="backtest", timeout=3600)
            show(f"Chilbolton, {name}, multi_resolution", read_csv(out / "backtest.csv"),
                 "risk_limit days sold_share unavailability")


def curves(gustbid):
    """Real wind and DK2 prices, but a synthetic real-time reserve price: the day-ahead one times noise."""
    reserve = SHARED_DATA / "prices" / "dk2_spot_fcr_input_deterministic.csv"
    prices = pd.read_csv(reserve, index_col="date", parse_dates=True).loc["2017"]
    noise = np.random.RandomState(1).lognormal(0.1, 0.4, len(prices))
    (prices.FCR_D_UpPriceEUR * noise).rename("price").to_csv(gustbid.folder / "synthetic_real_time.csv")
    study = west_denmark()
    study["market"].update(
        imbalance_pricing="single", energy_price=nord_pool("elspot", "DK2"),
        surplus_price=nord_pool("regulating", "DK2 Down"), deficit_price=nord_pool("regulating", "DK2 Up"),
        reserve_price={"file": str(reserve), "column": "FCR_D_UpPriceEUR", "timezone": "UTC"},
        shortfall_penalty={"file": "synthetic_real_time.csv", "timezone": "UTC"})
    del study["backtest"]["quantile_forecast"]
    study["backtest"].update(strategies=["point_forecast", *CURVE_STRATEGIES], start="2017-05-01",
                             end="2017-06-30", curves={"betas": [0, 0.2, 1]})
    study["sweep"] = {"backtest.curves.real_time": ["price", "spread"]}
    out = gustbid.run(study, command="backtest", timeout=3600)
    table = read_csv(out / "backtest.csv").merge(read_csv(out / "frontier.csv"), how="left")
    for name in "gain", "gain_low", "gain_high":
        table[name] /= table.days
    show("East Denmark, May and June 2017, a day", table.round({"daily_revenue": 0}),
         "backtest.curves.real_time strategy beta in_sample_revenue in_sample_cvar fresh_revenue fresh_cvar "
         "daily_revenue daily_cvar05 gain gain_low gain_high")


def speed(gustbid):
    for ranks in None, 2:
        before = os.times()
        gustbid.run(CONFIGS / "backtest-curves.yaml", command="backtest", ranks=ranks)
        after = os.times()
        print(f"Stratman's size, {ranks or 1} rank(s): {after.elapsed - before.elapsed:.1f} s, "
              f"{after.children_user - before.children_user:.1f} s of processor time")


if __name__ == "__main__":
    for part in forecasts, storage, seasons, outlook, filling, curves, speed:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                part(Gustbid(scratch))
