/* The keys under `market`. */
#include "input/keys/prices.h"
#include "market/named.h"
#include "market/rules.h"

const gb_key gb_market_keys[] = {
    {"market", GB_KEY_MAPPING, .one_of = "day periods",
     .help = "Timing, prices and rules. A list of prices has a value for each hour, period or imbalance "
             "interval."},
    {"market.period_min", GB_KEY_NUMBER, .range = "(0, 1440]", .fallback = "60", .unit = "min",
     .help = "The length of a market period."},
    {"market.imbalance_min", GB_KEY_NUMBER, .range = "(0, 1440]", .fallback = "15", .unit = "min",
     .help = "The interval over which imbalance is settled. It must divide the period."},
    {"market.day", GB_KEY_TEXT,
     .help = "A delivery date, such as 2017-03-26. Every period of that day is bid and settled."},
    {"market.timezone", GB_KEY_TEXT, .otherwise = "UTC",
     .help = "The market's clock, such as Europe/Copenhagen. It decides where a day begins and ends."},
    {"market.periods", GB_KEY_INTEGER, .range = "[1, 300]", .otherwise = "from the price lists, or 1",
     .help = "The number of periods in a day that has no date."},

    {"market.energy_price", PRICE, ANY_PRICE, PER_MWH, .otherwise = "required",
     .help = "Paid for the energy bid. May be negative."},
    IMBALANCE_PRICE("market.surplus_price", .otherwise = "required for two prices",
                    .replaced_by = "imbalance_price",
                    .help = "Paid for energy beyond the bid. At most `deficit_price`."),
    IMBALANCE_PRICE("market.deficit_price", .otherwise = "required for two prices",
                    .replaced_by = "imbalance_price", .help = "Charged for energy short of the bid."),
    IMBALANCE_PRICE("market.imbalance_price", .replaced_by = "surplus_price deficit_price",
                    .help = "Single pricing: one price for surplus and deficit alike."),
    {"market.reserve_price", PRICE, ANY_PRICE, PER_MW_H, .otherwise = "required",
     .help = "Paid for the reserve bid."},
    {"market.shortfall_penalty", PRICE, .range = "[0, 1e9]", .group = gb_file_keys, PER_MW_H,
     .otherwise = "`reserve_price`", .help = "Charged for reserve that is not there."},
    {0},
};

const gb_key gb_market_rule_keys[] = {
    {"market.reserve_step_s", GB_KEY_NUMBER, .range = "[0.01, 86400]", .fallback = "10", .unit = "s",
     .help = "The step at which reserve is checked. It must divide the imbalance interval."},
    {"market.activation_price", PRICE, ANY_PRICE, PER_MWH, .fallback = "0",
     .help = "Paid for activated reserve energy."},
    {"market.activation_penalty", PRICE, ANY_PRICE, PER_MWH, .fallback = "0",
     .help = "Charged for activation on a failed step. Its sum with `activation_price` may be negative only "
             "for a downward product."},
    {"market.down_activation_price", PRICE, ANY_PRICE, PER_MWH, .otherwise = "0",
     .help = "Paid for the energy by which a symmetric product is turned down. May be negative."},
    {"market.premium_price", PRICE, ANY_PRICE, PER_MWH, .otherwise = "0",
     .help = "A subsidy on each MWh that is injected."},
    {"market.premium_at_negative_prices", GB_KEY_FLAG, .fallback = "false",
     .help = "Whether the subsidy is paid while `energy_price` is below 0."},
    IMBALANCE_PRICE("market.regulating_price",
                    .help =
                        "The price of balancing energy in the product's direction. With it, the reserve is "
                        "called by price, and not by the frequency."),
    {"market.activation_limit_price", PRICE, ANY_PRICE, PER_MWH,
     .otherwise = "0, less the premium that turning down loses",
     .help = "Downward reserve is called where `regulating_price` is below both this and `energy_price`, and "
             "upward reserve where it is above both."},
    {"market.procured_mw", PRICE, .range = "[0, 1e6]", .group = gb_file_keys, .unit = "MW",
     .otherwise = "no bound", .help = "The reserve that the operator buys, in any form that a price takes."},
    {"market.max_share", GB_KEY_NUMBER, .range = "(0, 1]", .fallback = "1",
     .help = "The most of `procured_mw` that is accepted from this plant."},
    {"market.price_delay_min", GB_KEY_NUMBER, .range = "[0, 1440]", .fallback = "0", .unit = "min",
     .help = "Curtailment and the battery act on the last imbalance price that is this old."},
    {"market.price_history_days", GB_KEY_INTEGER, .range = "[1, 3660]", .unit = "day",
     .otherwise = "up to 60 in a season and beside `bidding.known_prices`; else none",
     .help = "Prices that are not known at gate closure are expected from this many days before it. The "
             "files need not hold `day` itself."},
    {"market.currency", GB_KEY_TEXT,
     .help = "The name of the money, such as EUR, for tables and figures. Nothing is converted."},

    {"market.product", GB_KEY_WORD, .choices = GB_PRODUCT_NAMES,
     .help =
         "Sets the direction, the activation curve, the block, the bid sizes and the grid's frequency. A key "
         "that is given beside it wins."},
    {"market.capacity_rule", GB_KEY_WORD, .choices = GB_CAPACITY_RULE_NAMES, .fallback = "proportional",
     .help = "Whether a failed step is penalised for the missing power, or for the whole bid; or the whole "
             "period "
             "for what its worst step lacked."},
    {"market.activation_curve", GB_KEY_WORD | GB_KEY_MAPPING, .choices = GB_CURVE_NAMES,
     .otherwise = "that of `product`, or `deadband_hz` and `full_activation_hz`",
     .help = "How much of the reserve each deviation of the frequency calls: a named curve, or points."},
    {"market.activation_curve.deviation_hz", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 5]", .required = true,
     .unit = "Hz", .help = "Two to 16 rising deviations, counted in the direction that calls the product."},
    {"market.activation_curve.share", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]", .required = true,
     .help = "The share of the reserve that each calls. It starts at 0 and never falls."},
    {"market.deadband_hz", GB_KEY_NUMBER, .range = "[0, 5]", .unit = "Hz", .replaced_by = "activation_curve",
     .fallback = "0.01", .help = "For a curve of your own: the deviation at which activation begins."},
    {"market.full_activation_hz", GB_KEY_NUMBER, .range = "(0, 5]", .unit = "Hz",
     .replaced_by = "activation_curve", .fallback = "0.2",
     .help = "For a curve of your own: the deviation at which all reserve is called."},
    {"market.block_hours", GB_KEY_NUMBER, .range = "(0, 25]", .unit = "h", .otherwise = "one period",
     .help = "One reserve bid is held over each block of this length, counted from midnight."},
    {"market.min_bid_mw", GB_KEY_NUMBER, .range = "[0, 1e6]", .fallback = "0", .unit = "MW",
     .help = "A reserve bid is 0 or at least this."},
    {"market.bid_step_mw", GB_KEY_NUMBER, .range = "[0, 1e6]", .fallback = "0", .unit = "MW",
     .help = "A reserve bid is a multiple of this; 0 allows any."},
    {"market.energy_step_mw", GB_KEY_NUMBER, .range = "[0, 1e6]", .fallback = "0", .unit = "MW",
     .help = "The exchange's lot, to which energy bids are rounded; 0 allows any."},
    {"market.direction", GB_KEY_WORD, .choices = GB_DIRECTION_NAMES, .replaced_by = "symmetric",
     .otherwise = "`up`, or that of `product`",
     .help =
         "Upward reserve is withheld from the energy market, and downward reserve is not. A symmetric one "
         "goes both ways, so it needs twice its size in power."},
    {"market.symmetric", GB_KEY_FLAG, .replaced_by = "direction",
     .help = "`true` is `direction: symmetric`."},
    {"market.curtail", GB_KEY_FLAG, .fallback = "false", .help = "Inject less where injecting loses money."},
    {0},
};
