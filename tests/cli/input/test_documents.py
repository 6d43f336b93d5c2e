"""Synthetic JSON and ENTSO-E XML, as interfaces return them, against the data put into them."""
import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from reading import read, refusal, seconds

TIMES = pd.date_range("2024-03-13 23:00", periods=24, freq="60min", tz="UTC")
PRICES = np.repeat([30.125, -2.448, 41.0, 41.5, 0.0, 77.75], 4)
LOCAL = list(TIMES.tz_convert("Europe/Berlin").strftime("%FT%R"))
FRAME = pd.DataFrame({"time": TIMES, "price": PRICES})
RECORDS = [{"HourUTC": f"{time:%FT%T}", "Area": "XX1", "Price": price} for time, price in zip(TIMES, PRICES)]


@pytest.fixture
def save(tmp_path):
    def save_as(content):
        content = content if isinstance(content, (str, bytes)) else json.dumps(content)
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "data"
    return save_as


def assert_hours(path, keys="", quantity="price", values=PRICES):
    ours, said = read("series", quantity, path, keys)
    np.testing.assert_array_equal(ours[:, :2], np.column_stack([seconds(TIMES), seconds(TIMES) + 3600]))
    np.testing.assert_allclose(ours[:, 2], values, rtol=1e-14)
    assert "warning" not in said


JSON_FORMS = {
    "records": RECORDS,
    "under a key, newest first": {"total": 24, "sort": "HourUTC DESC", "records": RECORDS[::-1]},
    "deeper": {"response": {"warnings": [{"text": "none"}], "data": RECORDS}},
    "nested records": [{"start": time.isoformat(), "price": {"XX1": price}} for time,
                       price in zip(TIMES, PRICES)],
    "a unit in each": {"data": [{"start_timestamp": 1000 * at, "end_timestamp": 1000 * (at + 3600),
                                 "marketprice": price / 10, "unit": "ct/kWh"}
                                for at, price in zip(seconds(TIMES), PRICES)]},
    "columns": {"unix_seconds": list(seconds(TIMES)), "price": list(PRICES / 1000), "unit": "EUR / kWh"},
    "columns with units": {"timezone": "Europe/Berlin",
                           "hourly_units": {"time": "iso8601", "price": "ct/kWh"},
                           "hourly": {"time": LOCAL, "price": list(PRICES / 10)}},
    "rows": {"meta": {"version": 1},
             "series": [[1000 * at, price] for at, price in zip(seconds(TIMES), PRICES)]},
    "numbers as text": [{**record, "Price": f"{record['Price']:.4f}"} for record in RECORDS],
    "named rows in lists of one": {"results": [{"series": [{
        "columns": ["time", "price_ct_kwh"], "values": list(zip(seconds(TIMES), PRICES / 10))}]}]},
    "described fields": {"fields": [{"name": "time"}, {"name": "price", "unit": "ct/kWh"}],
                         "data": [{"time": at, "price": price / 10}
                                  for at, price in zip(seconds(TIMES), PRICES)]},
    "a unit beside each value": [{"time": at, "price": {"unit": "ct/kWh", "value": price / 10}}
                                 for at, price in zip(seconds(TIMES), PRICES)],
    "keyed by time": {"parameter": {name: dict(zip(TIMES.strftime("%Y%m%d%H"), PRICES / 10))
                                    for name in ("temperature", "price")},
                      "parameters": {"temperature": {"units": "C"}, "price": {"units": "ct/kWh"}}},
    "like Fingrid's": {"data": [{"datasetId": 1, "startTime": f"{time:%FT%T}.000Z", "value": price}
                                for time, price in zip(TIMES, PRICES)][::-1],
                       "pagination": {"total": 24, "nextPage": None}},
    "like Svenska kraftnät's": {"success": True, "result": {"offset": 100, "records": [
        {"_id": time.hour, "start_time_sweden": local, "start_time_utc": f"{time:%FT%T}", "price": price,
         "price_unit": "EUR-MW", "volume": 3, "volume_unit": "MW"}
        for time, local, price in zip(TIMES, LOCAL, PRICES)]}},
    **{f"pandas' {orient}, {dates}": frame.to_json(orient=orient, date_format=dates)
       for orient in ("columns", "index", "split")
       for dates, frame in [("epoch", FRAME.set_index("time")), ("iso", FRAME)]},
    "pandas' series": FRAME.set_index("time").price.to_json(),
    "lines": FRAME.to_json(orient="records", lines=True),
    "table": FRAME.to_json(orient="table", index=False),
    "indented UTF-16": json.dumps(RECORDS, indent=2).replace("\n", "\r\n").encode("utf-16"),
    "byte-order mark": json.dumps(RECORDS).encode("utf-8-sig"),
    "one long line": [{**record, "note": "synthetic " * 300} for record in RECORDS],
    "gzip": gzip.compress(json.dumps(RECORDS).encode())}


@pytest.mark.parametrize("form", JSON_FORMS)
def test_forms_of_json(save, form):
    assert_hours(save(JSON_FORMS[form]))


def test_json_with_missing_values(save):
    records = [{"HourUTC": RECORDS[0]["HourUTC"]}, {**RECORDS[1], "Price": None},
               {**RECORDS[2], "Price": float("nan")}, *RECORDS[3:]]
    ours, _ = read("series", "price", save(records))
    np.testing.assert_array_equal(ours[:, [0, 2]], np.column_stack([seconds(TIMES), PRICES])[3:])


def test_one_of_several_lists_is_chosen(save):
    path = save({"daily": RECORDS[:2], "hourly": RECORDS})
    assert "data.sheet to one of 'daily', 'hourly'" in refusal("series", "price", path)
    assert_hours(path, "sheet: hourly")


@pytest.mark.parametrize("content, words", [
    (json.dumps(RECORDS, indent=1)[:20], "data:3: the JSON is damaged or cut short"),
    ('[{"time": "2024-03-01", "price": 1, "price": 2}]', "duplicate object key"),
    ({"time": LOCAL, "price": list(PRICES[1:])}, "'price' has 23 values"),
    ([*RECORDS, 5], "item 25"), ({"records": []}, "holds no list of records"),
    ([*RECORDS[:9], {**RECORDS[9], "Price": True}], "'TRUE' in 'Price' is not a number"),
    ({"statusCode": 429, "message": "Too many requests"}, "says 'Too many requests'"),
    ([{"place": place, "data": RECORDS} for place in (1, 2)], "holds 2 series"),
    ({"start": LOCAL[0], "step": 3600, "values": list(PRICES)}, "give each value its time"),
    ({"columns": ["price"], "data": [[1, 2], [3, 4]]}, "do not match"),
    ("[" * 65 + "]" * 65, "limit of 64 levels"),
    ([{f"c{i}": 1 for i in range(2049)}], "limit of 2048 columns"),
    ("[[" + "0," * 10 ** 7 + "0]]", "limit of 10000000 values")], ids=range(13))
def test_json_that_is_refused(save, content, words):
    assert words in refusal("series", "price", save(content))


def series(values, curve="A01", start=TIMES[0], minutes=60, name="price.amount", tail="",
           unit="<currency_Unit.name>EUR</currency_Unit.name>"
                "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>"):
    end = start + pd.Timedelta(minutes=minutes * len(values))
    points = [f"<Point>\n<position>{i + 1}</position><{name}>{value}</{name}>{tail}</Point>"
              for i, value in enumerate(values)
              if not np.isnan(value) and not (curve == "A03" and i and value == values[i - 1])]
    return (f"<TimeSeries><mRID>1</mRID><businessType>A62</businessType>{unit}"
            f"<curveType>{curve}</curveType>"
            f"<Period><timeInterval><start>{start:%FT%RZ}</start><end>{end:%FT%RZ}</end></timeInterval>"
            f"<resolution>PT{minutes}M</resolution>{''.join(points)}</Period></TimeSeries>")


def document(*parts, kind="Publication"):
    return (f'<?xml version="1.0" encoding="UTF-8"?>\n<{kind}_MarketDocument xmlns="urn:synthetic">'
            f"<createdDateTime>2024-03-13T12:00:00Z</createdDateTime>"
            f"{''.join(parts)}</{kind}_MarketDocument>")


@pytest.mark.parametrize("curve", ["A01", "A03"])
def test_a_market_document(save, curve):
    whole = document(series(PRICES, curve))
    assert whole.count("<Point>") == (24 if curve == "A01" else 6)
    for content in (whole, whole.encode("utf-16"), gzip.compress(whole.encode()),
                    document(series(PRICES[10:], curve, TIMES[10]), series(PRICES[:10], curve))):
        assert_hours(save(content))


def test_only_a03_holds_a_value_over_a_missing_point(save):
    gapped = np.where(np.arange(24) == 5, np.nan, PRICES)
    assert len(read("series", "price", save(document(series(gapped))))[0]) == 23


def test_the_units_of_a_market_document(save):
    def production(code):
        unit = f"<quantity_Measure_Unit.name>{code}</quantity_Measure_Unit.name>"
        return save(document(series(abs(PRICES), "A03", minutes=15, name="quantity", unit=unit), kind="GL"))

    for code, factor in [("MAW", 1), ("KWT", 1e-3), ("MWH", 4)]:
        np.testing.assert_allclose(read("series", "power", production(code))[0][:, 2], factor * abs(PRICES))


def test_a_unit_above_the_series_holds_for_them(save):
    unit = "<price_Measure_Unit.name>KWH</price_Measure_Unit.name>"
    assert_hours(save(document(unit, series(PRICES / 1000, unit=""))))


@pytest.mark.parametrize("content, words", [
    ({"data": RECORDS, "pagination": {"nextPage": 2}}, "one page of several"),
    (document("<docStatus><value>A01</value></docStatus>", series(PRICES)), "is not final"),
    (document(series(PRICES, unit="<Reason><text>Estimated</text></Reason>")), "says 'Estimated'"),
    (document(series(PRICES, tail="<quality>A02</quality>")), "'quality' is 'A02'")], ids=range(4))
def test_what_a_document_says_of_its_values_is_reported(save, content, words):
    assert words in read("series", "price", save(content))[1].partition("warning")[2]


def test_market_documents_in_an_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("1.xml", document(series(PRICES[:10])))
        archive.writestr("2.xml", document(series(PRICES[10:], start=TIMES[10])))
    assert_hours(tmp_path / "a.zip")


@pytest.mark.parametrize("content, words", [
    (document("<Reason><code>999</code><text>No matching data</text></Reason>", kind="Acknowledgement"),
     "says 'No matching data'"),
    (document(series(PRICES))[:-40], "damaged or cut short"),
    (document(series(PRICES, "A05")), "curveType 'A05'"),
    (document(series(PRICES)).replace("PT60M", "P1M"), "steps of 'P1M'"),
    (document(series(PRICES)).replace(">24<", ">25<"), "after its Period's end"),
    (document("<docStatus><value>A13</value></docStatus>", series(PRICES)), "withdrawn"),
    (document(series([1], "A03")).replace("PT60M", "PT1S").replace("<end>2024", "<end>2025"),
     "times its size"),
    (document("<a>" * 64), "limit of 64 levels"), ("<?xml version='1.0'?><rows/>", "other than ENTSO-E's"),
    ("<!DOCTYPE html><html>", "web page")], ids=range(10))
def test_xml_that_is_refused(save, content, words):
    assert words in refusal("series", "price", save(content))
