/* The loops of the `site` generator over a block of signals. */
#ifndef GB_SIGNAL_SITE_SITE_SIMD_H
#define GB_SIGNAL_SITE_SITE_SIMD_H

#include "base/vector.h"
#include "signal/wind/wind.h"

typedef double gb_block_row[GB_BLOCK];

/* A gb_band_variances for each signal. */
typedef struct {
    gb_block_row gusts, turbulence, slow;
} gb_block_bands;

/* The site's tables, at each signal's mean speed in one period. */
typedef struct {
    gb_block_row mean_speed;
    gb_block_row intensity, spread, slow_std, slow_spread, growth_per_speed;
    gb_block_row wave_turbulence[GB_WAVES], wave_slow[GB_WAVES], gusts;
    gb_block_bands apart;
} gb_block_climate;

/* One hour's standard normals. */
typedef struct {
    gb_block_row score, slow_score, waves[GB_WAVES];
} gb_hour_normals;

/* One hour's waves, before they are joined to its neighbours'. */
typedef struct {
    gb_block_row amplitudes[GB_WAVES], start, end;
} gb_hour_waves;

typedef struct {
    gb_block_row gust_std;
    gb_block_row apart,
        apart_in_record; /* the variance of a turbine's wind about the farm's, and of its mean */
} gb_gust_sizes;

/* Where one period's mean speed bends to meet its neighbour's. */
typedef struct {
    gb_block_row offset; /* m/s, at the period's edge */
    gb_block_row per_s;  /* 1 over the time in which that dies away */
} gb_mean_join;

/* Steps that lie in one period and one hour. Times are those of the first step's middle. */
typedef struct {
    size_t steps;
    double step_s;
    double into_hour_s, into_period_s, period_s;
    gb_block_row mean_speed;
    gb_mean_join start, end;
    gb_block_row gust_std, earlier_gust_std; /* the first takes over from the second */
    gb_block_row growth_per_speed;           /* of the gusts, for each m/s of the waves */
    const double *waves;                     /* [minute][GB_BLOCK] */
} gb_site_stretch;

/* Standard normals, [rows][GB_BLOCK], where 4 divides `rows`. `random` is the first signal's stream. */
GB_VECTOR_DECLARE(void, gb_block_normals, (gb_random random, size_t rows, double *normals));

GB_VECTOR_DECLARE(void, gb_hour_waves_size,
                  (const gb_site_spectrum *spectrum, const gb_block_climate *climate,
                   const gb_hour_normals *normals, gb_hour_waves *waves));
GB_VECTOR_DECLARE(void, gb_gusts_size,
                  (const gb_site_spectrum *spectrum, const gb_block_climate *climate,
                   const gb_hour_normals *normals, gb_gust_sizes *sizes));

/* From `amplitudes`, [shape][GB_BLOCK], to `speed`, [row of the shapes][GB_BLOCK]. */
GB_VECTOR_DECLARE(void, gb_waves_sum, (const gb_slow_waves *waves, const double *amplitudes, double *speed));

/* `gust` and `speed` are [step][GB_BLOCK]. */
GB_VECTOR_DECLARE(void, gb_stretch_speeds,
                  (const gb_site_stretch *stretch, const double *gust, double *speed));

/* These three work on [step][GB_BLOCK]. `levels` and `factors` are [GB_BLOCK]. */
GB_VECTOR_DECLARE(void, gb_block_cap, (double highest, size_t steps, const double *speed, double *capped));
GB_VECTOR_DECLARE(void, gb_block_scale, (const double *factors, size_t steps, double *values));
GB_VECTOR_DECLARE(void, gb_block_smoothed_power,
                  (const gb_smoothed_curve *smoothed, const int *levels, size_t steps, const double *speed,
                   double *power_mw));

#endif
