/* Standard normal numbers in bulk, on the vector path. */
#ifndef GB_SIGNAL_WIND_NORMALS_SIMD_H
#define GB_SIGNAL_WIND_NORMALS_SIMD_H

#include "base/random.h"
#include "base/vector.h"

/* Many standard normals from one stream. A longer draw begins with the shorter one. */
GB_VECTOR_DECLARE(void, gb_normals_draw, (gb_random random, size_t count, double *normals));

#endif
