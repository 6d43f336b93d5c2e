/* Scenarios of one quantity over a delivery day, from an ARIMA model of its known past. */
#ifndef GB_BACKTEST_STRATEGIES_PATHS_H
#define GB_BACKTEST_STRATEGIES_PATHS_H

#include "backtest/strategies/strategy.h"

typedef struct {
    size_t count;
    const double *probability;
    double *values; /* [count][period of the day] */
    double *fresh;  /* [fresh draw][period of the day]: equally likely, and drawn apart from the others */
} gb_paths;

/* Models `track`, less `baseline` unless that is GB_HISTORY_TRACKS. */
gb_status gb_paths_make(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                        gb_track_name track, gb_track_name baseline, gb_paths *paths, gb_error *error);

#endif
