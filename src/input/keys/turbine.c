/* The keys under `turbine`. */
#include "input/schema.h"

const gb_key gb_turbine_keys[] = {
    {"turbine", GB_KEY_MAPPING, .help = ""},
    {0},
};
