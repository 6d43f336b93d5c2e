/* The warnings of a replay's days. Any rank may decide a day, so each day keeps only which kinds of warning
 * it had. Rank 0 later decides the first day of each kind again, and passes its warnings on. */
#ifndef GB_BACKTEST_DAY_WARNINGS_H
#define GB_BACKTEST_DAY_WARNINGS_H

#include "input/log.h"

/* A bit or two for each kind in the log. Warnings of one kind open with the same words. */
uint64_t gb_warning_kinds(const gb_input_log *log);

/* Adds those of a day's warnings whose kind `log` lacks. `log` may be NULL. */
gb_status gb_warnings_pass_on(const gb_input_log *day, int64_t date, gb_input_log *log, gb_error *error);

#endif
