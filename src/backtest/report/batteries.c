#include "backtest/report/batteries.h"

#include <math.h>
#include <string.h>

/* Whether a replay's case differs from the first in its battery alone. */
static bool is_comparable(const gb_backtest_record *record, size_t replay) {
    for (size_t key = 0; key < record->key_count; key++)
        if (!gb_payback_compares(record->swept_keys[key]) &&
            strcmp(gb_backtest_swept_text(record, replay, key), gb_backtest_swept_text(record, 0, key)) != 0)
            return false;
    return true;
}

/* Adds the swept keys of the battery, or else all the others. */
static void add_keys(const gb_backtest_record *record, size_t replay, bool of_battery, gb_text *text) {
    for (size_t key = 0; key < record->key_count; key++) {
        const char *path = record->swept_keys[key];
        if (gb_payback_compares(path) == of_battery)
            gb_text_add(text, "%s%s = %s",
                        !text->length ? ""
                        : of_battery  ? ", "
                                      : " with ",
                        of_battery ? strchr(path, '.') + 1 : path,
                        gb_backtest_swept_text(record, replay, key));
    }
}

static gb_payback_case case_of(const gb_backtest_view *view, const gb_summary_row *row, const char *name) {
    /* The record holds no size. A season leaves a battery's flows unknown, and they are 0 without one. */
    const bool has_battery = row->battery_cost > 0 || row->charged_mwh != 0 || row->discharged_mwh != 0;
    const double audit = row->worst_audit_unavailability;
    gb_text failure = {.arena = view->arena};
    gb_text_add(&failure, ", and would have failed an audit");
    if (audit - row->unavailability > 1e-9) /* a short replay is one audit, whose share has been told */
        gb_text_add(&failure, " with %s%%", gb_sentence_percent(audit, row->audit_limit).text);
    return (gb_payback_case){.name = name,
                             .has_battery = has_battery,
                             .is_first_case = view->record->cases[(size_t)row->replay] == 0,
                             .revenue = row->revenue,
                             .cost = row->battery_cost,
                             .low = row->case_gain.low,
                             .high = row->case_gain.high,
                             .failed = row->unavailability,
                             .verdict = audit > row->audit_limit ? gb_text_string(&failure)
                                                                 : ", and would have passed every audit"};
}

gb_status gb_backtest_batteries(const gb_backtest_view *view, size_t standing, gb_payback *payback,
                                gb_error *error) {
    const gb_backtest_record *record = view->record;
    const gb_summary_row *first = &view->summary[standing];
    gb_text setting = {.arena = view->arena};
    gb_text_add(&setting, "under the strategy “%s”", view->labels[standing]);
    add_keys(record, 0, false, &setting);
    *payback = (gb_payback){.arena = view->arena,
                            .currency = record->provenance.currency,
                            .decimals = fabs(first->revenue) < 1e4 ? 2 : 0,
                            .setting = gb_text_string(&setting)};
    GB_TRY(gb_string_format(view->arena, &payback->span, error, "in %g day%s", first->days,
                            first->days == 1 ? "" : "s"));
    GB_NEW(view->arena, payback->cases, view->replays, error);
    for (size_t replay = 0; replay < view->replays; replay++) {
        if (strcmp(view->labels[replay], view->labels[standing]) != 0 || !is_comparable(record, replay) ||
            isnan(view->summary[replay].battery_cost))
            continue;
        gb_text name = {.arena = view->arena};
        add_keys(record, replay, true, &name);
        GB_TRY(gb_text_status(&name, error));
        payback->cases[payback->count++] = case_of(view, &view->summary[replay], gb_text_string(&name));
    }
    return gb_text_status(&setting, error);
}
