/* The keys at the top of a study. */
#include "input/schema.h"

const gb_key gb_common_keys[] = {
    {"name", GB_KEY_TEXT, .otherwise = "the file's name",
     .help = "Titles the report and names the default output folder."},
    {"description", GB_KEY_TEXT,
     .help = "The question that the study asks, in at most 2,000 bytes. The report opens with it."},
    {"seed", GB_KEY_INTEGER, .range = "[0, 9007199254740991]", .fallback = "1",
     .help = "Decides every random number."},
    {"sampling", GB_KEY_WORD, .choices = "plain stratified", .fallback = "plain",
     .help = "`stratified` spreads the signals evenly over their law, and so needs far fewer of them."},
    {0},
};

const gb_key gb_sweep_keys[] = {
    {"sweep", GB_KEY_PAIRS,
     .help = "Key paths, each with a list or range of values. Every combination is a case, up to 10,000."},
    {"cases", GB_KEY_PAIRS,
     .help =
         "Names, each with its own values of some keys, such as a product and its prices. They cross with "
         "`sweep`, and tables name them in `case_name`."},
    {0},
};
