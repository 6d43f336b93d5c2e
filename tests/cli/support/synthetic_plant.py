"""A synthetic mast, turbine and farm whose laws are known. They are drawn here, apart from the program."""
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

LENGTH_SCALE_M = 340.2


def wandering(draws, count, kept):
    """Standard normal values, each with the correlation `kept` to the one before."""
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], draws.normal(size=count))


def cubic_mw(speed, rated_mw):
    return np.where(speed < 3, 0, rated_mw * np.minimum(speed / 12, 1)**3)


def kaimal(hz, speed):
    return (1 + 6 * hz * LENGTH_SCALE_M / speed)**(-5 / 3)


def rotor_gain(hz, speed, diameter_m):
    return 1 / (1 + (2 * np.pi * hz * diameter_m / speed)**2)


def ten_minute_variance(speed):
    """What the spectrum kaimal(hz, speed) varies by within ten minutes, about their mean."""
    hz = np.geomspace(1e-5, 100, 500)
    return np.trapz(kaimal(hz, speed) * (1 - np.sinc(600 * hz)**2), hz)[:, None]


def noise(draws, rows, steps):
    """The transform of white noise, scaled so that a wave of amplitude a adds a² to the variance."""
    without_mean = np.arange(steps // 2 + 1) > 0
    return np.fft.rfft(draws.normal(size=(rows, steps))) * np.sqrt(steps / 2) * without_mean


def ten_minute_wind(days, usual_speed, intensity):
    """Times, and [record][step] readings 10 s apart, at a point and as a rotor of 90 m feels them."""
    draws = np.random.default_rng(1)
    count = 144 * days
    mean = usual_speed * np.maximum(1 + 0.3 * wandering(draws, count, 0.985), 0.05)[:, None]
    std = intensity * mean * np.exp(0.2 * wandering(draws, count, 0.95) - 0.02)[:, None]
    hz = np.fft.rfftfreq(240, 10)  # forty minutes are drawn, so that the first ten do not wrap round
    density = std**2 / ten_minute_variance(mean)
    waves = noise(draws, count, 240) * np.sqrt(density * kaimal(hz, mean) * hz[1])
    point, felt = (np.fft.irfft(waves * np.sqrt(gain))[:, :60] for gain in (1, rotor_gain(hz, mean, 90)))
    # Faster gusts are white noise to these readings, and the rotor does not feel them.
    faster = density * mean / (4 * LENGTH_SCALE_M) * kaimal(hz[-1], mean)**0.4
    point += np.sqrt(faster) * draws.normal(size=point.shape)
    level = mean - point.mean(axis=1, keepdims=True)
    times = pd.date_range("2017-01-01", periods=point.size, freq="10s", name="time")
    return times, np.maximum(level + point, 0), np.maximum(level + felt, 0)


@cache
def hub_readings():
    """Every 10 s: the `speed` at a mast of hub height, and the `power` of a 1.9 MW turbine beside it."""
    times, point, felt = ten_minute_wind(120, 8.5, 0.12)
    return pd.DataFrame({"speed": point.ravel(), "power": cubic_mw(felt, 1.9).ravel()}, times)


def records():
    groups = hub_readings().resample("10min")
    deviations = groups.std(ddof=0).set_axis(["std", "power_std"], axis=1)
    return groups.mean().join(deviations)[["speed", "std", "power", "power_std"]]


def mast_speeds(days):
    """Of a mast of 10 m, where the wind is slow and gusty."""
    times, point, _ = ten_minute_wind(days, 5, 0.25)
    return pd.Series(point.ravel(), times)


@cache
def farm_power_mw(hours=2000):
    """[hour][minute] of 36 turbines of 5.5 MW, 900 m apart, by the laws that docs/guides/plant.md states."""
    draws = np.random.default_rng(2)
    mean = 12 * draws.uniform(0.1, 0.9, (hours, 1))**(1 / 3)
    hz = np.fft.rfftfreq(720, 10)  # two hours are drawn, so that the first does not end where it began
    places_m = 900 * np.array([divmod(i, 6) for i in range(36)])
    distances_m, pairs = np.unique(np.linalg.norm(places_m[:, None] - places_m, axis=2), return_counts=True)
    coherence = sum(count * np.exp(-6 * hz * d_m / mean) for d_m, count in zip(distances_m, pairs)) / 36**2
    gain = rotor_gain(hz, mean, 150) * coherence

    def first_hour(variances):
        speed = np.fft.irfft(noise(draws, hours, 720) * np.sqrt(variances))[:, :360]
        return speed - speed.mean(axis=1, keepdims=True)

    gust_variances = (0.07 * mean)**2 / ten_minute_variance(mean) * kaimal(hz, mean) * hz[1]
    gusts = first_hour(gust_variances * gain)
    waves = np.arange(len(hz))
    shape = np.where(waves <= 12, np.maximum(waves, 2)**(-5 / 3), 0) / (1 + (waves == 1))
    slow = first_hour(shape * gain) / first_hour(shape).std()
    slow *= 0.4 * np.exp(0.7 * draws.normal(size=(hours, 1)))
    # What the farm's mean smooths away is how much the turbines' own winds differ.
    apart = np.sqrt((gust_variances * (rotor_gain(hz, mean, 150) - gain))[:, 1:].sum(axis=1, keepdims=True))
    power_mw = sum(weight * cubic_mw(mean + slow + gusts + apart * node, 36 * 5.5)
                   for node, weight in [(-3**0.5, 1 / 6), (0, 2 / 3), (3**0.5, 1 / 6)])
    return power_mw.reshape(hours, 60, 6).mean(axis=2)
