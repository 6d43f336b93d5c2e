#include "signal/site/slow_waves.h"

#include "base/portable_math.h"

enum { RECORD_MINUTES = GB_WAVE_MINUTES / GB_HOUR_RECORDS, FIRST_RECORD_ROW = GB_WAVE_MINUTES + 1 };

static void fill_shapes(gb_slow_waves *waves) {
    for (size_t minute = 0; minute <= GB_WAVE_MINUTES; minute++) {
        const double x = (double)minute / GB_WAVE_MINUTES;
        for (size_t wave = 0; wave < GB_WAVES; wave++)
            waves->shapes[minute][wave] = gb_phasor_of(x * (double)(wave + 1) / 2).cosine;
        waves->shapes[minute][GB_WAVES] = gb_join_shape(x);
        waves->shapes[minute][GB_WAVES + 1] = gb_join_shape(1 - x);
    }
    for (size_t minute = 0; minute < GB_WAVE_MINUTES; minute++)
        for (size_t shape = 0; shape < GB_WAVE_SHAPES; shape++)
            waves->shapes[FIRST_RECORD_ROW + minute / RECORD_MINUTES][shape] +=
                (waves->shapes[minute][shape] + waves->shapes[minute + 1][shape]) / (2 * RECORD_MINUTES);
}

/* The wave in its own hour, less half of each end; and that half in the hour before and the hour after. */
static double row_square(const double *row, size_t wave) {
    const double start = row[GB_WAVES] / 2;
    const double end = row[GB_WAVES + 1] / 2;
    const double own = row[wave] - start - gb_wave_end(wave) * end;
    return own * own + start * start + end * end;
}

void gb_slow_waves_create(gb_slow_waves *waves) {
    memset(waves, 0, sizeof *waves);
    fill_shapes(waves);
    for (size_t wave = 0; wave < GB_WAVES; wave++) {
        double variance = 0;
        double between = 0;
        for (size_t minute = 0; minute < GB_WAVE_MINUTES; minute++)
            variance +=
                (row_square(waves->shapes[minute], wave) + row_square(waves->shapes[minute + 1], wave)) /
                (2 * GB_WAVE_MINUTES);
        for (size_t row = FIRST_RECORD_ROW; row < GB_WAVE_ROWS; row++)
            between += row_square(waves->shapes[row], wave) / GB_HOUR_RECORDS;
        waves->unit_amplitude[wave] = 1 / sqrt(variance);
        waves->between_share[wave] = between / variance;
    }
}
