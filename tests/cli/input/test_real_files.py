"""Every real file is read as pandas reads it with a recipe written for that file."""
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from reading import read, refusal, seconds

pytestmark = pytest.mark.release_only
COPENHAGEN = "Europe/Copenhagen"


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
    assert_series(read("series", "power", path, "column: targetvar, stamps: start", 100)[0], times,
                  100 * rows.TARGETVAR)
    ours, said = read("series", "power", path, "column: targetvar", 100)
    assert_series(ours, times - pd.Timedelta(hours=1), 100 * rows.TARGETVAR)
    assert "taken to mark the end" in said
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


@pytest.mark.parametrize("product", ["POS", "NEG"])
def test_regelleistung_workbook(shared_data, product):
    path = next(shared_data.glob("prices/regelleistung_*.xlsx"))
    rows = pd.read_excel(path)
    rows = rows[rows.PRODUCT.str.startswith(product)]
    start, end = (seconds((rows.DATE_FROM + pd.to_timedelta(rows.PRODUCT.str[at:at + 2].astype(int), "h"))
                          .dt.tz_localize("Europe/Berlin")) for at in (4, 7))
    for name in rows.columns[rows.columns.str.contains("PRICE")]:
        keys = f"column: '{name}', timezone: Europe/Berlin"
        ours, _ = read("series", "capacity_price", path, f"{keys}, where: {{PRODUCT: {product}_*}}")
        expected = np.column_stack([start, end, pd.to_numeric(rows[name], errors="coerce")])
        np.testing.assert_array_equal(ours, expected[~np.isnan(expected[:, 2])])
    assert "such as {PRODUCT: POS_*}" in refusal("series", "capacity_price", path, keys)


def test_mast_as_netcdf(shared_data):
    path = next(shared_data.glob("wind/*.nc"))
    with xr.open_dataset(path) as mast:
        assert_series(read("series", "speed", path)[0], mast.time.values, mast.wind_speed, 10)
        for name in ["pressure", "wind_speed", "wind_direction", "temperature", "rh"]:
            ours, _ = read("table", "plain", path, f"column: {name}")
            expected = mast[name].dropna("time").astype(float) / (100 if name == "rh" else 1)
            np.testing.assert_array_equal(ours[:, 0], expected)


def local_seconds(texts, **options):
    times = pd.DatetimeIndex(pd.to_datetime(texts, **options))
    return seconds(times.tz_localize("Europe/Oslo", ambiguous="infer"))


@pytest.mark.parametrize("name, column", [("dayahead", "NO1 Price (EUR)"),
                                          ("balance", "NO1 Imbalance Price (EUR)")])
def test_norwegian_prices(shared_data, name, column):
    rows = pd.concat(pd.read_csv(path, sep=";") for path in sorted(shared_data.glob(f"no1/{name}_*")))
    start, end = (local_seconds(rows.iloc[:, i], format="%d.%m.%Y %H:%M:%S") for i in (0, 1))
    ours, said = read("series", "price", shared_data / f"no1/{name}_*", f"column: {column}")
    expected = np.column_stack([start, end, rows[column]])
    np.testing.assert_array_equal(ours, expected[rows[column].notna()])
    assert "warning" not in said


def test_norwegian_wind_and_reserves(shared_data):
    rows = pd.concat(pd.read_csv(path, na_values=["n/e", "-"])
                     for path in sorted(shared_data.glob("no1/wind_*")))
    times = pd.date_range("2024", periods=len(rows), freq="60min", tz="CET")
    for column in ["Day-ahead (MW)", "Actual (MW)"]:
        assert_series(read("series", "power", shared_data / "no1/wind_*", f"column: {column}", 400)[0], times,
                      rows[column])
    for path in shared_data.glob("no1/*_capacity*"):
        rows = pd.read_csv(path)
        for column in ["up_price", "down_price"]:
            assert_series(read("series", "capacity_price", path, f"column: {column}")[0], rows.ts,
                          rows[column])


def test_danish_imbalance(shared_data):
    path = next(shared_data.glob("prices/energinet_DK1_ImbalancePrice_2025*"))
    rows = pd.read_csv(path, sep=";", decimal=",")
    for keys in ["", f"time_column: TimeDK, timezone: {COPENHAGEN}"]:
        assert_series(read("series", "price", path, f"column: ImbalancePriceEUR, {keys}")[0], rows.TimeUTC,
                      rows.ImbalancePriceEUR, 900)


def test_sites(shared_data):
    for pattern, column in [("pcwg1*", "Mast - 96.0m Wind Speed Mean"), ("pcwg3*", "Mast_WindSpeed_71m_Std")]:
        path = next(shared_data.glob("site/" + pattern))
        rows = pd.read_csv(path)
        assert_series(read("series", "speed", path, f"column: {column}")[0],
                      pd.to_datetime(rows.TimeStamp, format="%d/%m/%Y %H:%M"),
                      rows[column].where(rows[column] >= 0), 600)
    path = next(shared_data.glob("site/mhkit*"))
    ours, _ = read("table", "speed,power", path, "column: [uWind_80m_means, ActivePower_means]", 1.5)
    np.testing.assert_allclose(ours, pd.read_csv(path).iloc[:, :2] / [1, 1000], rtol=1e-12)


def test_farms(shared_data):
    path = next(shared_data.glob("farm/marge_9*"))
    rows = pd.read_csv(path).query("TurbineName == 'MRG_T02'")
    keys = "column: ActivePowerMean, stamps: end"
    assert "{TurbineName: MRG_T01}" in refusal("series", "power", path, keys, 1.9)
    assert_series(read("series", "power", path, keys + ", where: {TurbineName: MRG_T02}", 1.9)[0],
                  pd.to_datetime(rows.dtTimeStamp) - pd.Timedelta(minutes=10), rows.ActivePowerMean / 1000,
                  600)
    path = next(shared_data.glob("farm/china*"))
    rows = pd.read_csv(path)
    assert_series(read("series", "power", path, "column: 2", 400)[0], pd.to_datetime(rows.timestamp),
                  rows.iloc[:, 1], 60)
    path = next(shared_data.glob("farm/hill*"))
    rows = pd.read_csv(path).query("StationId == 2304512").drop_duplicates()
    ours, _ = read("series", "plain", path, "column: wtc_ScReToOp_timeon, where: {StationId: 2304512}")
    assert_series(ours, rows.TimeStamp, rows.wtc_ScReToOp_timeon, 600)
    for path in shared_data.glob("farm/fast*"):
        ours, _ = read("series", "speed,power", path, "time_format: seconds", 5)
        np.testing.assert_allclose(ours[:, [0, 2, 3]], pd.read_csv(path), rtol=1e-12)


def test_nordic_frequency(shared_data):
    path = next(shared_data.glob("nordic/*"))
    rows = pd.read_csv(path)
    samples = pd.Series(rows.frequency_hz.to_numpy() - 50, index=seconds(pd.to_datetime(rows.time)))
    assert_periods(read("10:360", "frequency", path)[0], samples, 1)
