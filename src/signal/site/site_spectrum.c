/* The spectrum, the rotor's filter and the coherence depend on frequency and speed only through their ratio,
 * the wavenumber. So each is worked out once, on one grid of wavenumbers. */
#include "signal/site/site_spectrum.h"

#include "base/numbers.h"
#include "base/portable_math.h"

/* From 1e-6 to 100 cycles per metre. */
enum { WAVENUMBERS = 370, PER_E_FOLD = 20, FEWEST_HOP_STEPS = 10 };
static const double LOWEST_WAVENUMBER = 1e-6;
/* The frequency that parts the waves from the gusts. */
#define GUSTS_FROM_HZ gb_wave_hz(GB_WAVES - 0.5)

typedef enum { AT_POINT, AT_ROTOR, OVER_FARM, PLACES } place;

typedef struct {
    double gain[PLACES][WAVENUMBERS];  /* of variance */
    double above[PLACES][WAVENUMBERS]; /* the variance of turbulence at higher wavenumbers, in any unit */
} wavenumber_tables;

static double density(const gb_plant_shape *plant, double wavenumber) {
    const double x = wavenumber * plant->length_scale_m;
    return plant->spectrum == GB_SPECTRUM_KAIMAL ? gb_exp(-5.0 / 3 * gb_log(1 + 6 * x))
                                                 : gb_exp(-5.0 / 6 * gb_log(1 + 71 * x * x));
}

static void tabulate(const gb_plant_shape *plant, wavenumber_tables *tables) {
    double higher[PLACES] = {0};
    for (size_t i = WAVENUMBERS; i-- > 0;) {
        const double wavenumber = LOWEST_WAVENUMBER * gb_exp((double)i / PER_E_FOLD);
        const double lag = 2 * M_PI * wavenumber * plant->rotor_diameter_m;
        const double weight = wavenumber * density(plant, wavenumber);
        tables->gain[AT_POINT][i] = 1;
        tables->gain[AT_ROTOR][i] = 1 / (1 + lag * lag);
        tables->gain[OVER_FARM][i] =
            tables->gain[AT_ROTOR][i] * gb_farm_coherence(&plant->farm, plant->coherence_decay * wavenumber);
        for (place at = 0; at < PLACES; at++) {
            const double here = weight * tables->gain[at][i];
            tables->above[at][i] =
                i + 1 < WAVENUMBERS ? tables->above[at][i + 1] + (higher[at] + here) / 2 : 0;
            higher[at] = here;
        }
    }
}

static double look_up(const double *table, double frequency_hz, size_t row) {
    const double speed = GB_SITE_ROW_SPEED * (double)gb_size_max(row, 1);
    const double at =
        gb_clamp(PER_E_FOLD * gb_log(frequency_hz / speed / LOWEST_WAVENUMBER), 0, WAVENUMBERS - 1);
    const size_t i = gb_size_min((size_t)at, WAVENUMBERS - 2);
    return table[i] + (at - (double)i) * (table[i + 1] - table[i]);
}

static double band_variance(const double *above, double from_hz, double to_hz, size_t row) {
    return fmax(look_up(above, from_hz, row) - look_up(above, to_hz, row), 0);
}

static double wave_variance(const double *above, size_t wave, size_t row) {
    return band_variance(above, gb_wave_hz((double)wave - 0.5), gb_wave_hz((double)wave + 0.5), row);
}

/* Falling as frequency to the power -5/3 from the wave of 60 minutes on. The half-wave before it lets an hour
 * end elsewhere than it began; more of it than this makes a farm need too much storage. */
static void share_slow_wind(double *shares) {
    for (size_t wave = 0; wave < GB_WAVES; wave++)
        shares[wave] = gb_exp(-5.0 / 3 * gb_log((double)wave + 1));
    shares[0] = shares[1] / 2;
    const double total = GB_WAVES * gb_mean(shares, GB_WAVES);
    for (size_t wave = 0; wave < GB_WAVES; wave++)
        shares[wave] /= total;
}

static gb_site_variances variances_of_row(const wavenumber_tables *tables, const gb_slow_waves *waves,
                                          const double *slow_shares, size_t row) {
    double within = look_up(tables->above[AT_POINT], GUSTS_FROM_HZ, row);
    for (size_t wave = 0; wave < GB_WAVES; wave++)
        within += (1 - waves->between_share[wave]) * wave_variance(tables->above[AT_POINT], wave, row);
    gb_site_variances found = {.farm.gusts = look_up(tables->above[OVER_FARM], GUSTS_FROM_HZ, row) / within};
    found.apart.gusts =
        fmax(look_up(tables->above[AT_ROTOR], GUSTS_FROM_HZ, row) / within - found.farm.gusts, 0);
    for (size_t wave = 0; wave < GB_WAVES; wave++) {
        const double wave_hz = gb_wave_hz((double)wave);
        const double turbulence = wave_variance(tables->above[AT_ROTOR], wave, row) / within;
        const double slow = slow_shares[wave] * look_up(tables->gain[AT_ROTOR], wave_hz, row);
        found.turbulence[wave] = wave_variance(tables->above[OVER_FARM], wave, row) / within;
        found.slow[wave] = slow_shares[wave] * look_up(tables->gain[OVER_FARM], wave_hz, row);
        found.farm.turbulence += found.turbulence[wave];
        found.farm.slow += found.slow[wave];
        found.apart.turbulence += fmax(turbulence - found.turbulence[wave], 0);
        found.apart.slow += fmax(slow - found.slow[wave], 0);
        found.between.turbulence += waves->between_share[wave] * turbulence;
        found.between.slow += waves->between_share[wave] * slow;
    }
    return found;
}

void gb_site_spectrum_create(const gb_plant_shape *plant, gb_site_spectrum *spectrum) {
    wavenumber_tables tables;
    double slow_shares[GB_WAVES];
    tabulate(plant, &tables);
    share_slow_wind(slow_shares);
    gb_slow_waves_create(&spectrum->waves);
    spectrum->slow_within = 0;
    for (size_t wave = 0; wave < GB_WAVES; wave++)
        spectrum->slow_within += slow_shares[wave] * (1 - spectrum->waves.between_share[wave]);
    for (size_t row = 0; row < GB_SITE_ROWS; row++)
        spectrum->rows[row] = variances_of_row(&tables, &spectrum->waves, slow_shares, row);
}

/* The transform is quickest for lengths of twos and threes. */
static size_t quick_length(size_t least) {
    for (size_t length = least;; length++) {
        size_t rest = length;
        for (size_t factor = 2; factor <= 3; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1 && length % 2 == 0)
            return length;
    }
}

/* A step is a reading, as a mast's is: what is too fast for the steps is shared evenly among the harmonics,
 * so that the wind's variance does not depend on their length. */
static void fill_amplitudes(const double *above, double frame_s, size_t harmonics, size_t row,
                            double *amplitudes) {
    const double highest_hz = fmax((double)harmonics / frame_s, GUSTS_FROM_HZ);
    const double total = look_up(above, GUSTS_FROM_HZ, row);
    const double folded = look_up(above, highest_hz, row) / (double)harmonics;
    for (size_t harmonic = 1; harmonic <= harmonics; harmonic++) {
        const double from_hz = harmonic > 1 ? ((double)harmonic - 0.5) / frame_s : 0;
        const double to_hz = ((double)harmonic + 0.5) / frame_s;
        const double variance = folded + band_variance(above, gb_clamp(from_hz, GUSTS_FROM_HZ, highest_hz),
                                                       gb_clamp(to_hz, GUSTS_FROM_HZ, highest_hz), row);
        /* The last harmonic has no mirror image, and no sine. */
        amplitudes[harmonic - 1] = sqrt(variance / total * (harmonic < harmonics ? 0.5 : 2));
    }
}

gb_status gb_gust_frames_create(gb_arena *arena, const gb_plant_shape *plant, double step_s,
                                gb_gust_frames *frames, gb_error *error) {
    wavenumber_tables tables;
    double *amplitudes;
    tabulate(plant, &tables);
    frames->hop = gb_size_max((size_t)round(GB_RECORD_S / step_s), FEWEST_HOP_STEPS);
    frames->steps = quick_length(frames->hop + gb_pieces(frames->hop, 5));
    const size_t harmonics = frames->steps / 2;
    GB_NEW(arena, amplitudes, GB_SITE_ROWS * harmonics, error);
    for (size_t row = 0; row < GB_SITE_ROWS; row++)
        fill_amplitudes(tables.above[OVER_FARM], step_s * (double)frames->steps, harmonics, row,
                        amplitudes + row * harmonics);
    frames->amplitudes = amplitudes;
    return GB_OK;
}
