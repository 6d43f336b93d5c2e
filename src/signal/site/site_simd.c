#include "signal/site/site_simd.h"

#include "base/portable_math.h"
#include "base/random_lanes.h"
#include "base/simd.h"

/* How long the gusts take to reach a new size. */
static const double RESIZING_S = 120;

void GB_SIMD(gb_block_normals)(gb_random random, size_t rows, double *normals) {
    for (size_t row = 0; row < rows; row += 4, random.counter[0]++) {
        double uniforms[4][GB_BLOCK];
        gb_random_lanes(&random, 0, 1, uniforms);
        for (size_t i = 0; i < 4; i += 2)
            for (size_t lane = 0; lane < GB_BLOCK; lane++) {
                const gb_phasor pair = gb_normal_pair(uniforms[i][lane], uniforms[i + 1][lane]);
                uniforms[i][lane] = pair.cosine;
                uniforms[i + 1][lane] = pair.sine;
            }
        memcpy(normals + row * GB_BLOCK, uniforms, sizeof uniforms);
    }
}

static void size_hour(double slow_within, const gb_block_climate *restrict of,
                      const gb_hour_normals *restrict normals, double *restrict turbulence,
                      double *restrict slow) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const gb_climate climate = {of->intensity[lane], of->spread[lane], of->slow_std[lane],
                                    of->slow_spread[lane], 0};
        const gb_hour_sizes sizes = gb_hour_sizes_at(slow_within, climate, of->mean_speed[lane],
                                                     normals->score[lane], normals->slow_score[lane]);
        turbulence[lane] = sizes.turbulence;
        slow[lane] = sizes.slow;
    }
}

void GB_SIMD(gb_hour_waves_size)(const gb_site_spectrum *spectrum, const gb_block_climate *climate,
                                 const gb_hour_normals *normals, gb_hour_waves *waves) {
    gb_block_row turbulence;
    gb_block_row slow;
    gb_hour_waves made = {0};
    size_hour(spectrum->slow_within, climate, normals, turbulence, slow);
    for (size_t wave = 0; wave < GB_WAVES; wave++) {
        const double unit = spectrum->waves.unit_amplitude[wave];
        const double end = gb_wave_end(wave);
#pragma GCC unroll 1 /* unrolled first, it would not become vector code */
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const double std = sqrt(turbulence[lane] * climate->wave_turbulence[wave][lane] +
                                    slow[lane] * climate->wave_slow[wave][lane]);
            made.amplitudes[wave][lane] = std * unit * normals->waves[wave][lane];
            made.start[lane] += made.amplitudes[wave][lane];
            made.end[lane] += made.amplitudes[wave][lane] * end;
        }
    }
    *waves = made;
}

void GB_SIMD(gb_gusts_size)(const gb_site_spectrum *spectrum, const gb_block_climate *climate,
                            const gb_hour_normals *normals, gb_gust_sizes *sizes) {
    gb_block_row turbulence;
    gb_block_row slow;
    size_hour(spectrum->slow_within, climate, normals, turbulence, slow);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const gb_block_bands *apart = &climate->apart;
        sizes->gust_std[lane] = sqrt(turbulence[lane] * climate->gusts[lane]);
        sizes->apart_in_record[lane] =
            turbulence[lane] * apart->turbulence[lane] + slow[lane] * apart->slow[lane];
        sizes->apart[lane] = sizes->apart_in_record[lane] + turbulence[lane] * apart->gusts[lane];
    }
}

enum { ROW_VECTORS = GB_BLOCK / GB_LANES_64 };

void GB_SIMD(gb_waves_sum)(const gb_slow_waves *waves, const double *amplitudes, double *speed) {
    for (size_t row = 0; row < GB_WAVE_ROWS; row++) {
        gb_f64s sum[ROW_VECTORS] = {0};
        for (size_t shape = 0; shape < GB_WAVE_SHAPES; shape++)
            for (size_t part = 0; part < ROW_VECTORS; part++)
                sum[part] +=
                    waves->shapes[row][shape] * ((const gb_f64s *)amplitudes)[shape * ROW_VECTORS + part];
        memcpy(speed + row * GB_BLOCK, sum, sizeof sum);
    }
}

GB_ALWAYS_INLINE gb_f64s part_of(const double *row, size_t part) {
    return ((const gb_f64s *)row)[part];
}

/* gb_join_shape, and 0 beyond its reach. */
GB_ALWAYS_INLINE gb_f64s join_at(const gb_mean_join *join, size_t part, double from_edge_s) {
    const gb_f64s x = from_edge_s * part_of(join->per_s, part);
    return gb_f64s_where(x < 1, part_of(join->offset, part) * (1 - x) * (1 - 3 * x));
}

/* The time from the period's edge beyond which no signal's join adds anything. */
static double reach_s(const gb_mean_join *join) {
    double least_per_s = INFINITY;
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        least_per_s =
            join->offset[lane] != 0 && join->per_s[lane] < least_per_s ? join->per_s[lane] : least_per_s;
    return 1 / least_per_s;
}

void GB_SIMD(gb_stretch_speeds)(const gb_site_stretch *given, const double *gust, double *speed) {
    const gb_site_stretch stretch = *given; /* a copy cannot alias the output */
    const double sized_s = fmin(stretch.into_hour_s, stretch.into_period_s);
    const double joined_from_s = reach_s(&stretch.start);
    const double joined_to_s = stretch.period_s - reach_s(&stretch.end);
    for (size_t step = 0; step < stretch.steps; step++) {
        const double elapsed_s = (double)(int)step * stretch.step_s;
        const double minutes = (stretch.into_hour_s + elapsed_s) * (1.0 / 60);
        const int minute = minutes < GB_WAVE_MINUTES ? (int)minutes : GB_WAVE_MINUTES - 1;
        const double *waves = stretch.waves + (size_t)minute * GB_BLOCK;
        const double into_period_s = stretch.into_period_s + elapsed_s;
        for (size_t part = 0; part < ROW_VECTORS; part++) {
            gb_f64s mean = part_of(stretch.mean_speed, part);
            gb_f64s std = part_of(stretch.gust_std, part);
            if (into_period_s < joined_from_s)
                mean += join_at(&stretch.start, part, into_period_s);
            if (into_period_s > joined_to_s)
                mean += join_at(&stretch.end, part, stretch.period_s - into_period_s);
            if (sized_s + elapsed_s < RESIZING_S)
                std += (1 - (sized_s + elapsed_s) / RESIZING_S) *
                       (part_of(stretch.earlier_gust_std, part) - std);
            const gb_f64s before = part_of(waves, part);
            const gb_f64s slow = before + (minutes - minute) * (part_of(waves + GB_BLOCK, part) - before);
            const gb_f64s swell = 1 + part_of(stretch.growth_per_speed, part) * slow;
            const gb_f64s sum = mean + slow + std * swell * part_of(gust + step * GB_BLOCK, part);
            ((gb_f64s *)speed)[step * ROW_VECTORS + part] = gb_f64s_where(sum > 0, sum);
        }
    }
}

void GB_SIMD(gb_block_cap)(double highest, size_t steps, const double *speed, double *capped) {
    for (size_t i = 0; i < steps * GB_BLOCK; i++)
        capped[i] = speed[i] < highest ? speed[i] : highest;
}

void GB_SIMD(gb_block_scale)(const double *factors, size_t steps, double *values) {
    for (size_t i = 0; i < steps * ROW_VECTORS; i++)
        ((gb_f64s *)values)[i] *= part_of(factors, i % ROW_VECTORS);
}

GB_ALWAYS_INLINE gb_f64s gather(const double *table, gb_half_i32s places) {
#if defined(__AVX512F__)
    return _mm512_i32gather_pd((__m256i)places, table, sizeof *table);
#elif defined(__AVX2__)
    return _mm256_i32gather_pd(table, (__m128i)places, sizeof *table);
#else
    return (gb_f64s){table[places[0]], table[places[1]]};
#endif
}

/* gb_smoothed_power_mw in each lane. */
void GB_SIMD(gb_block_smoothed_power)(const gb_smoothed_curve *smoothed, const int *levels, size_t steps,
                                      const double *speed, double *power_mw) {
    const double *table_mw = smoothed->power_mw;
    const double points_per_speed = smoothed->points_per_speed;
    const gb_f64s last = gb_f64s_splat(GB_SMOOTHED_POINTS - 2);
    for (size_t i = 0; i < steps * ROW_VECTORS; i++) {
        const gb_f64s unbounded = ((const gb_f64s *)speed)[i] * points_per_speed;
        const gb_f64s place =
            gb_f64s_where(unbounded < last, unbounded) + gb_f64s_where(unbounded >= last, last);
        const gb_half_i32s point = __builtin_convertvector(place, gb_half_i32s);
        const gb_half_i32s at = ((const gb_half_i32s *)levels)[i % ROW_VECTORS] + point;
        const gb_f64s low_mw = gather(table_mw, at);
        ((gb_f64s *)power_mw)[i] =
            low_mw + (place - __builtin_convertvector(point, gb_f64s)) * (gather(table_mw + 1, at) - low_mw);
    }
}
