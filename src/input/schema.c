#include "input/schema.h"

static const gb_key *const run_tables[] = {
    gb_common_keys,  gb_turbine_keys, gb_market_keys,      gb_market_rule_keys, gb_forecast_keys,
    gb_bidding_keys, gb_wind_keys,    gb_frequency_keys,   gb_battery_keys,     gb_precision_keys,
    gb_sweep_keys,   gb_search_keys,  gb_sensitivity_keys, gb_plant_keys,       NULL};

const gb_schema gb_run_schema = {"run", run_tables};

const gb_schema *const gb_schemas[] = {&gb_run_schema, &gb_backtest_schema, &gb_train_schema, NULL};
