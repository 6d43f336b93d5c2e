"""Archives, workbooks and NetCDF files, written by Python's libraries, against the data put into them."""
import bz2
import datetime
import gzip
import io
import lzma
import os
import re
import struct
import subprocess
import tarfile
import zipfile
import zlib

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from harness import PROGRAM, base_study
from reading import attempt, read, refusal, seconds

TIMES = pd.date_range("2024-03-01", periods=48, freq="60min")
SPEEDS = np.random.default_rng(1).uniform(2, 20, len(TIMES)).round(3)
TABLE = pd.DataFrame({"time": TIMES, "speed": SPEEDS})
TEXT = TABLE.to_csv(index=False).encode()


def assert_table(path, keys="", speeds=SPEEDS):
    ours, said = read("series", "speed", path, keys)
    np.testing.assert_array_equal(ours, np.column_stack([seconds(TIMES), seconds(TIMES) + 3600, speeds]))
    return said


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def workbook(sheets, prepare=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    prepare(book)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


ROWS = [TABLE.columns, *TABLE.itertuples(index=False)]
HALVES = {"d/10.csv": TABLE[24:].to_csv(index=False).encode(),
          "d/9.csv": TABLE[:24].to_csv(index=False).encode(),
          "README.txt": b"Version 1, 2024\n", "__MACOSX/d/._9.csv": b"\0\5\x16\7"}


@pytest.fixture
def save(tmp_path):
    def save_bytes(content):
        (tmp_path / "data").write_bytes(content)
        return tmp_path / "data"
    return save_bytes


PACKED = {"zip": lambda: zipped({"Tromsø.csv": TEXT}), "several": lambda: zipped(HALVES),
          "tar": lambda: tarred(HALVES), "tgz": lambda: gzip.compress(tarred(HALVES)),
          "bzip2": lambda: bz2.compress(TEXT), "xz": lambda: lzma.compress(TEXT),
          "nested": lambda: zipped({"a.zip": zipped({"a.csv.gz": gzip.compress(TEXT)})}),
          "workbook": lambda: zipped({"a.xlsx": workbook({"Wind": ROWS})}),
          "netcdf": lambda: gzip.compress(netcdf_bytes())}


def netcdf_bytes():
    file = netCDF4.Dataset("memory", "w", format="NETCDF3_CLASSIC", memory=1)
    file.createDimension("time", len(TIMES))
    file.createVariable("time", "f8", "time")[:] = np.arange(len(TIMES))
    file["time"].units = "hours since 2024-3-1 1:00 +1:00"
    file.createVariable("speed", "f8", "time")[:] = SPEEDS
    return bytes(file.close())


@pytest.mark.parametrize("kind", PACKED)
def test_archives(save, kind):
    assert "warning" not in assert_table(save(PACKED[kind]()))


def test_seven_zip(tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXT)
    subprocess.run(["cmake", "-E", "tar", "cf", "a.7z", "--format=7zip", "a.csv"], cwd=tmp_path, check=True)
    assert_table(tmp_path / "a.7z")


def test_members_are_chosen_or_asked_for(save):
    path = save(zipped({"x/Tromsø.csv": TEXT, "x/Bodø.csv": TABLE.assign(speed=5).to_csv(index=False)}))
    assert "member" in refusal("series", "speed", path)
    assert "data.member" in refusal("table", "speed", path)
    assert "'Bodø.csv', 'Tromsø.csv'" in refusal("series", "speed", path, "member: Oslo.csv")
    for member in ["Tromsø.csv", "x/Tromsø.csv", "'T*'"]:
        assert "data/x/Tromsø.csv" in assert_table(path, f"member: {member}")
    assert_table(save(zipped({"a.zip": zipped(HALVES), "b.zip": path.read_bytes()})), "member: a.zip")


def test_limits_and_damage_of_archives(save):
    whole = zipped({"a.csv": TEXT})
    assert "damaged or cut short" in refusal("series", "speed", save(whole[:-40]))
    wrong_sum = whole.replace(struct.pack("<I", zlib.crc32(TEXT)), b"\1\2\3\4")
    assert "damaged or cut short" in refusal("series", "speed", save(wrong_sum))
    huge = whole.replace(struct.pack("<I", len(TEXT)), struct.pack("<I", 4_100_000_000))
    assert "limit of 4000 MB" in refusal("series", "speed", save(huge))
    many = zipped({f"{i}.csv": "" for i in range(20001)})
    assert "limit of 20000 members" in refusal("series", "speed", save(many))
    for _ in range(3):
        whole = zipped({"a.zip": whole})
    assert "within 3 archives" in refusal("series", "speed", save(whole))
    assert "empty archive" in refusal("series", "speed", save(zipped({})))
    assert "save it as xlsx" in refusal("series", "speed", save(zipped({"mimetype": "", "content.xml": ""})))


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("content", [lambda: tarred({"a.csv": TEXT}) + bytes(200_000), netcdf_bytes])
def test_a_flipped_bit_never_gives_other_numbers(save, pack, content):
    whole = pack(content())
    for bit in np.random.default_rng(3).integers(8 * 20, 8 * len(whole), 12):
        damaged = bytearray(whole)
        damaged[bit // 8] ^= 1 << bit % 8
        ours, said = attempt("series", "speed", save(damaged))
        assert "damaged" in said if ours is None else list(ours[:, 2]) == list(SPEEDS)


def test_a_small_file_may_not_swell_without_bound(save, monkeypatch):
    monkeypatch.setenv("TMPDIR", "/nonexistent")  # so that writing anything would fail in another way
    assert "500 times its size" in refusal("series", "speed", save(bz2.compress(bytes(10 ** 7)) * 11))


def test_an_intact_archive_is_not_called_damaged(save):
    deflate64 = re.sub(b"(PK\3\4....|PK\1\2......)\x08", b"\\1\x09", zipped({"a.csv": TEXT}), flags=re.DOTALL)
    assert "a method that libarchive cannot unpack" in refusal("series", "speed", save(deflate64))
    # The header of a 7z archive, which says that the real one lies in 16 bytes under AES.
    header = bytes.fromhex("17 060001091000 070b0100 01 2406f10701 0113 0c1000 00")
    start = struct.pack("<QQI", 16, len(header), zlib.crc32(header))
    locked = b"7z\xbc\xaf\x27\x1c\0\4" + struct.pack("<I", zlib.crc32(start)) + start + bytes(16) + header
    assert "protected by a password" in refusal("series", "speed", save(locked))


def test_sheets_are_chosen_or_asked_for(save):
    assert_table(save(workbook({"About": [["Synthetic wind"]], "Wind": ROWS})))
    path = save(workbook({"Other": [["speed"], [1], [2]], "Wind 80 m": ROWS}))
    assert "data.sheet to one of 'Other', 'Wind 80 m'" in refusal("series", "speed", path)
    assert "has no sheet 'Mast'" in refusal("series", "speed", path, "sheet: Mast")
    for sheet in ["wind 80 M", 2]:
        assert_table(path, f"sheet: {sheet}")


def test_cells_of_a_workbook(save):
    def from_1904(book):
        book.epoch = datetime.datetime(1904, 1, 1)

    def with_units_in_formats(book):
        for cell in book["Wind"]["B"]:
            cell.number_format = '[Red]0.0 "m/s"'

    for prepare in (from_1904, with_units_in_formats):
        assert_table(save(workbook({"Wind": ROWS}, prepare)))
    apart = [[None, time.date(), time.time(), None, str(speed).replace(".", ",")]
             for time, speed in zip(TIMES, SPEEDS)]
    assert_table(save(workbook({"Wind": [["Mast A"], [], [None, "Date", "Time", "Note", "Speed"], *apart]})))
    path = save(workbook({"Wind": [[], *ROWS[:5], [TIMES[4], "=B3*2"], *ROWS[6:]]}))
    assert "data[Wind]:7: 'speed' holds a formula that was never" in refusal("series", "speed", path)


def test_numbers_of_a_workbook_keep_their_size(save):
    def as_percent(book):
        for cell in book["A"]["A"]:
            cell.number_format = "0%"

    path = save(workbook({"A": [["power [%]"], [0.25], [0.02448]]}, as_percent))
    np.testing.assert_allclose(read("table", "power", path, rated_mw=100)[0][:, 0], [25, 2.448], rtol=1e-14)
    path = save(workbook({"A": [["price"], [2.448], [3.125]]}))
    assert list(read("table", "price", path)[0][:, 0]) == [2.448, 3.125]
    assert "data.decimal" in refusal("table", "price", path, "decimal: comma")


def rewritten(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as parts:
        assert any(re.search(old, parts.read(name)) for name in parts.namelist())
        return zipped({name: re.sub(old, new, parts.read(name)) for name in parts.namelist()})


def test_unformatted_dates_count_from_the_workbooks_own_year(save):
    def from_1904(book):
        book.epoch = datetime.datetime(1904, 1, 1)

    days = (TIMES - pd.Timestamp("1904")) / pd.Timedelta(days=1)
    assert_table(save(workbook({"A": [["date", "speed"], *zip(days, SPEEDS)]}, from_1904)))
    rows = zip(np.floor(days), TIMES.hour, SPEEDS)
    assert_table(save(workbook({"A": [["date", "hour", "speed"], *rows]}, from_1904)))


def test_escapes_truths_and_placeholders_in_cells(save):
    rows = [["time", "Mast_x000D_\nspeed", "kept"], *([*row, True] for row in ROWS[1:])]
    for wanted in ("true", 1):
        assert_table(save(workbook({"A": rows})), f"column: Mast speed, where: {{kept: {wanted}}}")
    assert "'TRUE' in 'speed' is not a number" in refusal(
        "series", "speed", save(workbook({"A": [*ROWS[:5], [TIMES[4], True], *ROWS[6:]]})))
    formulas = workbook({"A": [ROWS[0], *([time, "=1+1"] for time in TIMES)]})
    assert "never computed" in refusal("series", "speed",
                                       save(rewritten(formulas, b"<v ?/>|<v></v>", b"<v>0</v>")))
    assert_table(save(rewritten(formulas, b"<v ?/>|<v></v>", b"<v>2</v>")), speeds=np.full(len(TIMES), 2))


def test_cells_that_pandas_merges_downward(tmp_path):
    index = pd.MultiIndex.from_arrays([["North"] * len(TIMES), TIMES.normalize(), TIMES.hour],
                                      names=["mast", "date", "hour"])
    pd.DataFrame({"speed": SPEEDS}, index).to_excel(path := tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(path).active.merged_cells.ranges
    assert "warning" not in assert_table(path, "where: {mast: North}")


def test_what_formats_and_hidden_rows_say(save):
    def formatted(column, code):
        def prepare(book):
            for cell in book["A"][column]:
                cell.number_format = code
        return save(workbook({"A": ROWS}, prepare))

    np.testing.assert_allclose(read("series", "speed", formatted("B", '0.0" km/h"'))[0][:, 2], SPEEDS / 3.6)
    assert "with the words leagues" in assert_table(formatted("B", '0.0\\ "leagues"'))
    assert_table(formatted("A", 'yyyy-mm-dd hh:mm "UTC"'), "timezone: Asia/Tokyo")
    path = save(workbook({"A": ROWS}, lambda book: book["A"].row_dimensions.group(4, 6, hidden=True)))
    assert "has hidden rows" in assert_table(path)


def test_a_workbook_may_not_declare_entities(save):
    with zipfile.ZipFile(io.BytesIO(workbook({"Wind": ROWS}))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/workbook.xml"] = b'<!DOCTYPE a [<!ENTITY b "c">]>' + parts["xl/workbook.xml"]
    assert "declares a document type" in refusal("series", "speed", save(zipped(parts)))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
def test_a_packed_grid_as_xarray_reads_it(tmp_path, form):
    winds = np.random.default_rng(2).normal(3, 5, (2, len(TIMES), 3, 2))
    winds[0, 7] = np.nan
    axes = ("valid_time", "latitude", "longitude")
    places = {"valid_time": TIMES, "latitude": np.float32([55.3, 55.2, 55.1]), "longitude": [7, 7.25]}
    grid = xr.Dataset({name: (axes, wind, {"units": "m s**-1"})
                       for name, wind in zip(["u100", "v100"], winds)}, places)
    packing = {"dtype": "int16", "scale_factor": 0.001, "add_offset": 2.5, "_FillValue": -32767}
    path = tmp_path / "grid.nc"
    grid.to_netcdf(path, format=form, encoding={"u100": packing, "v100": packing,
                                                "valid_time": {"units": "hours since 1900-01-01"}})
    assert "such as {latitude: 55.3}" in refusal("series", "speed", path)
    assert "nearest is '7.25'" in refusal("series", "speed", path, "where: {latitude: 55.2, longitude: 7.2}")
    ours, _ = read("series", "speed", path, "where: {latitude: 55.2, longitude: 7.25}")
    with xr.open_dataset(path, mask_and_scale=False) as stored:
        place = stored.isel(latitude=1, longitude=1).astype(float)
        place = (place.where(place != -32767) * 0.001 + 2.5).dropna("valid_time")
    np.testing.assert_array_equal(ours[:, 0], seconds(place.valid_time.values))
    np.testing.assert_allclose(ours[:, 2], np.hypot(place.u100, place.v100), rtol=1e-14)
    path.write_bytes(path.read_bytes()[:-300])
    assert "cut short" in refusal("series", "speed", path, "where: {latitude: 55.2, longitude: 7.25}")


def test_stations_bounds_and_calendars(tmp_path):
    def write(calendar):
        with netCDF4.Dataset(tmp_path / "masts.nc", "w") as file:
            for name, length in [("station", 2), ("time", None), ("nv", 2)]:
                file.createDimension(name, length)
            time = file.createVariable("time", "f8", "time")
            time.setncatts({"units": "hours since 1-1-1 00:00:0.0", "calendar": calendar, "bounds": "edges"})
            starts = netCDF4.date2num(TIMES.to_pydatetime(), time.units, calendar)
            time[:] = starts + 0.5
            file.createVariable("edges", "f8", ("time", "nv"))[:] = np.column_stack([starts, starts + 1])
            file.createVariable("name", str, "station")[:] = np.array(["North", "South"], object)
            file.createVariable("ws", "f8", ("station", "time"))[:] = [SPEEDS + 1, SPEEDS]
        return tmp_path / "masts.nc"

    for calendar in ["standard", "proleptic_gregorian"]:
        for place in ["name: south", "station: 1"]:
            assert_table(write(calendar), f"column: ws, where: {{{place}}}")
    assert_table(write("standard"), "where: {station: 0}", SPEEDS + 1)
    assert "gives no real dates" in refusal("series", "speed", write("noleap"), "where: {station: 1}")


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("length", [len(TIMES), None])
def test_a_long_netcdf_header_over_few_values(tmp_path, form, length):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w", format=form) as file:
        file.history = "synthetic " * 450
        file.createDimension("time", length)
        file.createVariable("time", "f4", "time")[:] = np.arange(len(TIMES))
        file["time"].units = "hours since 2024-03-01"
        file.createVariable("speed", "f8", "time")[:] = SPEEDS
    assert_table(path)
    path.write_bytes(path.read_bytes()[:-2])
    assert "cut short" in refusal("series", "speed", path)


def mast(path, counts=np.arange(len(TIMES)), stored=SPEEDS, time=(), **attributes):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", len(TIMES))
        file.createVariable("time", "f8", "time")[:] = counts
        file["time"].setncatts({"units": "hours since 2024-03-01", **dict(time)})
        file.createVariable("ws", stored.dtype, "time")[:] = stored
        file["ws"].setncatts(attributes)
    return path


@pytest.mark.parametrize("unit, first", [
    ("hours since 2024-03-01T0600", -6), ("hours since 20240301T063000Z", -6.5), ("Hours SINCE 2024-3-1", 0),
    ("hours after 2024-03-01 06", -6), ("h @ 2024-03-01 0:0:0 -6:00", -6), ("hours from 2024-02-29", 24)])
def test_spellings_of_a_time_axis(tmp_path, unit, first):
    assert_table(mast(tmp_path / "a.nc", first + np.arange(len(TIMES)), time={"units": unit}))


@pytest.mark.parametrize("unit", ["hours since 2024-03-01T600", "hours since 2024-03-01 99:00",
                                  "hours since 2024-03-01 00:00 IST", "months since 2024-03-01"])
def test_a_time_axis_that_is_not_understood(tmp_path, unit):
    assert "gives no real dates" in refusal("series", "speed", mast(tmp_path / "a.nc", time={"units": unit}))


@pytest.mark.parametrize("limits", [
    {"valid_range": np.int16([5000, 15000])}, {"valid_min": np.int16(5000), "valid_max": np.int16(15000)},
    {"valid_range": np.float32([5, 15])}])
def test_values_outside_the_valid_range_are_missing(tmp_path, limits):
    path = mast(tmp_path / "a.nc", stored=np.int16(np.round(1000 * SPEEDS)), scale_factor=0.001, **limits)
    np.testing.assert_allclose(read("series", "speed", path)[0][:, 2], SPEEDS[abs(SPEEDS - 10) <= 5])


@pytest.mark.parametrize("attributes, words", [
    ({"standard_name": "eastward_wind"}, "one component"),
    ({"cell_methods": "time: maximum"}, "cell_methods"),
    ({"ancillary_variables": "qc"}, "ancillary_variables"), ({"Scale_Factor": 0.1}, "Scale_Factor"),
    ({"valid_range": "0 to 50"}, "valid_range"), ({"time": {"time_zone": "CET"}}, "data.timezone")])
def test_an_attribute_that_is_not_applied_is_reported(tmp_path, attributes, words):
    assert words in assert_table(mast(tmp_path / "a.nc", **attributes)).split("warning")[1]


def test_a_zone_in_an_attribute_applies_once_the_user_confirms_it(tmp_path):
    path = mast(tmp_path / "a.nc", 1 + np.arange(len(TIMES)), time={"time_zone": "CET"})
    assert "warning" not in assert_table(path, "timezone: CET, stamps: start")


@pytest.mark.parametrize("way", ["external storage", "an external link", "a virtual dataset"])
def test_netcdf_may_not_point_to_other_files(tmp_path, way):
    os.mkfifo(pipe := str(tmp_path / "pipe"))  # opening it would wait for ever
    with h5py.File(mast(tmp_path / "a.nc"), "r+") as file:
        group = file.create_group("deep")
        if way == "external storage":
            group.create_dataset("x", (48,), "f8", external=[(pipe, 0, 384)])
        elif way == "an external link":
            group["x"] = h5py.ExternalLink(pipe, "/x")
        else:
            layout = h5py.VirtualLayout((48,), "f8", maxshape=(None,))
            layout[:h5py.h5s.UNLIMITED] = h5py.VirtualSource(pipe, "x", (48,),
                                                             maxshape=(None,))[:h5py.h5s.UNLIMITED]
            group.create_virtual_dataset("x", layout)
    assert f"points to other files through {way}" in refusal("series", "speed", tmp_path / "a.nc")


def test_a_damaged_netcdf_header(save):
    whole = netcdf_bytes()
    for at in (12, 16):  # the count of dimensions, and the length of the first one's name
        assert "is damaged" in refusal("series", "speed", save(whole[:at] + b"\x7f" + whole[at + 1:]))


def test_a_study_records_the_checksum_of_the_archive(gustbid, save):
    content = zipped({"forecast.xlsx": workbook({"A": [["power_mw", "probability"], [1, 0.25], [2, 0.75]]})})
    study = base_study(wind={"signals": 2}, frequency={"realisations": 2})
    study["forecast"] = {"file": str(save(content))}
    report = (gustbid.run(study) / "report.html").read_text()
    assert f"crc32:{zlib.crc32(content):08x} {len(content)}" in report


def test_the_large_libraries_are_not_loaded_at_the_start():
    linked = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
    assert "libyaml" in linked and "libnetcdf" not in linked and "libarchive" not in linked
