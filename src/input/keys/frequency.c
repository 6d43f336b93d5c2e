/* The keys under `frequency`. */
#include "input/schema.h"

const gb_key gb_frequency_keys[] = {
    {"frequency", GB_KEY_MAPPING, .help = ""},
    {0},
};
