/* The keys under `battery`. */
#include "input/schema.h"

const gb_key gb_battery_keys[] = {
    {"battery", GB_KEY_MAPPING, .help = ""},
    {0},
};
