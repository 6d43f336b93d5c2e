#include "backtest/season/settle.h"

#include <string.h>

#include "backtest/season/fill.h"
#include "settle/foresight.h"
#include "settle/settlement.h"

/* Each variant is a case of its own, since each has its own battery's charge. So is each energy-only twin,
 * and those come after all variants. Where foresight matters, each variant comes once more at the end, on
 * late prices. */
typedef struct gb_delivered_day {
    gb_arena *arena;
    const gb_season *season;
    gb_deliveries deliveries;
    size_t case_count; /* without those on late prices */
    bool has_late_cases;
    gb_day_planner day;
    const gb_calendar *calendar;
    gb_fill fill;
    gb_wind_set set;
    double *power_mw; /* [signal][step of the day] */
    gb_case common;   /* all but the bids and the charge */
    gb_case *cases;
    gb_settlement settlement;
} settling;

/* A period that the recording lacks borrows another at the same place in its course: an earlier one if there
 * is any, since later days' bids may rest on this day's outcome. */
static gb_status recorded_frequency(const settling *s, gb_frequency *frequency, gb_error *error) {
    const gb_recording *recording = &s->season->frequency->recording;
    const gb_timing *timing = &s->calendar->timing;
    const double period_s = timing->step_s * (double)timing->steps;
    double *deviation_hz;
    GB_NEW(s->arena, deviation_hz, timing->periods * timing->steps, error);
    for (size_t period = 0; period < timing->periods; period++) {
        const double time_s = s->calendar->start_s + (double)period * period_s;
        const size_t begun = gb_count_up_to(recording->start_s, recording->periods, 1, time_s);
        const int64_t apart = llround((time_s - recording->start_s[0]) / period_s);
        const int64_t count = (int64_t)(begun ? begun : recording->periods);
        const bool own = begun && recording->start_s[begun - 1] == time_s;
        const size_t taken = own ? begun - 1 : (size_t)(apart - count * gb_floor_divide(apart, count));
        memcpy(deviation_hz + period * timing->steps, recording->values + taken * timing->steps,
               timing->steps * sizeof(double));
    }
    *frequency =
        (gb_frequency){.realisations = 1, .recorded = deviation_hz, .curve = s->season->frequency->curve};
    return GB_OK;
}

static gb_status make_conditions(settling *s, gb_conditions *conditions, gb_error *error) {
    const gb_timing *timing = &s->calendar->timing;
    const size_t signals = s->season->fill_blocks ? GB_BLOCK : 1;
    GB_NEW(s->arena, s->power_mw, signals * timing->periods * s->fill.timing.steps, error);
    s->set = (gb_wind_set){
        .name = "given", .signals = signals, .recorded = s->power_mw, .floor_share = s->fill.floor_share};
    *conditions = (gb_conditions){*timing, .curve.rated_mw = s->season->history->rated_mw,
                                  .wind = {.source = GB_FROM_GIVEN_POWER,
                                           .set_count = 1,
                                           .sets = &s->set,
                                           .of_continuous = s->fill.timing.steps > timing->steps}};
    if (s->season->frequency)
        return recorded_frequency(s, &conditions->frequency, error);
    const gb_frequency *frequency;
    GB_TRY(gb_plan_frequency(&s->day.planner, &frequency, error));
    conditions->frequency = *frequency;
    conditions->frequency.realisations = s->season->realisations;
    conditions->frequency.seed += (uint64_t)s->calendar->date << 32;
    return GB_OK;
}

static gb_delivery *deliveries_of(const settling *s, size_t case_index) {
    const size_t variants = s->deliveries.variants;
    const size_t variant =
        case_index < variants ? case_index : s->season->first_variant + case_index - variants;
    return s->deliveries.first + variant * s->deliveries.stride;
}

static bool is_twin(const settling *s, size_t case_index) {
    return case_index >= s->deliveries.variants;
}

static double *stored_mwh_of(const settling *s, size_t case_index, gb_delivery *delivery) {
    return is_twin(s, case_index) ? &delivery->energy_only_stored_mwh : &delivery->stored_mwh;
}

static double *revenue_of(const settling *s, size_t case_index, gb_delivery *delivery) {
    return is_twin(s, case_index) ? &delivery->energy_only_revenue : &delivery->revenue;
}

/* Cuts the offers to what the day's market accepts, and notes when they are called. */
static void clear_reserve(const settling *s) {
    for (size_t variant = 0; variant < s->deliveries.variants; variant++)
        for (size_t period = 0; period < s->deliveries.periods; period++) {
            gb_delivery *delivery = deliveries_of(s, variant) + period;
            const gb_prices *prices = &s->common.prices[period];
            const gb_bid sold =
                gb_depth_accept(&s->common.rules, prices, s->season->history->rated_mw,
                                (gb_bid){delivery->energy_mw, .reserve_mw = delivery->reserve_mw});
            delivery->reserve_offered_mw = delivery->reserve_mw;
            delivery->energy_mw = sold.energy_mw;
            delivery->reserve_mw = sold.reserve_mw;
            delivery->called_share =
                prices->calls ? gb_mean_call(prices, 0, s->calendar->timing.intervals).share : NAN;
            delivery->activated_mwh = prices->calls ? 0 : NAN;
        }
}

static gb_status make_cases(settling *s, bool carried, gb_error *error) {
    const size_t periods = s->deliveries.periods;
    const gb_case common = s->common;
    const gb_case **members;
    clear_reserve(s);
    s->has_late_cases = gb_foresight_matters(&common);
    const size_t count = s->case_count + (s->has_late_cases ? s->deliveries.variants : 0);
    GB_NEW(s->arena, s->cases, count, error);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(s->arena, members, count, error);
    for (size_t c = 0; c < s->case_count; c++) {
        gb_delivery *first = deliveries_of(s, c);
        gb_bid *bids;
        GB_NEW(s->arena, bids, periods, error);
        for (size_t period = 0; period < periods; period++)
            bids[period] = is_twin(s, c) ? (gb_bid){.energy_mw = first[period].basis.energy_only_mw}
                                         : (gb_bid){.energy_mw = first[period].energy_mw,
                                                    .reserve_mw = first[period].reserve_mw};
        members[c] = &s->cases[c];
        s->cases[c] = common;
        s->cases[c].bids = bids;
        if (carried && common.battery.capacity_mwh > 0)
            s->cases[c].battery.initial_share =
                fmin(*stored_mwh_of(s, c, first - 1) / common.battery.capacity_mwh, 1);
    }
    for (size_t c = s->case_count; c < count; c++) {
        members[c] = &s->cases[c];
        s->cases[c] = s->cases[c - s->case_count];
        s->cases[c].rules.acts_late = true;
    }
    return gb_settlement_create(s->arena, members, count, false, &s->settlement, error);
}

/* Adds the block that was settled last, each signal with the weight `share`. */
static void add_block(const settling *s, size_t case_index, double share) {
    const gb_settlement *settlement = &s->settlement;
    const double steps = (double)s->calendar->timing.steps;
    for (size_t period = 0; period < s->deliveries.periods; period++) {
        gb_delivery *delivery = deliveries_of(s, case_index) + period;
        const size_t bid = settlement->layout.bid_of[case_index][period];
        const gb_rows *rows = &settlement->rows[bid];
        for (size_t lane = 0; lane < s->set.signals; lane++) {
            *revenue_of(s, case_index, delivery) += share * rows->total[lane];
            *stored_mwh_of(s, case_index, delivery) += share * settlement->stored_mwh[bid][lane];
            if (is_twin(s, case_index))
                continue;
            delivery->unavailability += share * rows->failed_steps[lane] / steps;
            delivery->any_shortfall += share * (rows->failed_steps[lane] > 0);
            if (rows->failed_steps[lane] > 0)
                delivery->shortfall_mw += share * (delivery->reserve_mw - rows->held_mw[lane]);
            delivery->reserve_revenue += share * (rows->capacity[lane] + rows->activation[lane]);
            delivery->activation_revenue += share * rows->activation[lane];
            delivery->activated_mwh += share * rows->called_mwh[lane];
            if (s->has_late_cases) {
                const size_t late = settlement->layout.bid_of[s->case_count + case_index][period];
                delivery->foresight_gain += share * (rows->total[lane] - settlement->rows[late].total[lane]);
            }
        }
    }
}

/* The main job counts what a battery gains at the day's price. Over a season only cash counts. */
static void take_out_stored_value(const settling *s, size_t case_index) {
    const gb_case *own = &s->cases[case_index];
    const double price = gb_battery_duty_of(own, 0, 0, 0).stored_price;
    double before_mwh = own->battery.initial_share * own->battery.capacity_mwh;
    for (size_t period = 0; period < s->deliveries.periods; period++) {
        gb_delivery *delivery = deliveries_of(s, case_index) + period;
        const double after_mwh = *stored_mwh_of(s, case_index, delivery);
        *revenue_of(s, case_index, delivery) -= price * (after_mwh - before_mwh);
        before_mwh = after_mwh;
    }
}

gb_status gb_delivered_day_open(gb_arena *arena, const gb_season *season, int64_t date, bool ahead,
                                gb_delivered_day **day, gb_error *error) {
    settling *s;
    const gb_market *market;
    GB_NEW(arena, s, 1, error);
    *s = (settling){arena, .season = season};
    gb_day_planner_open(arena, &season->planner, season->history->zone, date, true, &s->day);
    GB_TRY(gb_plan_calendar(&s->day.planner, &s->calendar, error));
    GB_TRY(gb_fill_create(season, &s->day.planner, &s->fill, error));
    GB_TRY(gb_plan_market(&s->day.planner, &market, error));
    s->common = (gb_case){
        .rules = market->rules, .battery = season->battery, .prices = market->prices, .limit_count = 1};
    GB_TRY(make_conditions(s, &s->common.conditions, error));
    if (ahead)
        GB_TRY(gb_fill_ahead(arena, &s->fill, error));
    *day = s;
    return GB_OK;
}

gb_status gb_delivered_day_settle(gb_delivered_day *day, gb_deliveries sold, bool carried, gb_error *error) {
    settling *s = day;
    const gb_season *season = s->season;
    const size_t blocks = gb_size_max(season->fill_blocks, 1);
    s->deliveries = sold;
    s->case_count = sold.variants + season->limit_count;
    GB_TRY(make_cases(s, carried, error));
    for (size_t block = 0; block < blocks; block++) {
        GB_TRY(gb_fill_block(&s->fill, block, s->power_mw, error));
        GB_TRY(gb_settlement_add_block(&s->settlement, &(size_t){0}, &s->set.signals, error));
        for (size_t c = 0; c < s->case_count; c++)
            add_block(s, c, 1 / (double)(blocks * s->set.signals));
    }
    for (size_t c = 0; season->battery.capacity_mwh > 0 && c < s->case_count; c++)
        take_out_stored_value(s, c);
    return GB_OK;
}
