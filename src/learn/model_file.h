/* Trained models on disk: versioned HDF5 files, laid out as docs/reference/model-file.md describes. */
#ifndef GB_LEARN_MODEL_FILE_H
#define GB_LEARN_MODEL_FILE_H

#include "learn/forecaster.h"
#include "learn/generator.h"
#include "signal/timing.h"
#include "store/h5.h"

/* Into a new file, which the caller may add to and must finish. */
void gb_generator_store(const gb_generator *generator, gb_h5 *file);
void gb_forecaster_store(const gb_forecaster *forecaster, gb_h5 *file);

/* Both refuse, by the file's name, one that is missing, damaged, from a later release, of the other kind, or
 * trained for another step, period or rated power than the study's. */
gb_status gb_generator_load(gb_arena *arena, const char *path, const gb_timing *timing,
                            const gb_generator **generator, gb_error *error);
gb_status gb_forecaster_load(gb_arena *arena, const char *path, const gb_timing *timing, double rated_mw,
                             const gb_forecaster **forecaster, gb_error *error);

#endif
