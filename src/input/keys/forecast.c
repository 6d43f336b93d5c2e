/* The keys under `forecast`. */
#include "input/schema.h"

const gb_key gb_forecast_keys[] = {
    {"forecast", GB_KEY_MAPPING, .help = ""},
    {0},
};
