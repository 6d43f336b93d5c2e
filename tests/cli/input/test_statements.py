"""Whatever a synthetic file says about its values' time, unit or validity is used, or reported."""
import json
import random
import re

import numpy as np
import pandas as pd
import pytest

from reading import attempt, read, refusal, seconds

BERLIN = "Europe/Berlin"
HOUR = pd.Timedelta(hours=1)
TIMES = pd.date_range("2024-07-13", periods=48, freq="60min", tz=BERLIN)
UTC = TIMES.tz_convert("UTC")
VALUES = 1 + np.arange(len(TIMES)) / 4


@pytest.fixture
def write(tmp_path):
    def write_lines(*parts, name="data.csv"):
        lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name
    return write_lines


def rows(form, times=TIMES, values=VALUES):
    """In `form`, t and e are a row's start and end, u and w the same in UTC, and v its value."""
    return [form.format(t=t, e=t + HOUR, u=t.tz_convert("UTC"), w=(t + HOUR).tz_convert("UTC"), v=v,
                        day_before=t - 24 * HOUR, s=int(t.timestamp()), z=int(t.timestamp()) + 3600)
            for t, v in zip(times, values)]


def is_clean(ours, times=TIMES, values=VALUES, row_s=3600):
    right = np.column_stack([seconds(times), seconds(times) + row_s, values])
    return ours.shape == right.shape and (ours[:, :2] == right[:, :2]).all() and np.allclose(ours[:, 2],
                                                                                             values)


def assert_clean(path, keys="", quantity="price", **right):
    ours, said = read("series", quantity, path, keys, rated_mw=13)
    assert is_clean(ours, **right) and "warning" not in said, said


@pytest.mark.parametrize("first", ["2024-03-30", "2024-07-13", "2024-10-26"])
@pytest.mark.parametrize("header, form, keys", [
    ("Interval", '"{u:%d.%m.%Y %R} - {w:%d.%m.%Y %R} (UTC)"', f"timezone: {BERLIN}"),
    ("Interval", '"{t:%d.%m.%Y %R} - {e:%d.%m.%Y %R} (CET/CEST)"', "timezone: UTC"),
    ("Interval", "{t:%d/%m/%Y %R} - {e:%R} (CET)", ""), ("time", "{t:%F %R} Europe/Berlin", ""),
    ("Date/Time CET/CEST,Date/Time UTC", "{t:%d.%m.%Y/%R},{u:%d.%m.%Y/%R}", ""),
    ("Zeit (MEZ/MESZ)", "{t:%d.%m.%Y - %R} Uhr", ""), ("time,timezone", "{t:%F %R},Europe/Berlin", ""),
    ("time", "{u:%Y|%j|%H}Z", f"time_format: '%Y|%j|%HZ', timezone: {BERLIN}"),
    ("time", "{t:%a %b %d %T %Z %Y}", "time_format: '%a %b %d %H:%M:%S %Z %Y'"),
    ("issue_time,valid_time", "{day_before:%FT%R%z},{t:%FT%R%z}", ""),
    ("evaluated_at_utc,interval", "{day_before:%F %R},{t:%FT%R%z}", ""),
    ("time,valid_time", "{day_before:%FT%R%z},{t:%FT%R%z}", ""),
    ("time", "{t:%a %b %d %Y %T GMT%z} (Central European Time)", ""),
    ("issue_time,valid_time", "{day_before:%F %R},{s}", ""), ("time (CET),epoch", "{t:%F %R},{s}", ""),
    ("interval", "{u:%FT%RZ}/PT1H", ""), ("interval", "{t:%FT%T%z}/PT60M", ""),
    ("time,duration,step,scale,exponent", "{u:%FT%RZ},60,{t.hour},1.0,0", ""),
    ("time,resolution,period [s]", "{u:%FT%RZ},hourly,3600", ""),
    ("time,sunshine_duration,power_factor,freq", "{u:%FT%RZ},900,0.9,50", ""),
    ("valid_time,step", "{u:%FT%RZ},1 days", ""),
    ("time [seconds since 1970-01-01 00:00 UTC]", "{s}", "")])
def test_times_that_are_used(write, first, header, form, keys):
    times = pd.date_range(first, periods=48, freq="60min", tz=BERLIN)
    assert_clean(write(f"{header},price", rows(form + ",{v}", times)), keys, times=times)


def test_other_words_after_one_stamp(write):
    lines = rows("{u:%F %R},{v}")
    assert_clean(write("time,price", lines, "2024-08-01 10:00 exported by hand"))
    lines[9] = lines[9].replace(",", " IST,")
    assert "data.csv:11: 'IST' after the time" in refusal("series", "price", write("time,price", lines))


def test_the_hours_of_a_lone_spring_day_count_to_23(write):
    times = pd.date_range("2024-03-31", periods=23, freq="60min", tz=BERLIN)
    path = write("Date,Hour,price", [f"2024-03-31,{i + 1},{VALUES[i]}" for i in range(23)])
    assert_clean(path, f"timezone: {BERLIN}", times=times, values=VALUES[:23])


@pytest.mark.parametrize("header, form", [
    ("start,end", "{t:%F %R},{quarter:%F %R}"), ("Datum,von,bis", "{t:%d.%m.%Y,%R},{quarter:%R}"),
    ("start_time,end_time", "{t.value},{quarter.value}"), ("time,Resolution code", "{t:%F %R},PT15M")])
def test_a_row_ends_where_it_says(write, header, form):
    lines = [form.format(t=t, quarter=t + HOUR / 4) + ",2" for t in UTC]
    ours, _ = read("series", "power", write(f"{header},energy [MWh]", lines))
    np.testing.assert_array_equal(ours, [[at, at + 900, 8] for at in seconds(UTC)])


@pytest.mark.parametrize("quantity, name, factor", [
    *(("price", f"Price ({cents}/kWh)", 10)
      for cents in ["snt", "Eurocent", "cts", "centimes", "oere", "Rp.", "gr"]),
    *(("power", f"P [{unit}]", 1) for unit in ["MW", "mw", "Mw"]), ("price", "price_ct_kwh", 10),
    ("price", "price_snt_kwh", 10), ("price", "SEK_per_kWh", 1000), ("speed", "ws [mile hour-1]", 0.44704),
    ("speed", "ws [kilometer hour-1]", 1 / 3.6), ("speed", "ws [m s**-1]", 1),
    ("speed", "ws (m/s at 80 m)", 1)])
def test_units_that_are_used(write, quantity, name, factor):
    assert_clean(write(f"time,{name}", rows("{u:%FT%RZ},{v}")), quantity=quantity, values=VALUES * factor)


@pytest.mark.parametrize("quantity, above, form, words", [
    ("price", "time_London,price", "", "'London'"), ("price", "HourDK,price", "", "'DK'"),
    ("price", "Data in IST\ntime,price", "", "data.timezone"),
    ("price", "time,price", "{t:%F %R} CET+1,{v}", "'CET+1'"),
    ("price", "time,epoch,price", "{t:%F %R},{s},{v}", "'epoch' holds other times"),
    ("price", "time,lead_h,price", "{t:%F %R},24,{v}", "data.time_column"),
    ("price", "time,price_cents", "", "'cents'"), ("price", "time,PriceHalPerKWh", "", "'Hal'"),
    ("price", "time,price_keur_mwh", "", "'keur'"),
    ("price", "time,currency,price [per kWh]", "{t:%F %R},øre,{v}", "'øre'"),
    ("price", "Scale factor: 0.1\ntime,price", "", "is not applied"),
    ("price", "time,price", "{t:%F %R},{v}%", "share"),
    ("price", "start,end,price", "{t:%F %R},{t:%F} 23:59,{v}", "ends after the next one starts"),
    ("speed", "time,speed_dm_s", "", "'dm'"), ("speed", "time,speed_bft", "", "'bft'"),
    ("power", "time,power [mW]", "", "milliwatts"), ("power", "time,cumulative MWh", "", "running total"),
    ("price", "time,is_dst,price", "{t:%F %R},1,{v}", "data.timezone"),
    ("price", "label: right\ntime,price", "", "data.stamps"), ("price", "time_mid,price", "", "middle"),
    ("price", "-1 = no data\ntime,price", "", "data.missing"),
    ("price", "Preliminary figures\ntime,price", "", "can be trusted"),
    ("power", "time,power [MWh/15min]", "", "a row lasts 1 h")])
def test_what_is_not_used_is_reported(write, quantity, above, form, words):
    ours, said = attempt("series", quantity, write(above, rows(form or "{t:%F %R},{v}")), rated_mw=13)
    assert words in (said if ours is None else said.partition("warning")[2])


def test_a_length_in_a_column_is_checked_against_the_stamps(write):
    path = write("time,duration,energy [MWh]", rows("{u:%FT%RZ},15,2"))
    assert "data.csv:2: 'duration' is '15'" in read("series", "power", path)[1]
    ours, said = read("series", "power", path, "step_s: 900")
    np.testing.assert_array_equal(ours, [[at, at + 900, 8] for at in seconds(UTC)])
    assert "warning" not in said
    quarters = pd.date_range(TIMES[-1] + HOUR, periods=12, freq="15min")
    path = write("time,resolution,price", rows("{u:%FT%RZ},60,{v}"), rows("{u:%FT%RZ},15,{v}", quarters))
    assert "warning" not in read("series", "price", path)[1]


@pytest.mark.parametrize("title", ["Unit: kW", "Production in kW"])
def test_a_title_gives_the_unit_of_a_power(write, title):
    ours, _ = read("series", "power", write(title, "time,P", rows("{u:%FT%RZ},{v}")), rated_mw=13)
    assert is_clean(ours, values=VALUES / 1000)


def test_a_title_gives_the_mark_of_a_missing_value(write):
    ours, said = read("series", "price", write("Missing value: 8.25", "time,price", rows("{u:%FT%RZ},{v}")))
    assert is_clean(ours, TIMES[VALUES != 8.25], VALUES[VALUES != 8.25]) and "data.missing" in said


@pytest.mark.parametrize("name, keys, words", [
    ("u100", "", "one component"), ("eastward wind", "column: eastward wind", "one component")])
def test_one_component_is_no_speed(write, name, keys, words):
    assert words in read("series", "speed", write(f"time,{name}", rows("{u:%FT%RZ},{v}")), keys)[1]
    said = refusal("series", "speed", write(f"time,{name}", rows("{u:%FT%RZ},-{v}")), keys)
    assert words in said and "missing" not in said


def test_a_price_that_stays_the_same_through_blocks(write):
    path = write("time,price [EUR/MW]", rows("{u:%FT%RZ},{v}", values=np.repeat(VALUES, 4)))
    assert "blocks of 4 h" in read("series", "capacity_price", path)[1]


@pytest.mark.parametrize("headers, words", [
    (["time,price [EUR/MWh]", "time,price [DKK/MWh]"], "Currencies are not converted"),
    (["time,price [ct/kWh]", "time,price"], "data.unit"),
    (["time (CET),price", "time,price"], "data.timezone"),
    (["end,price", "time,price"], "data.stamps"), (["time,price DK1", "time,price DK2"], "data.column")])
def test_two_files_that_disagree(write, headers, words):
    lines = rows("{t:%F %R},{v}")
    write(headers[0], lines[:20], name="1.csv")
    assert words in attempt("series", "price",
                            write(headers[1], lines[24:], name="2.csv").parent / "*.csv")[1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("header, form, first", [
    ("time", "{t:%FT%R%z}", "2024-10-26"), ("time", "{s}", "2024-10-26"),
    ("time (CET)", "{t:%d/%m/%Y %R}", "2024-03-30"),
    ("date (CET),period", "{t:%F},{t.hour}", "2024-07-13"),
    ("date (CET),ISP", "{t:%F},P{t.hour}", "2024-07-13")])
def test_rows_in_any_order_and_in_any_files(write, seed, header, form, first):
    times = pd.date_range(first, periods=48, freq="60min", tz=BERLIN)
    lines = rows(form + ",{v}", times)
    lines += random.Random(seed).sample(lines, 9)
    random.Random(seed).shuffle(lines)
    path = write(f"{header},price", lines)
    assert is_clean(read("series", "price", path)[0], times)
    np.testing.assert_array_equal(read("3600:1", "price", path)[0], np.column_stack([seconds(times), VALUES]))
    if "," not in header:
        write(f"{header},price", lines[:30], name="1.txt")
        assert is_clean(read("series", "price",
                             write(f"{header},price", lines[30:], name="2.txt").parent / "*.txt")[0], times)


def test_one_late_row_of_a_long_series_is_put_in_its_place(write):
    times = pd.date_range("2024", periods=1500, freq="60min", tz="UTC")
    lines = rows("{u:%FT%RZ},{v}", times, range(1500))
    ours, _ = read("series", "price", write("time,price", lines[:9], lines[10:], lines[9:10]))
    assert is_clean(ours, times, np.arange(1500))
    ours, said = read("series", "price", write("time,price", lines[:9], "2042" + lines[9][4:], lines[10:]))
    assert is_clean(ours, times.delete(9), np.delete(np.arange(1500), 9)) and "is left out" in said


@pytest.mark.parametrize("form", ["{t:%F %R},{v}", "{t:%F},{v:.0f},{v}"])
def test_shuffled_rows_that_only_their_order_could_place(write, form):
    lines = rows(form, pd.date_range("2024-10-27", periods=25, freq="60min", tz=BERLIN), range(1, 26))
    random.Random(1).shuffle(lines)
    path = write("date,hour,price" if form.count(",") > 1 else "time,price", lines)
    assert "only their order" in refusal("series", "price", path, f"timezone: {BERLIN}")


def blocks(form):
    return [form.format(t=t, block=f"NEGPOS_{t.hour // 4 * 4:02}_{t.hour // 4 * 4 + 4:02}", v=4 * v)
            for t, v in zip(TIMES, np.repeat(VALUES, 4))]


def along_a_row(name, values):
    return f"{name};" + ";".join(f"{value:.4f}".replace(".", ",") for value in values) + ";"


def market_document(*categories):
    points = ["".join(f"<Point><position>{i + 1}</position>"
                      f"<imbalance_Price.amount>{value}</imbalance_Price.amount>"
                      f"<imbalance_Price.category>{name}</imbalance_Price.category></Point>"
                      for i, value in enumerate(values)) for name, values in categories]
    return ["<Balancing_MarketDocument>", *(
        f"<TimeSeries><Period><timeInterval><start>{UTC[0]:%FT%RZ}</start><end>{UTC[-1] + HOUR:%FT%RZ}</end>"
        f"</timeInterval><resolution>PT60M</resolution>{own}</Period></TimeSeries>" for own in points),
        "</Balancing_MarketDocument>"]


AUTUMN = pd.date_range("2024-10-26", periods=48, freq="60min", tz=BERLIN)
EARLY = pd.date_range("2024-07-01", periods=24, freq="60min", tz="UTC")
ONE_DAY = {"times": TIMES[:24], "values": VALUES[:24]}
HOURS = ";" + ";".join(map(str, range(1, 25))) + ";"
BY_BLOCK = {"quantity": "capacity_price", "values": np.repeat(VALUES, 4)[:48]}
# The first series of each is the one that is meant.
HINTED = {
    "areas": (["time,area,price", *rows("{u:%FT%RZ},A,{v}"), *rows("{u:%FT%RZ},B,0")], {}),
    "marks of YAML": (["time;Area: name;price", *rows("{u:%FT%RZ};[A], Val d'Or #1;{v}"),
                       *rows("{u:%FT%RZ};B;0")], {}),
    "two names": (["time,area,kind,price", *rows("{u:%FT%RZ},A,up,{v}"), *rows("{u:%FT%RZ},A,down,0"),
                   *rows("{u:%FT%RZ},B,up,0")], {}),
    "a second tender": (["time,volume,TENDER_NUMBER,price", *rows("{u:%FT%RZ},7,1,{v}"),
                         *rows("{u:%FT%RZ},8,2,0")[30:]], {}),
    "two issues": (["issued,time,price", *rows("2024-07-12T06:00Z,{u:%FT%RZ},{v}"),
                    *rows("2024-07-12T12:00Z,{u:%FT%RZ},0")], {}),
    "a clock change": (["time,price", *rows("{t:%F %R},{v}", AUTUMN)], {"times": AUTUMN}),
    "an unknown zone": (["time,price", *rows("{t:%F %R} HEC,{v}")], {}),
    "day or month": (["time,price", *rows("{t:%d/%m/%Y %R},{v}", EARLY)],
                     {"times": EARLY, "values": VALUES[:24]}),
    "an unknown pattern": (["when,price", *rows("{u:%d~%m~%Y~%Hh},{v}")[::-1]], {}),
    "blocks on hourly rows": (["product,price [EUR/MW],time", *blocks("{block},{v},{t:%FT%R%z}")], BY_BLOCK),
    "a price for each block": (["product,price [EUR/MW/block],time", *blocks("{block},{v},{t:%FT%R%z}")],
                               BY_BLOCK),
    "the day in the title": (["Results in CET time;;13/07/2024;", HOURS,
                              along_a_row("North (ct/kWh)", VALUES[:24] / 10),
                              along_a_row("Energy (MWh)", range(24))], ONE_DAY),
    "categories": (market_document(("A04", VALUES), ("A05", 0 * VALUES)), {}),
    "two lists": ([json.dumps({name: {"time": list(seconds(UTC)), "price": list(values)}
                               for name, values in [("a", VALUES), ("b", 0 * VALUES)]})], {})}


def hint_in(message):
    """The keys that a message spells out, with the first value that it offers for each."""
    if found := re.search(r"data\.where, such as \{(.*)\}$", message.strip()):
        return "where", found[1]
    if "a pattern such as" in message:
        return "time_format", "'%d~%m~%Y~%Hh'"
    found = re.search(r"set data\.(\w+)(?:, for example to| to the zone.*? such as| to one of| to) "
                      r"('.*?'|[\w/]+)",
                      message)
    assert found, message
    return found[1], found[2]


@pytest.mark.parametrize("case", HINTED)
def test_following_the_hints_gives_the_right_result(write, case):
    lines, right = HINTED[case]
    right = dict(right)
    quantity, path, keys, filters = right.pop("quantity", "price"), write(lines), [], []
    for _ in range(3):
        ours, said = attempt("series", quantity, path,
                             ", ".join([*keys, *[f"where: {{{', '.join(filters)}}}"] * bool(filters)]))
        if ours is not None:
            break
        assert "time_column: none" not in said and "step_s" not in said
        key, value = hint_in(said)
        (filters if key == "where" else keys).append(value if key == "where" else f"{key}: {value}")
    assert keys + filters and ours is not None and is_clean(ours, **right), said


def test_hours_along_a_row_without_a_day(write):
    for keys in ("", "step_s: 3600"):
        path = write("Results", HOURS, along_a_row("North", VALUES[:24]), along_a_row("South", VALUES[24:]))
        assert "the hours run along a row" in refusal("series", "price", path, keys)
    path = write(";" + ";".join(f"H{1 + i // 4}Q{1 + i % 4}" for i in range(96)),
                 along_a_row("North", range(96)))
    assert "seem to run along a row" in refusal("series", "price", path)


class Decorated:
    """A clean table, and changes to it that each say what they do. Dropping one gives a wrong result."""

    def __init__(self, seed):
        self.pick = random.Random(seed)
        self.quantity = self.pick.choice(["price", "speed", "power"])
        self.titles, self.footers, self.kept = [], [], np.ones(len(TIMES), bool)
        self.time = {"name": self.pick.choice(["time", "Timestamp", "Datum"]), "times": UTC, "tail": ""}
        self.value = {"name": self.quantity, "values": VALUES, "tail": ""}
        self.others, self.row_s = {}, 3600
        self.clock = self.pick.choice(["%F %R", "%FT%T", "%d.%m.%Y %R"])
        self.pick.choice([self.zone, self.unit, self.times, self.validity, self.factor, self.length])()

    def word(self, length):
        return "".join(self.pick.choices("BFGKLNQVX", k=length))

    def zone(self):
        hours = self.pick.choice([-7, -3, 3, 4])
        zone = self.pick.choice([self.word(2) + "T", self.word(2) + "ST",
                                 f"{self.word(5).title()}/{self.word(6).title()}",
                                 f"UTC{hours:+}", f"GMT{hours:+03}:00",
                                 f"{self.word(5).title()} Standard Time"])
        self.time["times"] = UTC + hours * HOUR
        place = self.pick.randrange(9)
        if place < 2:
            self.time["tail"] = [f" {zone}", f" ({zone})"][place]
        elif place < 5:
            self.time["name"] += [f" ({zone})", f" [{zone}]", f" ({zone}) start"][place - 2]
        elif place == 5:
            self.others[self.pick.choice(["timezone", "TZ", "Time zone"])] = [zone] * len(TIMES)
        else:
            (self.footers
             if place == 8 else self.titles).append(["Time zone: ", "All times are in "][place > 6] + zone)

    def unit(self):
        odd = self.word(3).lower()
        unit = self.pick.choice({
            "price": [f"{odd}/kWh", f"EUR/{odd}", "kEUR/MWh", "ct/MWh", "EUR/GWh", "100 EUR/MWh",
                      f"{odd} per kWh"],
            "speed": [f"{odd}/s", f"m/{odd}", "dm/s", "km/min", "0.1 m/s", "m2/s2", f"{odd} hour-1", odd],
            "power": [odd, "hp", "10 MW", "MW x 10", f"MW/{odd}", "kVA", "MW/min", "mW"]}[self.quantity])
        self.value["values"] = VALUES * 0.7
        place = self.pick.randrange(5)
        if place < 2:
            self.value["name"] += [f" ({unit})", f" [{unit}]"][place]
        elif place == 2:
            self.value["tail"] = f" {unit}"
        elif place == 3:
            self.others["unit"] = [unit] * len(TIMES)
        else:
            self.titles.append(f"Unit: {unit}")

    def times(self):
        name = self.pick.choice([self.word(4).lower() + "_time", "issue_time", "ref_datetime", "init_time",
                                 "run_time",
                                 "analysis_time", "created", "Datum " + self.word(3).lower()])
        self.others[name] = list((UTC - self.pick.choice([1, 6, 24, 36]) * HOUR).strftime(self.clock))

    def validity(self):
        self.kept[self.pick.sample(range(len(TIMES)), 3)] = False
        good, bad = self.pick.choice([("0", "1"), ("OK", self.word(4)), ("true", "false"), ("", "E")])
        name = self.pick.choice(["quality", "QC", "status", "is_valid", "error_code", "imputed", "comment",
                                 f"{self.quantity} flag"])
        self.others[name] = [good if kept else bad for kept in self.kept]

    def state(self, name, value):
        name = self.pick.choice([name, name.upper(), name.title().replace("_", ""), name.replace("_", " ")])
        place = self.pick.randrange(4)
        if place < 2:
            self.others[name] = [value] * len(TIMES)
        else:
            [self.titles, self.footers][place - 2].append(f"{name}: {value}")

    def factor(self):
        self.value["values"] = VALUES / 10
        self.state(*self.pick.choice([
            ("scale", 10), ("multiplier", 10), ("scale_factor", 10), ("divisor", 0.1), ("exponent", 1),
            (f"{self.quantity}_scale", 10), (f"{self.word(4).lower()}_multiplier", 10)]))

    def length(self):
        self.row_s = 900
        self.state(*self.pick.choice([
            ("resolution", 15), ("duration_min", 15), ("step_s", 900), ("interval", "15 min"),
            ("duration", "00:15:00"), ("period", "PT15M"), ("granularity", "quarter-hourly")]))

    def text(self):
        columns = [(self.time["name"],
                    [f"{time:{self.clock}}{self.time['tail']}" for time in self.time["times"]]),
                   (self.value["name"],
                    [f"{value:.4f}{self.value['tail']}" for value in self.value["values"]]),
                   *self.others.items()]
        self.pick.shuffle(columns)
        table = pd.DataFrame(dict(columns))
        if self.pick.random() < 0.3:
            table = table.sample(frac=1, random_state=self.pick.randrange(99))
        if self.pick.random() < 0.25:
            remarks = dict(line.split(": ") if ": " in line else ("note", line)
                           for line in self.titles + self.footers)
            return json.dumps({**remarks, "data": table.to_dict("records")})
        return "\n".join([*self.titles, table.to_csv(index=False, sep=self.pick.choice(",;\t")),
                          *self.footers])


@pytest.mark.parametrize("first_seed", range(500, 900, 100))
def test_a_decorated_file_gives_the_clean_result_or_a_message(write, first_seed):
    for seed in range(first_seed, first_seed + 100):
        file = Decorated(seed)
        text = file.text()
        ours, said = attempt("series", file.quantity, write(text), rated_mw=13)
        # The warning on sorted rows says nothing of the decoration.
        warned = any("warning" in line and "put in its place" not in line for line in said.splitlines())
        assert ours is None or warned or is_clean(ours, TIMES[file.kept], VALUES[file.kept],
                                                  file.row_s), f"{seed}\n{text}\n{said}"


@pytest.mark.parametrize("day, warned", [("2025-10-26", False), ("2025-10-23", True)])
def test_an_end_that_is_an_hour_late_is_expected_only_at_a_clock_change(write, day, warned):
    times = pd.date_range(day, periods=20, freq="15min", tz=BERLIN)
    ends = [time + pd.Timedelta(minutes=75 if row == 11 else 15) for row, time in enumerate(times)]
    lines = [f"{t.isoformat()},{e.isoformat()},{v}" for t, e, v in zip(times, ends, VALUES)]
    ours, said = read("series", "price", write("start,end,price", lines))
    assert is_clean(ours, times, VALUES[:20], 900) and ("is cut there" in said) == warned


def test_a_step_that_gets_shorter_is_shown(write):
    quarters = pd.date_range(TIMES[-1] + HOUR, periods=12, freq="15min")
    path = write("time,price", rows("{u:%FT%RZ},{v}"), rows("{u:%FT%RZ},{v}", quarters))
    assert "step 3600 s and later 900 s" in read("series", "price", path)[1]
