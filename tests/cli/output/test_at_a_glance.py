"""What a reader sees first in any report must not mislead. All data is synthetic."""
import re
import shutil
import subprocess

import h5py
import numpy as np
import pytest

from harness import CONFIGS, ROOT, base_study, read_csv
from reports import answer, findings, money, paragraphs, plain, tables

SMALL = {"wind": {"signals": 32, "turbulence": [0.3]}, "frequency": {"realisations": 2}}
# A period's power is even between its two quantiles, and their line goes on to the levels 0 and 1.
QUANTILES = "time,q25,q75\n" + "".join(f"2025-03-04 {hour:02}:00,{30 + hour},{50 + hour}\n"
                                       for hour in range(24))
DAY = {"turbine": {"rated_mw": 100}, "forecast": {"file": "quantiles.csv", "unit": "MW"},
       "market": {"day": "2025-03-04", "timezone": "UTC", "currency": "EUR", "product": "capacity_down",
                  "energy_price": 9000, "surplus_price": 8000, "deficit_price": 10000,
                  "reserve_price": 4 * [500] + 20 * [1], "shortfall_penalty": 1000, "reserve_step_s": 300},
       "wind": {"signals": 256, "turbulence": [0.05]}, "frequency": {"realisations": 1},
       "bidding": {"risk_limits": [0.1]}}


@pytest.fixture(scope="module")
def day(module_gustbid):
    (module_gustbid.folder / "quantiles.csv").write_text(QUANTILES)
    return module_gustbid.run(DAY)


def figure_names(folder):
    return {file.stem for file in (folder / "figures").iterdir()}


def labels(folder, figure):
    return re.findall(r">([^<>]+)</text>", (folder / "figures" / f"{figure}.svg").read_text())


def test_a_days_answer_names_its_date_product_and_prices_and_rounds_its_money(day):
    total = read_csv(day / "risk_deviation.csv").iloc[-1]
    assert answer(day).startswith(
        "For downward reserve (capacity_down) on 2025-03-04, the schedule for a risk limit of 10% earns "
        f"{total.actual_total / 1e6:.1f} million EUR for the day, which is "
        f"{money(total.reserve_gain, total.reserve_gain_ci95)} EUR more than energy alone")
    assert ". The bids assume the prices in the study." in answer(day)
    assert f"{total.actual_total:,.0f} ± {total.total_ci95:,.0f}" in tables(day)[0][0]
    assert any(re.fullmatch(r"\d+ M", label) for label in labels(day, "revenue-distribution"))


def test_a_days_chart_has_the_forecasts_band(day, module_gustbid):
    with h5py.File(day / "results.h5") as file:
        band_mw = file["sample/forecast_mw"][:]
    np.testing.assert_allclose(band_mw, np.add.outer([24, 40, 56], range(24)), atol=0.1)
    assert "Forecast power, 10% to 90%" in labels(day, "schedule")
    module_gustbid("report", day / "results.h5", "-o", "again")
    assert (module_gustbid.folder / "again" / "report.html").read_text() == (day / "report.html").read_text()


def test_one_bid_gives_no_chart_of_one_point_and_no_word_of_other_limits(day):
    assert not figure_names(day) & {"promised-vs-realised", "outcomes", "revenue-by-market", "bids"}
    assert not re.search(r"within \d", " ".join(findings(day)))


def test_only_the_studys_own_limits_are_told_of(gustbid):
    [finding] = findings(gustbid.run(base_study(**SMALL, bidding={"risk_limits": [0.1, 0.35]})))
    assert re.findall(r"within ([\d.]+)%", finding) == ["10", "35"]


def test_a_day_within_its_limit_is_marked_only_on_the_period_that_is_not(gustbid):
    """Gusts take the first hour's power below its bid about half the time, and the others' never."""
    folder = gustbid.run(base_study(
        forecast={"power_mw": None, "probability": None, "speed": {"mean": [9] + 7 * [20], "std": 0}},
        market={"periods": 8, "reserve_price": 45}, frequency={"realisations": 1},
        bidding={"risk_limits": [0.1]},
        wind={"signals": 32, "turbulence": [0.05], "mean_speed": "forecast", "mean_power_mw": None}))
    risks = read_csv(folder / "risk_deviation.csv").unavailability
    assert risks.iloc[-1] < 0.1 < risks[0]
    [row] = tables(folder)[0]
    assert row[3].startswith(f"{risks.iloc[-1]:.4f} ±") and row[4] == f"{risks[0]:.4f}*"
    assert f"and {risks[0]:.1%} in the worst period, so it breaks the limit there" in answer(folder)


def test_a_thresholds_answer_has_its_warnings_and_no_gain(gustbid):
    """At the study's own penalty, failing pays."""
    folder = gustbid.run(base_study(
        **SMALL, market={"reserve_price": 45}, bidding={"risk_limits": [1]},
        search={"key": "market.shortfall_penalty", "from": 500, "to": 1000, "scan": 3, "step": 100,
                "until": {"free_unavailability": 0.2}}))
    assert read_csv(folder / "risk_deviation.csv").unavailability[0] > 0.8
    assert "earns" not in answer(folder)
    shown = plain((folder / "report.html").read_text().split("<h2>")[0])
    assert "failing pays" in shown and "a lesser value may do too" in shown


def test_every_warning_stands_once_and_under_the_answer(gustbid):
    (gustbid.folder / "quantiles.csv").write_text(QUANTILES)
    study = {**DAY, "wind": {"turbulence": [0.05]}, "precision": {"total_ci95": 1, "max_signals": 32}}
    printed = gustbid("run", gustbid.write_study(study), "-o", "out").stderr
    folder = gustbid.folder / "out"
    warned = re.findall(r"^warning: (?:\S+: )?(.*)", printed, re.MULTILINE)
    assert "cap on signals" in printed and "reaches further" in printed
    top = (answer(folder) + " ".join(paragraphs(folder, "warning"))).lower()
    whole = plain((folder / "report.html").read_text()).lower()
    for sentence in ". ".join(warned).lower().split(". "):
        assert sentence in top and whole.count(sentence) == 1, sentence


def test_a_replays_axes_show_dates(gustbid):
    folder = gustbid.run(CONFIGS / "backtest-forecasts.yaml", "--set", "backtest.strategies=[median]",
                         command="backtest")
    dates = read_csv(folder / "backtest_days.csv").date
    for figure in ("imbalance_cost", "bids"):
        shown = [label for label in labels(folder, figure) if re.fullmatch(r"\d{4}-\d\d-\d\d", label)]
        assert len(shown) > 2 and set(shown[:-1]) <= set(dates)


@pytest.mark.release_only
@pytest.mark.skipif(not shutil.which("rsvg-convert"), reason="librsvg2-bin is not installed")
def test_the_manuals_command_makes_a_figure_a_pdf(day):
    [command] = re.findall(r"`(rsvg-convert .*?)`", (ROOT / "docs/reference/results.md").read_text())
    subprocess.run(command.split(), cwd=day, check=True, timeout=60)
    pdf = (day / "schedule.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and len(pdf) > 5000 and b"/Image" not in pdf
