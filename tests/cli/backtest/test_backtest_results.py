"""What a backtest writes: its results file, the files made from it, and the report."""
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray

from harness import CONFIGS, ROOT, read_csv
from reports import money

STORED = ROOT / "tests" / "formats" / "backtest-1"
QUICK = {"forecasts": [], "storage": [],
         "curves": ["--set", "backtest.curves.draws=50", "--set", "backtest.curves.scenarios=3",
                    "--set", "backtest.curves.fresh_draws=200"]}


@pytest.fixture(scope="module")
def folders(module_gustbid):
    """The results of the bundled studies, as `gustbid example` prints them."""
    return {name: module_gustbid.run(module_gustbid("example", f"backtest-{name}").stdout, *settings,
                                     command="backtest") for name, settings in QUICK.items()}


@pytest.fixture(params=QUICK)
def out(folders, request):
    return folders[request.param]


def test_report_rebuilds_every_file(gustbid, out):
    gustbid("report", out / "results.h5", "-o", "again")
    files = [file.relative_to(out) for file in out.rglob("*.*") if file.suffix in (".csv", ".svg", ".html")]
    assert len(files) >= 6
    for file in files:
        assert (gustbid.folder / "again" / file).read_bytes() == (out / file).read_bytes()


def test_xarray_reads_what_the_csv_files_hold(out):
    summary = xarray.open_dataset(out / "results.h5", group="summary")
    table = read_csv(out / "backtest.csv")
    assert summary.revenue.units in ("EUR", "USD")
    pd.testing.assert_frame_equal(summary.to_dataframe().reset_index()[table.columns], table,
                                  check_dtype=False)
    times = pd.to_datetime(read_csv(out / "backtest_bids.csv").time).dt.tz_localize(None)
    assert (xarray.open_dataset(out / "results.h5", group="bids").time.values == times).all()


@pytest.mark.release_only
def test_the_reports_in_a_browser(folders):
    from browser import check_page
    figures = check_page(*(folder / "report.html" for folder in folders.values()))
    assert [len(names) for names in figures] == [3, 3, 4]


def test_the_opening_gives_the_winners_lead_over_the_next(gustbid):
    study = CONFIGS / "backtest-forecasts.yaml"
    for order in ("[persistence,median,point_forecast]", "[point_forecast,persistence,median]"):
        folder = gustbid.run(study, "--set", f"backtest.strategies={order}", command="backtest")
        rows = read_csv(folder / "backtest.csv").set_index("strategy")
        lead = rows.revenue.point_forecast - rows.revenue["median"]
        words = f"over “median” is {money(lead)} EUR;"
        if rows.index[0] == "point_forecast":
            low, high = -rows.gain_high["median"], -rows.gain_low["median"]
            lead, low, high = (money(amount, (high - low) / 2) for amount in (lead, low, high))
            words = f"{lead} EUR over median, with a 95% interval from {low} to {high} EUR"
        assert words in (folder / "report.html").read_text()


def test_check_describes_files_and_work(gustbid):
    text = gustbid("check", CONFIGS / "backtest-forecasts.yaml").stdout
    assert "judged from 2021-02-01 to 2021-04-30: 89 days (0 left out), 2136 periods" in text
    assert "q95" in text


def test_format_1_opens_whole(gustbid):
    gustbid("report", STORED / "results.h5", "-o", "again")
    assert len(list(STORED.glob("*.csv"))) == 5
    for file in STORED.glob("*.csv"):
        stored = read_csv(file)
        pd.testing.assert_frame_equal(read_csv(gustbid.folder / "again" / file.name)[stored.columns], stored)


def test_a_column_that_the_file_lacks_is_left_out(gustbid):
    stored = STORED.with_name("backtest-2")
    with h5py.File(shutil.copyfile(stored / "results.h5", gustbid.folder / "results.h5"), "r+") as file:
        del file["days/sold_h"]
    gustbid("report", "results.h5", "-o", "again")
    expected = read_csv(stored / "backtest_days.csv").drop(columns="sold_h")
    table = read_csv(gustbid.folder / "again" / "backtest_days.csv")
    pd.testing.assert_frame_equal(table, expected)


@pytest.mark.parametrize("path, value", [("bids/replay", 99), ("summary/case", -1), ("days/date", np.nan)])
def test_a_damaged_file_is_refused(gustbid, path, value):
    with h5py.File(shutil.copyfile(STORED / "results.h5", gustbid.folder / "results.h5"), "r+") as file:
        file[path][1] = value
    assert "damaged" in gustbid("report", "results.h5", "-o", "again", status=2).stderr
