"""The Python package, against the program run by hand on the same study."""
import datetime
import html
import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import gustbid as package
from backtest_studies import season_study
from harness import CONFIGS, MPI_SETTINGS, PROGRAM, ROOT, base_study, finish, read_csv

SMALL = base_study(wind={"signals": 32}, frequency={"realisations": 16}, bidding={"risk_limits": [0.1, 0.3]})
ENDLESS = base_study(wind={"signals": 10 ** 8})
SETTINGS = {**MPI_SETTINGS, "GUSTBID": str(PROGRAM), "PYTHONPATH": str(ROOT / "src" / "python")}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("error", package.StudyWarning)
    for name, value in SETTINGS.items():
        monkeypatch.setenv(name, value)


def day_study(prices, **market):
    return base_study(market={"day": "2024-10-27", "timezone": "Europe/Copenhagen", "energy_price": prices,
                              "surplus_price": {"spread": -3}, "deficit_price": {"spread": 7}, **market},
                      bidding={"risk_limits": [0.1]})


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_dict_gives_the_programs_own_results(gustbid, ranks):
    by_hand = gustbid.run(SMALL)
    results = package.run(SMALL, ranks=ranks)
    assert results.tables == ["bids", "risk_deviation", "schedule"] and "risk_deviation" in dir(results)
    pd.testing.assert_frame_equal(results.risk_deviation, read_csv(by_hand / "risk_deviation.csv"),
                                  check_exact=True)
    risk = results.summary.unavailability.sel(case=0, period=0, wind_set="TI 50%", risk_limit=0.3)
    assert risk.item() == pytest.approx(results.risk_deviation.unavailability.iloc[-1], rel=1e-11)
    assert results.group("run").ranks.item() == ranks
    assert html.escape((results.folder / "report.html").read_text()) in results._repr_html_()
    assert package.open(by_hand / "results.h5").bids.equals(results.bids)


@pytest.mark.parametrize("day", ["2021-02-10", datetime.date(2021, 2, 10), datetime.datetime(2021, 2, 10, 23),
                                 pd.Timestamp("2021-02-10", tz="Europe/Oslo")], ids=repr)
def test_a_day_gives_the_programs_own_schedule(gustbid, day):
    study = {**season_study(), "bidding": {"risk_limits": [0.1], "energy_band": [0.25, 0.75]}}
    by_hand = gustbid.run(study, "--day", "2021-02-10", command="bid")
    schedule = package.bid(study, day=day, strict=True).schedule
    pd.testing.assert_frame_equal(schedule, read_csv(by_hand / "schedule.csv"), check_exact=True)
    assert schedule.start[0] == "2021-02-10T00:00Z"


def test_run_takes_a_day_and_refuses_what_is_none():
    assert package.run(SMALL, day="2021-02-10").schedule.end.iloc[-1] == "2021-02-11T00:00Z"
    for day in (20210210, "soon"):
        with pytest.raises(package.InputError, match="^day"):
            package.run(SMALL, day=day)


def test_strict_raises_after_the_warning():
    with pytest.warns(package.StudyWarning, match="no effect"), pytest.raises(package.InputError,
                                                                              match="^strict=True"):
        package.run(SMALL, output="out", settings={"market.block_hours": 4}, strict=True)
    assert not Path("out").exists()


def test_a_path_with_settings(gustbid):
    path = gustbid.write_study(SMALL, "-odd name.yaml").name
    results = package.bid(
        path, settings={
            "market.reserve_price": np.int64(35), "bidding.risk_limits": np.float32([0.1, 0.7]),
            "forecast.activation": None})
    by_hand = gustbid.run(
        base_study(market={"reserve_price": 35}, bidding={"risk_limits": [0.1, 0.7]},
                   forecast={"activation": None}), command="bid")
    assert results.bids.equals(read_csv(by_hand / "bids.csv"))
    assert results._repr_html_() is None and "reserve" in repr(results)
    for absent in ("summary", "report", "risk_deviation"):
        with pytest.raises(AttributeError, match=f"no {absent}: their tables are bids"):
            getattr(results, absent)


def forms_of(prices):
    in_copenhagen = prices.tz_convert("Europe/Copenhagen")
    return {
        "UTC": prices, "the market's zone": in_copenhagen, "another zone":
        prices.tz_convert("America/Chicago"), "naive, on the market's clock": in_copenhagen.tz_localize(None),
        "unnamed": in_copenhagen.rename(None), "named 0": in_copenhagen.rename(0), "a frame":
        in_copenhagen.to_frame(), "newest first": in_copenhagen[::-1], "time in a column":
        in_copenhagen.rename_axis("start").reset_index(), "time in both":
        in_copenhagen.rename_axis("start").reset_index().set_index("start", drop=False), "two header rows":
        pd.concat({"DK1": in_copenhagen.to_frame()},
                  axis=1), "two pieces": [in_copenhagen[:30],
                                          in_copenhagen[30:]], "nullable": in_copenhagen.astype("Float64")}


HOURS = pd.date_range("2024-10-26", periods=72, freq="60min", tz="UTC")
PRICES = pd.Series(30 + np.sqrt(np.arange(72)) / 3, HOURS, name="price")


@pytest.mark.parametrize("form", forms_of(PRICES))
def test_a_table_keeps_its_zone_and_its_digits_over_a_clock_change(form):
    day = PRICES["2024-10-26 22:00":"2024-10-27 22:00"]
    assert len(day) == 25
    expected = package.bid(day_study(list(day))).bids
    assert package.bid(day_study({"file": forms_of(PRICES)[form]},
                                 day=datetime.date(2024, 10, 27))).bids.equals(expected)


def test_tables_that_are_not_over_time():
    speeds, powers = [3, 8, 12, 25], [0.0, 2.0, 5.3, 5.3]
    Path("curve.csv").write_text("speed,power_mw\n" + "".join(f"{v},{p}\n" for v, p in zip(speeds, powers)))
    named = pd.Series(powers, pd.Index(speeds, name="speed"), name="power_mw")
    tables = [
        package.run({**SMALL, "turbine": {"rated_mw": 5.3, "curve": {"file": curve}}}).risk_deviation
        for curve in ("curve.csv", Path("curve.csv"), named,
                      named.reset_index().set_index(pd.Index([7, 9, 4, 1])),
                      named.rename_axis(None))]
    assert all(table.equals(tables[0]) for table in tables)


def test_quantiles_may_be_labelled_by_their_levels():
    named = pd.DataFrame({"q10": 1.0, "q50": 2.0 + np.arange(72) / 50, "q90": 5.0}, HOURS)
    bare = named.set_axis([0.1, 0.5, 0.9], axis=1)
    bare.to_csv("bare.csv", index_label="time")

    def bids(table, **keys):
        return package.bid({**day_study(33), "forecast": {"file": table, "unit": "MW", **keys}}).bids
    for same in (bare, "bare.csv", pd.concat({"power": bare}, axis=1), bare[22:47].reset_index(drop=True)):
        assert bids(same).equals(bids(named))
    assert bids(bare, column=[0.1, 0.5, 0.9]).equals(bids(named))
    with pytest.raises(package.InputError, match="name them q10"):
        bids(named.set_axis([10, 50, 90], axis=1))
    with pytest.warns(package.StudyWarning, match="counts as certain"):
        bids(named, column="q50")


def test_a_number_names_a_column_by_its_label():
    frame = pd.concat([PRICES - 9, PRICES - 5, PRICES], axis=1, ignore_index=True)
    assert package.bid(day_study({"file": frame, "column":
                                  2})).bids.equals(package.bid(day_study({"file": PRICES})).bids)
    by_settings = package.bid(day_study({"file": PRICES + 1}), output="odd [1]*",
                              settings={"market.energy_price.file": frame, "market.energy_price.column": 2})
    assert by_settings.bids.equals(package.bid(day_study({"file": PRICES})).bids)
    with pytest.raises(package.InputError, match="no column labelled 3"):
        package.bid(day_study({"file": frame, "column": 3}))


def test_a_resampled_month_is_the_month_that_it_was_made_from():
    days = pd.date_range("2024-08-01", "2024-12-31", tz="Europe/Copenhagen")
    monthly = pd.Series(days.month + 23.0, days, name="price").resample(pd.offsets.MonthEnd()).mean()
    right = package.bid(day_study(33)).bids
    quarterly = pd.Series(days.quarter + 29.0, days, name="price").resample(pd.offsets.QuarterEnd()).mean()
    for prices in (monthly, monthly[monthly != 34], quarterly.set_axis(list(quarterly.index))):
        assert (prices.index.freq is None) == (prices is not monthly)
        assert package.bid(day_study({"file": prices})).bids.equals(right)


def test_a_setpriv_that_lacks_the_option_is_left_out(monkeypatch, tmp_path):
    (tmp_path / "setpriv").write_text("#!/bin/sh\necho \"setpriv: unrecognized option '$1'\" >&2\nexit 1\n")
    (tmp_path / "setpriv").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert len(package.bid(SMALL).bids) == 2


def test_a_zone_that_the_index_name_overrules_gets_a_warning():
    stale = PRICES.tz_localize(None).rename_axis("TimeUTC")
    with pytest.warns(package.StudyWarning, match="read in UTC, as their header says"):
        package.check(day_study({"file": stale, "timezone": "Europe/Copenhagen"}))


def test_an_output_keeps_its_inputs_and_earlier_results_keep_their_values(gustbid):
    study = day_study({"file": PRICES})
    first = package.bid(study, output="out")
    with pytest.raises(package.InputError, match="force=True"):
        package.bid(day_study({"file": PRICES + 1}), output="out")
    assert len(list(Path("out/inputs").iterdir())) == 1
    second = package.bid(day_study({"file": PRICES + 1}), output="out", force=True)
    assert first.bids.equals(package.bid(study).bids) and not first.bids.equals(second.bids)
    assert package.open("out").bids.equals(second.bids)


def test_a_checked_study_runs_and_tells_how_its_table_was_read():
    study = day_study({"file": PRICES})
    checked = package.check(study)
    assert "72 rows" in repr(checked) and checked.study["market"]["period_min"] == 60
    assert package.bid(checked.study).bids.equals(package.bid(study).bids)


def test_a_backtest_and_a_training():
    replay = package.backtest(package.example("backtest-forecasts"), ranks=2,
                              settings={"backtest.end": pd.Timestamp("2021-02-05")})
    assert replay.backtest.revenue.to_numpy() == pytest.approx(replay.summary.revenue.to_numpy())
    assert replay.backtest_days.date.nunique() == 5


@pytest.mark.release_only
def test_a_trained_model_is_found_by_a_relative_path():
    trained = package.train(package.example("train-generator"), output="learned",
                            settings={"train.rounds": 2})
    assert not trained.metrics.empty and "class=&quot;answer" in trained._repr_html_()
    assert str(trained.folder) in package.check(
        {**SMALL, "wind": {"model": "learned/model.h5", "mean_speed": 9}}).text


def test_users_text_comes_back_as_it_was():
    names = ["=a.csv", "NA"]
    for name in names:
        Path(name).write_text("power_mw\n1\n2\n")
    Path("s.yaml").write_text((CONFIGS / "base.yaml").read_text() + f"sweep: {{forecast.file: {names}}}")
    assert list(package.bid("s.yaml").bids["forecast.file"].unique()) == names


@pytest.mark.parametrize("ranks", [1, 2])
def test_bad_input_raises_the_programs_message_alone(ranks):
    with pytest.raises(package.InputError) as raised:
        package.run(base_study(market={"enrgy_price": 3}), ranks=ranks)
    assert str(raised.value) == "unknown key 'market.enrgy_price': did you mean 'market.energy_price'?"


@pytest.mark.parametrize("call, words", [
    (lambda: package.run("absent.yaml"), "absent.yaml"), (lambda: package.run([1]), "a path or a dict"),
    (lambda: package.run(SMALL, ranks=0), "at least 1"),
    (lambda: package.run(SMALL, resume=True), "needs the output"),
    (lambda: package.bid(day_study(PRICES)),
     "market.energy_price: a Series can only be the value of a `file`"),
    (lambda: package.bid(day_study({"file": PRICES[:0]})), "the Series is empty"),
    (lambda: package.bid(day_study({"file": PRICES.mask(HOURS == HOURS[30], "high")})),
     "the table of market.energy_price.file, row 31"),
    (lambda: package.bid(day_study({"file": PRICES.mask(HOURS == HOURS[30])})), "2024-10-27T07:00"),
    (lambda: package.bid(day_study({1, 2})), "cannot hold a set"),
    (lambda: package.bid(day_study(float("nan"))), "energy_price"),
    (lambda: package.bid(day_study({"file": PRICES}), output="/dev/null/x"), "cannot write"),
    (lambda: package.bid(day_study({"file": np.ones(3)})), "not bare numbers"),
    (lambda: package.run({**SMALL, "wind": {"file": pd.Series([9.0, 8.0], [0, 5]), "step_s": 10}}), "skips"),
    (lambda: package.bid(day_study({"file": PRICES.resample("W").mean()})), "first or its last day"),
    (lambda: package.open("."), "no results"), (lambda: package.example("absent"), "tomorrow")])
def test_mistakes_are_named(call, words):
    with pytest.raises(package.InputError, match=words):
        call()


def test_a_study_that_holds_itself_is_refused():
    study = {}
    study["market"] = study
    with pytest.raises(package.InputError, match="16 levels"):
        package.check(study)


def test_warnings_become_pythons_at_the_callers_line():
    study = base_study(market={"block_hours": 4})
    with pytest.warns(package.StudyWarning, match="^market.block_hours") as caught:
        package.bid(study)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(), pytest.raises(package.StudyWarning):
        warnings.simplefilter("error")
        package.run({**study, "wind": ENDLESS["wind"]})


def test_a_missing_program_is_explained(monkeypatch):
    monkeypatch.setenv("GUSTBID", "absent")
    with pytest.raises(package.ProgramNotFoundError, match="GUSTBID is 'absent'"):
        package.check(SMALL)
    monkeypatch.delenv("GUSTBID")
    monkeypatch.setenv("PATH", "/nowhere")
    with pytest.raises(package.ProgramNotFoundError, match="jobs/local.sh"):
        package.check(SMALL)
    monkeypatch.setenv("PATH", str(PROGRAM.parent))
    assert package.check(SMALL).study["seed"] == 1
    with pytest.raises(package.ProgramNotFoundError, match="need mpirun"):
        package.run(SMALL, ranks=2)


def processes_with(word):
    def holds(path):
        try:
            return word.encode() in path.read_bytes()
        except OSError:
            return False
    return [path for path in Path("/proc").glob("[0-9]*/cmdline") if holds(path)]


@pytest.mark.release_only
@pytest.mark.parametrize("ranks, output, ending", [(1, "out", signal.SIGINT), (2, "out", signal.SIGINT),
                                                   (2, None, signal.SIGINT), (2, None, signal.SIGKILL)])
def test_progress_shows_and_an_interrupt_stops_every_rank(gustbid, ranks, output, ending):
    study = str(gustbid.write_study(ENDLESS))
    script = ("import gustbid, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
              f"gustbid.run({study!r}, {ranks}, {output!r})")
    python = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE,
                              env={**os.environ, "TMPDIR": str(gustbid.folder)})
    said = b""
    while b"settling: 0% after" not in said:
        said += (piece := os.read(python.stderr.fileno(), 999))
        assert piece, said
    assert len(processes_with(study)) == (4 if ranks > 1 else 2)
    python.send_signal(ending)
    finish(python, status=-ending, timeout=60)
    deadline = time.monotonic() + (30 if ending == signal.SIGKILL else 0)
    while processes_with(study) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not processes_with(study)
    if output:
        with pytest.raises(package.InputError, match="add resume=True"):
            package.run(study, output=output)


@pytest.mark.release_only
def test_the_example_notebook_runs():
    notebook = nbformat.read(ROOT / "docs" / "examples" / "tomorrow.ipynb", 4)
    NotebookClient(notebook, timeout=200).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    by_hand = package.run(CONFIGS / "tomorrow.yaml", strict=True).risk_deviation.actual_total.iloc[-1]
    assert any(f"{by_hand:,.0f}" in output.get("data", {}).get("text/html", "")
               for output in outputs)
    assert "did you mean 'market.reserve_price'" in outputs[-1].text


def test_named_cases_take_tables_and_keep_their_names_as_text():
    prices = pd.Series(30.0, pd.date_range("2024-05-01", periods=24, freq="60min"), name="price")
    cases = {2024: {"market.reserve_price": {"file": prices}}, "007": None}
    settings = {"cases.007.market.reserve_price": 30, "market.day": "2024-05-01"}
    results = package.run({**SMALL, "cases": cases}, settings=settings)
    assert list(results.schedule.case_name.unique()) == ["2024", "007"]
    assert list(results.summary.case_name.values) == ["2024", "007"]
    assert (results.risk_deviation.change_total == 0).all()
