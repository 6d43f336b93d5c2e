#include "signal/wind/strata.h"

#include <threads.h>

#include <gsl/gsl_qrng.h>

#include "base/numbers.h"
#include "base/portable_math.h"

/* A replicate with more points begins another, independent, sequence. Little is lost, since by then the
 * inputs that are not stratified make nearly all the error. */
enum { POINT_BITS = 12, POINTS = 1 << POINT_BITS, DIMENSIONS = 32, INPUTS = GB_STRATA_SLOWEST_WAVES + 1 };

/* Sobol's points, each coordinate with its bits reversed. */
static uint16_t sobol[POINTS][DIMENSIONS];
static bool sobol_filled;

static uint32_t reversed(uint32_t bits) {
    bits = __builtin_bswap32(bits);
    bits = (bits & 0x0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f);
    bits = (bits & 0x33333333) << 2 | (bits >> 2 & 0x33333333);
    return (bits & 0x55555555) << 1 | (bits >> 1 & 0x55555555);
}

/* GSL's sequence leaves out the origin, which is point 0. */
static void fill_sobol(void) {
    gsl_qrng *sequence = gsl_qrng_alloc(gsl_qrng_sobol, DIMENSIONS);
    for (size_t point = 1; sequence && point < POINTS; point++) {
        double coordinates[DIMENSIONS];
        gsl_qrng_get(sequence, coordinates);
        for (size_t dimension = 0; dimension < DIMENSIONS; dimension++)
            sobol[point][dimension] = (uint16_t)reversed((uint32_t)(coordinates[dimension] * 0x1p32));
    }
    sobol_filled = sequence != NULL;
    gsl_qrng_free(sequence);
}

gb_status gb_strata_prepare(gb_error *error) {
    static once_flag once = ONCE_FLAG_INIT;
    call_once(&once, fill_sobol);
    return sobol_filled ? GB_OK : GB_OUT_OF_MEMORY(error);
}

/* SplitMix64's output number `index` from `key`. */
static uint64_t subkey(uint64_t key, uint64_t index) {
    key += (index + 1) * 0x9e3779b97f4a7c15;
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
    key = (key ^ key >> 27) * 0x94d049bb133111eb;
    return key ^ key >> 31;
}

/* Owen's nested scramble by Laine and Karras's hash, from a fraction with its bits reversed to a fraction.
 * Every step is reversible and carries only towards the fraction's finer bits, so an evenly spread set stays
 * so. The addition makes each single result uniform. */
static uint32_t scrambled(uint32_t bits, uint64_t key) {
    bits ^= bits * 0x3d20adea;
    bits += (uint32_t)key;
    bits *= (uint32_t)(key >> 32) | 1;
    bits ^= bits * 0x05526c56;
    bits ^= bits * 0x53a22864;
    return reversed(bits);
}

/* Hands out the terms of one input in turn. */
typedef struct {
    gb_strata strata;
    gb_strata_input input;
    size_t part, term;
    size_t sequence; /* whose points are held; SIZE_MAX for none */
    const uint16_t *point[GB_BLOCK];
    uint64_t key[GB_BLOCK];
} term_source;

/* Each sequence takes its points in an order of its own, or else all would be spread alike. The order is a
 * nested scramble too, so the first 2^k points are still evenly spread. */
static void find_points(term_source *source, size_t sequence) {
    const gb_wind *wind = source->strata.wind;
    source->sequence = sequence;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const size_t signal = source->strata.block * GB_BLOCK + lane;
        const size_t index = signal / wind->replicates;
        const size_t first_signal = signal - index % POINTS * wind->replicates;
        gb_random random =
            gb_random_start(wind->seed, wind->stream, GB_DRAW_STRATA, first_signal, source->part);
        const uint64_t word = gb_random_word(&random);
        const uint64_t key = source->key[lane] = subkey(word << 32 | gb_random_word(&random), sequence);
        const uint32_t place = reversed((uint32_t)(index % POINTS) << (32 - POINT_BITS));
        source->point[lane] = sobol[scrambled(place, subkey(key, DIMENSIONS)) >> (32 - POINT_BITS)];
    }
}

static void next_levels(term_source *source, double *levels) {
    const size_t term = source->term++;
    const bool is_joint = source->strata.timing->periods == 1 && source->part == 0 &&
                          term < (source->input == GB_STRATA_SLOWEST_WAVES ? DIMENSIONS - INPUTS : 1);
    const size_t sequence = is_joint ? 0 : 1 + source->input + INPUTS * (term / DIMENSIONS);
    const size_t dimension = is_joint ? source->input + term : term % DIMENSIONS;
    if (sequence != source->sequence)
        find_points(source, sequence);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        levels[lane] =
            (scrambled(source->point[lane][dimension], subkey(source->key[lane], dimension)) + 0.5) * 0x1p-32;
}

static double polynomial(const double *coefficients, size_t count, double x) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum = sum * x + coefficients[i];
    return sum;
}

/* The normal quantile by Acklam's ratios, good to 1.2e-9. The last bits of GSL's depend on the processor. */
static double score_at(double level) {
    static const double middle[2][6] = {{-39.69683028665376, 220.9460984245205, -275.9285104469687,
                                         138.3577518672690, -30.66479806614716, 2.506628277459239},
                                        {-54.47609879822406, 161.5858368580409, -155.6989798598866,
                                         66.80131188771972, -13.28068155288572, 1}};
    static const double tail[2][6] = {
        {-0.007784894002430293, -0.3223964580411365, -2.400758277161838, -2.549732539343734,
         4.374664141464968, 2.938163982698783},
        {0, 0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1}};
    const double apart = level - 0.5;
    if (fabs(apart) <= 0.5 - 0.02425)
        return apart * polynomial(middle[0], 6, apart * apart) / polynomial(middle[1], 6, apart * apart);
    const double root = sqrt(-2 * gb_log(0.5 - fabs(apart)));
    return copysign(polynomial(tail[0], 6, root) / polynomial(tail[1], 6, root), apart);
}

void gb_strata_levels(gb_strata strata, gb_strata_input input, size_t part, size_t count, double *levels) {
    term_source source = {strata, input, part, .sequence = SIZE_MAX};
    for (size_t term = 0; term < count; term++)
        next_levels(&source, levels + term * GB_BLOCK);
}

void gb_strata_scores(gb_strata strata, gb_strata_input input, size_t part, size_t count, double *scores) {
    gb_strata_levels(strata, input, part, count, scores);
    for (size_t i = 0; i < count * GB_BLOCK; i++)
        scores[i] = score_at(scores[i]);
}

/* The process is drawn coarsely first, and each later value lies halfway between those that are known. So the
 * first terms, which Sobol's points spread best, decide the most. */
void gb_strata_process(gb_strata strata, gb_strata_input input, double correlation, size_t count,
                       double *scores) {
    term_source source = {strata, input, .sequence = SIZE_MAX};
    size_t widest = 1;
    while (2 * widest <= count)
        widest *= 2;
    for (size_t gap = widest; gap; gap /= 2) {
        double kept = correlation;
        for (size_t reach = 1; reach < gap; reach *= 2)
            kept *= kept;
        for (size_t at = gap - 1; at < count; at += 2 * gap) {
            double *own = scores + at * GB_BLOCK;
            const double *before = at >= gap ? own - gap * GB_BLOCK : NULL;
            const double *after = at + gap < count ? own + gap * GB_BLOCK : NULL;
            const double shared = before && after ? 1 + kept * kept : 1;
            const double fresh = before || after ? sqrt((1 - kept * kept) / shared) : 1;
            next_levels(&source, own);
            for (size_t lane = 0; lane < GB_BLOCK; lane++)
                own[lane] = fresh * score_at(own[lane]) +
                            kept / shared * ((before ? before[lane] : 0) + (after ? after[lane] : 0));
        }
    }
}
