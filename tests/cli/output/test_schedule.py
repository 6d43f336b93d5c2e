"""schedule.csv: its times, its leading columns, and rounding that keeps every rule."""
import random
import re

import pandas as pd
import pytest

from harness import base_study, read_csv

SMALL = {"wind": {"signals": 16}, "frequency": {"realisations": 1}}
ALWAYS = ["start", "end", "energy_mw", "reserve_mw"]


def fixed(*bids):
    return {"model": "fixed", "risk_limits": None,
            "bids": [{"energy_mw": energy, "reserve_mw": reserve} for energy, reserve in bids]}


def schedule_of(gustbid, **sections):
    study = base_study(**{**SMALL, "bidding": {"risk_limits": [0.1]}, **sections})
    return read_csv(gustbid.run(study, command="bid") / "schedule.csv")


@pytest.mark.parametrize("day, zone, period_min", [
    ("2025-10-26", "Europe/Oslo", 15), ("2025-03-30", "Europe/Oslo", 60), ("2025-12-31", "UTC", 1440),
    ("2025-11-02", "America/St_Johns", 30), ("2025-06-01", "Asia/Kolkata", 7.5)])
def test_the_periods_tile_the_day_on_the_markets_clock(gustbid, day, zone, period_min):
    market = {"day": day, "timezone": zone, "period_min": period_min, "imbalance_min": period_min,
              "reserve_step_s": 30}
    out = gustbid.run(base_study(**SMALL, market=market, bidding=fixed((1, 1))))
    schedule = read_csv(out / "schedule.csv")
    edges = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=1),
                          freq=f"{period_min * 60:.0f}s", tz=zone)
    times = [edge.isoformat(timespec="seconds" if period_min % 1 else "minutes").replace("+00:00", "Z")
             for edge in edges]
    assert list(schedule) == ALWAYS and list(schedule.start) == times[:-1] and list(schedule.end) == times[1:]
    gustbid("report", out / "results.h5", "-o", "again")
    assert (gustbid.folder / "again" / "schedule.csv").read_bytes() == (out / "schedule.csv").read_bytes()


def test_without_a_date_time_counts_from_zero(gustbid):
    assert schedule_of(gustbid)[["start", "end"]].values.tolist() == [["00:00", "01:00"]]
    assert list(schedule_of(gustbid, market={"periods": 25}).end[-2:]) == ["24:00", "25:00"]


@pytest.mark.parametrize("sections, leading, rows", [
    ({"bidding": {"risk_limits": [0.1, 0.3]}}, ["risk_limit"], 2),
    ({"bidding": fixed((1, 1), (2, 1))}, ["bid"], 2),
    ({"sweep": {"market.reserve_price": [35, 36]}}, ["case", "market.reserve_price"], 2),
    ({"bidding": {"risk_limits": [0.1], "model": "multi_resolution", "in_sample_signals": 16}},
     ["wind_set"], 3)])
def test_leading_columns_tell_schedules_apart(gustbid, sections, leading, rows):
    schedule = schedule_of(gustbid, **sections)
    assert list(schedule) == leading + ALWAYS
    assert len(schedule) == len(schedule[leading].drop_duplicates()) == rows


@pytest.mark.parametrize("market, bid, submitted", [
    ({}, (1.2346, 0.9999), (1.235, 0.999)),
    ({}, (0.1 + 0.2, 0.7 - 0.4), (0.3, 0.3)),
    ({"direction": "down"}, (5.2996, 1), (5.299, 1)),
    ({"bid_step_mw": 0.0625, "energy_step_mw": 0.0125}, (1.0375, 0.1875), (1.025, 0.125)),
    ({"min_bid_mw": 0.1234}, (1, 0.1234), (1, 0))])
def test_rounding_by_hand(gustbid, market, bid, submitted):
    schedule = schedule_of(gustbid, market=market, bidding=fixed(bid), forecast=None,
                           turbine={"rated_mw": 5.2996})
    assert (schedule.energy_mw[0], schedule.reserve_mw[0]) == submitted


@pytest.mark.parametrize("seed", range(6))
def test_a_schedule_is_accepted_as_a_fixed_bid_and_risks_no_more(gustbid, seed):
    draw = random.Random(seed)
    sections = {**SMALL, "turbine": {"rated_mw": draw.uniform(5, 6)},
                "forecast": {"power_mw": [draw.uniform(0, 5) for _ in range(9)], "probability": None},
                "market": {"direction": ["up", "down", "symmetric"][seed % 3], "block_hours": 2,
                           "energy_price": [draw.uniform(25, 45) for _ in range(8)], "reserve_price": 45,
                           "shortfall_penalty": 90, "min_bid_mw": 0.1, "bid_step_mw": [0, 0.05][seed % 2],
                           "energy_step_mw": draw.choice([0, 0.1])}}
    out = gustbid.run(base_study(**sections, bidding={"risk_limits": [0.25]}), command="bid")
    assert not re.search(r"\.\d{4}|\de", (out / "schedule.csv").read_text())
    schedule, bids = read_csv(out / "schedule.csv"), read_csv(out / "bids.csv")[:-1]
    assert (schedule.energy_mw - bids.energy_bid_mw).abs().max() < 0.001 < schedule.reserve_mw.max()
    assert (bids.reserve_bid_mw - schedule.reserve_mw).between(0, 0.001).all()
    submitted = fixed((list(schedule.energy_mw), list(schedule.reserve_mw)))
    again = gustbid.run(base_study(**sections, bidding=submitted), command="bid")
    assert (read_csv(again / "bids.csv").risk[:-1] <= bids.risk + 1e-12).all()
