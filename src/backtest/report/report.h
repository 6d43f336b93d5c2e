/* Everything that is made from a backtest's record: the CSV files, the report and the terminal's tables. */
#ifndef GB_BACKTEST_REPORT_REPORT_H
#define GB_BACKTEST_REPORT_REPORT_H

#include "backtest/record.h"

/* The `outputs` to open the folder with: results.h5, then those that gb_backtest_publish writes. */
extern const char *const gb_backtest_files[];

/* Stages the files. */
gb_status gb_backtest_publish(gb_arena *arena, const gb_backtest_record *record, gb_folder *folder,
                              gb_printed *printed, gb_error *error);

#endif
