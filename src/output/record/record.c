#include "output/record/record.h"

#include <math.h>

#include "forecast/forecast.h"
#include <stdio.h>
#include <string.h>

static const double usual_risk_limit = 0.1;

bool gb_record_has(const gb_record *record, gb_col column) {
    const unsigned flags = gb_result_columns[column].flags;
    if (((flags & GB_IF_SETTLED) && !record->settled) || ((flags & GB_IF_SWEPT) && !record->key_count))
        return false;
    if (record->lacks[column])
        return false;
    for (size_t c = 0; (flags & GB_IF_DEPTH) && !record->cases[c].has_depth; c++)
        if (c + 1 == record->case_count)
            return false;
    if (!(flags & (GB_IF_CERTIFIED | GB_IF_BATTERY_COST)))
        return true;
    for (size_t c = 0; c < record->case_count; c++)
        if (flags & GB_IF_CERTIFIED ? record->cases[c].certified : record->cases[c].has_battery_cost)
            return true;
    return false;
}

bool gb_record_date(const gb_record_case *of, int64_t *date) {
    char text[sizeof "2017-10-29"];
    gb_error unused;
    (void)snprintf(text, sizeof text, "%.10s", of->start);
    return strlen(of->start) >= sizeof text && gb_day_parse(text, date, &unused) == GB_OK;
}

size_t gb_record_focus(const gb_record_case *of, bool needs_reserve) {
    const double *reserve_mw = gb_record_whole_front(of, GB_COL_RESERVE_BID, 0);
    size_t focus = 0;
    double least = INFINITY;
    for (size_t limit = 0; limit < of->limits; limit++) {
        const double risk_limit = of->risk_limits[limit];
        const double distance = isnan(risk_limit) ? -reserve_mw[limit]
                                                  : fabs(risk_limit - usual_risk_limit) +
                                                        (needs_reserve && reserve_mw[limit] == 0);
        if (distance < least) {
            least = distance;
            focus = limit;
        }
    }
    return focus;
}

/* Of `bids[0]`, `bids[stride]` and so on: revenues are summed, and the rest is averaged. */
static gb_bid over_periods(const gb_bid *bids, size_t count, size_t stride) {
    gb_bid sum = {0};
    for (size_t i = 0; i < count; i++) {
        const gb_bid *bid = &bids[i * stride];
        sum.energy_mw += bid->energy_mw;
        sum.reserve_mw += bid->reserve_mw;
        sum.risk += bid->risk;
        sum.expected_energy += bid->expected_energy;
        sum.expected_reserve += bid->expected_reserve;
        sum.guarantee_cost += bid->guarantee_cost;
    }
    sum.energy_mw /= (double)count;
    sum.reserve_mw /= (double)count;
    sum.risk /= (double)count;
    return sum;
}

/* `bids` is [period][`per_period`]. */
static gb_bid bid_of_row(const gb_record_case *of, const gb_bid *bids, size_t period, size_t per_period,
                         size_t within) {
    if (!bids)
        return (gb_bid){NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    return period < of->periods ? bids[period * per_period + within]
                                : over_periods(bids + within, of->periods, per_period);
}

static void fill_from_bids(double *row, const gb_bid *bid, const gb_bid *free_bid) {
    row[GB_COL_RISK] = bid->risk;
    row[GB_COL_ENERGY_BID] = bid->energy_mw;
    row[GB_COL_RESERVE_BID] = bid->reserve_mw;
    row[GB_COL_EXPECTED_ENERGY] = bid->expected_energy;
    row[GB_COL_EXPECTED_RESERVE] = bid->expected_reserve;
    row[GB_COL_EXPECTED_TOTAL] = bid->expected_energy + bid->expected_reserve;
    row[GB_COL_GUARANTEE_COST] = bid->guarantee_cost;
    row[GB_COL_FREE_RISK] = free_bid->risk;
    row[GB_COL_FREE_ENERGY_BID] = free_bid->energy_mw;
    row[GB_COL_FREE_RESERVE_BID] = free_bid->reserve_mw;
    row[GB_COL_FREE_EXPECTED_TOTAL] = free_bid->expected_energy + free_bid->expected_reserve;
    row[GB_COL_LIMIT_COST] = row[GB_COL_FREE_EXPECTED_TOTAL] - row[GB_COL_EXPECTED_TOTAL];
}

static void fill_from_outcome(double *row, const gb_outcome *outcome) {
    for (size_t column = 0; column < GB_COL_COUNT; column++)
        if (gb_result_columns[column].bytes)
            memcpy(&row[column], (const char *)outcome + gb_result_columns[column].offset, sizeof *row);
    const double expected = row[GB_COL_EXPECTED_TOTAL];
    row[GB_COL_RISK_DEVIATION] = outcome->unavailability - row[GB_COL_RISK];
    row[GB_COL_DEVIATION_ENERGY] =
        gb_percent_of(outcome->actual_energy - row[GB_COL_EXPECTED_ENERGY], expected);
    row[GB_COL_DEVIATION_RESERVE] =
        gb_percent_of(outcome->actual_reserve - row[GB_COL_EXPECTED_RESERVE], expected);
    row[GB_COL_DEVIATION_TOTAL] = gb_percent_of(outcome->actual_total - expected, expected);
}

/* Fills one period row and set. The free bid's outcome is known only if some limit gave that bid. */
static void fill_front(gb_record_case *of, const gb_case *study_case, const gb_case_outcome *outcome,
                       size_t period, size_t set) {
    const gb_bid free_bid = bid_of_row(of, study_case->free_bids, period, of->sets, set);
    const gb_outcome *outcomes = outcome ? outcome->outcomes + gb_record_row(of, period, set, 0) : NULL;
    const gb_outcome *free_outcome = NULL;
    for (size_t limit = 0; limit < of->limits; limit++) {
        double row[GB_COL_COUNT];
        for (size_t column = 0; column < GB_COL_COUNT; column++)
            row[column] = NAN;
        const gb_bid bid =
            bid_of_row(of, study_case->bids, period, of->sets * of->limits, set * of->limits + limit);
        fill_from_bids(row, &bid, &free_bid);
        const gb_depth_mean sales = gb_case_sales(study_case, period, set, limit);
        row[GB_COL_MARKET_SHARE] = sales.procured_mw > 0 ? sales.accepted_mw / sales.procured_mw : NAN;
        of->certified = of->certified || !isnan(bid.guarantee_cost);
        if (outcomes) {
            row[GB_COL_TURBULENCE] = study_case->conditions.wind.sets[set].turbulence;
            fill_from_outcome(row, &outcomes[limit]);
            const double sold = gb_case_sold_share(study_case, period, set, limit);
            row[GB_COL_UNAVAILABILITY_SOLD] = sold > 0 ? row[GB_COL_UNAVAILABILITY] / sold : NAN;
            row[GB_COL_UNAVAILABILITY_SOLD_CI95] = sold > 0 ? row[GB_COL_UNAVAILABILITY_CI95] / sold : NAN;
            if (bid.energy_mw == free_bid.energy_mw && bid.reserve_mw == free_bid.reserve_mw)
                free_outcome = &outcomes[limit];
        }
        /* NaNs differ in their bits, by processor too. */
        for (gb_col column = 0; column < GB_COL_COUNT; column++)
            gb_record_front(of, column, period, set)[limit] = isnan(row[column]) ? NAN : row[column];
    }
    for (size_t limit = 0; free_outcome && limit < of->limits; limit++) {
        gb_record_front(of, GB_COL_FREE_UNAVAILABILITY, period, set)[limit] = free_outcome->unavailability;
        gb_record_front(of, GB_COL_ACTUAL_LIMIT_COST, period, set)[limit] =
            free_outcome->actual_total - outcomes[limit].actual_total;
    }
}

static void fill_battery_cost(gb_record_case *of, double cost_per_h) {
    const double period_cost = cost_per_h * (double)of->steps * of->step_s / GB_HOUR_S;
    for (size_t period = 0; period < gb_record_period_rows(of) && !isnan(period_cost); period++) {
        const double cost = period < of->periods ? period_cost : (double)of->periods * period_cost;
        for (size_t i = 0; i < of->sets * of->limits; i++) {
            gb_record_front(of, GB_COL_BATTERY_COST, period, 0)[i] = cost;
            gb_record_front(of, GB_COL_NET_REVENUE, period, 0)[i] =
                gb_record_front(of, GB_COL_ACTUAL_TOTAL, period, 0)[i] - cost;
        }
    }
}

static gb_status keep_distributions(gb_arena *arena, gb_record_case *of, const gb_case_outcome *outcome,
                                    gb_error *error) {
    GB_NEW(arena, of->histograms, gb_record_rows(of) * GB_OUTCOME_BINS, error);
    for (size_t row = 0; row < gb_record_rows(of); row++)
        for (size_t bin = 0; bin < GB_OUTCOME_BINS; bin++)
            of->histograms[row * GB_OUTCOME_BINS + bin] = (float)outcome->outcomes[row].histogram[bin];
    of->winds = outcome->sets;
    of->activation_mean = outcome->step_activation_mean;
    of->activation_std = outcome->step_activation_std;
    return GB_OK;
}

static gb_status make_case(gb_arena *arena, const gb_plan *plan, size_t index, const gb_case_outcome *outcome,
                           gb_record_case *of, gb_error *error) {
    const gb_case *study_case = &plan->cases[index].study_case;
    const gb_conditions *conditions = &study_case->conditions;
    const gb_study study = gb_study_case(&plan->planner.study, index);
    const gb_calendar *calendar = plan->cases[index].calendar;
    const char **set_names = NULL;
    GB_NEW(arena, set_names, conditions->wind.set_count, error);
    for (size_t set = 0; set < conditions->wind.set_count; set++)
        set_names[set] = conditions->wind.sets[set].name;
    *of = (gb_record_case){
        .periods = conditions->timing.periods,
        .sets = conditions->wind.set_count,
        .limits = study_case->limit_count,
        .steps = conditions->timing.steps,
        .realisations = conditions->frequency.realisations,
        .bids_per_set = study_case->bids_per_set,
        .limit_periods = study_case->rules.limit_periods,
        .symmetric = study_case->rules.product == GB_PRODUCT_SYMMETRIC,
        .counts_on_battery = plan->cases[index].bidding->counts_on_battery,
        .has_battery_cost = plan->cases[index].battery_cost_per_h >= 0,
        .has_depth = study_case->prices->has_depth,
        .product = study_case->rules.product,
        .step_s = conditions->timing.step_s,
        .rated_mw = conditions->curve.rated_mw,
        .battery_mwh = study_case->battery.capacity_mwh,
        .deadband_hz = gb_activation_start_hz(&conditions->frequency.curve),
        .floor_mw = study_case->rules.floor_mw,
        .min_bid_mw = study_case->rules.min_bid_mw,
        .bid_step_mw = study_case->rules.bid_step_mw,
        .energy_step_mw = study_case->rules.energy_step_mw,
        .recorded_h = gb_wind_in_time(&conditions->wind)
                          ? (double)(gb_wind_signal_total(&conditions->wind) * conditions->timing.periods) *
                                gb_timing_period_h(&conditions->timing)
                          : 0,
        .model = gb_study_text(&study, "bidding.model"),
        .product_name =
            gb_study_given(&study, "market.product") ? gb_study_text(&study, "market.product") : "",
        .start = "",
        .set_names = set_names,
        .period_starts = conditions->timing.periods > 1 ? calendar->labels : NULL,
        .risk_limits = study_case->risk_limits};
    GB_TRY(gb_plan_assumptions(plan, index, &of->assumed, error));
    GB_TRY(gb_plan_case_caveats(plan, index, &of->caveats, error));
    if (outcome && study_case->by_whole_days && study_case->prices->draws < 19)
        GB_TRY(
            gb_string_format(arena, &of->caveats, error,
                             "%s%sThe outlook rests on %zu past day%s, and one day in 20 can be worse than "
                             "all of so few.",
                             of->caveats, *of->caveats ? " " : "", study_case->prices->draws,
                             study_case->prices->draws == 1 ? "" : "s"));
    of->certain_wind = conditions->wind.mean_speed != NULL;
    for (size_t period = 0; of->certain_wind && period < of->periods; period++)
        of->certain_wind = gb_forecast_law_is_certain(&conditions->wind.mean_speed[period]);
    const gb_time_text start = gb_time_format(calendar->zone, calendar->start_s);
    if (calendar->day) /* without its seconds */
        GB_TRY(gb_string_format(arena, &of->start, error, "%.16s%s", start.text, start.text + 19));
    GB_NEW(arena, of->values, GB_COL_COUNT * gb_record_rows(of), error);
    for (size_t period = 0; period < gb_record_period_rows(of); period++)
        for (size_t set = 0; set < of->sets; set++)
            fill_front(of, study_case, outcome, period, set);
    if (!outcome)
        return GB_OK;
    fill_battery_cost(of, plan->cases[index].battery_cost_per_h);
    return keep_distributions(arena, of, outcome, error);
}

static gb_status make_key(gb_arena *arena, const gb_sweep *sweep, size_t index, gb_record_key *key,
                          gb_error *error) {
    const gb_swept_key *swept = &sweep->keys[index];
    double *numbers = NULL;
    const char **texts = NULL;
    GB_NEW(arena, numbers, sweep->case_count, error);
    GB_NEW(arena, texts, sweep->case_count, error);
    for (size_t c = 0; c < sweep->case_count; c++) {
        numbers[c] = gb_sweep_value(sweep, c, index)->number;
        texts[c] = gb_sweep_value(sweep, c, index)->text;
    }
    *key = (gb_record_key){.path = swept->path,
                           .unit = swept->unit ? swept->unit : "",
                           .value_count = swept->value_count,
                           .stride = swept->stride,
                           .numbers = swept->numeric ? numbers : NULL,
                           .texts = swept->numeric ? NULL : texts};
    return GB_OK;
}

gb_status gb_record_make(gb_arena *arena, const gb_plan *plan, const gb_case_outcome *outcomes,
                         gb_record *record, gb_error *error) {
    *record = (gb_record){.arena = arena,
                          .case_count = plan->sweep->case_count,
                          .key_count = plan->sweep->key_count,
                          .settled = outcomes != NULL};
    GB_NEW(arena, record->cases, record->case_count, error);
    GB_NEW(arena, record->keys, record->key_count, error);
    for (size_t key = 0; key < record->key_count; key++)
        GB_TRY(make_key(arena, plan->sweep, key, &record->keys[key], error));
    for (size_t c = 0; c < record->case_count; c++)
        GB_TRY(make_case(arena, plan, c, outcomes ? &outcomes[c] : NULL, &record->cases[c], error));
    return GB_OK;
}
