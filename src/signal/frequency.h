/* Grid frequency realisations, and the reserve activation that they cause. */
#ifndef GB_SIGNAL_FREQUENCY_H
#define GB_SIGNAL_FREQUENCY_H

#include "base/numbers.h"
#include "base/random.h"
#include "signal/timing.h"

typedef struct {
    size_t realisations;
    const double *recorded; /* deviation in Hz, [realisation][period][step]; NULL for synthetic */
    uint64_t seed;
    double std_hz, correlation_s; /* of the Ornstein-Uhlenbeck process, which runs on through a day */
    double deadband_hz, full_activation_hz;
} gb_frequency;

/* Theta: the share of the reserve that is called. */
static inline double gb_frequency_activation(const gb_frequency *frequency, double deviation_hz) {
    const double band_hz = frequency->full_activation_hz - frequency->deadband_hz;
    return gb_clamp((-deviation_hz - frequency->deadband_hz) / band_hz, 0, 1);
}

/* One realisation's deviations in Hz, [period][step]. */
void gb_frequency_sample(const gb_frequency *frequency, const gb_timing *timing, size_t realisation,
                         double *deviation_hz);

/* Mean theta: in closed form for the synthetic process, over all steps for a recording. */
double gb_frequency_mean_activation(const gb_frequency *frequency, const gb_timing *timing);

#endif
