/* Settles a day's bids against what happened, with the main job's settlement. */
#include <string.h>

#include "backtest/season/fill.h"
#include "settle/settlement.h"

/* Each limit is a case of its own, since each has its own charge. A last case sells energy alone, at every
 * limit. */
typedef struct {
    gb_arena *arena;
    const gb_season *season;
    gb_day_deliveries deliveries;
    gb_season_day day;
    gb_wind_set set;
    double *power_mw; /* [signal][step of the day] */
    gb_case *cases;
    gb_settlement settlement;
} settling;

/* A period that the recording lacks borrows another at the same place in its course. */
static gb_status recorded_frequency(const settling *s, double start_s, gb_frequency *frequency,
                                    gb_error *error) {
    const gb_recording *recording = &s->season->frequency;
    const gb_timing *timing = &s->day.data.timing;
    const double period_s = timing->step_s * (double)timing->steps;
    double *deviation_hz;
    GB_NEW(s->arena, deviation_hz, timing->periods * timing->steps, error);
    for (size_t period = 0; period < timing->periods; period++) {
        const double time_s = start_s + (double)period * period_s;
        const size_t begun = gb_count_up_to(recording->start_s, recording->periods, 1, time_s);
        const int64_t apart = llround((time_s - recording->start_s[0]) / period_s);
        const int64_t count = (int64_t)recording->periods;
        const bool own = begun && recording->start_s[begun - 1] == time_s;
        const size_t taken = own ? begun - 1 : (size_t)(apart - count * gb_floor_divide(apart, count));
        memcpy(deviation_hz + period * timing->steps, recording->values + taken * timing->steps,
               timing->steps * sizeof(double));
    }
    *frequency = (gb_frequency){.realisations = 1, .recorded = deviation_hz, .curve = s->season->curve};
    return GB_OK;
}

static gb_status make_conditions(settling *s, double start_s, gb_conditions *conditions, gb_error *error) {
    const gb_timing *timing = &s->day.data.timing;
    const size_t signals = s->season->fill_blocks ? GB_BLOCK : 1;
    GB_NEW(s->arena, s->power_mw, signals * timing->periods * timing->steps, error);
    s->set = (gb_wind_set){.name = "given", .signals = signals, .recorded = s->power_mw};
    *conditions = (gb_conditions){*timing, .curve.rated_mw = s->season->history->rated_mw,
                                  .wind = {.source = GB_FROM_GIVEN_POWER, .set_count = 1, .sets = &s->set}};
    if (s->season->frequency.periods)
        return recorded_frequency(s, start_s, &conditions->frequency, error);
    const gb_frequency *frequency;
    GB_TRY(gb_plan_frequency(&s->day.planner, &frequency, error));
    conditions->frequency = *frequency;
    conditions->frequency.realisations = s->season->realisations;
    conditions->frequency.seed += (uint64_t)s->day.data.date << 32;
    return GB_OK;
}

static gb_status make_cases(settling *s, double start_s, bool carried, gb_error *error) {
    const size_t limits = s->season->limit_count;
    const size_t periods = s->day.data.timing.periods;
    const gb_market *market;
    GB_TRY(gb_plan_market(&s->day.planner, &market, error));
    gb_case common = {.rules = market->rules, .prices = market->prices, .limit_count = 1};
    GB_TRY(make_conditions(s, start_s, &common.conditions, error));
    gb_bid *bids;
    const gb_case **members;
    GB_NEW(s->arena, bids, 2 * limits * periods, error);
    GB_NEW(s->arena, s->cases, limits + 1, error);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(s->arena, members, limits + 1, error);
    gb_bid *alone = bids + limits * periods;
    for (size_t limit = 0; limit <= limits; limit++) {
        s->cases[limit] = common;
        s->cases[limit].bids = bids + limit * periods;
        members[limit] = &s->cases[limit];
    }
    s->cases[limits].limit_count = limits;
    for (size_t limit = 0; limit < limits; limit++) {
        const gb_delivery *first = s->deliveries.first + limit * s->deliveries.stride;
        gb_battery *battery = &s->cases[limit].battery;
        *battery = s->season->battery;
        if (carried && battery->capacity_mwh > 0)
            battery->initial_share = fmin(first[-1].stored_mwh / battery->capacity_mwh, 1);
        for (size_t period = 0; period < periods; period++) {
            bids[limit * periods + period] =
                (gb_bid){.energy_mw = first[period].energy_mw, .reserve_mw = first[period].reserve_mw};
            alone[period * limits + limit] = (gb_bid){.energy_mw = first[period].energy_only_mw};
        }
    }
    return gb_settlement_create(s->arena, members, limits + 1, false, &s->settlement, error);
}

/* Adds the block that was settled last, each signal with the weight `share`. */
static void add_block(const settling *s, size_t limit, double share) {
    const gb_settlement *settlement = &s->settlement;
    const gb_case *own = &s->cases[limit];
    const gb_timing *timing = &own->conditions.timing;
    const size_t limits = s->season->limit_count;
    for (size_t period = 0; period < timing->periods; period++) {
        gb_delivery *delivery = s->deliveries.first + limit * s->deliveries.stride + period;
        const size_t bid = settlement->layout.bid_of[limit][period];
        const gb_rows *rows = &settlement->rows[bid];
        const gb_rows *alone = &settlement->rows[settlement->layout.bid_of[limits][period * limits + limit]];
        for (size_t lane = 0; lane < s->set.signals; lane++) {
            delivery->unavailability += share * rows->failed_steps[lane] / (double)timing->steps;
            delivery->any_shortfall += share * (rows->failed_steps[lane] > 0);
            if (rows->failed_steps[lane] > 0)
                delivery->shortfall_mw += share * (delivery->reserve_mw - rows->held_mw[lane]);
            delivery->revenue += share * rows->total[lane];
            delivery->reserve_revenue += share * (rows->capacity[lane] + rows->activation[lane]);
            delivery->energy_only_revenue += share * alone->total[lane];
            delivery->stored_mwh += share * settlement->stored_mwh[bid][lane];
        }
    }
}

/* The main job counts what a battery gains at the day's price. Over a season only cash counts. */
static void take_out_stored_value(const settling *s, size_t limit) {
    const gb_case *own = &s->cases[limit];
    const double price = gb_battery_duty_of(own, 0, 0, 0).stored_price;
    double before_mwh = own->battery.initial_share * own->battery.capacity_mwh;
    for (size_t period = 0; period < own->conditions.timing.periods; period++) {
        gb_delivery *delivery = s->deliveries.first + limit * s->deliveries.stride + period;
        delivery->revenue -= price * (delivery->stored_mwh - before_mwh);
        before_mwh = delivery->stored_mwh;
    }
}

static gb_status settle_in(settling *s, const gb_delivery_day *date, bool carried, gb_error *error) {
    const gb_season *season = s->season;
    const double start_s = gb_history_time_s(season->history, date->first);
    const size_t blocks = gb_size_max(season->fill_blocks, 1);
    gb_fill fill;
    gb_season_day_open(s->arena, season, date, &s->day);
    GB_TRY(gb_season_day_realise(season, date, &s->day, error));
    GB_TRY(gb_fill_create(season, &s->day, start_s, &fill, error));
    GB_TRY(make_cases(s, start_s, carried, error));
    for (size_t block = 0; block < blocks; block++) {
        GB_TRY(gb_fill_block(&fill, block, s->power_mw, error));
        GB_TRY(gb_settlement_add_block(&s->settlement, &(size_t){0}, &s->set.signals, error));
        for (size_t limit = 0; limit < season->limit_count; limit++)
            add_block(s, limit, 1 / (double)(blocks * s->set.signals));
    }
    for (size_t limit = 0; season->battery.capacity_mwh > 0 && limit < season->limit_count; limit++)
        take_out_stored_value(s, limit);
    return GB_OK;
}

gb_status gb_season_settle(const gb_season *season, const gb_delivery_day *date, gb_day_deliveries day,
                           bool carried, gb_error *error) {
    gb_arena arena = {0};
    const gb_status status = settle_in(&(settling){&arena, season, .deliveries = day}, date, carried, error);
    gb_arena_free(&arena);
    return status;
}
