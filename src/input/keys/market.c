/* The keys under `market`. */
#include "input/schema.h"

const gb_key gb_market_keys[] = {
    {"market", GB_KEY_MAPPING, .help = ""},
    {0},
};
