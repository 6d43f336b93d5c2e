"""Answers say what their evidence cannot show. All data is synthetic, except in the last test."""
import html
import json
import math
import re
from types import SimpleNamespace

import numpy as np
import pytest

from backtest_studies import danish_season
from gate_studies import column, history, plain_season
from harness import SHARED_DATA, base_study, read_csv
from reports import money

PLAIN = {"turbine": {"rated_mw": 10}, "forecast": {"file": "forecast.csv", "unit": "MW"},
         "market": {"energy_price": 40, "surplus_price": 30, "deficit_price": 50, "reserve_price": 45,
                    "shortfall_penalty": 60, "reserve_step_s": 900},
         "wind": {"turbulence": [0], "signals": 64}, "frequency": {"realisations": 1}}
LAST_DAY = "2021-03-03"


def answer_of(gustbid, study, *arguments, command="run"):
    """The terminal, the report and `gustbid report` must agree with it on what is `said`."""
    path, out = gustbid.write_study(study), gustbid.folder / gustbid.new_name("out")
    told = json.loads(gustbid(command, path, "-o", out, "--json", *arguments).stdout)
    if command == "bid":
        terminal = gustbid(command, path, "-o", gustbid.new_name("out"), *arguments).stdout
    else:
        terminal = gustbid("report", out / "results.h5", "-o", out / "again").stdout
        for folder in (out, out / "again"):
            opening = re.search(r'class="answer">(.*?)</p>', (folder / "report.html").read_text())[1]
            assert html.unescape(opening) == told["answer"]

    def said(words):
        assert (words in told["answer"]) == (words in terminal)
        return words in terminal
    return SimpleNamespace(text=told["answer"], warnings=" ".join(told["warnings"]), out=out, said=said,
                           terminal=terminal)


def number(text):
    return float(text.replace(",", ""))


@pytest.mark.parametrize("command", ["bid", "run"])
@pytest.mark.parametrize("bidding, words", [
    ({"risk_limits": [0.1]}, None), ({"availability": 0.95}, None), ({"risk_limits": [0, 0.1]}, None),
    ({"risk_limits": [0.001, 0.01, 0.1]}, "risk limits up to 1% lie beyond the forecast's lowest quantile"),
    ({"availability": 0.999, "certify": 0.95, "calibration_signals": 8000},
     "0.1% lies beyond the forecast's lowest quantile, which is 5%, so a certificate")])
def test_a_limit_beyond_the_lowest_quantile(gustbid, command, bidding, words):
    (gustbid.folder / "forecast.csv").write_text("q5,q50,q95\n4,6,8\n")
    answer = answer_of(gustbid, {**PLAIN, "bidding": bidding}, command=command)
    if words:
        assert answer.said(words) and words in answer.warnings
    else:
        assert not answer.said("beyond") and not answer.warnings


@pytest.mark.parametrize("members, certify, beyond", [(9, "none", False), (4, "none", True), (4, 0.9, True)])
def test_the_lowest_of_n_scenarios_stands_for_one_in_n_plus_one(gustbid, members, certify, beyond):
    answer = answer_of(gustbid, {**PLAIN, "forecast": {"power_mw": list(range(1, members + 1))},
                                 "bidding": {"risk_limits": [0.1], "certify": certify}})
    assert answer.said("the lowest of its 4 scenarios stands for 20%") == beyond == answer.said("beyond")
    assert ("beyond" in answer.warnings) == (certify != "none")


def test_a_sweep_names_the_case_with_a_caveat(gustbid):
    answer = answer_of(gustbid, {**PLAIN, "forecast": {"power_mw": [2, 4, 6, 8]},
                                 "sweep": {"bidding.risk_limits": [0.3, 0.15, 0.1]}})
    assert answer.said("risk_limits = 0.15, the first of 2 cases with a caveat: A risk limit of 15% lies")


@pytest.mark.parametrize("forecast, mean_speed, certain", [
    ({"speed": {"mean": 9, "std": 1}}, "forecast", False), ({"speed": {"mean": 9, "std": 1}}, 9, True),
    ({"speed": {"mean": 9, "std": 0}}, "forecast", True), ({"power_mw": [5]}, "forecast", True),
    (PLAIN["forecast"], "forecast", True)])
def test_a_certain_wind_has_no_day_in_20(gustbid, forecast, mean_speed, certain):
    (gustbid.folder / "forecast.csv").write_text("q5,q50,q95\n6,6,6\n")
    answer = answer_of(gustbid, {**PLAIN, "forecast": forecast, "bidding": {"risk_limits": [0.1]},
                                 "market": {**PLAIN["market"], "periods": 24},
                                 "wind": {"turbulence": [0.1], "signals": 64, "mean_speed": mean_speed}})
    assert answer.said("day in 20") != certain
    assert ("day in 20" in (answer.out / "report.html").read_text()) != certain
    assert answer.said("The forecast has no uncertainty") == (certain and mean_speed == "forecast")


@pytest.mark.parametrize("measure, limit", [("periods", 0.1), ("periods", 0.001), ("steps", 0.01)])
def test_the_signals_that_are_said_to_be_needed_are_just_enough(gustbid, measure, limit):
    def certified(signals):
        return answer_of(gustbid, {**PLAIN, "forecast": {"speed": {"mean": 9, "std": 0.5}},
                                   "bidding": {"risk_limits": [limit], "certify": 0.95,
                                               "risk_measure": measure, "calibration_signals": signals}})
    answer = certified(20)
    needed = int(re.search(r"that limit needs about (\d+)", answer.text)[1])
    assert answer.said("The signals are too few") and f"needs about {needed}" in answer.warnings
    if measure == "periods":
        assert needed == math.ceil(math.log(0.05) / math.log(1 - limit))
    for signals in (needed - 1, needed):
        answer = certified(signals)
        sells = read_csv(answer.out / "bids.csv").reserve_bid_mw[0] > 0
        assert sells == (signals == needed) != answer.said("too few")


def test_a_handful_of_signals_gives_no_estimate_beyond_the_least_number(gustbid):
    answer = answer_of(gustbid, {**PLAIN, "forecast": {"speed": {"mean": 6, "std": 2}},
                                 "wind": {"turbulence": [0, 0.1, 0.2], "signals": 16},
                                 "bidding": {"risk_limits": [0.1], "certify": 0.95, "risk_measure": "periods",
                                             "calibration_signals": 25}})
    assert answer.said("needs about 29 or more")


def test_a_calm_is_not_blamed_on_the_signals(gustbid):
    answer = answer_of(gustbid, {**PLAIN, "forecast": {"speed": {"mean": 3, "std": 1}},
                                 "bidding": {"risk_limits": [0.1], "certify": 0.95}})
    assert "the power is too often too low" in answer.warnings and not answer.said("too few")


def a_season(gustbid, days=40, **backtest):
    data = history(np.random.default_rng(5), LAST_DAY, "UTC", days=days)
    data.to_csv(gustbid.folder / "history.csv")
    return plain_season(**{"start": "2021-02-20", **backtest}), data


@pytest.mark.parametrize("command", ["bid", "run", "backtest"])
def test_a_history_tells_how_often_the_output_fell_that_low(gustbid, command):
    study, data = a_season(gustbid)
    arguments = () if command == "backtest" else ("--day", LAST_DAY)
    assert "beyond" not in answer_of(gustbid, study, *arguments, command=command).warnings
    study["bidding"]["risk_limits"] = [0.01]
    answer = answer_of(gustbid, study, *arguments, command=command)
    known = data[:"2021-03-02 11:00"]
    at_zero = (known.q5 - (known.q25 - known.q5) / 4).clip(lower=0)
    level = at_zero + (known.q5 - at_zero) / 5
    below = (known.production < level - 1e-9)[level > 0]
    assert "1% lies beyond the forecast's lowest quantile" in answer.warnings
    assert answer.said(f"1% level in {100 * below.mean():.1f}% of the {len(below)} past periods")


def test_past_errors_reach_only_so_far(gustbid):
    study, _ = a_season(gustbid)
    del study["backtest"]["quantile_forecast"]
    study["backtest"]["point_forecast"] = column("point")
    for limit in (0.01, 0.005):
        study["bidding"]["risk_limits"] = [limit]
        answer = answer_of(gustbid, study, "--day", LAST_DAY, command="bid")
        assert answer.said("the worst of 100 at like forecasts stands for 0.99%") == (limit < 1 / 101)
        assert ("past errors" in answer.warnings) == answer.said("really fell") == (limit < 1 / 101)


def test_a_replay_with_too_few_signals_says_so(gustbid):
    study, _ = a_season(gustbid, start="2021-03-02")
    study["bidding"].update(certify=0.95, calibration_signals=10, risk_measure="periods")
    answer = answer_of(gustbid, {**study, "wind": {"turbulence": 0.05, "signals": 16}}, command="backtest")
    assert "would have sold no reserve" in answer.text and answer.said("The signals are too few")


def test_a_narrow_pass_is_called_narrow(gustbid):
    study, _ = a_season(gustbid)
    worst = read_csv(gustbid.run(study, command="backtest") / "backtest.csv").worst_audit_unavailability[0]
    for share, narrow in ((0.79, False), (0.81, True), (1.01, False)):
        study["backtest"]["audit_limit"] = float(worst / share)
        assert answer_of(gustbid, study, command="backtest").said("but narrowly") == narrow


def test_a_seasons_luck_is_that_of_its_tables(gustbid):
    study, _ = a_season(gustbid, days=70, start="2021-01-01")
    answer = answer_of(gustbid, study, command="backtest")
    row, days, months = (read_csv(answer.out / f"backtest{name}.csv") for name in ("", "_days", "_months"))
    low, high = row.reserve_gain_low[0], row.reserve_gain_high[0]
    assert answer.said(f"from {money(low, (high - low) / 2)} to {money(high, (high - low) / 2)}, is the luck "
                       "of these days, and no forecast of next year")
    gains = days.revenue - days.energy_only_revenue
    assert answer.said(f"the best five days made {gains.nlargest(5).sum() / gains.sum():.0%} of the gain")
    daily = ((months.revenue - months.energy_only_revenue) / months.days).set_axis(months.month)
    told = re.search(r"from (\S+) a day in (\S{7}).* to (\S+) in (\S{7})", answer.text)
    least, worst, most, best = told.groups()
    assert (worst, best) == (daily.idxmin(), daily.idxmax())
    assert [least, most] == [money(daily.min()), money(daily.max())]


def test_only_a_season_chooses_its_block(gustbid):
    """A price that climbs for months makes gains that persist for longer than a week."""
    study, data = a_season(gustbid, days=130, start="2020-11-01", strategies=["median", "optimised"],
                           known_prices=True)
    data.assign(reserve=np.linspace(1, 200, len(data)), penalty=400).to_csv(gustbid.folder / "history.csv")

    def width(gain, *arguments):
        row = read_csv(gustbid.run(study, *arguments, command="backtest") / "backtest.csv").iloc[-1]
        return row[gain + "_high"] - row[gain + "_low"]
    weeks = ("--set", "backtest.bootstrap.block_days=7")
    assert width("reserve_gain") > 1.2 * width("reserve_gain", *weeks)
    study = {"turbine": study["turbine"],
             "market": {"energy_price": 0, "surplus_price": 0, "deficit_price": column("reserve")},
             "backtest": {"strategies": ["median", "capacity_factor"], "start": "2020-11-01",
                          **{key: study["backtest"][key] for key in ("production", "quantile_forecast")}}}
    assert width("gain") == width("gain", *weeks) > 0


@pytest.mark.parametrize("sweep", [None, {"market.reserve_price": [35, 36]}])
def test_a_threshold_carries_its_interval(gustbid, sweep):
    study = base_study(bidding={"risk_limits": [0.1]}, frequency={"realisations": 1}, sweep=sweep,
                       wind={"turbulence": [0.1], "signals": 256}, market={"reserve_step_s": 900},
                       search={"key": "market.shortfall_penalty", "from": 36, "to": 1000,
                               "until": {"free_unavailability": 0.2}})
    answer = answer_of(gustbid, study)
    found = read_csv(answer.out / "thresholds.csv")
    low, high = found.threshold_low.min(), found.threshold_high.max()
    assert low < high
    assert answer.said(f"for TI 10% (95% interval{'s span' if sweep else ''} {low:g} to {high:g})")


@pytest.mark.skipif(not SHARED_DATA.exists(), reason="needs the real measurements")
def test_the_danish_farm_falls_below_a_guessed_tail_ten_times_too_often(gustbid):
    study = {**danish_season(), "bidding": {"availability": 0.999}}
    answer = answer_of(gustbid, study, "--day", "2017-12-30", command="bid")
    assert 1 < float(re.search(r"0.1% level in (\S+)%", answer.text)[1]) < 5
