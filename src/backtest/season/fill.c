#include "backtest/season/fill.h"

#include <string.h>

/* Newton's steps towards the measured mean. What they leave is closed exactly by a last, straight one. */
enum { BENDING_ROUNDS = 3 };
static const double MOST_BEND = 4;

gb_status gb_fill_create(const gb_season *season, const gb_planner *day, gb_fill *fill, gb_error *error) {
    gb_arena *arena = day->arena;
    const gb_series *series = season->production;
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(day, &calendar, error));
    *fill = (gb_fill){.timing = calendar->timing};
    if (season->fill_blocks) {
        GB_TRY(gb_plan_curve(day, &fill->curve, error));
        GB_TRY(gb_plan_wind(day, &fill->wind, error));
        fill->timing = gb_wind_meter_timing(&fill->wind, &calendar->timing);
    }
    const size_t steps = fill->timing.periods * fill->timing.steps;
    const double step_s = fill->timing.step_s;
    GB_NEW(arena, fill->measured_mw, steps, error);
    GB_NEW(arena, fill->row_ends, steps, error);
    for (size_t step = steps, later_row = SIZE_MAX; step-- > 0;) {
        const double from_s = calendar->start_s + (double)step * step_s;
        const size_t row = gb_count_up_to(series->end_s, series->rows, 1, from_s + step_s / 2);
        fill->measured_mw[step] = fmax(gb_series_mean(series, 0, from_s, from_s + step_s), 0);
        fill->row_ends[step] = row == later_row ? fill->row_ends[step + 1] : step + 1;
        later_row = row;
    }
    if (!season->fill_blocks)
        return GB_OK;
    fill->wind.seed += (uint64_t)calendar->date << 32;
    GB_NEW(arena, fill->lanes_mw, steps * GB_BLOCK, error);
    return gb_power_sampler_create(arena, &fill->wind, &fill->timing, fill->curve, &fill->sampler, error);
}

/* Multiplies the odds of each share of the rated power. That scales low powers, and what high ones lack, much
 * as another mean speed would, and leaves calm and full power where they are. */
static void bend(double *shares, size_t steps, double wanted) {
    double sum[GB_BLOCK] = {0};
    double slope[GB_BLOCK] = {0};
    double odds[GB_BLOCK];
    for (const double *row = shares; row < shares + steps * GB_BLOCK; row += GB_BLOCK)
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            sum[lane] += row[lane];
            slope[lane] += row[lane] * (1 - row[lane]);
        }
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double change =
            gb_clamp((wanted * (double)steps - sum[lane]) / fmax(slope[lane], 1e-9), -MOST_BEND, MOST_BEND);
        odds[lane] = change > 0 ? 1 + change : 1 / (1 - change);
    }
    for (double *row = shares; row < shares + steps * GB_BLOCK; row += GB_BLOCK)
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            row[lane] = odds[lane] * row[lane] / (odds[lane] * row[lane] + (1 - row[lane]));
}

/* `shares` is [step][GB_BLOCK], and `power_mw` [GB_BLOCK][`stride`]. */
static void keep_mean(double *shares, size_t steps, double mean_mw, double rated_mw, double *power_mw,
                      size_t stride) {
    const double wanted = mean_mw / rated_mw;
    const bool steady = steps == 1 || wanted <= 0 || wanted >= 1;
    for (int round = 0; !steady && round < BENDING_ROUNDS; round++)
        bend(shares, steps, wanted);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        double mean = 0;
        for (size_t step = 0; step < steps; step++)
            mean += shares[step * GB_BLOCK + lane];
        mean /= (double)steps;
        const double kept = steady ? 0 : mean > wanted ? wanted / mean : (1 - wanted) / (1 - mean);
        const double added_mw = steady ? mean_mw : mean > wanted ? 0 : rated_mw * (1 - kept);
        for (size_t step = 0; step < steps; step++)
            power_mw[lane * stride + step] = added_mw + kept * rated_mw * shares[step * GB_BLOCK + lane];
    }
}

gb_status gb_fill_block(gb_fill *fill, size_t block, double *power_mw, gb_error *error) {
    const size_t steps = fill->timing.periods * fill->timing.steps;
    if (!fill->sampler) {
        memcpy(power_mw, fill->measured_mw, steps * sizeof *power_mw);
        return GB_OK;
    }
    const double rated_mw = fill->curve->rated_mw;
    for (size_t period = 0; period < fill->timing.periods; period++)
        GB_TRY(gb_power_sampler_draw(fill->sampler, (gb_block_place){0, period, block}, NULL,
                                     fill->lanes_mw + period * fill->timing.steps * GB_BLOCK, error));
    for (size_t i = 0; i < steps * GB_BLOCK; i++)
        fill->lanes_mw[i] = gb_clamp(fill->lanes_mw[i] / rated_mw, 0, 1);
    for (size_t first = 0; first < steps; first = fill->row_ends[first]) {
        const size_t count = fill->row_ends[first] - first;
        /* A held value must come back to the bit, or it could fail a bid that it equals. */
        const double *measured_mw = fill->measured_mw + first;
        const double mean_mw =
            measured_mw[0] == measured_mw[count - 1] ? measured_mw[0] : gb_mean(measured_mw, count);
        keep_mean(fill->lanes_mw + first * GB_BLOCK, count, mean_mw, rated_mw, power_mw + first, steps);
    }
    return GB_OK;
}
