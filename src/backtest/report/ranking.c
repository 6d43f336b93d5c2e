#include "backtest/report/ranking.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double gb_backtest_daily_net(const gb_summary_row *row) {
    return row->battery_cost > 0 ? row->net_revenue / row->days : row->daily_revenue;
}

/* Cases that earn the same stay as they are written. */
static int by_daily_revenue(const void *one, const void *other) {
    const gb_summary_row *a = one;
    const gb_summary_row *b = other;
    if (gb_backtest_daily_net(a) != gb_backtest_daily_net(b))
        return gb_backtest_daily_net(a) > gb_backtest_daily_net(b) ? -1 : 1;
    return (a->replay > b->replay) - (a->replay < b->replay);
}

gb_status gb_backtest_rank_cases(const gb_backtest_view *view, size_t standing, gb_backtest_table *ranked,
                                 gb_error *error) {
    const gb_backtest_record *record = view->record;
    gb_summary_row *rows;
    GB_NEW(view->arena, rows, record->case_count, error);
    for (size_t replay = 0; replay < view->replays; replay++) {
        gb_summary_row *row = &rows[(size_t)record->cases[replay]];
        if (row->days > 0 && row->daily_revenue >= view->summary[replay].daily_revenue)
            continue;
        *row = view->summary[replay];
        row->case_gain = (gb_gain){NAN, NAN, NAN, NAN};
    }
    for (size_t replay = 0; replay < view->replays; replay++)
        if (strcmp(view->labels[replay], view->labels[standing]) == 0)
            rows[(size_t)record->cases[replay]] = view->summary[replay];
    qsort(rows, record->case_count, sizeof *rows, by_daily_revenue);
    *ranked = (gb_backtest_table){.rows = rows, .count = record->case_count};
    return GB_OK;
}
