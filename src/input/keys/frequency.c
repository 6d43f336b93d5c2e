/* The keys under `frequency`. */
#include "input/keys/recorded.h"

const gb_key gb_frequency_keys[] = {
    {"frequency", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "The grid frequency that calls the reserve: synthetic, or measured with `file`."},
    {"frequency.realisations", GB_KEY_INTEGER, .range = "[1, 1000000]", .fallback = "2048",
     .replaced_by = "file", .help = "Synthetic realisations. Every wind signal is settled against each."},
    {"frequency.std_mhz", GB_KEY_NUMBER, .range = "[0, 1000]", .fallback = "20", .unit = "mHz",
     .usual = "[1, inf)", .mistaken = "Hz", .replaced_by = "file",
     .help = "Standard deviation of the synthetic frequency."},
    {"frequency.correlation_s", GB_KEY_NUMBER, .range = "(0, 1000000]", .fallback = "250", .unit = "s",
     .replaced_by = "file", .help = "The lag at which its autocorrelation has fallen to 1/e."},
    GB_SPLIT_KEYS("frequency"),
    {0},
};
