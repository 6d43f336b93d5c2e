/* Who may see which measured wind. Bids learn from the in-sample share of `wind.file`, from
 * `wind.in_sample.file` and from the history of `forecast.arma`, and never from a moment that is settled. */
#ifndef GB_PLAN_WIND_SHARES_H
#define GB_PLAN_WIND_SHARES_H

#include "plan/recording/signals.h"

/* The section whose recording is settled: "wind", "wind.power", or NULL for generated wind. */
const char *gb_plan_recorded_section(const gb_planner *planner);

/* Of `wind.file`. If any case of a sweep needs it split, it is split in all. */
gb_status gb_plan_wind_shares(const gb_planner *planner, const gb_recording_shares **shares, gb_error *error);

/* At least one signal: of `wind.in_sample.file` if that is given, else the in-sample share of `wind.file`. */
gb_status gb_plan_in_sample_signals(const gb_planner *planner, gb_recorded_signals *signals, gb_error *error);

/* The in-sample share of `wind.file`; refuses a recording too short to have one. */
gb_status gb_plan_own_in_sample_signals(const gb_planner *planner, gb_recorded_signals *signals,
                                        gb_error *error);

typedef struct {
    gb_recorded_signals hours; /* the hourly means that are known at gate closure; at least one */
    double lead_s;             /* from gate closure to the first period */
    double delivery_s; /* when that period starts; NaN unless both the day and the history have dates */
} gb_wind_history;

/* Of `forecast.arma.file`. */
gb_status gb_plan_history(const gb_planner *planner, gb_wind_history *history, gb_error *error);

#endif
