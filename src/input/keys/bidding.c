/* The keys under `bidding`. */
#include "input/keys/prices.h"

#define EXPECTED .otherwise = "the market's", .help = "As the bidder expects it."

const gb_key gb_bidding_keys[] = {
    {"bidding", GB_KEY_MAPPING, .one_of = "risk_limits availability", .help = "How the bids are made."},
    {"bidding.model", GB_KEY_WORD,
     .choices = "chance_constrained conservative multi_resolution distribution fixed",
     .fallback = "chance_constrained",
     .help = "The first two take each scenario's power as steady, and `conservative` takes no risk. "
             "`multi_resolution` bids on gusty signals, and `distribution` on a histogram of the power "
             "within the "
             "period. `fixed` takes your own `bids`."},
    {"bidding.solver", GB_KEY_WORD, .choices = "glpk breakpoint", .fallback = "glpk",
     .help = "Both are exact. Large problems always go to `breakpoint`, which is also a season's default."},
    {"bidding.risk_limits", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]",
     .fallback = "{from: 0, to: 1, step: 0.05}",
     .help = "The risks of failing the reserve that are allowed, as fractions. Each gets a bid."},
    {"bidding.availability", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]",
     .help = "The same limits, as the shares of time that the reserve must be there: 0.9 is a risk limit of "
             "0.1."},
    {"bidding.risk_measure", GB_KEY_WORD, .choices = "steps periods", .fallback = "steps",
     .help = "What a limit bounds: the share of failed steps, or the share of periods with any shortfall."},
    {"bidding.in_sample_signals", GB_KEY_INTEGER, .range = "[1, 10000000]",
     .otherwise = "1024, or fewer for very many steps; 128 to 4096 if stratified",
     .help = "The signals of each wind set that `multi_resolution` bids on, and the days on which "
             "`use_battery` tries its bids. A recording is used whole."},
    {"bidding.use_battery", GB_KEY_FLAG, .otherwise = "`false`",
     .help = "The bids count on the `battery`, and offer more reserve. A limit then holds over the day's "
             "time sold, and not in each period."},
    {"bidding.certify", GB_KEY_NUMBER | GB_KEY_WORD, .range = "[0.5, 1)", .choices = "none",
     .help = "The confidence, such as 0.95, at which each bid's true risk must keep its limit."},
    {"bidding.calibration_signals", GB_KEY_INTEGER, .range = "[1, 10000000]",
     .otherwise = "4096, or fewer for very many steps",
     .help = "The generated signals behind a certificate. More make it cheaper."},
    {"bidding.energy_band", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]",
     .help = "Two quantile levels of a period's mean power, such as `[0.25, 0.75]`. The energy bid, with the "
             "reserve "
             "that is withheld, stays between them."},
    {"bidding.known_prices", GB_KEY_FLAG,
     .otherwise = "`false` in a season and with `--day`; else whatever the files hold of the day",
     .help =
         "Whether the bids see the day's own day-ahead prices of energy and reserve. Either way, all else "
         "that is not known at the gate is expected from earlier days."},
    {"bidding.price_forecast", GB_KEY_WORD, .choices = "mean regression", .fallback = "mean",
     .help =
         "How an energy price that is not known is expected from earlier days: as their mean at that time "
         "of day, or by least squares on the last days' prices and the forecast of power."},
    {"bidding.prices", GB_KEY_MAPPING,
     .help = "The prices that the bids are made on. Settlement uses the market's."},
    {"bidding.prices.energy_price", PRICE, ANY_PRICE, PER_MWH, EXPECTED},
    IMBALANCE_PRICE("bidding.prices.surplus_price", .replaced_by = "imbalance_price", EXPECTED),
    IMBALANCE_PRICE("bidding.prices.deficit_price", .replaced_by = "imbalance_price", EXPECTED),
    IMBALANCE_PRICE("bidding.prices.imbalance_price", .replaced_by = "surplus_price deficit_price", EXPECTED),
    {"bidding.prices.reserve_price", PRICE, ANY_PRICE, PER_MW_H, EXPECTED},
    {"bidding.prices.shortfall_penalty", PRICE, .range = "[0, 1e9]", .group = gb_file_keys, PER_MW_H,
     EXPECTED},
    {"bidding.prices.activation_price", PRICE, ANY_PRICE, PER_MWH, EXPECTED},
    {"bidding.prices.activation_penalty", PRICE, ANY_PRICE, PER_MWH, EXPECTED},
    {"bidding.prices.down_activation_price", PRICE, ANY_PRICE, PER_MWH, EXPECTED},
    {"bidding.prices.premium_price", PRICE, ANY_PRICE, PER_MWH, EXPECTED},
    IMBALANCE_PRICE("bidding.prices.regulating_price", EXPECTED),
    {"bidding.bids", GB_KEY_RECORDS,
     .help = "The bids of model `fixed`, such as `[{energy_mw: 1, reserve_mw: 1.5}]`."},
    {"bidding.bids.energy_mw", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, inf)", .required = true,
     .unit = "MW", .help = "The energy bid, or one for each period."},
    {"bidding.bids.reserve_mw", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, inf)", .required = true,
     .unit = "MW", .help = "The reserve bid, or one for each period."},
    {0},
};
