/* How far apart a farm's turbines stand, and how alike that leaves their winds. */
#ifndef GB_SIGNAL_PLANT_FARM_H
#define GB_SIGNAL_PLANT_FARM_H

#include <stddef.h>

/* Distances are binned, eight bins to a doubling, so that nothing later costs more for a larger farm. */
enum { GB_DISTANCE_BINS = 160 };

/* Over all ordered pairs of turbines. Those at no distance, such as each with itself, are in no bin: so all
 * zero is one turbine. */
typedef struct {
    double share[GB_DISTANCE_BINS], mean_m[GB_DISTANCE_BINS];
} gb_farm_distances;

gb_farm_distances gb_farm_of_positions(const double *east_m, const double *north_m, size_t count);

/* A square grid, filled row by row. */
gb_farm_distances gb_farm_of_grid(size_t count, double spacing_m);

/* The mean over all pairs of exp(-decay_per_m x distance). */
double gb_farm_coherence(const gb_farm_distances *farm, double decay_per_m);

#endif
