#!/usr/bin/python3
"""Do bids that count on a battery keep their limit? Prints the tables of docs/methods/bidding.md. Name a part
to run only that; `norway` needs ../shared/data."""
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from backtest_studies import norwegian_season  # noqa: E402
from battery_studies import day  # noqa: E402
from harness import Gustbid, read_csv  # noqa: E402

SIZE = "battery.capacity_kwh"


def synthetic(gustbid):
    study = {**day(), "sweep": {"seed": list(range(1, 21)), SIZE: [0, 1000, 5000]}}
    study["wind"]["signals"] = 16384
    days = read_csv(gustbid.run(study, timeout=3600) / "risk_deviation.csv").query("period == 'total'")
    days = days.assign(broken=days.unavailability_sold - days.unavailability_sold_ci95 > days.risk_limit)
    print(days.groupby(["risk_limit", SIZE]).agg(
        reserve_mw=("reserve_bid_mw", "mean"), failed=("unavailability_sold", "mean"),
        worst=("unavailability_sold", "max"), broken=("broken", "sum")).round(4))


def norway(gustbid):
    study = norwegian_season(strategies=["optimised"])
    study["market"]["reserve_step_s"] = 300
    study["bidding"].update(use_battery=True, in_sample_signals=256)
    study.update(forecast={"draws": 100}, battery={"capacity_kwh": 0, "hours": 1, "initial_share": 0},
                 sweep={SIZE: [0, 20000, 80000]})
    table = read_csv(gustbid.run(study, command="backtest", timeout=3600) / "backtest.csv")
    print(table[[SIZE, "days", "unavailability", "case_gain"]].round(4).to_string(index=False))


if __name__ == "__main__":
    for part in synthetic, norway:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                part(Gustbid(scratch))
