/* Cuts a recording into signals: each is one period, or all those of a day. */
#ifndef GB_PLAN_RECORDING_SIGNALS_H
#define GB_PLAN_RECORDING_SIGNALS_H

#include "input/recording.h"
#include "plan/planner.h"

typedef struct {
    gb_recording recording;
    const gb_zone *zone; /* whose midnights and months count */
    size_t periods;      /* consecutive recorded periods in a signal */
    size_t count;
    const size_t *first; /* [signal]: its first recorded period, rising */
} gb_recorded_signals;

/* One recording, shared out. Unsplit, it has no in-sample signals. */
typedef struct {
    gb_recorded_signals in_sample, settled;
} gb_recording_shares;

typedef gb_status gb_plan_read_recording(const gb_planner *planner, const char *section, double step_s,
                                         size_t steps, gb_recording *recording, gb_error *error);

/* The recording of `section`, read once. */
gb_status gb_plan_recording(const gb_planner *planner, const char *section, gb_plan_read_recording *read,
                            const gb_recording **recording, gb_error *error);

/* At least one signal, from the recording of `section`. */
gb_status gb_plan_recorded_signals(const gb_planner *planner, const char *section,
                                   gb_plan_read_recording *read, const gb_recorded_signals **signals,
                                   gb_error *error);

/* Splits if it is `needed` or `section`.split asks for it, unless there is only one signal. A split that
 * was not asked for gets a warning, which ends with the `remedy`. */
gb_status gb_plan_split(const gb_planner *planner, const char *section, const gb_recorded_signals *signals,
                        bool needed, const char *remedy, gb_recording_shares *shares, gb_error *error);

/* The signals whose `labels`, [signal], are `wanted`. */
gb_status gb_signals_select(gb_arena *arena, const gb_recorded_signals *signals, const size_t *labels,
                            size_t wanted, gb_recorded_signals *selected, gb_error *error);

/* Whether any signal has a moment in [from_s, to_s). */
bool gb_signals_overlap(const gb_recorded_signals *signals, double from_s, double to_s);

double gb_signal_start_s(const gb_recorded_signals *signals, size_t signal);
double gb_signal_length_s(const gb_recorded_signals *signals);

/* The values, [signal][period][step]. Each period of a dated day is the recorded one of its clock time, so
 * the day on which the clocks change skips or repeats an hour. */
gb_status gb_plan_signal_values(const gb_planner *planner, const gb_recorded_signals *signals,
                                const double **values, gb_error *error);

/* Frees the recordings whose signals are all copies. No signal's values may be read afterwards. */
gb_status gb_plan_release_recordings(const gb_planner *planner, gb_error *error);

#endif
