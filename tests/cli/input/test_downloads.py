"""Synthetic files in the layouts of publishers: each is read rightly, or the message leads to that."""
import numpy as np
import pandas as pd
import pytest

from harness import ROOT, read_csv
from reading import read, refusal, seconds

STUDIES = ROOT / "tests" / "downloads"
BERLIN, LONDON, CHICAGO = "Europe/Berlin", "Europe/London", "America/Chicago"


@pytest.fixture
def write(tmp_path):
    def write_lines(*parts):
        lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
        (tmp_path / "data.csv").write_text("\n".join(lines) + "\n")
        return tmp_path / "data.csv"
    return write_lines


def days(first, count, minutes, zone):
    end = pd.Timestamp(first) + pd.Timedelta(days=count)
    return pd.date_range(first, end, freq=f"{minutes}min", tz=zone)[:-1]


def assert_counts_through(ours, times):
    """The rows start at these times, touch each other, and hold 1, 2, 3 and so on."""
    np.testing.assert_array_equal(ours[:, 0], seconds(times))
    np.testing.assert_array_equal(ours[:-1, 1], ours[1:, 0])
    np.testing.assert_array_equal(ours[:, 2], 1 + np.arange(len(times)))


def numbers_in_day(times):
    return pd.Series(1, index=times.date).groupby(level=0).cumsum().to_numpy()


@pytest.mark.parametrize("name, column, right", [
    ("block_price_per_mw", "expected_reserve", [10, 10, 360]),
    ("block_price_unit_ignored", "expected_reserve", [10, 10, 360]),
    ("hint_product_block", "expected_reserve", [10, 10, 360]),
    ("ercot_hour_interval", "expected_energy", [7.75, 10.25, 1380]),
    ("hint_settlement_period", "expected_energy", [25.5, 26, 1788]),
    ("hour_ending_repeated", "expected_energy", [34, 35, 1150]),
    ("interval_end_aemo", "expected_energy", [29, 29.5, 1956]),
    ("interval_end_first_day", "expected_energy", [5, 5.5, 804])])
def test_prices_of_a_study(gustbid, name, column, right):
    study, remedy = STUDIES / name / "study.yaml", []
    if name in ("block_price_per_mw", "hint_product_block"):
        assert "market.reserve_price.unit to EUR/MW/h if" in gustbid.refuse(study, command="bid")
        remedy = ["--set", "market.reserve_price.unit=EUR/MW/row"]
    bids = read_csv(gustbid.run(study, *remedy, command="bid") / "bids.csv")
    assert list(bids[column].iloc[[0, 1, -1]]) == pytest.approx(right)


@pytest.mark.parametrize("name, right", [("blank_rows_repeat_an_hour", 10), ("thousands_dots", 2448),
                                         ("wind_mw_not_power", 58.5), ("zone_title_ninja", 3.2)])
def test_production_of_a_backtest(gustbid, name, right):
    bids = read_csv(gustbid.run(STUDIES / name / "study.yaml", command="backtest") / "backtest_bids.csv")
    assert (bids.production_mw[0], len(bids)) == pytest.approx((right, 24))


def signals(gustbid, name):
    return read_csv(gustbid.run(STUDIES / name / "study.yaml", command="signals") / "wind.csv")


@pytest.mark.parametrize("name, right", [("day_of_year_hhmm", (6, 7.5)), ("gust_column_chosen", (5, 7.5)),
                                         ("metadata_taken_for_header", (6.5, 8)),
                                         ("tabs_column_number", (7.5, 7.5))])
def test_wind_of_a_study(gustbid, name, right):
    speeds = signals(gustbid, name).filter(like="speed").iloc[:, 0]
    assert (speeds[0], speeds.mean()) == pytest.approx(right)


def test_forecast_and_curve_of_a_study(gustbid):
    speeds = signals(gustbid, "zone_title_openmeteo").filter(like="speed").iloc[:, 0]
    assert list(speeds[[0, 360, 720]]) == pytest.approx([15, 15.5, 4])
    assert signals(gustbid, "wide_power_curves").power_mw[0] == pytest.approx(1.5)


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("name, label, minutes, base, keys", [
    ("SettlementPeriod", "{}", 30, 1, ""), ("ISP", "{}", 15, 1, ""), ("Ora", "{}", 60, 1, ""),
    ("Quarter", "Q{}", 15, 1, ""), ("Interval", "{}", 5, 1, ""), ("Hour", "H{:02}", 60, 1, ""),
    ("time", "{}", 30, 1, ""), ("period", "{}", 15, 0, ""), ("Lfd", "{}", 15, 1, ""),
    ("PRODUCT", "POS_{:03}", 15, 1, ""), ("Lfd", "{}", 30, 1, "time_column: [date, Lfd]")])
def test_numbered_periods(write, first, name, label, minutes, base, keys):
    times = days(first, 3, minutes, BERLIN)
    rows = [f"{time:%Y-%m-%d},{label.format(number - 1 + base)},{i + 1}"
            for i, (time, number) in enumerate(zip(times, numbers_in_day(times)))]
    for order in (1, -1):
        path = write(f"date,{name},price", rows[::order])
        ours, said = read("series", "price", path, f"timezone: {BERLIN}, {keys}")
        assert_counts_through(ours, times)
        assert ("warning" in said) == (name in ("Lfd", "PRODUCT") and not keys)


@pytest.mark.parametrize("first", ["2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("header, minutes, base", [("Delivery Hour,Delivery Interval", 15, 1),
                                                   ("OPR_HR,OPR_INTERVAL", 5, 1), ("hour,quarter", 15, 0)])
def test_periods_within_an_hour(write, first, header, minutes, base):
    times = days(first, 3, minutes, CHICAGO)
    path = write(f"date,{header},price", [f"{time:%Y-%m-%d},{time.hour + base},{time.minute // minutes + 1},"
                                          f"{i + 1}" for i, time in enumerate(times)])
    assert_counts_through(read("series", "price", path, f"timezone: {CHICAGO}")[0], times)


def test_periods_that_the_user_names(write):
    times = days("2024-06-01", 2, 15, BERLIN)
    for stamp, per in [("{0:%F},{0:%H}:00", 4), ("{0:%F}T00:00+02:00,", 96)]:
        rows = [f"{stamp.format(time)},{i % per + 1},{i + 1}" for i, time in enumerate(times)]
        path = write("date,time,quarter,price", rows)
        assert "name it last in data.time_column" in refusal("series", "price", path)
        keys = f"time_column: [date, {'time, ' * (per == 4)}quarter], step_s: 900, timezone: {BERLIN}"
        assert_counts_through(read("series", "price", path, keys)[0], times)
    path = write("date,period,price", [f"{45444 + i // 96},{i % 96 + 1},{i + 1}" for i in range(len(times))])
    assert_counts_through(read("series", "price", path, f"timezone: {BERLIN}")[0], times)


def test_periods_that_ignore_the_clock_change_ask_for_an_offset(write):
    times = days("2024-03-30", 3, 30, "+00:00")
    path = write("date,period,price", [f"{time:%F},{i % 48 + 1},{i + 1}" for i, time in enumerate(times)])
    assert "to an offset" in refusal("series", "price", path, f"timezone: {LONDON}")
    assert_counts_through(read("series", "price", path, "timezone: '+00:00'")[0], times)


def test_a_remedy_never_chooses_a_time_of_day(write):
    def table(name, labels):
        return write(f"date,{name},price", [f"2024-01-{day},{label},{i}.5"
                                            for day in (14, 15) for i, label in enumerate(labels)])
    assert "such as" not in refusal("series", "price", table("EFA", range(1, 7)))
    assert "such as" not in refusal("series", "price", table("Tariff", ["Night", "Day"]))
    assert "where" not in refusal("series", "price", table("Period", range(1, 9)))
    keys = "time_column: [date, Period], step_s: 10800"
    ours, _ = read("series", "price", table("Period", range(1, 9)), keys)
    np.testing.assert_array_equal(ours[:, 0], seconds(days("2024-01-14", 2, 180, "UTC")))
    assert "such as {Turbine: 1}" in refusal("series", "price", table("Turbine", range(1, 25)))
    assert len(read("series", "price", table("Turbine", range(1, 25)), "where: {Turbine: 3}")[0]) == 2


@pytest.mark.parametrize("unit, keys, hours", [
    ("EUR/MW/4h", "", 4), ("(EUR/MW)/h", "", 1), ("EUR/MWh", "", 1), ("EUR/MW per block", "", 0),
    ("EUR/MW", "unit: EUR/MW/row", 0), ("EUR/MW", "unit: EUR/MW/h", 1), ("GBP/MW/day", "", 24),
    ("EUR/MW", "unit: EUR/4h/MW", 4), ("EUR/MW/15 min", "", 0.25), ("GBP per MW per half hour", "", 0.5)])
def test_the_time_that_a_reserve_price_is_for(write, unit, keys, hours):
    path = write(f"date;product;price [{unit}]",
                 [f"{day}.10.2024;NEGPOS_{h:02}_{h + 4:02};60" for day in (26, 27) for h in range(0, 24, 4)])
    ours, said = read("series", "capacity_price", path, f"timezone: {BERLIN}, {keys}")
    lengths_h = np.array([4] * 6 + [5] + [4] * 5)
    np.testing.assert_array_equal(ours[:, 1] - ours[:, 0], 3600 * lengths_h)
    np.testing.assert_allclose(ours[:, 2], 60 / hours if hours else 60 / lengths_h, rtol=1e-15)
    assert "warning" not in said


def test_a_reserve_price_without_a_time(write):
    def table(name, minutes):
        return write(f"time,{name}", [f"{time:%F %R},8" for time in days("2024-01-01", 2, minutes, "UTC")])
    assert read("series", "capacity_price", table("price [EUR/MW]", 60))[0][0, 2] == 8
    for name, minutes in [("price [EUR/MW]", 15), ("price_eur_mw", 1440), ("price EUR/MW FCR-D", 240),
                          ("price EUR/MW day-ahead", 240), ("price (EUR/MW 15 min)", 15)]:
        assert "data.unit" in refusal("series", "capacity_price", table(name, minutes))
    assert "taken as paid for each hour" in read("series", "capacity_price", table("price", 240))[1]
    for unit in ["USD/kW-month", "EUR/MW/fortnight", "EUR/MW 4h"]:
        assert "no fixed length" in refusal("series", "capacity_price", table("price", 60), f"unit: {unit}")


@pytest.mark.parametrize("titles, offset_h, warns", [
    ("latitude,utc_offset_seconds,timezone,timezone_abbreviation\n55.0,7200,Europe/Berlin,CEST\n", 2, False),
    ("Source,Time Zone,Elevation,Local Time Zone\nNSRDB,0,1600,-7", 0, False),
    ("Source,Local Time Zone,Time Zone,Elevation\nNSRDB,-6,-7,1600", -7, False),
    ("SiteID,1,Site Timezone,-7,Data Timezone,0,Longitude,-105", 0, False),
    ("Time Zone:\tUTC-07:00", -7, False), ("# timezone = Europe/Oslo", 2, False), ("Zeitzone;MESZ", 2, False),
    ("Time zone (UTC+05:30) Chennai", 5.5, False), ("All times are in GMT + 3", 3, False),
    ("UTC offset (min): -300", -5, False), ("Offset from UTC,+9.5", 9.5, False), ("TZ: +0100", 1, False),
    ("Times in Eastern Prevailing Time", -4, False), ("Time zone: EST", -5, True),
    ("# Units: time in UTC, local_time in Europe/Rome", 0, False), ("Site time zone: UTC+8", 8, True),
    ("Dates (month/day/year): 06/01/2024 through 06/02/2024 in LST", None, True),
    ("Time zone: local", None, True), ("Export time 2024-07-01 10:00 CET", None, False)])
def test_a_zone_in_the_titles(write, titles, offset_h, warns):
    path = write(titles, "time,speed", [f"{time:%F %R},7.5" for time in days("2024-06-01", 1, 60, "UTC")])
    ours, said = read("series", "speed", path)
    assert ours[0, 0] == seconds(["2024-06-01"])[0] - 3600 * (offset_h or 0)
    assert ("data.timezone" in said, "UTC assumed" in said) == (warns, offset_h is None)
    assert read("series", "speed", path, "timezone: '+11:00'")[0][0, 0] == seconds(["2024-05-31 13:00"])[0]


@pytest.mark.parametrize("minutes, first", [(5, "2024-02-01"), (60, "2024-02-01"), (5, "2024-02-01 04:00")])
def test_stamps_that_end_whole_days(write, minutes, first):
    times = days(first, 2, minutes, "UTC")
    rows = [f"{time + times.freq:%F %R},{i + 1}" for i, time in enumerate(times)]
    for order in (1, -1):
        ours, said = read("series", "price", write("time,price", rows[::order]))
        assert_counts_through(ours, times)
        assert "data.stamps" in said
    for header, keys in [("start,price", ""), ("time,price", "stamps: start")]:
        ours, said = read("series", "price", write(header, rows), keys)
        assert_counts_through(ours, times + times.freq)
        assert "warning" not in said
    ours, _ = read("series", "price", write("Time stamps mark the end of each step", "time,price", rows[:9]))
    assert_counts_through(ours, times[:9])


def test_days_of_utc_on_a_local_clock_stay_starts(write):
    times = days("2024-02-01", 2, 60, "UTC").tz_convert(BERLIN)
    path = write("time,price", [f"{time:%F %R},{i + 1}" for i, time in enumerate(times)])
    ours, said = read("series", "price", path, f"timezone: {BERLIN}")
    assert_counts_through(ours, times)
    assert "data.stamps" in said


@pytest.mark.parametrize("zone, day, name, labels", [
    (BERLIN, "2024-10-27", "hour", [1, 2, "3A", "3B", *range(4, 25)]),
    (BERLIN, "2024-10-27", "hour", [1, "2A", "2B", *range(3, 25)]),
    (BERLIN, "2024-10-27", "hour", [0, 1, "2A", "2B", *range(3, 24)]),
    (BERLIN, "2024-10-27", "von", [f"{h}:00:00" for h in ["00", "01", "2A", "2B", *range(3, 24)]]),
    (BERLIN, "2024-10-27", "von", ["0:00", "1:00", "2:00 A", "2:00 B", *(f"{h}:00" for h in range(3, 24))]),
    (CHICAGO, "2024-11-03", "HE", ["01", "02", "02X", *range(3, 25)]),
    (CHICAGO, "2024-11-03", "HE", ["01", "02", "02*", *range(3, 25)]),
    (CHICAGO, "2024-11-03", "HourEnding", [f"{h:02}:00" for h in [1, 2, *range(2, 25)]])])
def test_the_repeated_hour(write, zone, day, name, labels):
    path = write(f"date,{name},price", [f"{day},{label},{i + 1}" for i, label in enumerate(labels)])
    assert_counts_through(read("series", "price", path, f"timezone: {zone}")[0], days(day, 1, 60, zone))


def test_hours_turn_to_quarters_before_the_clocks_change(write):
    times = days("2025-10-24", 1, 60, BERLIN).append(days("2025-10-25", 2, 15, BERLIN))
    path = write("Start (CET);price", [f"{time:%d.%m.%Y %R};{i + 1}" for i, time in enumerate(times)])
    assert_counts_through(read("series", "price", path)[0], times)


@pytest.mark.parametrize("at", [8, 12])
def test_blank_rows_may_repeat_an_hour(write, at):
    times = days("2024-01-10", 1, 15, "UTC")
    rows = [f"{time:%F %R},{i + 1}" for i, time in enumerate(times)]
    path = write("time,price", rows[:at], [f"{time:%F %R}," for time in times[8:12]], rows[at:])
    assert_counts_through(read("series", "price", path)[0], times)


def test_late_rows_may_fill_a_gap(write):
    times = days("2024-01-10", 4, 10, "UTC")
    rows = [f"{time:%F %R},{i + 1}" for i, time in enumerate(times)]
    path = write("time,price", rows[:20], rows[24:60], rows[20:24], rows[60:])
    ours, said = read("series", "price", path)
    assert_counts_through(ours, times)
    assert "put in its place" in said
    np.testing.assert_array_equal(read("600:6", "price", path)[0][:, 1:].ravel(), ours[:, 2])
    path = write("time,price", rows[:60], [row + "0" for row in rows[16:20]], rows[60:])
    assert "comes twice with different values" in refusal("600:6", "price", path)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("labels", [[f"Hour {h}" for h in [1, 2, "3A", "3B", *range(4, 25)]], range(1, 26),
                                    [f"{h:02}:00" for h in [0, 1, 2, *range(2, 24)]]])
def test_hours_along_a_row(write, labels, order):
    times = days("2024-10-26", 3, 60, BERLIN)
    rows = []
    for day, values in pd.Series(1 + np.arange(len(times))).groupby(times.date):
        cells = list(map(str, values))
        if len(cells) == 24:
            cells.insert(24 if isinstance(labels, range) else 3, "")
        rows.append(f"{day:%d.%m.%Y};{';'.join(cells)};{values.mean()}")
    titles = ["Prices in EUR/MWh", "Day;" + ";".join(map(str, labels)) + ";Mean"]
    ours, _ = read("series", "price", write(titles, rows[::order]), f"timezone: {BERLIN}")
    assert_counts_through(ours, times)
    rows[1] = rows[1].replace(";30;", ";thirty;")
    assert "data.csv:4: 'thirty'" in refusal("series", "price", write(titles, rows), f"timezone: {BERLIN}")


def test_speeds_along_a_row(write):
    speeds = np.arange(3, 26)
    curve = np.column_stack([speeds, np.minimum(speeds, 12) / 4])
    along, kw = (",".join(map(str, values)) for values in (speeds, 1000 * curve[:, 1]))
    for lines, keys in [([f"Wind speed [m/s],{along}", f"Power [kW],{kw}", f"Ct,{along}"], ""),
                        ([along, kw], "unit: kW"),
                        ([f"type,{along}", f"A,{along}", f"B,{kw}"], "unit: kW, where: {type: B}")]:
        np.testing.assert_array_equal(read("table", "speed,power", write(lines), keys)[0], curve)
    assert 'such as {type: "A"}' in refusal("table", "speed,power", write(lines))


@pytest.mark.parametrize("header, row", [
    ("Year,DOY,HHMM,speed", "{t.year},{t.dayofyear},{hhmm},{v}"),
    ("year,day,time,speed", "{t.year},{t.dayofyear},{hhmm},{v}"),
    ("Year,Julian Day,Hour,Minute,speed", "{t.year},{t.dayofyear},{t.hour},{t.minute},{v}"),
    ("date,time,speed", "{t:%F},{hhmm},{v}"), ("year,month,day,hrmn,speed", "{t:%Y,%m,%d},{hhmm},{v}"),
    ("HDR,WIND DATA", "WIND,{t:%Y%m%d%H%M%S},{v}")])
def test_unpadded_and_compact_stamps(write, header, row):
    times = days("2024-12-31", 1, 30, "UTC")
    rows = [row.format(t=time, hhmm=100 * time.hour + time.minute, v=i + 1) for i, time in enumerate(times)]
    path = write(header, rows, ["FTR,48"] * header.startswith("HDR"))
    assert_counts_through(read("series", "speed", path)[0], times)


@pytest.mark.parametrize("above, keys", [
    (["Site,Latitude,Speed Units,Version", "A,41.5,m/s,3", "Temperature,Direction,Speed"], ""),
    (["Site,Speed Units,Height", "A,mph,80", "Temperature,Direction,Speed"], "unit: m/s"),
    (["Latitude,Longitude,Elevation", "55.5,7.5,10", "Temperature,Direction,Speed"], ""),
    (["Temperature,Direction,Speed", "C,degrees,m/s", "100,100,100"], ""),
    (["Temperature,Speed,Speed", "C,m/s,m/s", "2,40,80"], "column: Speed 80"),
    (["Name,Quantity,Unit", "Mast,gusts,km/h", "", "Temperature,Direction,Speed [m/s]"], ""),
    (["Source,City,Latitude,Elevation,Flag", "MODEL,-,41.5,800,c", "Temperature,Direction,Speed,,"], ""),
    (["Temperature,Direction,Speed", "C,deg,m/s", "2 m,8 m,10 m"], ""),
    (["Exported 2024-02-01 10:00:00 by Tool 1.0", "Site 50.12345678 5.12345678 1234567890 1234567890",
      "Temperature,Direction,Speed"], ""),
    (["Temperature,Direction,Speed", "10,10,10"], "")])
def test_the_header_is_found_by_what_follows_it(write, above, keys):
    path = write(above, [f"5.5,{i + 0.25},{i + 1}" + ",," * above[-1].endswith(",") for i in range(12)])
    ours, _ = read("series", "speed", path, f"step_s: 600, {keys}")
    assert_counts_through(ours, pd.date_range("1970", periods=12, freq="10min"))


def test_a_guessed_column_is_told(write):
    def said(header):
        rows = [f"2024-03-0{day},2024-03-0{day}T06:4{day},{day},{2 * day}" for day in range(1, 5)]
        ours, text = read("series", "speed", write(header, rows))
        assert_counts_through(ours, days("2024-03-01", 4, 1440, "UTC"))
        return text
    assert "warning" not in said("date,time of gust,wind speed,wind gust speed mean [m/s]")
    assert "warning" not in said("time,moonrise,Wind [m/s],Böen [m/s]")
    assert "suggests an extreme" in said("time,sunrise,speed_max [m/s],gusts_max [m/s]")
    assert "no other column fits" in said("time,sunset,x,temperature")


def test_a_point_that_may_set_off_thousands(write):
    path = write("Datum;Preis", [f"0{day}.01.2024;{day}.448" for day in range(1, 5)])
    assert "data.decimal: comma" in read("series", "price", path)[1]
    ours, said = read("series", "price", path, "decimal: comma")
    assert ours[0, 2] == 1448 and "warning" not in said
