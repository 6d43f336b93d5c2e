/* The keys of a study for `gustbid backtest`. */
#include "input/keys/prices.h"

#define HISTORY_PRICE GB_KEY_NUMBER | GB_KEY_MAPPING, ANY_PRICE

static const gb_key market_keys[] = {
    {"market", GB_KEY_MAPPING, .required = true,
     .help = "A price is a constant or `{file: ...}`. The keys of `gustbid run` from `reserve_step_s` on are "
             "taken too."},
    {"market.day", GB_KEY_TEXT, .help = "The one day that `gustbid bid` or `run` decides. `--day` sets it."},
    {"market.timezone", GB_KEY_TEXT, .otherwise = "UTC",
     .help = "The clock of delivery days, of the gate closure, and of stamps that name no zone."},
    {"market.period_min", GB_KEY_INTEGER, .range = "[5, 60]", .fallback = "60", .unit = "min",
     .help = "Each period has its own bid. It must divide an hour."},
    {"market.imbalance_min", GB_KEY_INTEGER, .range = "[1, 60]", .otherwise = "`period_min`", .unit = "min",
     .help = "Imbalance is settled, and a battery acts, on means over this time. It must divide the period."},
    {"market.energy_price", HISTORY_PRICE, PER_MWH, .required = true, .help = "The day-ahead price."},
    IMBALANCE_PRICE("market.surplus_price", .replaced_by = "imbalance_price",
                    .help = "The down-regulation price, which a surplus earns."),
    IMBALANCE_PRICE("market.deficit_price", .replaced_by = "imbalance_price",
                    .help = "The up-regulation price, which a deficit costs."),
    IMBALANCE_PRICE("market.imbalance_price", .replaced_by = "surplus_price deficit_price",
                    .help = "The balancing or real-time price, instead of the two above."),
    {"market.imbalance_pricing", GB_KEY_WORD, .choices = "single two_price",
     .otherwise = "`single` with `imbalance_price`, else `two_price`",
     .help = "Settles by this rule, and derives its prices from the ones given."},
    {"market.reserve_price", HISTORY_PRICE, PER_MW_H,
     .help = "The day-ahead price of reserve, for `optimised` and `energy_reserve_curves`."},
    {"market.shortfall_penalty", HISTORY_PRICE, PER_MW_H, .otherwise = "`reserve_price`",
     .help = "The real-time price at which missing reserve is bought back."},
    {0},
};

static const gb_key backtest_keys[] = {
    {"backtest", GB_KEY_MAPPING, .required = true,
     .help = "The history, and the strategies to replay on it."},
    {"backtest.strategies", GB_KEY_WORD | GB_KEY_LIST, .required = true,
     .choices = "capacity_factor persistence point_forecast median seasonal_quantile moving_quantile "
                "empirical weather_classes energy_curves energy_reserve_curves optimised",
     .help = "Gains are counted from the first."},
    {"backtest.production", GB_KEY_MAPPING, .group = gb_file_keys,
     .otherwise = "the sum of the `plants`; needed without them", .help = "The farm's measured power."},
    {"backtest.point_forecast", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "The day-ahead forecast of power, stamped with the time of delivery."},
    {"backtest.quantile_forecast", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "The same as quantiles, in columns such as q5, q10 and q95."},
    {"backtest.quantile_forecast.levels", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]",
     .otherwise = "from the columns' names", .help = "The level of each `column`."},
    {"backtest.speed_forecast", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "The day-ahead forecast of wind speed, for `weather_classes`."},
    {"backtest.start", GB_KEY_TEXT, .otherwise = "30 days after the first complete day",
     .help = "The first day to judge, such as 2017-02-01. Earlier days only train the strategies."},
    {"backtest.end", GB_KEY_TEXT, .otherwise = "the last complete day", .help = "The last day to judge."},
    {"backtest.gate_closure_hour", GB_KEY_NUMBER, .range = "[0, 24]", .fallback = "12", .unit = "h",
     .help = "When offers are due, on the day before delivery."},
    {"backtest.refit_days", GB_KEY_INTEGER, .range = "[0, 100000]", .fallback = "0", .unit = "day",
     .help = "How often `capacity_factor`, `empirical` and `weather_classes` learn anew; 0 for never."},
    {"backtest.window_days", GB_KEY_INTEGER, .range = "[1, 100000]", .fallback = "30", .unit = "day",
     .help = "The prices that `moving_quantile` averages."},

    {"backtest.known_prices", GB_KEY_FLAG, .fallback = "false",
     .help = "Another spelling of `bidding.known_prices`."},
    {"backtest.recalibrate", GB_KEY_FLAG, .fallback = "false",
     .help = "`optimised` steers the risk level at which it bids by the failures seen so far."},
    {"backtest.outlook", GB_KEY_FLAG, .fallback = "false",
     .help = "Makes each day's outlook for `optimised`, as `gustbid run --day` does, and scores it."},
    {"backtest.audit_days", GB_KEY_INTEGER, .range = "[1, 3660]", .fallback = "90", .unit = "day",
     .help = "The length of the windows in which the availability of reserve is audited."},
    {"backtest.audit_limit", GB_KEY_NUMBER, .range = "[0, 1]", .fallback = "0.1",
     .help = "The share of the time sold that may fail in each of them."},

    {"backtest.classes", GB_KEY_MAPPING, .help = "The classes of `weather_classes`: at most 64."},
    {"backtest.classes.parts", GB_KEY_INTEGER, .range = "[1, 6]", .fallback = "2",
     .help = "The day is cut into this many equal parts."},
    {"backtest.classes.thresholds", GB_KEY_NUMBER | GB_KEY_LIST, .range = "(0, 1)", .fallback = "0.25",
     .help = "Shares of the rated power that divide a part's mean power into levels."},

    {"backtest.curves", GB_KEY_MAPPING, .help = "For `energy_curves` and `energy_reserve_curves`."},
    {"backtest.curves.betas", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1000]",
     .fallback = "[0, 0.01, 0.1, 0.2, 0.5, 1]", .help = "Weights of CVaR, rising; at most 32."},
    {"backtest.curves.alpha", GB_KEY_NUMBER, .range = "[0.5, 0.999]", .fallback = "0.95",
     .help = "CVaR is the mean of a period's worst 1 - alpha of revenues."},
    {"backtest.curves.history_days", GB_KEY_INTEGER, .range = "[2, 3660]", .fallback = "30", .unit = "day",
     .help = "Each day's ARIMA models are fitted to this much of the past."},
    {"backtest.curves.order", GB_KEY_INTEGER | GB_KEY_LIST, .range = "[0, 8]", .fallback = "[2, 0, 1]",
     .help = "Their p, d and q."},
    {"backtest.curves.draws", GB_KEY_INTEGER, .range = "[1, 5000]", .fallback = "1000",
     .help = "Paths drawn from each model."},
    {"backtest.curves.scenarios", GB_KEY_INTEGER, .range = "[1, 10]", .fallback = "5",
     .help = "Paths kept of each model. Every combination is a scenario."},
    {"backtest.curves.fresh_draws", GB_KEY_INTEGER, .range = "[1, 100000]", .fallback = "5000",
     .help = "Further scenarios, on which the curves are judged."},
    {"backtest.curves.real_time", GB_KEY_WORD, .choices = "price spread", .fallback = "price",
     .help = "Model each real-time price by itself, or as its difference from the day-ahead price."},

    {"backtest.bootstrap", GB_KEY_MAPPING, .help = "The 95% intervals of gains."},
    {"backtest.bootstrap.block_days", GB_KEY_INTEGER, .range = "[1, 366]",
     .otherwise = "7; in a season, chosen from the data", .unit = "day",
     .help = "Days that are resampled together. An interval needs four blocks."},
    {"backtest.bootstrap.resamples", GB_KEY_INTEGER, .range = "[100, 100000]", .fallback = "2000",
     .help = "How often the days are resampled."},
    {0},
};

/* In place of the main job's rows: a season has thousands of bids to solve, and averages
 * its days' noise away, so that each needs few signals. */
static const gb_key season_keys[] = {
    {"bidding.solver", GB_KEY_WORD, .choices = "glpk breakpoint", .fallback = "breakpoint", .overrides = true,
     .help = "Both are exact, and `breakpoint` is the faster."},
    {"wind.signals", GB_KEY_INTEGER, .range = "[1, 65536]", .fallback = "32", .overrides = true,
     .help =
         "The signals that fill in each day, rounded up to whole blocks. `run --day` takes at least 1024."},
    {"frequency.realisations", GB_KEY_INTEGER, .range = "[1, 1000000]", .fallback = "16", .overrides = true,
     .replaced_by = "file", .help = "Synthetic realisations of each day, where activation is paid."},
    {0},
};

static const gb_key plant_history_keys[] = {
    {"plants.production", GB_KEY_MAPPING, .group = gb_file_keys, .required = true,
     .help = "The plant's measured power."},
    {"plants.point_forecast", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "The plant's own `backtest.point_forecast`."},
    {"plants.quantile_forecast", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "The plant's own `backtest.quantile_forecast`."},
    {"plants.quantile_forecast.levels", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]",
     .otherwise = "from the columns' names", .help = "The level of each `column`."},
    {0},
};

static const gb_key *const tables[] = {
    gb_common_keys,   gb_turbine_keys, market_keys,        gb_market_rule_keys, backtest_keys,
    gb_forecast_keys, gb_bidding_keys, gb_wind_keys,       gb_frequency_keys,   season_keys,
    gb_battery_keys,  gb_plant_keys,   plant_history_keys, gb_sweep_keys,       NULL};
const gb_schema gb_backtest_schema = {"backtest", tables};
