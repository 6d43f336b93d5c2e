"""Synthetic twins of the files in ../shared/data: the same names and layouts, and values drawn here."""
import numpy as np
import pandas as pd

from synthetic_plant import cubic_mw, mast_speeds, wandering

ZONE = "Europe/Copenhagen"
CLOCK_HOURS = pd.date_range("2017-01-01", "2017-12-31 23:00", freq="60min")
TRUE_HOURS = pd.date_range("2017-01-01", "2017-12-31 23:00", freq="60min", tz=ZONE)


def write_nord_pool(path, titles, prices):
    labels = [TRUE_HOURS.strftime("%d-%m-%Y"),
              [f"{hour:02} - {(hour + 1) % 24:02}" for hour in TRUE_HOURS.hour]]
    rows = pd.DataFrame(prices.round(2), labels).to_csv(header=False, decimal=",")
    path.write_text("\n".join([*titles, rows]))


def write_prices(folder, draws):
    hours = len(TRUE_HOURS)
    spot = 30 + 10 * wandering(draws, hours, 0.9)[:, None] + draws.normal(size=(hours, 12))
    write_nord_pool(folder / "nordpool_elspot-prices_2017_hourly_eur.csv",
                    ["Elspot Prices in EUR/MWh", "Synthetic", ",Hours,SYS,SE1,SE2,SE3,SE4,FI,DK1,DK2"],
                    spot[:, 4:])
    areas = "NO1 NO2 NO3 NO4 NO5 SE1 SE2 SE3 SE4 FI DK1 DK2".split()
    write_nord_pool(folder / "nordpool_regulating-prices_2017_hourly_eur.csv",
                    ["Regulating prices in EUR/MWh", "Synthetic", ",," + ",,".join(areas) + ",",
                     ",Hours" + ",Up,Down" * 12],
                    spot.repeat(2, axis=1) + np.tile([1, -1], 12) * draws.exponential(5, (hours, 24)))
    pd.DataFrame({"date": TRUE_HOURS.strftime("%d/%m/%Y %H:%M"), "SpotPriceEUR": spot[:, -1],
                  "FCR_N_PriceEUR": draws.uniform(20, 60, hours)}).round(2).to_csv(
        folder / "dk2_spot_fcr_input_deterministic.csv", index=False)
    quarters = pd.date_range("2025-03-04 12:00", "2025-07-29 10:45", freq="15min", tz="UTC")
    energy = 80 + 30 * wandering(draws, len(quarters), 0.97)
    pd.DataFrame({"TimeUTC": quarters.tz_localize(None),
                  "TimeDK": quarters.tz_convert(ZONE).tz_localize(None), "PriceArea": "DK1",
                  "ImbalancePriceEUR": energy + 40 * draws.normal(size=len(quarters)),
                  "SpotPriceEUR": energy}).round(2).to_csv(
        folder / "energinet_DK1_ImbalancePrice_2025.csv.gz", sep=";", decimal=",", index=False)


def write_forecast(folder, draws):
    """In kW, with 24 rows on every day, and zeros in the hour that the clocks skip."""
    median = 80000 + 40000 * np.tanh(wandering(draws, len(CLOCK_HOURS), 0.95))
    table = pd.DataFrame({f"q{level}": median + 700 * (level - 50) for level in range(5, 100, 5)},
                         CLOCK_HOURS)
    table.loc["2017-03-26 02:00"] = 0
    table.index = CLOCK_HOURS.strftime("%Y%m%d%H%M").rename("dato")
    table.astype(int).to_csv(folder / "dtu_WindForecast_DA_12.csv")


def write_wind(folder, _):
    speed = mast_speeds(90).round(1).rename("wind_speed [m/s]")
    speed.iloc[5000:5500] = -999
    months = speed.index.month
    speed.index = pd.Index(np.char.add(np.datetime_as_string(speed.index, "s"), "Z"), name="time")
    for month, part in speed.groupby(months):
        part.to_csv(folder / f"chilbolton_10s_2017-{month:02}.csv.gz",
                    compression={"method": "gzip", "compresslevel": 1})
    speed[speed.index.str.startswith("2017-02-23")].to_csv(folder / "storm_day_2017-02-23.csv")


def write_frequency(folder, draws):
    times = pd.date_range("2024-09-13", periods=86400, freq="1s")
    pd.DataFrame({"frequency": (50 + 0.02 * wandering(draws, len(times), 0.99)).round(3),
                  "time": "13.09.2024 " + pd.Index(times.time).astype(str)}).to_csv(
        folder / "mainsfrequency_1s_2024-09-13.csv", index=False)


def write_curves(folder, _):
    speed = np.arange(3, 25.5, 0.5)
    for name, rated_kw in [("DOE_GE_1.5MW_77", 1500), ("IEA_Reference_15MW_240", 15000),
                           ("NREL_Reference_5MW_126", 5000)]:
        pd.DataFrame({"Wind Speed [m/s]": speed, "Power [kW]": cubic_mw(speed, rated_kw) - 30,
                      "Cp [-]": 0.45}).to_csv(folder / f"{name}.csv", index=False)


def write_scada(folder, draws):
    """A cubic curve of 3.6 MW with scatter, and stopped for a twentieth of the time."""
    times = pd.date_range("2018-01-01", periods=30000, freq="10min")
    speed = 10 * draws.weibull(2, len(times))
    power_kw = cubic_mw(speed + 0.2 * draws.normal(size=len(times)), 3600) * (draws.random(len(times)) > 0.05)
    pd.DataFrame({"Date/Time": times.strftime("%d %m %Y %H:%M"), "ActivePower": power_kw,
                  "Wind Speed (m/s)": speed}).to_csv(folder / "turkey_T1_2018.csv", index=False)


WRITERS = {"prices": write_prices, "forecast": write_forecast, "wind": write_wind,
           "frequency": write_frequency, "curves": write_curves, "scada": write_scada}


def synthetic_folder(root, name):
    """The twin of one folder, which is written when it is first asked for."""
    if not (root / name).exists():
        (root / name).mkdir()
        WRITERS[name](root / name, np.random.default_rng(3))
    return root / name
