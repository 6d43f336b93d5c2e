"""The small synthetic studies of tests/cases, each of which once gave a plausible wrong answer."""
import re
import time

import h5py
import pytest

from harness import ROOT, base_study, read_csv


def run_case(gustbid, name, *arguments):
    """The table of risk deviations, what the program said, and the output folder."""
    output = gustbid.folder / gustbid.new_name("out")
    done = gustbid("run", ROOT / "tests" / "cases" / name / "study.yaml", "-o", output, *arguments)
    return read_csv(output / "risk_deviation.csv"), done.stdout + done.stderr, output


def totals(table):
    return table[table.period == "total"]


def test_a_battery_is_not_refilled_between_periods(gustbid):
    table, _, _ = run_case(gustbid, "battery-refills")
    assert list(totals(table).unavailability) == pytest.approx([1 - 102 / 8640] * 2)


def test_an_idle_battery_earns_one_fill(gustbid):
    table, _, _ = run_case(gustbid, "battery-phantom-revenue")
    assert list(totals(table).actual_total) == pytest.approx([5184, 5184 + 0.5 * 72])


def test_a_battery_leaves_sold_energy_alone(gustbid):
    without, with_battery = run_case(gustbid, "battery-charges-from-sold-energy")[0].actual_total
    assert without == pytest.approx(75.39, abs=0.005) and with_battery >= without


def test_a_forecast_of_power_is_what_is_settled(gustbid):
    table, said, output = run_case(gustbid, "power-forecast-mean")
    with h5py.File(output / "results.h5") as results:
        assert results["wind_sets/mean_power_mw"][0] == pytest.approx([1, 1, 1], rel=0.003)
    assert list(table.unavailability[:3]) == pytest.approx([0.025, 0.347, 0.511], abs=0.002)
    assert "warning" not in said


def test_a_power_that_turbulence_cannot_reach_is_named(gustbid):
    _, said, _ = run_case(gustbid, "power-forecast-mean", "--set", "forecast.power_mw=[5.3]")
    assert re.findall(r"wind set (TI \d+%) cannot reach the forecast's mean power",
                      said) == ["TI 30%", "TI 50%"]


def test_a_histogram_counts_turbulence_once(gustbid):
    table, _, _ = run_case(gustbid, "histogram-counted-twice")
    assert table.unavailability[0] == pytest.approx(0.201, abs=0.001)
    assert table.total_std[0] == pytest.approx(1.16, abs=0.02)


def test_gusts_come_from_hours_of_the_same_mean(gustbid):
    assert run_case(gustbid, "gusts-from-calm-hours")[0].unavailability[0] == pytest.approx(0.167, abs=0.001)
    unscaled, _, _ = run_case(gustbid, "gusts-from-calm-hours", "--set", "wind.gusts=unscaled")
    assert unscaled.unavailability[0] == pytest.approx(0.017, abs=0.001)


def test_twenty_days_of_weather_count_as_twenty(gustbid):
    table, said, output = run_case(gustbid, "recorded-interval")
    assert table.unavailability_ci95[0] == pytest.approx(0.24, abs=0.03)
    assert "only the 20 days recorded" in said and "only the 20 days" in (output / "report.html").read_text()


def test_no_failure_in_a_few_signals_proves_little(gustbid):
    table, _, output = run_case(gustbid, "zero-failures-zero-interval")
    assert table.unavailability[0] == 0
    assert table.unavailability_ci95[0] == pytest.approx(1 - 0.05 ** (1 / 24), abs=0.01)
    assert "stays within a risk limit of 20%" in (output / "report.html").read_text()
    for signals in (1, 4):
        _, _, output = run_case(gustbid, "zero-failures-zero-interval", "--set", f"wind.signals={signals}")
        assert "too few to show" in (output / "report.html").read_text()


def test_a_days_risk_is_of_the_time_sold(gustbid):
    table, said, output = run_case(gustbid, "day-risk-diluted")
    sold = table.unavailability[0]
    assert sold == pytest.approx(0.266, abs=0.001)
    assert list(table.unavailability_sold.fillna(-1)) == pytest.approx([sold, -1, -1, -1, sold])
    assert totals(table).unavailability.item() == pytest.approx(sold / 4)
    assert totals(table).unavailability_sold_ci95.item() == pytest.approx(table.unavailability_ci95[0])
    assert "0.266*" in said and "0.067" not in said
    report = (output / "report.html").read_text()
    assert "of the time sold, and fails 26.6%" in report and "6.7%" not in report


def test_reserve_stays_within_what_can_be_held(gustbid):
    table, said, _ = run_case(gustbid, "reserve-beyond-possible")
    assert table.reserve_bid_mw[0] == 2.65 and "failing pays" in said
    low_peak = "turbine.curve={speed: [3, 12, 25], power_mw: [0, 4.4, 4.4]}"
    assert run_case(gustbid, "reserve-beyond-possible", "--set", low_peak)[0].reserve_bid_mw[0] == 2.2
    penalised = ["--set", "market.activation_penalty=1000"]
    assert "failing pays" not in run_case(gustbid, "reserve-beyond-possible", *penalised)[1]


@pytest.mark.parametrize("scenarios", [2, 7, 20, 333])
def test_rounding_does_not_choose_the_scenarios(gustbid, scenarios):
    study = base_study(sweep={"forecast.speed.std": [1.5, 1.5000000000000002, 1.4999999999999998],
                              "forecast.speed.mean": [9, 9.000000000000002]})
    study["forecast"] = {"speed": {"mean": 9, "std": 1.5}, "scenarios": scenarios}
    bids = read_csv(gustbid.run(study, command="bid") / "bids.csv").groupby("risk_limit")
    assert set(bids.size()) == {6} and bids.reserve_bid_mw.max().max() > 0
    for column in ("reserve_bid_mw", "risk", "expected_total"):
        assert (bids[column].max() - bids[column].min()).max() < 1e-9


@pytest.mark.release_only
def test_loading_finds_a_shift_once_and_heeds_the_time_limit(gustbid):
    study = ROOT / "tests" / "cases" / "loading-ignores-stop" / "study.yaml"
    assert len(run_case(gustbid, "loading-ignores-stop")[0]) == 300
    slow = "sweep={wind.mean_power_mw: {from: 1, to: 3, step: 0.001}}"
    started = time.monotonic()
    done = gustbid("run", study, "-o", "slow", "--set", slow, "--time-limit", "1", status=75)
    assert re.search(r"stopped after reading \d+ of 2001 cases", done.stderr)
    assert time.monotonic() - started < 60, "reading every case would take many minutes"


def test_too_many_rows_are_refused_before_any_file_is_read(gustbid):
    study = base_study(market={"periods": 300}, frequency={"file": "absent.csv", "realisations": None,
                                                           "std_mhz": None},
                       sweep={"seed": {"from": 1, "to": 528, "step": 1}})
    assert "10012464 rows" in gustbid.refuse(study, command="check")
