"""results.h5 and the CSV files: their columns, their agreement, and rebuilding from the record alone."""
import re
import shutil
import zlib

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray

from harness import ROOT, base_study, read_csv

LABELS = ["period", "wind_set", "risk_limit"]
BID = ["risk", "energy_bid_mw", "reserve_bid_mw", "expected_energy", "expected_reserve", "expected_total"]
SETTLED = ("turbulence unavailability unavailability_ci95 any_shortfall risk_deviation actual_energy "
           "actual_capacity actual_activation actual_reserve actual_total total_ci95 opportunity_cost "
           "deviation_energy_pct deviation_reserve_pct deviation_total_pct "
           "total_std total_p05 total_p50 total_p95 total_cvar05").split()
CHANGES = ["change_unavailability", "change_unavailability_ci95", "change_total", "change_total_ci95"]
SINCE_FORMAT_2 = ["unavailability_sold", "unavailability_sold_ci95", "any_shortfall_ci95",
                  "energy_only_total", "reserve_gain", "reserve_gain_ci95",
                  "total_p05_ci95", "total_cvar05_ci95"]
FIXED = {"model": "fixed", "risk_limits": None,
         "bids": [{"energy_mw": 1, "reserve_mw": 1.5}, {"energy_mw": 2, "reserve_mw": 0}]}


def small(**sections):
    return base_study(**{"wind": {"signals": 24}, "frequency": {"realisations": 8},
                         "bidding": {"risk_limits": [0, 0.1, 0.15, 1]}, **sections})


STUDIES = {
    "plain": small(),
    "fixed": small(bidding=FIXED, forecast=None),
    "day": small(market={"energy_price": [31, 33, 36]}),
    "prices": small(sweep={"market.reserve_price": [36, 39], "market.shortfall_penalty": [40, 60, 80]}),
    "ragged": small(sweep={"market.periods": [1, 2], "wind.turbulence": [[0.1, 0.3], [0.3], [0.5, 0.1]],
                           "bidding.risk_limits": [[0.2, 0], [0.1]], "market.reserve_step_s": [60, 30]}),
    "models": small(sweep={"bidding.model": ["chance_constrained", "multi_resolution"]},
                    bidding={"risk_limits": [0.1], "in_sample_signals": 16}),
    "levels": small(sweep={"wind.turbulence": [[level / 50] for level in range(1, 15)]}),
}


@pytest.fixture(scope="module")
def runs(module_gustbid):
    return {name: module_gustbid.run(study) for name, study in STUDIES.items()}


def derived_files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*")
            if path.is_file() and path.name != "results.h5"}


def test_columns_are_those_of_the_interface(runs):
    assert list(read_csv(runs["plain"] / "bids.csv")) == ["case", *LABELS, *BID]
    assert list(read_csv(runs["plain"] / "risk_deviation.csv")) == [
        "case", *LABELS, *BID, *SETTLED, *SINCE_FORMAT_2]
    assert list(read_csv(runs["prices"] / "risk_deviation.csv")) == [
        "case", "market.reserve_price", "market.shortfall_penalty", *LABELS, *BID, *SETTLED, *CHANGES,
        *SINCE_FORMAT_2]


def test_bids_name_a_wind_set_only_if_they_are_made_for_it(runs):
    bids = read_csv(runs["models"] / "bids.csv")
    assert bids.wind_set.fillna("").tolist() == ["", "TI 10%", "TI 30%", "TI 50%"]


def test_deviations_follow_their_definitions(runs):
    table = read_csv(runs["day"] / "risk_deviation.csv")
    np.testing.assert_allclose(table.risk_deviation, table.unavailability - table.risk, atol=1e-11)
    for part in ("energy", "reserve", "total"):
        expected = 100 * (table[f"actual_{part}"] - table[f"expected_{part}"]) / table.expected_total
        np.testing.assert_allclose(table[f"deviation_{part}_pct"], expected, atol=1e-8)


def test_a_days_total_sums_revenues_and_averages_the_rest(runs):
    bids = read_csv(runs["day"] / "bids.csv")
    periods = bids[bids.period != "total"].groupby("risk_limit")
    total = bids[bids.period == "total"].set_index("risk_limit")
    np.testing.assert_allclose(total[BID[:3]], periods[BID[:3]].mean(), atol=1e-10)
    np.testing.assert_allclose(total[BID[3:]], periods[BID[3:]].sum(), atol=1e-8)
    assert bids.period_start.dropna().unique().tolist() == ["00:00", "01:00", "02:00"]


def test_what_does_not_apply_is_empty(runs, gustbid):
    table = read_csv(runs["fixed"] / "risk_deviation.csv")
    assert table[["risk_limit", "risk", "expected_total", "deviation_total_pct"]].isna().all().all()
    assert table.reserve_bid_mw.tolist() == [1.5, 0] * 3
    calm = gustbid.run(small(forecast={"power_mw": [0], "probability": None}))
    assert read_csv(calm / "risk_deviation.csv").deviation_total_pct.isna().all()
    for folder in (runs["fixed"], calm):
        for name, content in derived_files(folder).items():
            assert not re.search(rb"\b(nan|inf)\b", content, re.IGNORECASE), name


def test_sensitivity_compares_each_limit_with_the_loosest(runs, gustbid):
    keys = ["case", "wind_set"]
    table = read_csv(runs["prices"] / "risk_deviation.csv")
    free = table[keys].merge(table[table.risk_limit == 1], on=keys, how="left")
    found = read_csv(runs["prices"] / "sensitivity.csv")
    for column in ("risk", "reserve_bid_mw", "energy_bid_mw", "expected_total", "unavailability"):
        np.testing.assert_array_equal(found[f"free_{column}"], free[column])
    np.testing.assert_allclose(found.limit_cost, free.expected_total - table.expected_total, atol=1e-9)
    np.testing.assert_allclose(found.actual_limit_cost, free.actual_total - table.actual_total, atol=1e-9)
    assert found.free_risk.nunique() > 2
    tight = gustbid.run(STUDIES["prices"], "--set", "bidding.risk_limits=[0]", command="bid")
    assert read_csv(tight / "sensitivity.csv").free_risk.tolist() == found.free_risk[::12].tolist()


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("name", ["plain", "day", "prices", "ragged", "models"])
def test_xarray_finds_every_row_by_its_labels(runs, name, engine):
    table = read_csv(runs[name] / "risk_deviation.csv").set_index(["case", *LABELS]).sort_index()
    with xarray.open_dataset(runs[name] / "results.h5", group="summary", engine=engine) as summary:
        assert summary.unavailability.dims == ("case", *LABELS)
        assert all("units" in variable.attrs for variable in summary.data_vars.values())
        frame = summary.to_dataframe(["case", *LABELS]).dropna(subset=["reserve_bid_mw"]).sort_index()
    assert frame.index.tolist() == table.index.tolist()
    for column in table:
        if pd.api.types.is_numeric_dtype(table[column]):
            np.testing.assert_allclose(frame[column], table[column], rtol=1e-11, err_msg=column)
        else:
            assert frame[column].tolist() == table[column].fillna("").tolist()


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_opens_every_group(runs, engine):
    for name in ("fixed", "ragged"):
        for group in ("summary", "histogram", "activation", "wind_sets", "cases", "sample", "run"):
            with xarray.open_dataset(runs[name] / "results.h5", group=group, engine=engine) as dataset:
                assert dataset.load().data_vars


def test_many_different_sets_do_not_make_a_sparse_axis(runs):
    with h5py.File(runs["levels"] / "results.h5") as file:
        assert file["summary/wind_set"].asstr()[:].tolist() == ["set 0"]
        np.testing.assert_allclose(file["summary/turbulence"][:, 0, 0, 0], np.arange(1, 15) / 50)


def test_distributions_agree_with_the_summary(runs):
    with h5py.File(runs["ragged"] / "results.h5") as file:
        share = file["histogram/share"][:]
        low, width = file["histogram/histogram_low"][:], file["histogram/histogram_width"][:]
        total, activation = file["summary/actual_total"][:], file["summary/actual_activation"][:, :-1]
        steps = file["activation/mean"][:]
    mean = low + width * (share * (np.arange(share.shape[-1]) + 0.5)).sum(axis=-1)
    assert np.array_equal(np.isnan(mean), np.isnan(total))
    assert np.nanmax(np.abs(mean - total) / width) < 1
    np.testing.assert_allclose(np.nansum(steps, axis=-1), np.nan_to_num(activation), atol=1e-5)


def test_the_record_says_where_it_came_from(gustbid):
    scenarios = b"power_mw\n1\n2\n"
    (gustbid.folder / "scenarios.csv").write_bytes(scenarios)
    study = small(forecast={"file": "scenarios.csv", "power_mw": None, "probability": None})
    out = gustbid.run(study, "--set", "seed=7")
    with h5py.File(out / "results.h5") as file:
        assert file.attrs["format_version"] == 2 and file.attrs["version"] in gustbid("--version").stdout
        checksum = f"crc32:{zlib.crc32(scenarios):08x} {len(scenarios)} "
        assert file.attrs["input_checksums"].startswith(checksum)
        assert file["run/compute_seconds"].shape == () and file["run/compute_seconds"][()] > 0
        assert "--set seed=7" in file["run/command_line"].asstr()[()]
        again = gustbid.run(file.attrs["study"])
    assert (again / "risk_deviation.csv").read_bytes() == (out / "risk_deviation.csv").read_bytes()


@pytest.mark.parametrize("name", STUDIES)
def test_report_gives_the_same_bytes_from_the_record_alone(runs, gustbid, name):
    shutil.copy(runs[name] / "results.h5", gustbid.folder / "mailed.h5")
    gustbid("report", "mailed.h5", "-o", "again")
    assert derived_files(gustbid.folder / "again") == derived_files(runs[name])


def test_format_1_still_opens(gustbid):
    stored = ROOT / "tests" / "formats" / "results_v1"
    gustbid("report", stored / "results.h5", "-o", "again")
    for name in ("bids.csv", "risk_deviation.csv", "sensitivity.csv"):
        expected = read_csv(stored / name)
        pd.testing.assert_frame_equal(read_csv(gustbid.folder / "again" / name)[list(expected)], expected)


def test_a_column_that_the_file_lacks_is_left_out_and_an_unknown_one_is_passed_over(runs, gustbid):
    shutil.copy(runs["plain"] / "results.h5", gustbid.folder)
    with h5py.File(gustbid.folder / "results.h5", "r+") as file:
        file.move("summary/any_shortfall_ci95", "summary/novelty")
        del file["cases/floor_mw"]
    gustbid("report", "results.h5", "-o", "again")
    expected = read_csv(runs["plain"] / "risk_deviation.csv").drop(columns="any_shortfall_ci95")
    pd.testing.assert_frame_equal(read_csv(gustbid.folder / "again" / "risk_deviation.csv"), expected)


def change(name, value):
    def edit(file):
        file[name][...] = value
    return edit


@pytest.mark.parametrize("edit, words", [
    (lambda file: file.attrs.modify("format_version", 3), "use a later release"),
    (lambda file: file.attrs.pop("kind"), "not written by gustbid"),
    (lambda file: file.pop("summary/actual_total"), "/summary/actual_total is missing"),
    (change("cases/steps", 0), "/cases/steps is out of range"),
    (change("cases/limits", 3), "has the wrong shape"),
    (change("cases/key_values", 1), "does not match the cases"),
])
def test_report_refuses_an_edited_file(runs, gustbid, edit, words):
    shutil.copy(runs["prices"] / "results.h5", gustbid.folder)
    with h5py.File(gustbid.folder / "results.h5", "r+") as file:
        edit(file)
    message = gustbid("report", "results.h5", "-o", "again", status=2).stderr
    assert words in message and len(message.splitlines()) == 1
    assert not (gustbid.folder / "again").exists()


def test_report_takes_a_file_that_its_owner_has_annotated(runs, gustbid):
    shutil.copy(runs["plain"] / "results.h5", gustbid.folder)
    with h5py.File(gustbid.folder / "results.h5", "r+") as file:
        file.attrs["name"] = "Figure 3"
    gustbid("report", "results.h5", "-o", "again")
    assert "<h1>Figure 3</h1>" in (gustbid.folder / "again" / "report.html").read_text()


def test_report_refuses_what_is_no_whole_results_file(runs, gustbid):
    whole = (runs["plain"] / "results.h5").read_bytes()
    for content in (b"", b"case,period\n", whole[:len(whole) // 2], whole.replace(b"TI 10%", b"TI 11%")):
        (gustbid.folder / "bad.h5").write_bytes(content)
        assert "damaged" in gustbid("report", "bad.h5", status=2).stderr
    assert "No such file" in gustbid("report", "absent.h5", status=2).stderr


@pytest.mark.release_only  # HDF5 leaks a header whose checksum is wrong
def test_numbers_are_checked_even_without_the_seal(runs, gustbid):
    unsealed = bytearray((runs["plain"] / "results.h5").read_bytes()[:-24])
    with h5py.File(runs["plain"] / "results.h5") as file:
        unsealed[unsealed.index(file["summary/actual_total"][:].tobytes())] ^= 1
    (gustbid.folder / "bad.h5").write_bytes(unsealed)
    assert "damaged: /summary/actual_total" in gustbid("report", "bad.h5", status=2).stderr


def test_the_terminal_has_one_row_for_each_distinct_bid(runs, gustbid):
    lines = gustbid("report", runs["plain"] / "results.h5").stdout.splitlines()
    assert re.search(r"TI 10% +\| +TI 30% +\| +TI 50%", lines[0])
    rows = [line.replace("|", "").split() for line in lines[3:lines.index("")]]
    assert [row[0] for row in rows] == ["0", "0.1-0.15", "1"]
    table = read_csv(runs["plain"] / "risk_deviation.csv")
    for row, limit in zip(rows, (0, 0.1, 1)):
        risks = table[table.risk_limit == limit].unavailability
        assert row[5::2] == [f"{risk:.3f}{'*' * (risk > limit)}" for risk in risks]


def test_the_manuals_examples_run(runs, monkeypatch, capsys):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/reference/results.md").read_text(), re.DOTALL)
    assert len(examples) == 3
    monkeypatch.chdir(runs["plain"])
    table = read_csv("risk_deviation.csv")
    risk = table[(table.risk_limit == 0.1) & (table.wind_set == "TI 50%")].unavailability.item()
    for example in examples:
        exec(example, {})
        assert f"{risk:.3f}" in capsys.readouterr().out


def test_the_manual_names_every_column(runs):
    manual = (ROOT / "docs/reference/results.md").read_text()
    with h5py.File(runs["ragged"] / "results.h5") as file:
        names = [name for group in file.values() for name in group if "." not in name]
    assert [name for name in names if f"`{name}`" not in manual] == []
