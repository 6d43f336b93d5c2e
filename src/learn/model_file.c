#include "learn/model_file.h"

#include <zlib.h>

#include "base/portable_math.h"

enum { FORMAT_VERSION = 1 };

/* Writing and reading go through one list of a model's parts, so the two cannot drift apart. */
typedef struct {
    gb_h5 *file;
    const char *path; /* NULL when writing */
    uLong checksum;   /* HDF5 does not notice a flipped bit among the weights */
    gb_error *error;
} archive;

static gb_status damaged(const archive *a, const char *part) {
    return GB_REFUSE(a->error, "%s is damaged: %s is not what training wrote; copy or train the model again",
                     a->path, part);
}

/* Over every number as a little-endian double. */
static void add_to_checksum(archive *a, double value) {
    unsigned char bytes[sizeof value];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (unsigned char)(gb_bits_of(value) >> 8 * i);
    a->checksum = crc32(a->checksum, bytes, sizeof bytes);
}

static gb_status pass_number(archive *a, const char *name, const char *units, double *value) {
    if (a->path)
        GB_TRY(gb_h5_get_number(a->file, name, value, a->error));
    else
        gb_h5_put_number(a->file, name, *value, units);
    add_to_checksum(a, *value);
    return GB_OK;
}

static gb_status pass_size(archive *a, const char *name, size_t least, size_t most, size_t *size) {
    double value = (double)*size;
    GB_TRY(pass_number(a, name, "1", &value));
    if (a->path && !(value >= (double)least && value <= (double)most))
        return damaged(a, name);
    *size = (size_t)value;
    return GB_OK;
}

static gb_status pass_array(archive *a, const char *name, const char *units, gb_h5_type type, size_t count,
                            void *values) {
    gb_h5_array array = {.type = type, .rank = 1, .shape = {count}, .values = values, .units = units};
    if (a->path) {
        GB_TRY(gb_h5_get(a->file, name, &array, a->error));
        memcpy(values, array.values, count * (type == GB_H5_FLOAT ? sizeof(float) : sizeof(double)));
    } else {
        gb_h5_put(a->file, name, &array);
    }
    for (size_t i = 0; i < count; i++) {
        const double value = type == GB_H5_FLOAT ? ((const float *)values)[i] : ((const double *)values)[i];
        if (a->path && !isfinite(value))
            return damaged(a, name);
        add_to_checksum(a, value);
    }
    return GB_OK;
}

/* The weights end a model. */
static gb_status pass_weights(archive *a, size_t count, float *weights) {
    GB_TRY(pass_array(a, "/weights", "1", GB_H5_FLOAT, count, weights));
    const double expected = (double)a->checksum;
    double stored = expected;
    GB_TRY(pass_number(a, "/checksum", "1", &stored));
    return stored == expected ? GB_OK : damaged(a, "the checksum of its numbers");
}

static gb_status pass_generator(archive *a, gb_generator *shape) {
    GB_TRY(pass_number(a, "/step_s", "s", &shape->step_s));
    GB_TRY(pass_size(a, "/steps", GB_GENERATOR_MIN_STEPS, GB_GENERATOR_MAX_STEPS, &shape->steps));
    GB_TRY(pass_size(a, "/width", GB_MIN_WIDTH, GB_MAX_WIDTH, &shape->width));
    GB_TRY(pass_size(a, "/classes", 1, GB_GENERATOR_MAX_CLASSES, &shape->classes));
    GB_TRY(pass_array(a, "/class_from", "m/s", GB_H5_DOUBLE, shape->classes, shape->class_from));
    return pass_array(a, "/class_scale", "m/s", GB_H5_DOUBLE, shape->classes, shape->class_scale);
}

static gb_status pass_forecaster(archive *a, gb_forecaster *shape) {
    size_t loss = shape->loss;
    GB_TRY(pass_number(a, "/step_s", "s", &shape->step_s));
    GB_TRY(pass_size(a, "/steps", 1, GB_MAX_STEPS, &shape->steps));
    GB_TRY(pass_size(a, "/width", GB_MIN_WIDTH, GB_MAX_WIDTH, &shape->width));
    GB_TRY(pass_size(a, "/bins", 2, GB_MAX_BINS, &shape->bins));
    GB_TRY(pass_size(a, "/loss", 0, GB_LOSS_KINDS - 1, &loss));
    shape->loss = (gb_loss_kind)loss;
    GB_TRY(pass_number(a, "/rated_mw", "MW", &shape->rated_mw));
    GB_TRY(pass_number(a, "/fastest_speed", "m/s", &shape->fastest_speed));
    return pass_array(a, "/point_mw", "MW", GB_H5_DOUBLE, shape->bins * GB_BIN_POINTS, shape->point_mw);
}

/* Writing changes no weight, and its faults are kept by the file. */

void gb_generator_store(const gb_generator *generator, gb_h5 *file) {
    archive a = {.file = file};
    gb_generator shape = *generator;
    gb_h5_stamp(file, "generator", FORMAT_VERSION);
    (void)pass_generator(&a, &shape);
    (void)pass_weights(&a, generator->weight_count, (float *)generator->weights);
}

void gb_forecaster_store(const gb_forecaster *forecaster, gb_h5 *file) {
    archive a = {.file = file};
    gb_forecaster shape = *forecaster;
    gb_h5_stamp(file, "forecaster", FORMAT_VERSION);
    (void)pass_forecaster(&a, &shape);
    (void)pass_weights(&a, forecaster->weight_count, (float *)forecaster->weights);
}

static gb_status open_model(gb_arena *arena, const char *kind, archive *a) {
    GB_TRY(gb_h5_open(arena, a->path, &a->file, a->error));
    return gb_h5_check_stamp(a->file, kind, FORMAT_VERSION, a->error);
}

static void close_model(const archive *a) {
    gb_h5_close(a->file);
}

static gb_status check_timing(const archive *a, double step_s, size_t steps, const gb_timing *timing) {
    if (step_s == timing->step_s && steps == timing->steps)
        return GB_OK;
    return GB_REFUSE(a->error,
                     "%s was trained for steps of %g s in periods of %g min, and the study has %g s and %g "
                     "min; train it again with the study's market.reserve_step_s and market.period_min",
                     a->path, step_s, step_s * (double)steps / 60, timing->step_s,
                     gb_timing_period_h(timing) * 60);
}

gb_status gb_generator_load(gb_arena *arena, const char *path, const gb_timing *timing,
                            const gb_generator **generator, gb_error *error) {
    __attribute__((cleanup(close_model))) archive a = {.path = path, .error = error};
    gb_generator shape = {0};
    gb_generator *read;
    GB_TRY(open_model(arena, "generator", &a));
    GB_TRY(pass_generator(&a, &shape));
    GB_TRY(gb_generator_create(arena, &shape, &read, error));
    GB_TRY(pass_weights(&a, read->weight_count, read->weights));
    *generator = read;
    return check_timing(&a, shape.step_s, shape.steps, timing);
}

gb_status gb_forecaster_load(gb_arena *arena, const char *path, const gb_timing *timing, double rated_mw,
                             const gb_forecaster **forecaster, gb_error *error) {
    __attribute__((cleanup(close_model))) archive a = {.path = path, .error = error};
    gb_forecaster shape = {0};
    gb_forecaster *read;
    GB_TRY(open_model(arena, "forecaster", &a));
    GB_TRY(pass_forecaster(&a, &shape));
    GB_TRY(gb_forecaster_create(arena, &shape, &read, error));
    GB_TRY(pass_weights(&a, read->weight_count, read->weights));
    *forecaster = read;
    if (!(fabs(shape.rated_mw - rated_mw) <= 1e-9 * rated_mw))
        return GB_REFUSE(error,
                         "%s forecasts the power of %g MW, and the study's turbine has %g MW; train it again "
                         "with the study's turbine",
                         path, shape.rated_mw, rated_mw);
    return check_timing(&a, shape.step_s, shape.steps, timing);
}
