/* Rows that several sections with a recording repeat. */
#ifndef GB_INPUT_KEYS_RECORDED_H
#define GB_INPUT_KEYS_RECORDED_H

#include "input/schema.h"

/* clang-format off */
#define GB_MAST_KEYS(section)                                                                                \
    {section ".height_m", GB_KEY_NUMBER, .range = "[0.1, 500]", .unit = "m", .otherwise = "hub height",      \
     .help = "Where the file's speeds were measured; they are scaled to `turbine.hub_height_m`."},           \
    {section ".shear_exponent", GB_KEY_NUMBER, .range = "[0, 1]", .fallback = "0.143",                       \
     .help = "Speed grows with this power of the height: about 0.1 at sea, 0.25 over forest."}

#define GB_SPLIT_KEYS(section)                                                                               \
    {section ".split", GB_KEY_WORD, .choices = "auto months blocks", .fallback = "auto",                     \
     .help = "How a recording is shared: alternate months or blocks go to the bids, the others are "         \
             "settled. `auto` splits only if bids need it, by months from 80 days on."},                     \
    {section ".split_block_h", GB_KEY_NUMBER, .range = "(0, 9000]", .unit = "h",                             \
     .otherwise = "24, or less for under a week of data", .help = "The length of those blocks."}
/* clang-format on */

#endif
