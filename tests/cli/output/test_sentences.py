"""What reports say, in studies that are small enough to work out by hand. All data is synthetic."""
import html
import re

import pandas as pd
import pytest

from harness import base_study, read_csv

STEADY = {"turbine": {"rated_mw": 10}, "forecast": {"power_mw": [2, 4, 6, 8]},
          "market": {"energy_price": 40, "surplus_price": 30, "deficit_price": 50, "reserve_price": 45,
                     "shortfall_penalty": 60, "reserve_step_s": 900},
          "wind": {"turbulence": [0], "signals": 256}, "frequency": {"realisations": 1},
          "bidding": {"risk_limits": [0.1]}}


def page(folder):
    return html.unescape(re.sub(r"<[^>]*>", "", (folder / "report.html").read_text()))


def season(gustbid, days, calm=(), **backtest):
    """10 MW are forecast for certain, and come on all days but the calm ones."""
    hours = pd.DatetimeIndex([pd.Timestamp("2021-01-01") + pd.Timedelta(days=day, hours=hour)
                              for day in days for hour in range(24)], name="time")
    power = [0 if day in calm else 10 for day in days for _ in range(24)]
    pd.DataFrame({"mw": power, "q5": 10, "q50": 10, "q95": 10}, hours).to_csv(gustbid.folder / "history.csv")
    return {"turbine": {"rated_mw": 20}, "bidding": {"risk_limits": [0.1]},
            "market": {"timezone": "UTC", "direction": "down", "reserve_step_s": 3600, "energy_price": 50,
                       "surplus_price": 20, "deficit_price": 80, "reserve_price": 1},
            "backtest": {"strategies": ["optimised"], "start": "2021-01-01",
                         "production": {"file": "history.csv", "column": "mw", "unit": "MW"},
                         "quantile_forecast": {"file": "history.csv", "column": ["q5", "q50", "q95"],
                                               "unit": "MW"}, **backtest}}


@pytest.mark.parametrize("days, calm, worst, words", [
    ([*range(4), *range(40, 44)], [40], 1 / 8, "is judged whole: 12.5% failed"),
    ([*range(20), *range(60, 63)], [60], 1 / 10, "over a gap to hold 10 days up to 2021-03-02, 10.0%"),
    ([*range(20), *range(60, 63)], [60, 61, 62], 3 / 10, "would not have kept the rule"),
    ([*range(8), *range(12, 20)], [12], 1 / 16, "In the worst 20 days, up to 2021-01-20")])
def test_no_audit_rests_on_the_few_days_after_a_gap(gustbid, days, calm, worst, words):
    out = gustbid.run(season(gustbid, days, calm, audit_days=20), command="backtest")
    assert read_csv(out / "backtest.csv").worst_audit_unavailability[0] == pytest.approx(worst)
    assert words in page(out)


def test_a_rival_that_earns_more_is_named(gustbid):
    study = season(gustbid, range(10), strategies=["median", "optimised"])
    assert "; nothing else that was tried earns more" in page(gustbid.run(study, command="backtest"))
    # This bidder sells no energy ahead. It loses 30 on each of 2,400 MWh, and reserve brings 1.
    study["bidding"]["prices"] = {"surplus_price": 55, "deficit_price": 80}
    said = page(gustbid.run(study, command="backtest"))
    assert "“median”, which sells no reserve and earns a further 69,600." in said
    assert "nothing else" not in said.lower()


def test_a_sweep_names_the_case_that_passes_where_the_first_fails(gustbid):
    study = season(gustbid, range(10), calm=[3, 4])
    said = page(gustbid.run({**study, "sweep": {"backtest.audit_limit": [0.1, 0.15]}}, command="backtest"))
    assert "tried would have passed every audit: add lower limits, and let backtest.recalibrate" in said
    said = page(gustbid.run({**study, "sweep": {"backtest.audit_limit": [0.1, 0.25]}}, command="backtest"))
    assert ("in this case would have passed every audit, but “optimised, limit 0.1” would have with "
            "backtest.audit_limit = 0.25.") in said


@pytest.mark.parametrize("turbulence, verdict", [(0, "is shown to keep its limit in 1 of the cases"),
                                                 (0.6, "so breaks its limit")])
def test_a_case_that_sells_nothing_keeps_no_limit(gustbid, turbulence, verdict):
    out = gustbid.run({**STEADY, "wind": {"turbulence": [turbulence], "signals": 256},
                       "sweep": {"market.min_bid_mw": [1, 8.5, 9]}})
    assert list(read_csv(out / "bids.csv").reserve_bid_mw) == [2, 0, 0]
    assert f"where it is offered, and {verdict}; in 2 of the 3 cases it offers no reserve." in page(out)


def test_the_total_index_is_explained_as_what_remains(gustbid):
    ranges = {"market.reserve_price": [25, 45], "market.energy_price": [31, 49]}
    said = page(gustbid.run({**STEADY, "sensitivity": {"samples": 16, "keys": ranges}}))
    assert "total index is the share of the variance that would remain if all the other keys were" in said


def test_a_threshold_is_that_of_the_forecast_and_not_of_a_few_scenarios(gustbid):
    """Energy earns 30 whatever is bid, so a further MW of reserve nets 6 - (penalty - 30) x risk."""
    study = base_study(bidding={"risk_limits": [0.1]}, frequency={"realisations": 1})
    study.update(forecast={"speed": {"mean": 9, "std": 1.5}}, wind={"turbulence": [0], "signals": 16},
                 market={"energy_price": 30, "surplus_price": 30, "deficit_price": 30, "reserve_price": 36,
                         "reserve_step_s": 900},
                 search={"key": "market.shortfall_penalty", "from": 36, "to": 1000,
                         "until": {"free_risk": 0.04}})
    found = gustbid("run", gustbid.write_study(study), "-o", "all")
    assert "reduction" not in found.stderr
    assert read_csv(gustbid.folder / "all" / "thresholds.csv").threshold[0] == pytest.approx(
        30 + 6 / 0.04, rel=0.025)
    reduced = gustbid("run", gustbid.write_study(study), "-o", "few", "--set", "forecast.scenarios=20")
    assert "do not cover the error of the reduction" in reduced.stderr


def test_no_limit_is_not_said_to_be_kept(gustbid):
    for limit, is_told in (0.9, True), (1, False):
        study = base_study(bidding={"risk_limits": [limit]}, frequency={"realisations": 1},
                           wind={"turbulence": [0.1], "signals": 64})
        study["search"] = {"key": "market.shortfall_penalty", "from": 36, "to": 100,
                           "until": {"free_risk": 0.2}}
        assert ("The risk limit is kept" in page(gustbid.run(study))) == is_told


def test_a_short_replay_of_batteries_gives_its_share_of_failures_once(gustbid):
    study = season(gustbid, range(10), calm=[3, 4])
    study.update(battery={"capacity_kwh": 0, "cost_per_kwh_year": 25},
                 sweep={"battery.capacity_kwh": [0, 10]})
    said = page(gustbid.run(study, command="backtest"))
    assert "with no battery), and would have failed an audit." in said
    assert "but would have failed an audit, as would all that sold reserve." in said
