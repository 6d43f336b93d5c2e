/* The keys under `wind`. */
#include "input/schema.h"

const gb_key gb_wind_keys[] = {
    {"wind", GB_KEY_MAPPING, .help = ""},
    {0},
};
