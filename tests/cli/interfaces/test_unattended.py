"""--json and --strict, as a daily job uses them."""
import html
import json
import os
import re

import pytest

from backtest_studies import backtest, bids_of, season_study
from harness import CONFIGS, base_study, read_csv
from reports import money
from train_studies import train_study

SMALL = {"wind": {"signals": 32}, "frequency": {"realisations": 16}, "bidding": {"risk_limits": [0.1]}}
DAY = base_study(**SMALL, market={"day": "2025-10-26", "timezone": "Europe/Oslo", "currency": "€"})
# The first warning comes from loading, the second from solving, and the third from the results.
WARNING_STUDIES = {
    "has no effect": base_study(**SMALL, market={"block_hours": 4}),
    "took over": base_study(**{**SMALL, "bidding": {"risk_limits": [0.1], "solver": "glpk"}},
                            forecast={"power_mw": [i / 100 for i in range(500)], "probability": None}),
    "reached the cap": base_study(**{**SMALL, "wind": {"signals": None}},
                                  precision={"unavailability_ci95": 1e-6, "max_signals": 256})}


def told(gustbid, *arguments, status=0, **options):
    done = gustbid(*arguments, "--json", status=status, **options)
    assert done.stdout.isascii() and done.stdout.count("\n") == 1
    said = json.loads(done.stdout)
    assert list(said) == ["status", "day", "answer", "warnings", "files"] + ["error"] * (status != 0)
    assert said["status"] == status and len(said["warnings"]) == done.stderr.count("warning: ")
    return said


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("command, study, day, ranks", [
    ("run", DAY, "2025-10-26", None), ("run", DAY, "2025-10-26", 2), ("bid", DAY, "2025-10-26", 2),
    ("signals", base_study(**SMALL), None, None), ("backtest", season_study(), None, 2),
    ("train", train_study("forecaster", rounds=1, updates=5), None, None)])
def test_the_object_tells_the_day_the_answer_and_every_file(gustbid, command, study, day, ranks):
    said = told(gustbid, command, gustbid.write_study(study), "-o", "out", ranks=ranks)
    out = gustbid.folder / "out"
    assert said["day"] == day and said["answer"].endswith(".")
    assert sorted(gustbid.folder / name for name in said["files"]) == sorted(files_in(out))
    if (out / "report.html").exists():
        assert said["answer"] == html.unescape(
            re.search(r'class="answer">(.*?)</p>', (out / "report.html").read_text())[1])
    if (out / "results.h5").exists():
        again = told(gustbid, "report", "out/results.h5", "-o", "out/")
        assert (again["day"], again["answer"], again["files"]) == (day, said["answer"], said["files"][1:])


def test_check_tells_the_day_only_if_the_cases_share_it(gustbid):
    study = gustbid.write_study(DAY)
    assert told(gustbid, "check", study, "--strict", ranks=2) == {
        "status": 0, "day": "2025-10-26", "answer": "The study is valid for 'gustbid run'.", "warnings": [],
        "files": []}
    assert told(gustbid, "check", study, "--set", "sweep.market.day=[2025-01-01, 2025-01-02]")["day"] is None


def test_the_answer_of_bid_is_its_table(gustbid):
    study = gustbid.write_study(DAY)
    answer = told(gustbid, "bid", study, "-o", "out")["answer"]
    total = read_csv(gustbid.folder / "out" / "bids.csv").iloc[-1]
    assert answer.startswith(
        "For upward reserve on 2025-10-26, the schedule for a risk limit of 10% offers "
        f"{25 * total.energy_bid_mw:.3f} MWh of "
        f"energy and on average {total.reserve_bid_mw:.3f} MW of reserve. It promises "
        f"{money(total.expected_total)} € for the day, with a reserve that fails {total.risk:.1%} of the "
        "time sold")
    assert gustbid("bid", study).stdout.endswith(f"\n{answer}\n")


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize("arguments, words", [
    (["run", "--bogus"], "unknown option"), (["run"], "usage"), (["frob"], "unknown command"),
    (["keys"], "does not take --json"), (["bid", "s.yaml", "-o"], "needs a value"),
    (["check", "none.yaml"], "none.yaml"), (["report", "none.h5"], "none.h5")])
def test_a_refusal_is_an_object_too(gustbid, arguments, words, ranks):
    said = told(gustbid, *arguments, status=2, ranks=ranks)
    assert words in said["error"] and (said["answer"], said["files"]) == ("", [])


def test_any_bytes_in_a_name_give_json(gustbid):
    name = os.fsdecode(b'a"\\\n\x1b\xff\xed\xa0\x80\xf0\x9f\x8c\xac')
    shown = 'a"\\\n\x1b????\U0001f32c'
    assert f"{shown}/schedule.csv" in told(gustbid, "bid", gustbid.write_study(DAY), "-o", name)["files"]
    assert shown in told(gustbid, "run", name + ".yaml", status=2)["error"]


def test_a_stop_lists_its_checkpoint_and_its_warnings(gustbid):
    study = gustbid.write_study(WARNING_STUDIES["took over"])
    stop = ["run", study, "-o", "out", "--time-limit", 0.001, "--resume"]
    assert "--strict" in told(gustbid, *stop, "--strict", status=2, ranks=2)["error"]
    assert not (gustbid.folder / "out").exists()
    said = told(gustbid, *stop, status=75, ranks=2)
    assert said["files"] == ["out/checkpoint.bin"] and "took over" in said["warnings"][0]
    told(gustbid, *stop, "--strict", status=2)
    assert (gustbid.folder / "out" / "checkpoint.bin").exists()


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize("words", WARNING_STUDIES)
def test_strict_leaves_nothing_behind_and_touches_nothing(gustbid, words, ranks):
    study = gustbid.write_study(WARNING_STUDIES[words])
    strict = ["--strict", "--checkpoint-interval", 0]
    [warning] = told(gustbid, "run", study, *strict, status=2, ranks=ranks)["warnings"]
    assert words in warning and list(gustbid.folder.iterdir()) == [study]
    finished = gustbid.run(base_study(**SMALL), "--strict")
    before = files_in(finished)
    gustbid("run", study, "-o", finished, "--force", *strict, status=2, ranks=ranks)
    assert files_in(finished) == before


@pytest.mark.parametrize("command, study", [
    ("check", WARNING_STUDIES["has no effect"]), ("bid", WARNING_STUDIES["took over"]),
    ("signals", base_study(**SMALL, sweep={"seed": [1, 2]})),
    ("backtest", {**season_study(), "turbine": {"rated_mw": 2000}}),
    ("train", {**train_study("forecaster"), "turbine": {"rated_mw": 2000}})])
def test_every_command_heeds_strict(gustbid, command, study):
    study = gustbid.write_study(study)
    said = told(gustbid, command, study, "--strict", status=2)
    assert said["warnings"] and "--strict" in said["error"] and list(gustbid.folder.iterdir()) == [study]


MEANS = "the mean prices of 20 earlier days"


@pytest.mark.parametrize("bidding, words", [
    ({}, MEANS),
    ({"known_prices": True},
     f"the day's own day-ahead prices from the files for energy and reserve, and {MEANS} for imbalance"),
    ({"prices": {"reserve_price": 9}},
     f"{MEANS} for energy, bidding.prices for reserve, and {MEANS} for imbalance")])
def test_the_answer_says_which_prices_were_assumed(gustbid, bidding, words):
    study = season_study()
    study["market"]["price_history_days"] = 20
    study["bidding"].update(bidding)
    day = [gustbid.write_study(study), "--day", "2021-02-10"]
    said = told(gustbid, "bid", *day)
    assert said["day"] == "2021-02-10" and said["answer"].endswith(f". The bids assume {words}.")
    ran = told(gustbid, "run", *day, "-o", "out", "--set", "wind.signals=16", "--set", "wind.turbulence=0.1",
               "--set", "frequency.realisations=1")["answer"]
    assert ran.endswith(f". The bids assume {words}.")
    assert told(gustbid, "report", "out/results.h5")["answer"] == ran


def test_a_plain_day_says_that_it_knows_its_prices(gustbid):
    answer = told(gustbid, "bid", CONFIGS / "day.yaml", "--strict")["answer"]
    assert "The bids assume the day's own day-ahead prices from the files for energy and reserve" in answer
    assert "assume" not in told(gustbid, "bid", CONFIGS / "base.yaml")["answer"]


def test_the_answer_gives_the_replays_recalibrated_levels(gustbid):
    study = gustbid.write_study(season_study(end="2021-02-10", recalibrate=True))
    low, high = 100 * bids_of(backtest(gustbid, study)).loc["2021-02-10 00:00"].risk_level
    assert (low, high) != (10, 30)
    assert told(gustbid, "bid", study, "--day", "2021-02-10")["answer"].endswith(
        f"recalibration moved the risk limit of 10% to a level of {low:.3g}% "
        f"and that of 30% to {high:.3g}%.")
