/* The tables of a gb_site, from the wind's spectrum and the plant's size. */
#ifndef GB_SIGNAL_SITE_SITE_SPECTRUM_H
#define GB_SIGNAL_SITE_SITE_SPECTRUM_H

#include "signal/plant/farm.h"
#include "signal/wind/wind.h"

typedef struct {
    gb_spectrum spectrum;
    double length_scale_m;
    double rotor_diameter_m; /* 0 for the wind at a point */
    double coherence_decay;
    gb_farm_distances farm;
} gb_plant_shape;

void gb_site_spectrum_create(const gb_plant_shape *plant, gb_site_spectrum *spectrum);

gb_status gb_gust_frames_create(gb_arena *arena, const gb_plant_shape *plant, double step_s,
                                gb_gust_frames *frames, gb_error *error);

#endif
