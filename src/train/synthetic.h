/* A made-up recording, for trying `gustbid train` without data. */
#ifndef GB_TRAIN_SYNTHETIC_H
#define GB_TRAIN_SYNTHETIC_H

#include "input/recording.h"
#include "signal/timing.h"

/* Undated. Unlike the spectral generator's, its gusts are skewed and come in bursts. */
gb_status gb_synthetic_recording(gb_arena *arena, uint64_t seed, size_t days, const gb_timing *timing,
                                 gb_recording *recording, gb_error *error);

#endif
