#include "backtest/season/fill.h"

#include <string.h>

#include "plan/pool/plants.h"

/* Newton's steps towards the measured mean. What they leave is closed exactly by a last, straight one. */
enum { BENDING_ROUNDS = 3 };
static const double MOST_BEND = 4;

typedef struct gb_plant_fill {
    const gb_curve *curve;
    gb_timing timing; /* its meter's */
    double floor_mw;
    gb_wind wind;
    gb_power_sampler *sampler; /* NULL where the measurements are held */
    double *measured_mw;       /* [step of the day] */
    size_t *row_ends;          /* [step of the day]: the step after its measurement's last */
} plant_fill;

static gb_status prepare_plant(const gb_planner *day, size_t index, void *context, gb_error *error) {
    gb_fill *all = context;
    plant_fill *fill = &all->plants[index];
    gb_arena *arena = day->arena;
    const gb_key_series *production;
    const gb_calendar *calendar;
    GB_TRY(gb_plan_whole_series(day, "backtest.production", &production, error));
    GB_TRY(gb_plan_calendar(day, &calendar, error));
    GB_TRY(gb_plan_floor(day, &fill->floor_mw, error));
    all->floor_mw += fill->floor_mw;
    fill->timing = calendar->timing;
    if (all->season->filled[index]) {
        GB_TRY(gb_plan_curve(day, &fill->curve, error));
        GB_TRY(gb_plan_wind(day, &fill->wind, error));
        fill->timing = gb_wind_meter_timing(&fill->wind, &calendar->timing);
    }
    all->timing = fill->timing.steps > all->timing.steps ? fill->timing : all->timing;
    const gb_series *series = &production->series;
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
    if (!all->season->filled[index])
        return GB_OK;
    fill->wind.seed += (uint64_t)calendar->date << 32;
    return gb_power_sampler_create(arena, &fill->wind, &fill->timing, fill->curve, &fill->sampler, error);
}

gb_status gb_fill_create(const gb_season *season, const gb_planner *day, gb_fill *fill, gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(day, &calendar, error));
    *fill = (gb_fill){season, calendar->timing, .plant_count = gb_plan_plant_count(day)};
    GB_NEW(day->arena, fill->plants, fill->plant_count, error);
    GB_TRY(gb_plan_visit_plants(day, prepare_plant, fill, error));
    const size_t values = season->fill_blocks ? fill->timing.periods * fill->timing.steps * GB_BLOCK : 0;
    GB_NEW(day->arena, fill->lanes_mw, values, error);
    GB_NEW(day->arena, fill->plant_mw, fill->plant_count > 1 ? values : 0, error);
    if (fill->plant_count > 1 && fill->floor_mw > 0)
        GB_NEW(day->arena, fill->floor_share, gb_size_max(values, fill->timing.periods * fill->timing.steps),
               error);
    return GB_OK;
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

static gb_status fill_in(const gb_fill *fill, const plant_fill *plant, size_t block, double *power_mw,
                         gb_error *error) {
    const size_t steps = plant->timing.periods * plant->timing.steps;
    const double rated_mw = plant->curve->rated_mw;
    for (size_t period = 0; period < plant->timing.periods; period++)
        GB_TRY(gb_power_sampler_draw(plant->sampler, (gb_block_place){0, period, block}, NULL,
                                     fill->lanes_mw + period * plant->timing.steps * GB_BLOCK, error));
    for (size_t i = 0; i < steps * GB_BLOCK; i++)
        fill->lanes_mw[i] = gb_clamp(fill->lanes_mw[i] / rated_mw, 0, 1);
    for (size_t first = 0; first < steps; first = plant->row_ends[first]) {
        const size_t count = plant->row_ends[first] - first;
        /* A held value must come back to the bit, or it could fail a bid that it equals. */
        const double *measured_mw = plant->measured_mw + first;
        const double mean_mw =
            measured_mw[0] == measured_mw[count - 1] ? measured_mw[0] : gb_mean(measured_mw, count);
        keep_mean(fill->lanes_mw + first * GB_BLOCK, count, mean_mw, rated_mw, power_mw + first, steps);
    }
    return GB_OK;
}

gb_status gb_fill_block(gb_fill *fill, size_t block, double *power_mw, gb_error *error) {
    const size_t steps = fill->timing.periods * fill->timing.steps;
    const size_t signals = fill->season->fill_blocks ? GB_BLOCK : 1;
    if (block < fill->ready_blocks) {
        memcpy(power_mw, fill->ready_mw + block * signals * steps, signals * steps * sizeof *power_mw);
        return GB_OK;
    }
    if (fill->plant_count == 1 && fill->plants->sampler)
        return fill_in(fill, fill->plants, block, power_mw, error);
    memset(power_mw, 0, signals * steps * sizeof *power_mw);
    if (fill->floor_share)
        memset(fill->floor_share, 0, signals * steps * sizeof *fill->floor_share);
    for (const plant_fill *plant = fill->plants; plant < fill->plants + fill->plant_count; plant++) {
        if (plant->sampler)
            GB_TRY(fill_in(fill, plant, block, fill->plant_mw, error));
        const size_t held = fill->timing.steps / plant->timing.steps;
        for (size_t signal = 0; signal < signals; signal++) {
            const double *own_mw =
                plant->sampler ? fill->plant_mw + signal * (steps / held) : plant->measured_mw;
            for (size_t step = 0; step < steps; step++)
                power_mw[signal * steps + step] += own_mw[step / held];
            for (size_t step = 0; fill->floor_share && step < steps; step++)
                fill->floor_share[signal * steps + step] +=
                    fmin(own_mw[step / held], plant->floor_mw) / fill->floor_mw;
        }
    }
    return GB_OK;
}

gb_status gb_fill_ahead(gb_arena *arena, gb_fill *fill, gb_error *error) {
    if (fill->floor_share) /* which holds one block only */
        return GB_OK;
    const size_t values = GB_BLOCK * fill->timing.periods * fill->timing.steps;
    const size_t blocks =
        gb_size_min(fill->season->fill_blocks, GB_MOST_FILLED_AHEAD_BYTES / sizeof(double) / values);
    GB_NEW(arena, fill->ready_mw, blocks * values, error);
    for (; fill->ready_blocks < blocks; fill->ready_blocks++)
        GB_TRY(gb_fill_block(fill, fill->ready_blocks, fill->ready_mw + fill->ready_blocks * values, error));
    return GB_OK;
}
