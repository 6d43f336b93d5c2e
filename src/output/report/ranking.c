/* Cases in the order of what they earn, at the bid that stands for each. */
#include <string.h>

#include "output/report/parts.h"
#include "output/report/report.h"

enum { MOST_RANKED = 100 };

bool gb_report_set_is_common(const gb_record *record, size_t set) {
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        if (set >= of->sets || strcmp(of->set_names[set], record->cases->set_names[set]) != 0)
            return false;
    return true;
}

size_t gb_report_ranked_set(const gb_record *record) {
    const size_t middle = (record->cases->sets - 1) / 2;
    return gb_report_set_is_common(record, middle) ? middle : 0;
}

double gb_report_hourly_revenue(const gb_record_case *of, size_t set) {
    const gb_col revenue = of->has_battery_cost ? GB_COL_NET_REVENUE : GB_COL_ACTUAL_TOTAL;
    return gb_report_case_value(of, revenue, set) / gb_report_hours(of);
}

/* Keeps the best MOST_RANKED in `order`. Cases that earn the same stay as they are written. */
static void rank(const gb_record *record, size_t set, size_t *order) {
    for (size_t c = 0; c < record->case_count; c++) {
        const double revenue = gb_report_hourly_revenue(&record->cases[c], set);
        size_t place = gb_size_min(c, MOST_RANKED);
        for (; place && gb_report_hourly_revenue(&record->cases[order[place - 1]], set) < revenue; place--)
            order[place] = order[place - 1];
        order[place] = c;
    }
}

bool gb_report_ranking(const gb_record *record, gb_sheet *sheet) {
    static const gb_col bids[] = {GB_COL_RESERVE_BID, GB_COL_COUNT};
    if (!record->settled || record->case_count == 1 || strcmp(record->keys->path, GB_CASE_NAME) != 0)
        return false;
    /* A change is from the first case's bid of the same number, which must be the one that is shown. */
    bool comparable = true;
    bool as_long = true;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        comparable &= gb_record_focus(of, false) == gb_record_focus(record->cases, false);
        as_long &= gb_report_hours(of) == gb_report_hours(record->cases);
    }
    const bool net = record->cases->has_battery_cost;
    gb_col results[5] = {GB_COL_UNAVAILABILITY, GB_COL_ACTUAL_TOTAL, GB_COL_CHANGE_TOTAL};
    results[2 + comparable] = net ? GB_COL_NET_REVENUE : GB_COL_COUNT;
    results[3 + comparable] = GB_COL_COUNT;
    const size_t set = gb_report_ranked_set(record);
    size_t order[MOST_RANKED + 1];
    rank(record, set, order);
    *sheet = gb_view_sheet(&(gb_view){record, GB_VIEW_CASES, .most_rows = MOST_RANKED, .order = order,
                                      .bid_columns = bids, .set_columns = results, .set_by_set = true},
                           set);
    sheet->note = gb_view_say(record, "%s what they earn%s%s, whether or not they keep their limit.%s",
                              record->case_count > MOST_RANKED
                                  ? gb_view_say(record, "The best %d cases by", MOST_RANKED)
                                  : "The cases are ranked by",
                              as_long ? "" : " in an hour", net ? " after the battery's cost" : "",
                              comparable ? "\nChanges are from the study's first case, with 95% intervals "
                                           "that are paired where the signals "
                                           "are shared.\nTo compare with another case, list that one first."
                                         : "");
    return true;
}
