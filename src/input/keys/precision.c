/* The keys under `precision`. */
#include "input/schema.h"

const gb_key gb_precision_keys[] = {
    {"precision", GB_KEY_MAPPING,
     .help = "Optional, instead of `wind.signals`: sample until every row's 95% interval is this narrow."},
    {"precision.unavailability_ci95", GB_KEY_NUMBER, .range = "(0, 1)",
     .help = "The half-width wanted for the unavailability."},
    {"precision.total_ci95", GB_KEY_NUMBER, .range = "(0, inf)", .unit = "currency",
     .help = "The half-width wanted for the total revenue."},
    {"precision.max_signals", GB_KEY_INTEGER, .range = "[2, 1e9]", .fallback = "1000000",
     .help = "The cap: sampling stops here even if the intervals are still wider."},
    {0},
};
