#include "output/report/batteries.h"

#include <string.h>

#include "output/report/parts.h"

/* Its swept keys of the battery; NULL if another key differs from the first case's. */
static const char *battery_name(const gb_record *record, size_t case_index) {
    const char *name = "";
    for (size_t k = 0; k < record->key_count; k++) {
        const gb_record_key *key = &record->keys[k];
        if (gb_payback_compares(key->path))
            name = gb_view_say(record, "%s%s%s = %s", name, *name ? ", " : "", strchr(key->path, '.') + 1,
                               gb_view_key_value(record, k, case_index));
        else if (key->numbers ? key->numbers[case_index] != key->numbers[0]
                              : strcmp(key->texts[case_index], key->texts[0]) != 0)
            return NULL;
    }
    return name;
}

static const char *setting_of(const gb_record *record, size_t set) {
    const gb_record_case *of = record->cases;
    const size_t limit = gb_record_focus(of, false);
    const char *words = isnan(of->risk_limits[limit])
                            ? gb_view_say(record, "for fixed bid %zu", limit + 1)
                            : gb_view_say(record, "at a risk limit of %g%%", 100 * of->risk_limits[limit]);
    if (of->sets > 1)
        words = gb_view_say(record, "%s in wind set %s", words, of->set_names[set]);
    for (size_t k = 0; k < record->key_count; k++)
        if (!gb_payback_compares(record->keys[k].path))
            words = gb_view_say(record, "%s with %s = %s", words, gb_view_key_name(&record->keys[k]),
                                gb_view_key_value(record, k, 0));
    return words;
}

static gb_payback_case case_of(const gb_record *record, const gb_record_case *of, size_t set) {
    const size_t limit = gb_record_focus(of, false), whole = gb_record_whole(of);
    const double change = gb_report_value(of, GB_COL_CHANGE_TOTAL, set, limit);
    const double ci95 = gb_report_value(of, GB_COL_CHANGE_TOTAL_CI95, set, limit);
    const bool sells = gb_report_value(of, GB_COL_RESERVE_BID, set, limit) > 0;
    const bool broken = gb_verdict_of(of, whole, set, limit, of->risk_limits[limit]) == GB_SURELY_BROKEN;
    return (gb_payback_case){
        .has_battery = of->battery_mwh > 0,
        .is_first_case = of == record->cases,
        .revenue = gb_report_value(of, GB_COL_ACTUAL_TOTAL, set, limit),
        .cost = gb_report_value(of, GB_COL_BATTERY_COST, set, limit),
        .low = change - ci95,
        .high = change + ci95,
        .failed = sells ? gb_verdict_risk(of, whole, set, limit) : NAN,
        .verdict =
            !broken ? ""
            : gb_verdict_is_by_period(of)
                ? gb_view_say(
                      record, ", and breaks the limit with %s%% in the worst period",
                      gb_sentence_percent(gb_verdict_worst_risk(of, set, limit), of->risk_limits[limit]).text)
                : ", which breaks the limit"};
}

gb_payback gb_report_batteries(const gb_record *record) {
    if (!gb_record_has(record, GB_COL_NET_REVENUE) || record->thresholds || record->sobol)
        return (gb_payback){0};
    const gb_record_case *first = record->cases;
    const size_t set = (first->sets - 1) / 2;
    const double hours = (double)(first->periods * first->steps) * first->step_s / GB_HOUR_S;
    gb_payback payback = {.arena = record->arena,
                          .currency = gb_report_currency(record),
                          .decimals = gb_view_decimals(first, GB_UNIT_MONEY),
                          .span = gb_view_say(record, "in %g hour%s", hours, hours == 1 ? "" : "s"),
                          .setting = setting_of(record, set),
                          .by_periods = first->limit_periods};
    payback.cases = gb_arena_alloc(record->arena, record->case_count, sizeof *payback.cases);
    for (size_t c = 0; payback.cases && c < record->case_count; c++) {
        const char *name = battery_name(record, c);
        if (!name || set >= record->cases[c].sets)
            continue;
        payback.cases[payback.count] = case_of(record, &record->cases[c], set);
        payback.cases[payback.count++].name = name;
    }
    return payback;
}
