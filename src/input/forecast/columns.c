#include "input/forecast/columns.h"

#include <math.h>

#include "input/file/text/number.h"

const char *gb_names_find(gb_names names, const char *words) {
    for (size_t i = 0; i < names.count; i++)
        if (gb_name_has_word(names.items[i], words))
            return names.items[i];
    return NULL;
}

/* Digits with a decimal point or comma; NaN if there are none. `text` moves past them. */
static double take_number(const char **text) {
    gb_span digits = {*text, strspn(*text, "0123456789")};
    const char *mark = *text + digits.length;
    if (digits.length && gb_is_one_of(*mark, ".,") && gb_is_digit(mark[1]))
        digits.length += 1 + strspn(mark + 1, "0123456789");
    double number = 0;
    *text += digits.length;
    return gb_number_guess(digits, &number) ? number : NAN;
}

/* The number that follows the first of the words in the name. */
static double number_after(const char *name, const char *words) {
    const size_t length = strlen(name);
    for (size_t end = 1; end < length; end++)
        if (!gb_is_letter(name[end]) && gb_span_has_word((gb_span){name, end}, words)) {
            const char *at = name + end + strspn(name + end, " _-=:(");
            return take_number(&at);
        }
    return NAN;
}

static double quantile_number(const char *name) {
    const double named = number_after(name, "q|p|quantile|percentile|pct");
    if (!isnan(named))
        return named;
    const char *at = name + strcspn(name, "0123456789");
    const double number = take_number(&at);
    return at[strspn(at, " ")] == '%' || gb_name_has_word(at, "percentile") ? number : NAN;
}

/* "0.1" or "power 0.1", as pandas names its quantiles. */
static double bare_fraction(const char *name) {
    const char *at = name + strcspn(name, "0123456789");
    const bool stands_alone = *at == '0' && (at == name || at[-1] == ' ');
    const double number = take_number(&at);
    return stands_alone && number > 0 && number < 1 && (!*at || *at == ' ') ? number : NAN;
}

static void insert_by_level(gb_quantile_columns *found, const char *name, double level) {
    size_t at = found->count++;
    for (; at && found->levels[at - 1] > level; at--) {
        found->levels[at] = found->levels[at - 1];
        found->names[at] = found->names[at - 1];
    }
    found->levels[at] = level;
    found->names[at] = name;
}

gb_status gb_quantile_columns_find(gb_arena *arena, gb_names names, gb_quantile_columns *found,
                                   gb_error *error) {
    *found = (gb_quantile_columns){0};
    GB_NEW(arena, found->names, names.count, error);
    GB_NEW(arena, found->levels, names.count, error);
    for (size_t i = 0; i < names.count; i++)
        if (!isnan(quantile_number(names.items[i])))
            insert_by_level(found, names.items[i], quantile_number(names.items[i]));
    const bool bare = !found->count;
    for (size_t i = 0; bare && i < names.count; i++)
        if (!isnan(bare_fraction(names.items[i])))
            insert_by_level(found, names.items[i], bare_fraction(names.items[i]));
    if (found->count < 2 || (bare && (found->levels[0] > 0.5 || found->levels[found->count - 1] < 0.5))) {
        found->count = 0;
        return GB_OK;
    }
    const size_t last = found->count - 1;
    const double whole = found->levels[last] > 1 ? 100 : 1;
    for (size_t i = 0; i <= last; i++) {
        found->levels[i] /= whole;
        if (i && found->levels[i] == found->levels[i - 1])
            return GB_REFUSE(error,
                             "'%s' and '%s' name the same quantile: list the wanted ones under `column`",
                             found->names[i - 1], found->names[i]);
    }
    if (found->levels[0] > 0.5 || found->levels[last] < 0.5 || found->levels[last] > 1)
        return GB_REFUSE(
            error,
            "'%s' to '%s' look like quantiles, but do not lie about the median: name quantiles in "
            "percent (q25, q50, q75), and scenarios s1, s2 and so on",
            found->names[0], found->names[last]);
    return GB_OK;
}

gb_status gb_scenario_columns_find(gb_arena *arena, gb_names names, gb_names *found, gb_error *error) {
    const char **items;
    GB_NEW(arena, items, names.count, error);
    *found = (gb_names){.items = items};
    for (size_t i = 0; i < names.count; i++)
        if (!isnan(number_after(names.items[i], "s|sc|scen|scenario|member|ens|ensemble|path")))
            items[found->count++] = names.items[i];
    return GB_OK;
}
