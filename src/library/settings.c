/* The keys that the library takes, and the values that its caller has set. The study's own table is not used,
 * because reading its ranges and defaults needs the YAML parser. */
#include <string.h>

#include "library/workspace.h"

#define MAX_PRICE 1e9

typedef enum { NUMBER, NUMBERS, WORD } key_kind;
static const char *const setter_names[] = {"number", "numbers", "word"};

typedef struct {
    const char *path;
    key_kind kind;
    double fallback, low, high;
    const char *choices;  /* between spaces, in the order of their enumeration */
    const char *replaces; /* the keys, between spaces, that setting this one unsets */
} key_row;

#define PRICE(path, other)                                                                                   \
    { path, NUMBER, NAN, -MAX_PRICE, MAX_PRICE, .replaces = (other) }
#define IMBALANCE_PRICE(path) PRICE(path, path ".spread"), PRICE(path ".spread", path)
#define PRICES(section)                                                                                      \
    PRICE(section "energy_price", NULL), PRICE(section "reserve_price", NULL),                               \
        PRICE(section "activation_price", NULL), PRICE(section "activation_penalty", NULL),                  \
        PRICE(section "down_activation_price", NULL), PRICE(section "premium_price", NULL),                  \
        IMBALANCE_PRICE(section "surplus_price"), IMBALANCE_PRICE(section "deficit_price")

static const key_row rows[] = {
    {"turbine.rated_mw", NUMBER, NAN, .low = 1e-6, .high = 1e6},
    {"turbine.min_power_mw", NUMBER, 0, .high = 1e6},
    {"market.period_min", NUMBER, 60, .low = 1, .high = 1440},
    {"market.imbalance_min", NUMBER, 15, .low = 1, .high = 1440},
    {"market.deadband_hz", NUMBER, 0.01, .high = 5},
    {"market.full_activation_hz", NUMBER, 0.2, .high = 5},
    {"market.min_bid_mw", NUMBER, 0, .high = 1e6},
    {"market.bid_step_mw", NUMBER, 0, .high = 1e6},
    {"market.energy_step_mw", NUMBER, 0, .high = 1e6},
    {"market.capacity_rule", WORD, 0, .choices = GB_CAPACITY_RULE_NAMES},
    {"market.curtail", WORD, 0, .choices = "false true"},
    {"market.premium_at_negative_prices", WORD, 0, .choices = "false true"},
    {"market.product", WORD, NAN, .choices = GB_PRODUCT_NAMES},
    {"market.direction", WORD, NAN, .choices = GB_DIRECTION_NAMES},
    {"market.symmetric", WORD, NAN, .choices = "false true", .replaces = "market.direction"},
    {"market.activation_curve", WORD, NAN, .choices = GB_CURVE_NAMES,
     .replaces = "market.deadband_hz market.full_activation_hz market.activation_curve.deviation_hz "
                 "market.activation_curve.share"},
    {"market.activation_curve.deviation_hz", NUMBERS, NAN, .high = 5},
    {"market.activation_curve.share", NUMBERS, NAN, .high = 1},
    {"forecast.activation", NUMBER, 0, .high = 1},
    {"bidding.solver", WORD, 0, .choices = "glpk breakpoint"},
    {"bidding.energy_band", NUMBERS, NAN, .high = 1},
    {"market.shortfall_penalty", NUMBER, NAN, .high = MAX_PRICE},
    {"bidding.prices.shortfall_penalty", NUMBER, NAN, .high = MAX_PRICE},
    PRICES("market."),
    PRICES("bidding.prices."),
};
_Static_assert(GB_COUNT(rows) <= GB_LIBRARY_MAX_KEYS, "a workspace has room for every key");

/* GB_COUNT(rows) if there is no such key. */
static size_t row_of(const char *path) {
    size_t row = 0;
    while (row < GB_COUNT(rows) && (!path || strcmp(rows[row].path, path)))
        row++;
    return row;
}

size_t gb_library_list(const void *workspace, const char *path, const double **numbers) {
    const gb_library_setting *settings = ((const gustbid_workspace *)workspace)->settings;
    const size_t row = row_of(path);
    const size_t count = row < GB_COUNT(rows) ? settings[row].count : 0;
    *numbers = count ? settings[row].values : NULL;
    return count;
}

static bool given(const void *workspace, const char *path) {
    const double *numbers;
    return gb_library_list(workspace, path, &numbers);
}

double gb_library_number(const void *workspace, const char *path) {
    const double *numbers;
    const size_t row = row_of(path);
    return gb_library_list(workspace, path, &numbers) ? numbers[0]
           : row < GB_COUNT(rows)                     ? rows[row].fallback
                                                      : NAN;
}

static void blame(const void *workspace, const char *path, gb_error *error) {
    (void)workspace;
    gb_error_prefix(error, "%s: ", path);
}

gb_market_reader gb_library_market_reader(const gustbid_workspace *workspace) {
    return (gb_market_reader){workspace, given, gb_library_number, gb_library_list, blame};
}

/* -1 if it is none of them. */
static int place_among(const char *choices, const char *word) {
    for (int place = 0; word && choices && *choices; place++) {
        const size_t length = strcspn(choices, " ");
        if (strlen(word) == length && !strncmp(word, choices, length))
            return place;
        choices += length + (choices[length] == ' ');
    }
    return -1;
}

/* Takes either `count` values or a word. */
static gb_status set(gustbid_workspace *workspace, const char *path, key_kind kind, size_t count,
                     const double *values, const char *word) {
    gb_error *error = &workspace->error;
    const size_t row = row_of(path);
    if (row == GB_COUNT(rows) || rows[row].kind != kind)
        return GB_REFUSE(error, "gustbid_set_%s takes no key '%s': gustbid.h lists them", setter_names[kind],
                         path ? path : "");
    const key_row *key = &rows[row];
    gb_library_setting setting = {kind == WORD ? 1 : count, {place_among(key->choices, word)}};
    if (kind == WORD && setting.values[0] < 0)
        return GB_REFUSE(error, "%s must be one of: %s", path, key->choices);
    if (count > GB_MAX_CURVE_POINTS || (count && !values))
        return GB_REFUSE(error, "%s takes an array of at most %d numbers", path, GB_MAX_CURVE_POINTS);
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] >= key->low && values[i] <= key->high))
            return GB_REFUSE(error, "%s is %g, but must be from %g to %g", path, values[i], key->low,
                             key->high);
        setting.values[i] = values[i];
    }
    for (size_t other = 0; other < GB_COUNT(rows); other++)
        if (place_among(key->replaces, rows[other].path) >= 0)
            workspace->settings[other].count = 0;
    workspace->settings[row] = setting;
    return GB_OK;
}

gustbid_status gustbid_set_number(gustbid_workspace *workspace, const char *key, double value) {
    return workspace ? gb_library_conclude(workspace, set(workspace, key, NUMBER, 1, &value, NULL))
                     : GUSTBID_BAD_INPUT;
}

gustbid_status gustbid_set_word(gustbid_workspace *workspace, const char *key, const char *word) {
    return workspace ? gb_library_conclude(workspace, set(workspace, key, WORD, 0, NULL, word))
                     : GUSTBID_BAD_INPUT;
}

gustbid_status gustbid_set_numbers(gustbid_workspace *workspace, const char *key, size_t count,
                                   const double *values) {
    return workspace ? gb_library_conclude(workspace, set(workspace, key, NUMBERS, count, values, NULL))
                     : GUSTBID_BAD_INPUT;
}
