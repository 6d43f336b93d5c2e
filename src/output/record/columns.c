#include "output/record/columns.h"

#include <stdio.h>
#include <string.h>

#include "settle/outcome.h"

enum {
    BID = GB_IN_BIDS | GB_IN_RISK_DEVIATION,
    SETTLED = GB_IN_RISK_DEVIATION | GB_IF_SETTLED,
    SWEEP = GB_IN_SENSITIVITY | GB_IF_SWEPT,
    COMPARED = SETTLED | GB_IN_SENSITIVITY,
    SPREAD = SETTLED | GB_NEEDS_PAIRS
};

#define OUTCOME(id, member, unit, kinds, ...)                                                                \
    {#member, unit, __VA_ARGS__, GB_MEMBER(gb_outcome, member), .flags = (kinds)},
#define DERIVED(id, column, unit, kinds, ...) {#column, unit, __VA_ARGS__, .flags = (kinds)},
#define HEADINGS(full, brief) .heading = (full), .brief_heading = (brief)
#define MONEY "currency"

const gb_field gb_result_columns[] = {
#include "output/record/columns.def"
    {GB_FIELD(gb_outcome, histogram)}, {0}};

#define WIND(member, ...)                                                                                    \
    { #member, __VA_ARGS__, GB_MEMBER(gb_set_outcome, member) }
const gb_field gb_set_outcome_fields[] = {
    WIND(signals, "1", "Wind signals settled", .heading = "Signals"),
    WIND(mean_speed, "m/s", "Realised mean speed", .heading = "Mean speed (m/s)", .decimals = 2),
    WIND(turbulence, "1", "Realised turbulence intensity", .heading = "Realised turbulence", .decimals = 3),
    WIND(mean_power_mw, "MW", "Realised mean available power", .heading = "Mean power (MW)"),
    {0}};

gb_col gb_result_named(const char *name) {
    gb_col column = 0;
    while (column < GB_COL_COUNT && strcmp(gb_result_columns[column].name, name) != 0)
        column++;
    return column;
}

gb_col gb_result_interval(gb_col column) {
    char name[64];
    (void)snprintf(name, sizeof name, "%s_ci95", gb_result_columns[column].name);
    return column == GB_COL_ACTUAL_TOTAL || column == GB_COL_NET_REVENUE ? GB_COL_TOTAL_CI95
                                                                         : gb_result_named(name);
}

gb_unit gb_result_unit(gb_col column) {
    static const char *const names[] = {"1", "MW", MONEY};
    gb_unit unit = 0;
    while (unit < GB_UNIT_PERCENT && strcmp(gb_result_columns[column].units, names[unit]) != 0)
        unit++;
    return unit;
}
