/* The keys under `precision`. */
#include "input/schema.h"

const gb_key gb_precision_keys[] = {
    {"precision", GB_KEY_MAPPING, .help = ""},
    {0},
};
