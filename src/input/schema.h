/* The one table of study keys. Parsing, --set, sweeps, `check` and the key reference all come from it.
 * Its rows live in input/keys/, a file for each section. */
#ifndef GB_INPUT_SCHEMA_H
#define GB_INPUT_SCHEMA_H

#include "base/text.h"

/* The forms that a value may take; a key may allow several. */
enum {
    GB_KEY_NUMBER = 1 << 0,
    GB_KEY_INTEGER = 1 << 1,
    GB_KEY_FLAG = 1 << 2,    /* true or false */
    GB_KEY_WORD = 1 << 3,    /* one of `choices` */
    GB_KEY_TEXT = 1 << 4,    /* any scalar, as typed */
    GB_KEY_PATH = 1 << 5,    /* text that names a file, relative to the study */
    GB_KEY_LIST = 1 << 6,    /* also a list of the scalar forms; numbers also as {from, to, step} */
    GB_KEY_MAPPING = 1 << 7, /* its keys are the rows "PATH.name", and those of `group` */
    GB_KEY_RECORDS = 1 << 8, /* a list of mappings, with the same rows: "bidding.bids.energy_mw" */
    GB_KEY_PAIRS = 1 << 9,   /* a mapping of any names to a text or a list of texts */
    GB_KEY_ROWS = 1 << 10    /* beside GB_KEY_LIST: the list's items may be lists */
};

/* A table of keys ends with `{0}`. Every mapping has a row of its own, before those of its keys:
 *
 *     {"wind", GB_KEY_MAPPING, .group = gb_file_keys, .help = "..."},
 *     {"wind.mean_speed", GB_KEY_NUMBER | GB_KEY_WORD, .range = "(0, 100]", .choices = "forecast",
 *      .fallback = "forecast", .unit = "m/s", .help = "..."},
 */
typedef struct gb_key {
    const char *path;
    unsigned forms;
    bool required;         /* wherever its mapping is given; at the top level, always */
    bool overrides;        /* takes the place of the row that an earlier table has for its path */
    const char *range;     /* of numbers, as an interval: "[0, 1]", "(0, inf)"; NULL for any finite number */
    const char *choices;   /* words, between spaces */
    const char *fallback;  /* the default, in YAML */
    const char *otherwise; /* in words, a default that the code works out: "`reserve_price`" */
    const char *unit, *help;
    /* A number outside the interval `usual`, other than 0, is likely in the unit `mistaken`: a warning. */
    const char *usual, *mistaken;
    const struct gb_key *group; /* further keys of this mapping, with paths relative to it */
    const char *like;           /* a section at the top of the study, whose keys this mapping takes too */
    /* Keys that contradict each other are refused together. Only where the one that replaces comes from
     * --set or the sweep does it quietly drop the other from the study. Names are between spaces. */
    const char *replaced_by; /* keys of the same mapping beside which this one means nothing */
    const char *one_of;      /* of a mapping: its keys that all replace each other */
} gb_key;

/* A kind of study. */
typedef struct {
    const char *name;            /* the command that runs it */
    const gb_key *const *tables; /* ends with NULL */
} gb_schema;

extern const gb_schema gb_run_schema, gb_backtest_schema, gb_train_schema;

/* `name`, `seed`, and for the kinds that have one, `sweep`. */
extern const gb_key gb_common_keys[], gb_sweep_keys[];
/* The group of `file` and its companions. */
extern const gb_key gb_file_keys[];
extern const gb_key gb_turbine_keys[], gb_market_keys[], gb_market_rule_keys[], gb_forecast_keys[],
    gb_bidding_keys[], gb_wind_keys[], gb_frequency_keys[], gb_battery_keys[], gb_precision_keys[],
    gb_search_keys[], gb_sensitivity_keys[], gb_plant_keys[];

/* Every kind of study; ends with NULL. */
extern const gb_schema *const gb_schemas[];

/* The key reference in Markdown, of one kind of study or, for NULL, of all. */
void gb_schema_describe(const gb_schema *schema, gb_text *markdown);

/* The keys at or below a path, or else all that have that name, as plain text. */
gb_status gb_schema_look_up(const char *name, gb_text *text, gb_error *error);

#endif
