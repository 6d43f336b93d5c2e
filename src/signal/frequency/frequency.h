/* Grid frequency realisations, and the reserve activation that they cause. */
#ifndef GB_SIGNAL_FREQUENCY_FREQUENCY_H
#define GB_SIGNAL_FREQUENCY_FREQUENCY_H

#include <stdbool.h>

#include "base/numbers.h"
#include "base/random.h"
#include "market/activation.h"
#include "signal/timing.h"

typedef struct {
    size_t realisations;
    const double *recorded; /* deviation in Hz, [realisation][period][step]; NULL for synthetic */
    bool in_time;           /* the realisations follow each other, so neighbours are alike */
    bool exact_means;       /* mean revenues take the expected activation, and not that of the realisations */
    uint64_t seed;
    double std_hz, correlation_s; /* of the Ornstein-Uhlenbeck process, which runs on through a day */
    double slow_std_hz, slow_correlation_s; /* of a second one that is added to it */
    /* NULL, or what the processes move about: [start][period][step]. Each realisation draws its start. */
    const double *profile_hz;
    size_t starts;
    gb_activation_curve curve;
} gb_frequency;

/* One realisation's deviations in Hz, [period][step]. */
void gb_frequency_sample(const gb_frequency *frequency, const gb_timing *timing, size_t realisation,
                         double *deviation_hz);

/* The expected theta of each of a period's steps, for the side of the curve with this `fall_sign`; not for a
 * recording. */
void gb_frequency_expected_theta(const gb_frequency *frequency, const gb_timing *timing, size_t period,
                                 double fall_sign, double *theta);

/* Mean theta of one period, in closed form; not for a recording. */
double gb_frequency_period_activation(const gb_frequency *frequency, const gb_timing *timing, size_t period);

/* Mean theta of all periods; for a recording, over all its steps. */
double gb_frequency_mean_activation(const gb_frequency *frequency, const gb_timing *timing);

#endif
