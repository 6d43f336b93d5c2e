/* The keys of a study for `gustbid backtest`. */
#include "input/schema.h"

static const gb_key backtest_keys[] = {
    {"backtest", GB_KEY_MAPPING, .help = ""},
    {0},
};

static const gb_key *const tables[] = {gb_common_keys, backtest_keys, NULL};
const gb_schema gb_backtest_schema = {"backtest", tables};
