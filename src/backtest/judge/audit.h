/* A replay's days, gathered into months and into the windows of an audit. */
#ifndef GB_BACKTEST_JUDGE_AUDIT_H
#define GB_BACKTEST_JUDGE_AUDIT_H

#include "backtest/record.h"

/* Sets each day's `audit_unavailability`, and returns the worst; NaN if no reserve was sold. A window counts
 * once it lies wholly within the replay. A replay that is shorter than one is judged whole. */
double gb_audit_days(gb_day_row *days, size_t count, size_t audit_days);

gb_status gb_audit_add_months(gb_arena *arena, gb_backtest_record *record, size_t replay, gb_error *error);

#endif
