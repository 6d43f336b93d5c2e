#include "train/synthetic.h"

#include "base/portable_math.h"
#include "learn/training.h"

/* A standard normal score that forgets its past. */
typedef struct {
    double kept, score;
} drift;

static drift drift_start(double step_s, double memory_s, gb_random *random) {
    return (drift){gb_exp(fmax(-step_s / memory_s, -100)), gb_random_normal(random)};
}

static double drift_next(drift *d, gb_random *random) {
    d->score = d->kept * d->score + sqrt(1 - d->kept * d->kept) * gb_random_normal(random);
    return d->score;
}

gb_status gb_synthetic_recording(gb_arena *arena, uint64_t seed, size_t days, const gb_timing *timing,
                                 gb_recording *recording, gb_error *error) {
    const double period_s = timing->step_s * (double)timing->steps;
    const size_t periods = (size_t)((double)days * GB_DAY_S / period_s);
    double *speed;
    double *start_s;
    GB_NEW(arena, speed, periods * timing->steps, error);
    GB_NEW(arena, start_s, periods, error);
    gb_random random = gb_training_random(seed, GB_TRAINING_SYNTHETIC, 0);
    drift weather = drift_start(period_s, 8 * GB_HOUR_S, &random);
    drift burst = drift_start(timing->step_s, 300, &random);
    drift gust = drift_start(timing->step_s, 40, &random);
    for (size_t period = 0; period < periods; period++) {
        start_s[period] = (double)period * period_s;
        const double mean_speed = 7.5 * gb_exp(0.35 * drift_next(&weather, &random));
        const double night = gb_phasor_of(start_s[period] / GB_DAY_S).cosine;
        const double turbulence = 0.14 * gb_exp(0.35 * gb_random_normal(&random) - 0.35 * night);
        for (size_t step = 0; step < timing->steps; step++) {
            const double score = drift_next(&gust, &random);
            const double skewed = score + 0.15 * (score * score - 1);
            const double strength = turbulence * gb_exp(0.25 * drift_next(&burst, &random));
            speed[period * timing->steps + step] = fmax(mean_speed * (1 + strength * skewed), 0);
        }
    }
    *recording = (gb_recording){.periods = periods,
                                .steps = timing->steps,
                                .step_s = timing->step_s,
                                .values = speed,
                                .start_s = start_s,
                                .sample_step_s = timing->step_s};
    return GB_OK;
}
