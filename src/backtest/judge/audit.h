/* A replay's days, gathered into months and into the windows of an audit. */
#ifndef GB_BACKTEST_JUDGE_AUDIT_H
#define GB_BACKTEST_JUDGE_AUDIT_H

#include "backtest/record.h"

/* Half of an audit's days. A window that a gap leaves with fewer reaches back until it has that many. */
size_t gb_audit_least_days(size_t audit_days);

/* Sets each day's `audit_unavailability`, and returns the worst; NaN if no reserve was sold. A window counts
 * once it lies wholly within the replay. A replay that is shorter than one, or has too few days, is judged
 * whole. */
double gb_audit_days(gb_day_row *days, size_t count, size_t audit_days);

gb_status gb_audit_add_months(gb_arena *arena, gb_backtest_record *record, size_t replay, gb_error *error);

#endif
