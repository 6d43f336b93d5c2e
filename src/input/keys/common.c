/* The keys at the top of a study, and the kinds of study. */
#include "input/schema.h"

const gb_key gb_common_keys[] = {
    {"name", GB_KEY_TEXT, .otherwise = "the file's name",
     .help = "Titles the report and names the default output folder."},
    {"seed", GB_KEY_INTEGER, .range = "[0, 9007199254740991]", .fallback = "1",
     .help = "Decides every random number."},
    {0},
};

const gb_key gb_sweep_keys[] = {
    {"sweep", GB_KEY_PAIRS,
     .help = "Key paths, each with a list or range of values. Every combination is a case, up to 10,000."},
    {0},
};

static const gb_key *const run_tables[] = {gb_common_keys,
                                           gb_turbine_keys,
                                           gb_market_keys,
                                           gb_forecast_keys,
                                           gb_bidding_keys,
                                           gb_wind_keys,
                                           gb_frequency_keys,
                                           gb_battery_keys,
                                           gb_precision_keys,
                                           gb_sweep_keys,
                                           NULL};

const gb_schema gb_run_schema = {"run", run_tables};

const gb_schema *const gb_schemas[] = {&gb_run_schema, &gb_backtest_schema, &gb_train_schema, NULL};
