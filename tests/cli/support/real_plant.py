"""Sets gustbid's promises beside real wind, turbines, farms and grids, for docs/methods/validation.md.

test_real_plant.py holds some of them to their bounds, and tests/validation/plant.py prints all.
"""
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

import synthetic_plant
from harness import SHARED_DATA, read_csv

LIMITS = [0.01, 0.05]
SPEEDS = [5, 6.5, 8, 9, 10, 12, 14]
# Reserve pays so well that each bid is the most that its risk limit allows.
MARKET = {"energy_price": 33, "surplus_price": 30, "deficit_price": 40, "reserve_price": 1000,
          "shortfall_penalty": 1000}
STRAIGHT = {"curve": {"speed": [0, 40], "power_mw": [0, 40]}}  # so a power is a speed
NO_BID = {"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": 0}]}
MARGE = {"rated_mw": 1.9, "rotor_diameter_m": 90}
GRIDS = {"continental": ("frequency/mainsfrequency_*", "continental_fcr", 0.01, 0.2),
         "nordic": ("nordic/*", "nordic_fcr_n", 0, 0.1)}


@cache
def chilbolton_speeds():
    table = pd.concat(pd.read_csv(path) for path in sorted(SHARED_DATA.glob("wind/chilbolton_10s_*")))
    speed = pd.Series(table.iloc[:, 1].to_numpy(), index=pd.to_datetime(table.time.str[:-1]))
    return speed[speed >= 0]


@cache
def records_of(site):
    """Ten-minute `speed` and `std` by time; for a turbine also `power` and `power_std`, in MW."""
    if site.startswith("synthetic"):
        return synthetic_plant.records().iloc[:, :4 if site == "synthetic_turbine" else 2]
    if site == "Chilbolton":
        groups = chilbolton_speeds().resample("10min")
        return pd.DataFrame({"speed": groups.mean(), "std": groups.std(ddof=0)})[groups.count() == 60]
    if site.startswith("MRG"):
        table = pd.read_csv(SHARED_DATA / "farm/marge_9x1p9mw_10min.csv.gz").query("TurbineName == @site")
        table.index = pd.to_datetime(table.dtTimeStamp.str[:-1]) - pd.Timedelta("10min")
        table = table[table.ShutdownDuration == 0].sort_index()
        return pd.DataFrame({"speed": table.WindSpeedMean, "std": table.WindSpeedSD,
                             "power": table.ActivePowerMean / 1000, "power_std": table.ActivePowerSD / 1000})
    table = pd.read_csv(next(SHARED_DATA.glob(f"site/{site}_*")))
    table.index = pd.to_datetime(table.TimeStamp, dayfirst=True)
    return table.iloc[:, 2:4].set_axis(["speed", "std"], axis=1).query("speed > 0 and std > 0")


def halves(records):
    """Alternate weeks; for the six days of a Marge turbine, alternate days."""
    day = (records.index - records.index[0].floor("D")).days.to_numpy()
    odd = pd.factorize(day // (7 if len(set(day)) > 14 else 1))[0] % 2 == 1
    return [(records[odd], records[~odd]), (records[~odd], records[odd])]


def whole_hours(records, lowest, highest):
    """The records of whole clock hours with a mean speed in the range, which is added as `hour_speed`."""
    hours = records.groupby(records.index.floor("h")).speed
    records = records.assign(hour_speed=hours.transform("mean"))[hours.transform("size") == 6]
    return records[records.hour_speed.between(lowest, highest)]


def write_records(gustbid, records):
    name = gustbid.new_name("records") + ".csv"
    records.rename(columns={"power": "power [MW]"}).to_csv(gustbid.folder / name, index_label="time")
    return name


def site_wind(name):
    return {"site": {"file": name, "column": "speed", "std_column": "std"}}


def rescaled_wind(records):
    working = records[records.speed.between(5, 14)]
    return {"turbulence": float((working["std"] / working.speed).mean())}


def fitted_turbine(name, turbine):
    return {**turbine, "curve": {"file": name, "speed_column": "speed", "power_column": "power", "fit": True,
                                 **({"std_column": "std"} if "rotor_diameter_m" in turbine else {})}}


def promised_levels(gustbid, turbine, wind, hour_speed):
    """[limit][hour]: the reserve that multi_resolution bids when it knows the hour's mean.

    A step is a reading, so its length does not change the law of the power.
    """
    study = {"turbine": turbine, "market": {**MARKET, "reserve_step_s": 60}, "wind": wind,
             "sweep": {"forecast.speed": SPEEDS},
             "bidding": {"model": "multi_resolution", "risk_limits": LIMITS, "in_sample_signals": 4096}}
    bids = read_csv(gustbid.run(study, command="bid") / "bids.csv")
    # A turbine's power grows as the cube of the speed, so a straight line between two bids lies above it.
    power = 1 if turbine is STRAIGHT else 3
    return np.array([np.interp(hour_speed, SPEEDS, bids.reserve_bid_mw[bids.risk_limit == limit]**(1 / power))
                     for limit in LIMITS])**power


def share_of_power_below(level_mw, records, rated_mw):
    """Within a record, power has the beta law of its mean and deviation."""
    mean = np.clip(records.power.to_numpy() / rated_mw, 1e-3, 1 - 1e-3)
    std = np.maximum(records.power_std.to_numpy() / rated_mw, 1e-4)
    size = np.maximum(mean * (1 - mean) / std**2 - 1, 0.1)
    return stats.beta.cdf(level_mw / rated_mw, mean * size, (1 - mean) * size)


def real_risks(gustbid, site, generator):
    """What the promises of LIMITS come to, on each half of the records from a fit to the other."""
    failed = []
    for seen, unseen in halves(records_of(site)):
        name = write_records(gustbid, seen)
        wind = site_wind(name) if generator == "site" else rescaled_wind(seen)
        of_power = "power" in seen
        hours = whole_hours(unseen, 5, 10 if of_power else 14)
        turbine = fitted_turbine(name, MARGE if generator == "site" else {"rated_mw": 1.9})
        levels = promised_levels(gustbid, turbine if of_power else STRAIGHT, wind, hours.hour_speed)
        if site == "Chilbolton" or site.startswith("synthetic"):
            readings = (chilbolton_speeds() if site == "Chilbolton" else
                        synthetic_plant.hub_readings()["power" if of_power else "speed"])
            steps = readings.index.searchsorted(hours.index)[:, None] + np.arange(60)
            failed.append((readings.to_numpy()[steps] < levels[:, :, None]).mean(axis=2))
        elif of_power:
            failed.append(share_of_power_below(levels, hours, 1.9))
        else:
            failed.append(stats.norm.cdf(levels, hours.speed.to_numpy(), hours["std"].to_numpy()))
    return np.concatenate(failed, axis=1).mean(axis=1)


def powers_of(gustbid, turbine, wind, signals, **market):
    """[signal][step], in MW."""
    study = {"turbine": turbine, "market": {**MARKET, **market}, "bidding": NO_BID,
             "wind": {**wind, "signals": signals}, "frequency": {"realisations": 1}}
    table = pd.read_csv(gustbid.run(study, command="signals") / "wind.csv", usecols=["power_mw"])
    return table.power_mw.to_numpy().reshape(signals, -1)


def turbine_figures(gustbid, seen, unseen, turbine, speeds, signals=128):
    """By bin of ten-minute mean speed: the unseen records' power, and that of signals at their intensity."""
    turbine = fitted_turbine(write_records(gustbid, seen), turbine)
    rows = []
    for speed in speeds:
        near = unseen[(unseen.speed - speed).abs() <= 0.5]
        if len(near) < 10:
            continue
        wind = {"mean_speed": float(near.speed.mean()),
                "turbulence": float((near["std"] / near.speed).mean())}
        if "rotor_diameter_m" in turbine:
            wind.update(generator="site", slow_std=0)
        power_mw = powers_of(gustbid, turbine, wind, signals).reshape(-1, 60)
        rows.append({"speed": speed, "records": len(near), "real_mean": near.power.mean(),
                     "mean": power_mw.mean(),
                     "real_std": near.power_std.mean(), "std": power_mw.std(axis=1).mean()})
    return pd.DataFrame(rows)


def mhkit_records():
    """Its power signal has a ripple of 11.5%, which is taken out of the deviations. It has no stamps."""
    table = pd.read_csv(SHARED_DATA / "site/mhkit_1p5mw_10min_stats.csv")
    power, power_std = table.ActivePower_means / 1000, table.ActivePower_std / 1000
    rest = np.maximum(power_std**2 - 0.115**2 * power**2, 0) / (1 + 0.115**2)
    return pd.DataFrame({"speed": table.uWind_80m_means, "std": table.uWind_80m_std, "power": power,
                         "power_std": np.sqrt(rest)})


def farm_figures(power_mw):
    """Of [hour][minute] powers."""
    relative = power_mw / power_mw.mean(axis=1, keepdims=True)
    ten_minutes = relative.reshape(-1, 6, 10).mean(axis=2)
    lack = np.zeros(len(relative))
    deepest = np.zeros(len(relative))
    for minute in relative.T:
        lack = np.maximum(lack + 0.9 - minute, 0)
        deepest = np.maximum(deepest, lack)
    return {"deviation": relative.std(axis=1).mean(),
            "slow_share": ten_minutes.var(axis=1).sum() / relative.var(axis=1).sum(),
            "minute_change": np.diff(relative).std(axis=1).mean(),
            "storage_min": np.quantile(deepest, 0.95)}


def real_farm(column):
    """The hours at 10 to 90% of the peak, [hour][minute], and that peak."""
    if column == "synthetic":
        return synthetic_plant.farm_power_mw(), 36 * 5.5
    power_mw = pd.read_csv(SHARED_DATA / "farm/china_2farms_1min_2024-03.csv.gz").iloc[:, column].to_numpy()
    hours = power_mw[:len(power_mw) // 60 * 60].reshape(-1, 60)
    share = hours.mean(axis=1) / power_mw.max()
    return hours[(share > 0.1) & (share < 0.9)], power_mw.max()


def modelled_farm(gustbid, column, signals=256, **other):
    """At the real hours' loads. The layout is assumed: the data has none."""
    hours, peak_mw = real_farm(column)
    turbine = {"rated_mw": 5.5, "count": round(peak_mw / 5.5),
               **(other or {"rotor_diameter_m": 150, "spacing_m": 900})}
    loads = np.quantile(hours.mean(axis=1), np.arange(0.1, 1, 0.2)) / peak_mw
    wind = {"generator": "rescaled" if other else "site", "turbulence": 0.07}
    powers = [powers_of(gustbid, turbine, {**wind, "mean_speed": float(12 * load**(1 / 3))}, signals)
              for load in loads]
    return np.concatenate(powers).reshape(-1, 60, 6).mean(axis=2)


def activation_figures(deviation_hz, grid):
    """The mean, the first five minutes over the mean, and the 95th percentile of an hour."""
    deadband_hz, full_hz = GRIDS[grid][2:]
    theta = np.clip((-np.reshape(deviation_hz, (-1, 360)) - deadband_hz) / (full_hz - deadband_hz), 0, 1)
    return np.array([theta.mean(), theta[:, :30].mean() / theta.mean(),
                     np.quantile(theta.mean(axis=1), 0.95)])


def frequency_of(gustbid, frequency, **market):
    study = {"turbine": {"rated_mw": 5}, "market": {**MARKET, **market}, "bidding": NO_BID,
             "wind": {"signals": 1, "mean_speed": 9, "turbulence": 0}, "frequency": frequency}
    return pd.read_csv(gustbid.run(study, command="signals") / "frequency.csv").deviation_hz.to_numpy()
