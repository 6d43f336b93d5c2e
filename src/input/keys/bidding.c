/* The keys under `bidding`. */
#include "input/schema.h"

const gb_key gb_bidding_keys[] = {
    {"bidding", GB_KEY_MAPPING, .help = ""},
    {0},
};
