"""Settlement as docs/methods/model.md defines it: every pair and step in NumPy, sharing no code."""
import numpy as np
from scipy import stats

from harness import read_csv

CURVES_HZ = {"continental_fcr": (0.01, 0.2), "nordic_fcr_n": (0, 0.1), "nordic_fcr_d_up": (0.1, 0.5),
             "nordic_fcr_d_down": (0.1, 0.5)}
PARTS = ("energy", "capacity", "activation")


class Market:
    """A study's `market`, with every price as [period][interval].

    `spreads` are those that the signals meet in turn: surplus and deficit, each as [day][period][interval].
    `std_hz` is the frequency's deviation, where stratified sampling takes the mean activation from its law.
    """

    def __init__(self, keys, periods, floor_mw=0, spreads=None, std_hz=None):
        self.std_hz = std_hz
        self.periods, self.floor_mw, self.spreads = periods, floor_mw, spreads
        self.hours = keys.get("period_min", 60) / 60
        self.intervals = round(keys.get("period_min", 60) / keys.get("imbalance_min", 15))
        self.step_h = keys.get("reserve_step_s", 10) / 3600
        self.capacity_rule, self.curtail = keys.get("capacity_rule"), keys.get("curtail", False)
        self.direction = keys.get("direction", "symmetric" if keys.get("symmetric") else "up")
        self.headroom, self.withheld = 1 + (self.direction == "symmetric"), self.direction != "down"
        self.curve = keys.get("activation_curve", "continental_fcr")
        if isinstance(self.curve, str):
            deadband_hz, full_hz = CURVES_HZ[self.curve]
            self.curve = {"deviation_hz": [keys.get("deadband_hz", deadband_hz),
                                           keys.get("full_activation_hz", full_hz)], "share": [0, 1]}
        single = keys.get("imbalance_price")
        defaults = {"shortfall_penalty": keys["reserve_price"], "activation_price": 0, "premium_price": 0,
                    "activation_penalty": 0, "down_activation_price": 0, "surplus_price": single,
                    "deficit_price": single}
        self.prices = {}
        for name in ("energy_price", "reserve_price", *defaults):
            given = keys.get(name, defaults.get(name))
            values = np.atleast_1d(given["spread"] if isinstance(given, dict) else given).astype(float)
            self.prices[name] = values.repeat(periods * self.intervals // len(values)).reshape(periods, -1)
            if isinstance(given, dict):
                self.prices[name] += self.prices["energy_price"]
        if not keys.get("premium_at_negative_prices"):
            self.prices["premium_price"] *= self.prices["energy_price"] >= 0

    def theta(self, deviation_hz):
        called_hz = deviation_hz if self.direction == "down" else -deviation_hz
        return np.interp(called_hz, self.curve["deviation_hz"], self.curve["share"])

    def expected_theta(self):
        """Of either side. The curve is a sum of ramps, and each has a closed form under a normal law."""
        knots_hz = np.array(self.curve["deviation_hz"])
        bends = np.diff(np.diff(self.curve["share"]) / np.diff(knots_hz), prepend=0, append=0)
        scores = knots_hz / self.std_hz
        return self.std_hz * bends @ (stats.norm.pdf(scores) - scores * stats.norm.sf(scores))

    def imbalance_prices(self, period, signals):
        """Surplus and deficit, each as [signal][interval]."""
        if self.spreads:
            return [self.prices["energy_price"][period] + spread[np.arange(signals) % len(spread), period]
                    for spread in self.spreads]
        return [np.tile(self.prices[name][period], (signals, 1))
                for name in ("surplus_price", "deficit_price")]

    def needed_mw(self, reserve_mw):
        return self.headroom * reserve_mw + self.floor_mw * (reserve_mw > 0)

    def held_mw(self, power_mw, reserve_mw):
        # The trace keeps a bid that ties with a power above the floor available, as the program does.
        trace_mw = 1e-12 * (self.floor_mw > 0)
        return np.minimum(np.maximum(power_mw - self.floor_mw + trace_mw, 0) / self.headroom, reserve_mw)


def read_signals(folder, periods):
    """Power by wind set, [signal][period][step], and frequency deviation, [realisation][period][step]."""
    wind, frequency = read_csv(folder / "wind.csv"), read_csv(folder / "frequency.csv")
    power_mw = {name: rows.power_mw.to_numpy(float).reshape(rows.signal.nunique(), periods, -1)
                for name, rows in wind.groupby("wind_set", sort=False)}
    return power_mw, frequency.deviation_hz.to_numpy().reshape(frequency.realisation.nunique(), periods, -1)


class Battery:
    """A study's `battery`, as it goes through the day of one schedule of reserve bids."""

    def __init__(self, keys, market, reserves_mw):
        self.market, self.reserves_mw = market, np.array(reserves_mw)
        self.capacity_mwh, self.limit_mw = keys["capacity_kwh"] / 1000, keys.get("power_kw", np.inf) / 1000
        self.kept_in = keys.get("charge_efficiency", 0.95)
        self.kept_out = keys.get("discharge_efficiency", 0.95)
        self.stored_mwh = keys.get("initial_share", 0.5) * self.capacity_mwh
        self.price = max((market.prices["energy_price"] + market.prices["premium_price"]).mean(), 0)

    def allowance(self, period, interval, wind_mw, energy_mw):
        """Above what power it may charge in the interval, and how much, summed over the steps."""
        market, reserve_mw = self.market, self.reserves_mw[period]
        surplus, deficit = (prices[:, interval] + market.prices["premium_price"][period, 0]
                            for prices in market.imbalance_prices(period, len(wind_mw)))
        penalties = market.prices["shortfall_penalty"][period:, 0][self.reserves_mw[period:] > 0]
        worth = self.kept_in * max([self.price, *(self.kept_out * penalties / market.headroom)])
        surplus_mw = (wind_mw - market.withheld * market.held_mw(wind_mw, reserve_mw) - energy_mw).sum(1)
        wanted = (len(penalties) > 0) | (surplus < worth)
        sold_mw = np.where(deficit < worth, 0, market.withheld * reserve_mw + energy_mw)
        return (np.maximum(market.needed_mw(reserve_mw), sold_mw),
                np.where(deficit < worth, np.inf, wanted * surplus_mw))

    def support(self, period, wind_mw, energy_mw):
        """The power of wind and battery together, and the value of what the battery gained."""
        mwh_in, mwh_out = self.market.step_h * self.kept_in, self.market.step_h / self.kept_out
        needed_mw, before_mwh, plant_mw = self.market.needed_mw(self.reserves_mw[period]), self.stored_mwh, []
        for interval, steps_mw in enumerate(np.split(wind_mw, self.market.intervals, axis=1)):
            above_mw, left_mw = self.allowance(period, interval, steps_mw, energy_mw)
            for step_mw in steps_mw.T:
                room_mw = np.minimum(self.limit_mw, (self.capacity_mwh - self.stored_mwh) / mwh_in)
                charge_mw = np.maximum(np.minimum(step_mw - above_mw, np.minimum(room_mw, left_mw)), 0)
                short_mw = needed_mw - step_mw
                covered = (short_mw > 0) & (short_mw <= np.minimum(self.limit_mw, self.stored_mwh / mwh_out))
                self.stored_mwh = self.stored_mwh + charge_mw * mwh_in - covered * short_mw * mwh_out
                left_mw = left_mw - charge_mw
                plant_mw.append(np.where(covered | (short_mw <= 0),
                                         np.maximum(step_mw - charge_mw, needed_mw), step_mw))
        return np.transpose(plant_mw), self.price * (self.stored_mwh - before_mwh)


def settle(market, period, power_mw, deviation_hz, energy_mw, reserve_mw, battery=None):
    """Each quantity of one period as [signal][realisation]."""
    price = {name: values[period, 0] for name, values in market.prices.items()}
    surplus, deficit = market.imbalance_prices(period, len(power_mw))
    stored_value = 0
    if battery:
        power_mw, stored_value = battery.support(period, power_mw, energy_mw)
    held_mw = market.held_mw(power_mw, reserve_mw)
    available = held_mw >= reserve_mw

    def by_interval(values):
        return values.reshape(len(values), market.intervals, -1).mean(2)

    def earned(injected_mw):
        gap_mw = injected_mw - energy_mw
        return gap_mw * np.where(gap_mw > 0, surplus, deficit) + price["premium_price"] * injected_mw

    injected_mw = by_interval(power_mw - market.withheld * held_mw)
    if market.curtail:
        # Revenue is piecewise linear in what is injected, so the best lies at an end or at the bid.
        least_mw = by_interval(held_mw * (market.direction != "up") + np.minimum(power_mw, market.floor_mw))
        least_mw = np.minimum(least_mw, injected_mw)
        choices = np.stack([injected_mw, np.clip(energy_mw, least_mw, injected_mw), least_mw])
        injected_mw = np.take_along_axis(choices, earned(choices).argmax(0)[None], 0)[0]
    energy = price["energy_price"] * energy_mw + earned(injected_mw).mean(1)
    short_mw = {"all_or_nothing": np.where(available, 0, reserve_mw).mean(1),
                "worst_step": reserve_mw - held_mw.min(1)
                }.get(market.capacity_rule, reserve_mw - held_mw.mean(1))
    capacity = price["reserve_price"] * reserve_mw - price["shortfall_penalty"] * short_mw
    premium = price["premium_price"] * (-1 if market.direction == "down" else 1)
    rate = np.where(available, price["activation_price"] + premium, -price["activation_penalty"])
    activation, mean_rate = rate @ market.theta(deviation_hz).T, rate.mean()
    if market.direction == "symmetric":
        rate = (price["down_activation_price"] - premium) * available
        activation, mean_rate = activation + rate @ market.theta(-deviation_hz).T, mean_rate + rate.mean()
    activation = market.hours * reserve_mw * activation / power_mw.shape[1]
    delivered = (price["energy_price"] + price["premium_price"]) * injected_mw.mean(1)
    by_signal = {"unavailability": (~available).mean(1),
                 "actual_energy": market.hours * energy + stored_value,
                 "actual_capacity": market.hours * capacity,
                 "opportunity_cost": market.hours * (delivered - energy)}
    pairs = {name: np.broadcast_to(values[:, None], activation.shape) for name, values in by_signal.items()}
    pairs["actual_activation"] = activation
    pairs["actual_reserve"] = pairs["actual_capacity"] + activation
    pairs["actual_total"] = pairs["actual_energy"] + pairs["actual_reserve"]
    if market.std_hz:
        pairs["to_expectation"] = market.hours * reserve_mw * mean_rate * market.expected_theta() - activation
    return pairs


def add_gain(pairs, alone):
    """`alone` is the settlement of the same period with no reserve."""
    return {**pairs, "energy_only_total": alone["actual_total"],
            "reserve_gain": pairs["actual_total"] - alone["actual_total"]}


def whole_day(periods):
    day = {name: sum(period[name] for period in periods) for name in periods[0]}
    day["unavailability"] = day["unavailability"] / len(periods)
    return day


def half_width(pairs, with_interaction=True):
    """Of the mean's 95% interval, from the two-way layout's mean squares."""
    signals, realisations = pairs.shape
    if signals == 1:
        return np.nan
    if realisations == 1:
        return stats.t.ppf(0.975, signals - 1) * stats.sem(pairs[:, 0])
    wind, frequency = pairs.mean(1), pairs.mean(0)
    residuals = pairs - wind[:, None] - frequency[None] + pairs.mean()
    interaction = with_interaction * (residuals ** 2).sum() / ((signals - 1) * (realisations - 1))
    wind_variance = max(wind.var(ddof=1) - interaction / realisations, 0)
    frequency_variance = max(frequency.var(ddof=1) - interaction / signals, 0)
    parts = np.array([wind_variance / signals, frequency_variance / realisations, interaction / pairs.size])
    # Satterthwaite's degrees of freedom.
    squares = np.array([wind.var(ddof=1) / signals, frequency.var(ddof=1) / realisations])
    shares = squares / squares.sum() if squares.any() else np.array([1, 0])
    freedom = 1 / (shares ** 2 / [signals - 1, realisations - 1]).sum()
    return stats.t.ppf(0.975, freedom) * np.sqrt(parts.sum())


def summarise(pairs):
    """The columns of risk_deviation.csv that settlement gives."""
    columns = {name: values.mean() for name, values in pairs.items()}
    shift = columns.pop("to_expectation", 0)
    for name in {"actual_activation", "actual_reserve", "actual_total", "reserve_gain"} & columns.keys():
        columns[name] += shift
    total = np.sort(pairs["actual_total"], axis=None)
    weights = np.clip(0.05 * total.size - np.arange(total.size), 0, 1)
    columns.update(
        any_shortfall=(pairs["unavailability"] > 0).mean(), total_std=total.std(),
        unavailability_ci95=half_width(pairs["unavailability"]), total_ci95=half_width(pairs["actual_total"]),
        total_cvar05=weights @ total / weights.sum())
    if "reserve_gain" in pairs:
        columns["reserve_gain_ci95"] = half_width(pairs["reserve_gain"], with_interaction=False)
    for percent in (5, 50, 95):
        columns[f"total_p{percent:02}"] = total[-(-percent * total.size // 100) - 1]
    return columns


def few_failures(shares):
    """Whether the failures are too few, or too unequal, for Student's interval to stand alone."""
    effective = shares.sum() ** 2 / max((shares ** 2).sum() + shares.var(), 1e-300)
    return effective < 1.05 * min(50, 0.75 * len(shares))


def assert_columns(row, pairs, by_days=False):
    expected = summarise(pairs)
    revenue_scale = sum(np.abs(pairs[f"actual_{part}"]).max() for part in PARTS)
    # Spread and tails come from a single-precision kernel, which rounds each step's theta to 1/65535 of its
    # realisation's sum: over 360 steps that adds up to about 1e-4 of the activation revenue.
    rounding = 1e-5 * revenue_scale + 1e-4 * np.abs(pairs["actual_activation"]).max()
    stratified = "to_expectation" in pairs
    if stratified:
        revenue_scale += np.abs(pairs["to_expectation"]).max()
    for column, value in expected.items():
        if stratified and column.endswith("ci95"):
            # These come from the replicates; test_stratified.py holds them to their coverage.
            assert 0 <= row[column] < np.inf, f"{column}: {dict(row)}"
            continue
        elif column.startswith(("total_p", "total_cvar")):
            tolerance = 0.01 * expected["total_std"] + rounding
        elif column == "unavailability_ci95" and few_failures(pairs["unavailability"][:, 0]):
            # test_intervals.py holds the wider interval to its coverage.
            assert row[column] >= value - 1e-8 or np.isnan(value), f"{column} is below {value}: {dict(row)}"
            continue
        elif column in ("total_ci95", "reserve_gain_ci95") and by_days:
            # These count past days, which can only widen them; test_outlook.py holds them to their size.
            assert row[column] >= (1 - 1e-3) * value - rounding, f"{column} is below {value}: {dict(row)}"
            continue
        elif column in ("unavailability", "unavailability_ci95", "any_shortfall"):
            tolerance = 1e-8
        elif column == "total_std":
            tolerance = 1e-4 * value + rounding
        elif column in ("total_ci95", "reserve_gain_ci95"):
            # Near one degree of freedom Student's t is so steep that it magnifies the rounding.
            tolerance = (1e-2 if 2 in pairs["actual_total"].shape else 1e-3) * value + rounding
        else:
            tolerance = 1e-7 * revenue_scale
        both_empty = np.isnan(value) and np.isnan(row[column])
        assert both_empty or abs(row[column] - value) <= tolerance, f"{column} should be {value}: {dict(row)}"
