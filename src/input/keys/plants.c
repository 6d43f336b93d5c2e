/* The keys under `plants`. A season's plants have more, in backtest.c. */
#include "input/schema.h"

const gb_key gb_plant_keys[] = {
    {"plants", GB_KEY_RECORDS,
     .help = "A list of up to 1000 plants, which bid as one and are settled on the sum of their power."},
    {"plants.name", GB_KEY_TEXT, .required = true, .help = "Names the plant in tables and messages."},
    {"plants.turbine", GB_KEY_MAPPING, .like = "turbine",
     .help = "Keys of `turbine` for this plant. The study's own are the defaults."},
    {"plants.wind", GB_KEY_MAPPING, .like = "wind", .help = "The same for `wind`."},
    {"plants.forecast", GB_KEY_MAPPING, .like = "forecast", .help = "The same for `forecast`."},
    {0},
};
