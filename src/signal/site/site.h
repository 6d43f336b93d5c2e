/* The `site` generator as plain data: how rough the wind is at each hourly mean speed, and how much of that
 * the rotors and the farm let through. docs/methods/site-generator.md has the model.
 *
 * The wind is its hourly mean, plus slow waves (signal/site/slow_waves.h), plus gusts that are faster than
 * those. Turbulence has a part in both; the slow wind is in the waves alone. */
#ifndef GB_SIGNAL_SITE_SITE_H
#define GB_SIGNAL_SITE_SITE_H

#include <stdbool.h>

#include "base/portable_math.h"
#include "signal/site/slow_waves.h"
#include "signal/site/smoothed_curve.h"

/* Tables have a row for each mean speed from 0 to 40 m/s. */
enum { GB_SITE_ROWS = 81 };
#define GB_SITE_ROW_SPEED 0.5

/* The wind at a point. Its two sizes are lognormal from hour to hour. */
typedef struct {
    double intensity, spread; /* the mean of ten-minute deviation over mean speed; its logarithm's spread */
    double slow_std, slow_spread; /* the median deviation of the slow wind, in m/s; its logarithm's spread */
    double gust_growth; /* gusts swell by this share for each share that the waves add to the mean speed */
} gb_climate;

typedef struct {
    gb_climate rows[GB_SITE_ROWS];
} gb_site_climate;

/* Variances of the speed that the plant's rotors feel. Those of turbulence are for a ten-minute variance of 1
 * at a point, and those of the slow wind for a variance of 1 there. */
typedef struct {
    double gusts, turbulence, slow;
} gb_band_variances;

typedef struct {
    double turbulence[GB_WAVES], slow[GB_WAVES]; /* of the farm's mean speed, in each wave */
    gb_band_variances farm;                      /* the same summed, and that of the gusts */
    gb_band_variances apart;                     /* of one rotor about the farm's mean */
    gb_band_variances between;                   /* of one rotor's ten-minute means */
} gb_site_variances;

typedef struct {
    gb_slow_waves waves;
    double slow_within; /* the share of the slow wind's variance that a ten-minute deviation holds */
    gb_site_variances rows[GB_SITE_ROWS];
} gb_site_spectrum;

/* Gusts come in frames that begin every `hop` steps, and fade into the next over the rest of their steps. */
typedef struct {
    size_t hop, steps;
    const double *amplitudes; /* [row][harmonic - 1], for a variance of 1 */
} gb_gust_frames;

typedef struct {
    gb_site_climate climate;
    gb_site_spectrum spectrum;
    gb_gust_frames frames;
    bool spread_out;            /* the turbines feel different winds */
    gb_smoothed_curve smoothed; /* of the whole plant */
} gb_site;

/* One hour's wind at a point, as variances that multiply those of a gb_site_variances. */
typedef struct {
    double turbulence, slow;
} gb_hour_sizes;

/* These two interpolate between the rows. */
gb_climate gb_site_climate_at(const gb_site_climate *climate, double mean_speed);
gb_site_variances gb_site_variances_at(const gb_site_spectrum *spectrum, double mean_speed);

/* The sizes at two standard normal scores, for a mean speed of at least 0. A measured ten-minute deviation
 * holds some of the slow wind, so turbulence is only the rest of it. */
GB_ALWAYS_INLINE gb_hour_sizes gb_hour_sizes_at(double slow_within, gb_climate climate, double mean_speed,
                                                double score, double slow_score) {
    const double deviation =
        climate.intensity * mean_speed * gb_exp(climate.spread * (score - climate.spread / 2));
    const double slow_std = climate.slow_std * gb_exp(climate.slow_spread * slow_score);
    const double rest = deviation * deviation - slow_within * slow_std * slow_std;
    return (gb_hour_sizes){(rest + fabs(rest)) / 2, slow_std * slow_std};
}

static inline double gb_waves_variance(gb_band_variances bands, gb_hour_sizes sizes) {
    return bands.turbulence * sizes.turbulence + bands.slow * sizes.slow;
}

static inline double gb_total_variance(gb_band_variances bands, gb_hour_sizes sizes) {
    return bands.gusts * sizes.turbulence + gb_waves_variance(bands, sizes);
}

/* The law of the sizes, at even steps of both scores. */
enum { GB_SCORE_NODES = 9, GB_SIZE_NODES = GB_SCORE_NODES * GB_SCORE_NODES };
typedef struct {
    gb_hour_sizes sizes[GB_SIZE_NODES];
    double probability[GB_SIZE_NODES];
} gb_size_law;

void gb_size_law_create(const gb_site_spectrum *spectrum, const gb_climate *climate, double mean_speed,
                        gb_size_law *law);

/* With every turbine ready, by quadrature over that law. */
double gb_site_mean_power_mw(const gb_site *site, gb_climate climate, double mean_speed);

#endif
