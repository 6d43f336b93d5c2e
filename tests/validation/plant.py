#!/usr/bin/python3
"""Prints the figures of "A real plant" in docs/methods/validation.md. Needs ../shared/data.

Usage: tests/validation/plant.py [promises] [turbines] [farms] [grids] [constants]
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))

import real_plant as real  # noqa: E402
from harness import SHARED_DATA, Gustbid  # noqa: E402

MARGE_TURBINES = [f"MRG_T0{number}" for number in (1, 2, 3, 4, 6, 7, 8, 9)]  # the fifth has three days


def promises(gustbid):
    print("Real failure in %, for a promised 1% and 5%")
    for site in ["pcwg1", "pcwg3", "Chilbolton", *MARGE_TURBINES]:
        print(site, {generator: (100 * real.real_risks(gustbid, site, generator)).round(2).tolist()
                     for generator in ("rescaled", "site")})


def turbines(gustbid):
    mhkit = real.mhkit_records()
    odd = np.arange(len(mhkit)) // 20 % 2 == 1
    cases = {name: (real.halves(real.records_of(name)), real.MARGE, 9) for name in MARGE_TURBINES[:3]}
    cases["MHKiT"] = ([(mhkit[odd], mhkit[~odd]), (mhkit[~odd], mhkit[odd])],
                      {"rated_mw": 1.5, "rotor_diameter_m": 77}, 10)
    for name, (pairs, turbine, partial_to) in cases.items():
        for generator, keys in [("rescaled", {"rated_mw": turbine["rated_mw"]}), ("site", turbine)]:
            bins = pd.concat(real.turbine_figures(gustbid, *pair, keys, range(5, 14)) for pair in pairs)
            sums = bins.mul(bins.records, axis=0).groupby(bins.speed).sum()
            partial = sums.loc[:partial_to].sum()
            error = (sums["mean"] - sums.real_mean) / bins.groupby("speed").records.sum()
            error /= turbine["rated_mw"]
            print(f"{name}, {generator}: deviation at partial load over the real one "
                  f"{partial['std'] / partial.real_std:.3f}; "
                  f"by m/s {(sums['std'] / sums.real_std).round(2).to_dict()}"
                  f"\n  mean power's error by m/s, % of rated {(100 * error).round(1).to_dict()}")


def farms(gustbid):
    for column in (1, 2):
        hours = real.real_farm(column)[0]
        print(f"Farm {column}, {len(hours)} hours")
        rescaled = real.modelled_farm(gustbid, column, gust_correlation=0.3)
        print(pd.DataFrame({"real": real.farm_figures(hours),
                            "rescaled": real.farm_figures(rescaled),
                            "site": real.farm_figures(real.modelled_farm(gustbid, column, 1024))}).round(3))


def grids(gustbid):
    print("Mean activation, first five minutes over that, 95th percentile of an hour")
    for grid, (files, *_) in real.GRIDS.items():
        recorded = real.frequency_of(gustbid, {"file": str(SHARED_DATA / files)})
        built_in = real.frequency_of(gustbid, {"grid": grid, "realisations": 8192})
        for name, deviation_hz in [("real", recorded), ("one process", real.frequency_of(gustbid, {})),
                                   ("grid", built_in)]:
            print(grid, name, real.activation_figures(deviation_hz, grid).round(4))
    for grid, (files, *_) in real.GRIDS.items():
        recording = pd.concat(pd.read_csv(path, dtype=str, on_bad_lines="skip")
                              for path in sorted(SHARED_DATA.glob(files)))
        times = pd.to_datetime(recording.time, errors="coerce", dayfirst=grid == "continental")
        hz = pd.Series(pd.to_numeric(recording.filter(like="frequency").iloc[:, 0]).to_numpy(), index=times,
                       name="Hz")
        hz = hz[hz.index.notna() & (hz > 45)].resample("10s").mean().dropna()
        odd = pd.factorize(hz.index.date)[0] % 2 == 1
        for seen, unseen in [(odd, ~odd), (~odd, odd)]:
            for name, chosen in [("seen.csv", seen), ("unseen.csv", unseen)]:
                hz[chosen].to_csv(gustbid.folder / name)
            fitted = real.frequency_of(gustbid, {"fit": {"file": "seen.csv"}, "realisations": 4096})
            print(grid, "fitted on alternate days", real.activation_figures(fitted, grid).round(4),
                  "the others",
                  real.activation_figures(real.frequency_of(gustbid, {"file": "unseen.csv"}), grid).round(4))


def constants(gustbid):
    hours = pd.concat(real.whole_hours(real.records_of(site), 7, 11).assign(site=site)
                      for site in ("pcwg1", "pcwg3", "Chilbolton"))
    hours["variance"] = hours["std"]**2 + (hours.speed - hours.hour_speed)**2
    hourly = hours.groupby(["site", hours.index.floor("h")])[["variance", "hour_speed"]].mean()
    stressed = np.sqrt(hourly.variance) / hourly.hour_speed >= 0.3
    print("Hours at 7 to 11 m/s with a deviation of 30% of the mean or more:",
          stressed.groupby("site").agg(["sum", "size"]).T.to_dict("list"))
    made = real.powers_of(gustbid, real.STRAIGHT, {"generator": "site", "turbulence": 0.12, "mean_speed": 9},
                          16,
                          periods=240, reserve_step_s=20).reshape(-1, 30)
    generated = pd.DataFrame({"speed": made.mean(axis=1), "std": made.std(axis=1)},
                             index=pd.date_range("2000", periods=len(made), freq="10min"))
    for site in ("pcwg1", "pcwg3", "Chilbolton", "generated"):
        records = real.whole_hours(generated if site == "generated" else real.records_of(site), 5, 40)
        by_hour = records.groupby(records.index.floor("h"))
        sizes = np.log(pd.DataFrame({"intensity": by_hour["std"].mean() / by_hour.speed.mean(),
                                     "slow": by_hour.speed.std()})).asfreq("h")
        print(site, "correlations at 1 and 2 h:",
              {name: [round(sizes[name].autocorr(lag), 2) for lag in (1, 2)] for name in sizes})
    flags = pd.read_csv(next(SHARED_DATA.glob("farm/hill_of_towie_*")))
    ready_s = flags.pivot_table(index="TimeStamp", columns="StationId", values="wtc_ScReToOp_timeon")
    counts = {"real": (ready_s < 300).sum(axis=1)}
    for correlation in (0, 0.12):
        turbine = {"rated_mw": 1, "count": 21, "availability": 0.978, "outage_correlation": correlation}
        made = 21 - real.powers_of(gustbid, turbine, {"mean_speed": 18, "turbulence": 0}, 20000, periods=24,
                                   reserve_step_s=3600, imbalance_min=60)
        counts[f"outage_correlation {correlation}"] = pd.Series(made.round().ravel())
    for name, count in counts.items():
        share = count.mean() / 21
        correlation = (count.var() / (21 * share * (1 - share)) - 1) / 20
        print(f"Outages, {name}: share {share:.4f}, correlation {correlation:.3f}, "
              f"five or more {(count >= 5).mean():.5f}, "
              f"an hour later {count.autocorr(6 if name == 'real' else 1):.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in (promises, turbines, farms, grids, constants):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Gustbid(tempfile.mkdtemp(dir=folder)))
