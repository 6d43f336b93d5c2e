"""Every real file is read as pandas reads it with a recipe written for that file."""
import io
import subprocess

import numpy as np
import pandas as pd
import pytest

from harness import PROGRAM

pytestmark = pytest.mark.release_only
COPENHAGEN = "Europe/Copenhagen"


def read(shape, quantities, path, keys="", rated_mw=0):
    """What the reader took, a row of numbers for each row or period, and what it said."""
    command = [PROGRAM.parent / "tests" / "read_file", shape, quantities, str(rated_mw),
               f"data: {{file: '{path}', {keys}}}", "--values"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout), header=None).to_numpy(), done.stderr


def seconds(times):
    return pd.DatetimeIndex(times).asi8 / 1e9


def assert_series(ours, times, values, step_s=3600):
    expected = pd.Series(np.asarray(values, float), index=seconds(times)).dropna().sort_index()
    np.testing.assert_array_equal(ours[:, 0], expected.index)
    np.testing.assert_array_equal(ours[:, 1], expected.index + step_s)
    np.testing.assert_allclose(ours[:, 2], expected, rtol=1e-12)


def assert_periods(ours, samples, sample_step_s, period_s=3600):
    """Step means, gaps of up to 60 s bridged, and whole periods only."""
    samples = samples.dropna()
    steps = samples.groupby(samples.index // 10).mean()
    steps = steps.reindex(np.arange(steps.index[0], steps.index[-1] + 1)).interpolate()
    times = samples.index.to_numpy()
    for i in np.flatnonzero(np.diff(times) - sample_step_s > 60):
        steps[(steps.index > times[i] // 10) & (steps.index < times[i + 1] // 10)] = np.nan
    start_s = steps.index // (period_s // 10) * period_s
    whole = steps[steps.groupby(start_s).transform("count") == period_s // 10]
    np.testing.assert_array_equal(ours[:, 0], whole.index[::period_s // 10] * 10)
    np.testing.assert_allclose(ours[:, 1:].ravel(), whole, rtol=0, atol=1e-11)


def test_frequency(shared_data):
    rows = pd.concat(map(pd.read_csv, sorted(shared_data.glob("frequency/*"))), ignore_index=True)
    rows = rows[rows.time != "leer"]
    days = {day: pd.to_datetime(day, dayfirst=True) for day in rows.time.str[:10].unique()}
    times = pd.Series(seconds(rows.time.str[:10].map(days) + pd.to_timedelta(rows.time.str[11:])))
    in_order = ~(times > times.shift(-1)).to_numpy()
    assert (~in_order).sum() == 1
    samples = (rows.frequency[in_order] - 50).groupby(times[in_order].to_numpy()).mean()
    ours, said = read("10:360", "frequency", shared_data / "frequency/*")
    assert_periods(ours, samples, 1)
    assert f"{len(rows)} rows" in said and "151 periods kept, 1 dropped" in said


@pytest.mark.parametrize("pattern", ["chilbolton_*-09*", "storm_day_*"])
def test_mast(shared_data, pattern):
    rows = pd.read_csv(next(shared_data.glob("wind/" + pattern)), na_values=[-999])
    times = np.array(rows.time.str[:-1], "datetime64[s]")
    ours, said = read("10:360", "speed", shared_data / "wind" / pattern)
    assert_periods(ours, pd.Series(rows.iloc[:, 1].to_numpy(), index=seconds(times)), 10)
    assert f"{len(rows)} rows" in said


def test_hourly_means_of_a_year(shared_data):
    speeds = pd.concat(pd.read_csv(path, usecols=[1], na_values=[-999])
                       for path in sorted(shared_data.glob("wind/chilbolton_*")))
    hours = speeds.to_numpy().reshape(8760, 360)
    whole = np.isnan(hours).sum(axis=1) <= 6
    ours, said = read("3600:1", "speed", shared_data / "wind/chilbolton_*")
    np.testing.assert_array_equal(ours[:, 0], seconds(["2017"]) + 3600 * np.flatnonzero(whole))
    np.testing.assert_allclose(ours[:, 1], np.nanmean(hours[whole], axis=1), rtol=1e-12)
    assert f"{len(speeds)} rows" in said


def test_logger(shared_data):
    path = next(shared_data.glob("wind/TOA5*"))
    rows = pd.read_csv(path, skiprows=[0, 2, 3])
    times = seconds(rows.TIMESTAMP.map(pd.Timestamp))
    samples = pd.Series(np.hypot(rows.Ux, rows.Uy).to_numpy(), index=times)
    assert_periods(read("10:90", "speed", path)[0], samples, 0.05, 900)


def test_forecasts(shared_data):
    path = shared_data / "forecast/dtu_WindForecast_DA_12.csv"
    rows = pd.read_csv(path, dtype={"dato": str})
    names = list(rows.columns[4:])
    ours, _ = read("series", ",".join(["power"] * len(names)), path, f"column: {names}", rated_mw=160)
    assert_series(ours, pd.to_datetime(rows.dato, format="%Y%m%d%H%M"), rows.meas / 1000)
    np.testing.assert_allclose(ours[:, 2:], rows[names] / 1000, rtol=1e-12)

    path = shared_data / "forecast/gefcom2014_Task15_W_Zone1.csv"
    rows = pd.read_csv(path)
    times = pd.to_datetime(rows.TIMESTAMP, format="%Y%m%d %H:%M")
    assert_series(read("series", "power", path, "column: targetvar", 100)[0], times, 100 * rows.TARGETVAR)
    assert_series(read("series", "speed", path, "column: [U100, V100], stamps: end")[0],
                  times - pd.Timedelta(hours=1), np.hypot(rows.U100, rows.V100))


@pytest.mark.parametrize("name, titles, column, place", [("elspot", 3, "DK1", 8), ("elspot", 3, "TROMSØ", 15),
                                                         ("regulating", 4, "DK1 Up", 22),
                                                         ("regulating", 4, "dk2_down", 25)])
def test_nord_pool(shared_data, name, titles, column, place):
    path = shared_data / f"prices/nordpool_{name}-prices_2017_hourly_eur.csv"
    prices = pd.read_csv(path, skiprows=titles, header=None, decimal=",")[place].dropna()
    ours, _ = read("series", "price", path, f"column: {column}, timezone: {COPENHAGEN}")
    assert_series(ours, pd.date_range("2017", periods=8760, freq="60min", tz=COPENHAGEN), prices)


@pytest.mark.parametrize("name, column", [("Elspotprices", "SpotPriceEUR"),
                                          ("RegulatingBalancePowerdata", "BalancingPowerPriceUpEUR")])
def test_energinet(shared_data, name, column):
    path = shared_data / f"prices/energinet_{name}.csv"
    rows = pd.read_csv(path, sep=";", decimal=",")
    for keys in ["", f"time_column: HourDK, timezone: {COPENHAGEN}"]:
        ours, _ = read("series", "price", path, f"column: {column}, {keys}")
        assert_series(ours, rows.HourUTC, rows[column])


def test_elia_and_entsoe(shared_data):
    path = shared_data / "prices/elia_ods047_imbalance.csv"
    rows = pd.read_csv(path, sep=";")
    assert_series(read("series", "price", path, "column: negative imbalance price")[0],
                  pd.to_datetime(rows.DateTime, utc=True), rows["Negative imbalance price"], 900)
    path = shared_data / "prices/entsoe_BE_dayahead_2021.csv"
    hours = pd.date_range("2021", periods=8760, freq="60min", tz="CET")
    assert_series(read("series", "price", path)[0], hours, pd.read_csv(path).iloc[:, 1].dropna())


def test_reserve_prices(shared_data):
    path = shared_data / "prices/dk2_spot_fcr_input_deterministic.csv"
    rows = pd.read_csv(path)
    ours, _ = read("series", "price", path, "column: FCR_N_PriceEUR")
    np.testing.assert_array_equal(ours[:, 0], seconds(pd.to_datetime(rows.date, format="%m/%d/%Y %H:%M")))
    np.testing.assert_allclose(ours[:, 2], rows.FCR_N_PriceEUR, rtol=1e-12)
    local, said = read("series", "price", path, f"column: FCR_N_PriceEUR, timezone: {COPENHAGEN}")
    assert len(local) == len(rows) - 8 and "the clocks skipped" in said
    np.testing.assert_array_equal(local[1:, 0], local[:-1, 1])


@pytest.mark.parametrize("pattern, by, value, column", [
    ("DA-LMP*", "Settlement Location", "SPPSOUTH_HUB", "LMP"), ("DA-MCP*", "Reserve Zone", "1", "Spin")])
def test_southwest_power_pool(shared_data, pattern, by, value, column):
    rows = pd.concat(pd.read_csv(path, dtype={by: str}) for path in shared_data.glob("prices/spp/" + pattern))
    rows = rows[rows[by] == value]
    times = pd.to_datetime(rows.GMTIntervalEnd) - pd.Timedelta(hours=1)
    for keys in ["", "time_column: Interval, stamps: end, timezone: America/Chicago"]:
        ours, _ = read("series", "price", shared_data / "prices/spp" / pattern,
                       f"column: {column}, where: {{{by}: {value}}}, {keys}")
        assert len(ours) == 71
        assert_series(ours, times, rows[column])


def test_curves_and_scada(shared_data):
    for path in shared_data.glob("curves/*"):
        rows = pd.read_csv(path)
        ours, _ = read("table", "speed,power", path)
        np.testing.assert_allclose(ours, rows.iloc[:, :2] / [1, 1000], rtol=1e-12)
    path = shared_data / "scada/turkey_T1_2018.csv"
    rows = pd.read_csv(path, encoding="latin-1")
    ours, _ = read("table", "power,speed", path, rated_mw=3.6)
    np.testing.assert_allclose(ours, rows.iloc[:, 1:3] / [1000, 1], rtol=1e-12)
    assert_series(read("series", "speed", path)[0], pd.to_datetime(rows.iloc[:, 0], format="%d %m %Y %H:%M"),
                  rows.iloc[:, 2], 600)
