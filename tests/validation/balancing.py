#!/usr/bin/python3
"""Prints the figures on balancing markets in docs/methods/seasons.md, beside those of an independent NumPy
calculation, and fails if one is more than 1% off. It needs ../shared/data, and reads it as downloaded."""
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from backtest_studies import backtest, norwegian_season  # noqa: E402
from harness import SHARED_DATA, Gustbid, read_csv  # noqa: E402

MILLION = 1e6


def source(pattern, column, **keys):
    return {"file": str(SHARED_DATA / pattern), "column": column, **keys}


def summary(gustbid, study, **market):
    """The production is held, so a finer reserve step would change nothing."""
    market["reserve_step_s"] = 900
    out = backtest(gustbid, {**study, "market": {**study["market"], **market}}, timeout=3600)
    return read_csv(out / "backtest.csv").set_index("strategy").loc["optimised"]


def norway(gustbid):
    study = norwegian_season()
    volume = source("no1/mfrr_capacity*", "down_quantity")
    for share, expected in (None, 18.4), (1, None), (0.5, 14.5), (0.2, 8.5):
        row = summary(gustbid, study, **({"procured_mw": volume, "max_share": share} if share else {}))
        yield f"NO1, max_share {share}: gain over energy alone, %", row.reserve_gain_pct, expected
        yield "  over the point forecast, %", row.gain_pct, None
        yield "  unavailability", row.unavailability, None
        yield "  market share", row.get("market_share", float("nan")), None


def stockholm_season():
    """NO1's wind at the prices of SE3, for which no forecast of wind was to be had."""
    study = norwegian_season(start="2025-03-05")
    study["market"].update(
        timezone="Europe/Stockholm", imbalance_min=15, energy_price=source("se3/spot_*", "EUR_per_kWh"),
        imbalance_price=source("se3/esett_*", "imbl_sales_price_eur_mwh"),
        reserve_price=source("se3/mfrr_capacity_*", "mfrr_cm_down_price_eur_mw", where={"zone": "SN3"}),
        regulating_price=source("se3/esett_*", "down_reg_price_eur_mwh"))
    return study


def stockholm(gustbid):
    study = stockholm_season()
    row = summary(gustbid, study)
    yield "SE3: days", row.days, 263
    yield "SE3: energy, million", (row.revenue - row.reserve_revenue) / MILLION, 26.15
    yield "SE3: capacity, million", (row.reserve_revenue - row.activation_revenue) / MILLION, 12.56
    yield "SE3: activation, million", row.activation_revenue / MILLION, 5.27
    yield "SE3: share of the time sold that is called, two digits", round(row.called_share, 2), 0.34
    volume = source("se3/mfrr_capacity_*", "mfrr_cm_down_volume_mw", where={"zone": "SN3"})
    row = summary(gustbid, study, procured_mw=volume, max_share=0.2)
    yield "SE3 at 20%: capacity, million", (row.reserve_revenue - row.activation_revenue) / MILLION, 4.32
    yield "SE3 at 20%: activation, million", row.activation_revenue / MILLION, 2.01
    plain = row.energy_only_revenue
    for delay_min, expected in (0, 10.08), (30, 5.64):
        row = summary(gustbid, study, curtail=True, price_delay_min=delay_min)
        yield (f"SE3: gain of curtailing {delay_min} min late, million",
               (row.energy_only_revenue - plain) / MILLION, expected)


if __name__ == "__main__":
    worst = 0
    with tempfile.TemporaryDirectory() as scratch:
        gustbid = Gustbid(scratch)
        for part in norway, stockholm:
            if part.__name__ not in sys.argv and len(sys.argv) > 1:
                continue
            for name, found, expected in part(gustbid):
                off = found / expected - 1 if expected else 0
                worst = max(worst, abs(off))
                beside = f"{expected:9.2f}{off:+9.2%}" if expected else ""
                print(f"{name:55}{found:9.3f}{beside}", flush=True)
    sys.exit(int(worst > 0.01))
