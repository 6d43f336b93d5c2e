/* A grid's frequency: a profile by time of day, for the swings when schedules change at the full hour, and
 * two Ornstein-Uhlenbeck processes about it. */
#ifndef GB_SIGNAL_FREQUENCY_GRID_H
#define GB_SIGNAL_FREQUENCY_GRID_H

#include "base/arena.h"

/* The profile is straight between three moments of each hour. Its value at each of those is a constant and
 * six harmonics of the day. */
enum { GB_GRID_KNOTS = 3, GB_GRID_DAILY_TERMS = 13, GB_GRID_TERMS = GB_GRID_KNOTS * GB_GRID_DAILY_TERMS };

typedef struct {
    double profile_mhz[GB_GRID_TERMS]; /* [knot][daily term] */
    double std_mhz, fast_share;        /* about the profile; the share is of variance */
    double fast_s, slow_s;             /* time constants */
} gb_grid_model;

/* Both on the clock of Central Europe. */
extern const gb_grid_model gb_grid_continental, gb_grid_nordic;

/* `clock_s` counts from any midnight. */
double gb_grid_profile_hz(const gb_grid_model *grid, double clock_s);

/* Whole hours of deviations in Hz, as means over steps of this length. */
enum { GB_GRID_STEP_S = 10, GB_GRID_HOUR_STEPS = 3600 / GB_GRID_STEP_S };
typedef struct {
    size_t count;
    const double *deviation_hz; /* [hour][step] */
    const double *start_s;      /* [hour], rising */
    const double *clock_s;      /* [hour]: the same by the grid's clock */
} gb_grid_hours;

/* Refuses hours that leave part of the day unseen, or that never change. */
gb_status gb_grid_fit(const gb_grid_hours *hours, gb_grid_model *grid, gb_error *error);

#endif
