#include "backtest/judge/judge.h"

#include "backtest/judge/audit.h"
#include "backtest/judge/balancing.h"
#include "backtest/judge/caveats.h"
#include "backtest/judge/outlook.h"
#include "backtest/judge/plants.h"
#include "backtest/strategies/tail.h"
#include "settle/metered.h"

/* One replay while it is settled. */
typedef struct {
    gb_arena *arena;
    gb_backtest_record *record;
    const gb_backtest_case *study_case;
    const gb_replay *replay;
    size_t position;  /* among the judged periods */
    gb_timing timing; /* a step is an imbalance interval */
    gb_meter meter;
    double stored_mwh;
    double sold_h, failed_h, shortfall_mwh;
    gb_summary_row summary;
    gb_frontier_row frontier;
} ledger;

static double price_or_zero(const gb_history *history, gb_track_name name, size_t period) {
    return history->tracks[name].width > 0 ? *gb_history_at(history, name, period) : 0;
}

static double premium_at(const gb_backtest_case *study_case, size_t period) {
    return gb_premium_paid(price_or_zero(study_case->history, GB_HISTORY_PREMIUM, period),
                           *gb_history_at(study_case->history, GB_HISTORY_ENERGY_PRICE, period),
                           study_case->settings.premium_at_negative_prices);
}

/* Outside a season: on the means of the imbalance intervals, with the greedy battery. */
static gb_delivery settle_sale(ledger *books, size_t period, gb_period_row *row) {
    const gb_history *history = books->study_case->history;
    const gb_strategy_settings *settings = &books->study_case->settings;
    const gb_sale *sale = &books->replay->sales[books->position];
    const double premium = premium_at(books->study_case, period);
    double now[2][GB_MAX_HISTORY_INTERVALS];
    double late[2][GB_MAX_HISTORY_INTERVALS];
    const double day_ahead = *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, period);
    for (size_t side = 0; side < 2; side++) {
        const gb_track *track = &history->tracks[GB_HISTORY_SURPLUS_PRICE + side];
        for (size_t i = 0, at = period * track->width; i < track->width; i++, at++) {
            const double then = at >= settings->late_intervals ? track->values[at - settings->late_intervals]
                                : track->constant              ? track->values[at]
                                                               : NAN;
            now[side][i] = premium + track->values[at];
            late[side][i] = premium + (isnan(then) ? day_ahead : then);
        }
    }
    const gb_prices prices = {.energy = premium + day_ahead,
                              .reserve = price_or_zero(history, GB_HISTORY_RESERVE_PRICE, period),
                              .shortfall_penalty =
                                  fmax(price_or_zero(history, GB_HISTORY_SHORTFALL_PENALTY, period), 0),
                              .surplus = now[0],
                              .deficit = now[1],
                              .late_surplus = late[0],
                              .late_deficit = late[1]};
    const gb_terms terms = {&books->timing, &settings->rules, &prices, sale->energy_mw,
                            .reserve_mw = sale->reserve_mw};
    double battery_mw[GB_MAX_HISTORY_INTERVALS];
    const double *power_mw = gb_history_at(history, GB_HISTORY_PRODUCTION, period);
    const double foresight_gain = gb_meter_foresight_gain(&books->meter, &terms, power_mw, &settings->battery,
                                                          books->stored_mwh, battery_mw);
    const gb_rows rows =
        gb_meter_settle(&books->meter, &terms, power_mw, &settings->battery, &books->stored_mwh, battery_mw);
    for (size_t i = 0; i < books->timing.intervals; i++) {
        row->battery_mw += battery_mw[i] / (double)books->timing.intervals;
        books->summary.charged_mwh += books->timing.step_s / 3600 * fmax(-battery_mw[i], 0);
        books->summary.discharged_mwh += books->timing.step_s / 3600 * fmax(battery_mw[i], 0);
    }
    return (gb_delivery){sale->energy_mw,
                         sale->reserve_mw,
                         sale->expected_imbalance_cost,
                         .unavailability = rows.failed_steps[0] / (double)books->timing.steps,
                         .shortfall_mw = fmax(sale->reserve_mw - rows.held_mw[0], 0),
                         .revenue = rows.total[0],
                         .reserve_revenue = rows.capacity[0],
                         .stored_mwh = books->stored_mwh,
                         .foresight_gain = foresight_gain};
}

/* Sums the failed hours in the day's `unavailability`. */
static gb_status settle_period(ledger *books, size_t period, gb_day_row *day, gb_error *error) {
    const gb_history *history = books->study_case->history;
    const gb_strategy_settings *settings = &books->study_case->settings;
    gb_period_row row = {.replay = day->replay,
                         .time = gb_history_time_s(history, period),
                         .production_mw = gb_history_mean(history, GB_HISTORY_PRODUCTION, period),
                         .battery_mw =
                             books->replay->deliveries && settings->battery.capacity_mwh > 0 ? NAN : 0,
                         .risk_limit = day->risk_limit};
    const gb_delivery delivery = books->replay->deliveries ? books->replay->deliveries[books->position]
                                                           : settle_sale(books, period, &row);
    const double price =
        *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, period) + premium_at(books->study_case, period);
    const double perfect_revenue =
        history->period_h * row.production_mw * (settings->rules.curtail ? fmax(price, 0) : price);
    const double sold_h = delivery.reserve_mw > 0 ? history->period_h : 0;
    row.energy_bid_mw = delivery.energy_mw;
    row.reserve_bid_mw = delivery.reserve_mw;
    row.stored_mwh = delivery.stored_mwh;
    row.revenue = delivery.revenue;
    row.imbalance_cost = perfect_revenue - row.revenue;
    /* Signals that fill a period in keep its mean only to the last bits. */
    if (books->replay->deliveries && !books->replay->strategy->follows_limits &&
        fabs(row.imbalance_cost) < 1e-12 * fabs(perfect_revenue))
        row.imbalance_cost = 0;
    row.unavailability = sold_h > 0 ? delivery.unavailability : NAN;
    const bool follows_limits = books->replay->strategy->follows_limits;
    row.risk_level = follows_limits ? delivery.basis.risk_level : NAN;
    books->summary.expected_imbalance_cost += follows_limits ? NAN : delivery.expected_imbalance_cost;
    day->revenue += row.revenue;
    day->perfect_revenue += perfect_revenue;
    day->reserve_revenue += delivery.reserve_revenue;
    day->energy_only_revenue += follows_limits ? delivery.energy_only_revenue : NAN;
    row.reserve_offered_mw = delivery.reserve_offered_mw;
    row.balancing = gb_balancing_of_period(history, period, &delivery);
    gb_balancing_add(&day->balancing, day->sold_h, &row.balancing, sold_h);
    books->summary.foresight_gain += delivery.foresight_gain;
    day->sold_h += sold_h;
    day->unavailability += sold_h * delivery.unavailability;
    books->shortfall_mwh += sold_h * delivery.shortfall_mw;
    return gb_backtest_record_add(books->arena, books->record, GB_TABLE_PERIODS, &row, error);
}

/* A step that offers no more than the one below is left out. */
static gb_status record_curves(ledger *books, size_t period, gb_error *error) {
    const gb_offer *offer = &books->replay->offers[books->position];
    const double days = (double)books->study_case->judged_days;
    books->frontier.in_sample_revenue += offer->in_sample.mean / days;
    books->frontier.in_sample_cvar += offer->in_sample.cvar / days;
    books->frontier.fresh_revenue += offer->fresh.mean / days;
    books->frontier.fresh_cvar += offer->fresh.cvar / days;
    const gb_offer_curve *curves[] = {&offer->energy, &offer->reserve};
    for (size_t market = 0; market < GB_COUNT(curves); market++) {
        const gb_offer_curve *curve = curves[market];
        for (size_t step = 0; step < curve->steps; step++) {
            const gb_step_row row = {.replay = books->summary.replay,
                                     .time = gb_history_time_s(books->study_case->history, period),
                                     .market = (double)market,
                                     .from_price = step > 0 ? curve->from_price[step] : NAN,
                                     .offer_mw = curve->mw[step]};
            if (step == 0 || curve->mw[step] != curve->mw[step - 1])
                GB_TRY(gb_backtest_record_add(books->arena, books->record, GB_TABLE_STEPS, &row, error));
        }
    }
    return GB_OK;
}

static double battery_cost(const gb_backtest_case *study_case, size_t periods) {
    return study_case->battery_cost_per_h * (double)periods * study_case->history->period_h;
}

static gb_status settle_day(ledger *books, const gb_delivery_day *day, gb_weighted *outcome,
                            gb_error *error) {
    gb_day_row row = {
        .replay = books->summary.replay, .date = (double)day->date, .risk_limit = books->replay->risk_limit};
    gb_outlook_copy(books->study_case, books->replay, books->position, &row);
    for (size_t period = day->first; period < day->first + day->periods; period++, books->position++) {
        GB_TRY(settle_period(books, period, &row, error));
        if (books->replay->offers)
            GB_TRY(record_curves(books, period, error));
    }
    row.imbalance_cost = row.perfect_revenue - row.revenue;
    row.battery_cost = battery_cost(books->study_case, day->periods);
    row.net_revenue = row.revenue - row.battery_cost;
    gb_balancing_add(&books->summary.balancing, books->sold_h, &row.balancing, row.sold_h);
    books->sold_h += row.sold_h;
    books->failed_h += row.unavailability;
    row.unavailability = row.sold_h > 0 ? row.unavailability / row.sold_h : NAN;
    books->summary.reserve_revenue += row.reserve_revenue;
    books->summary.energy_only_revenue += row.energy_only_revenue;
    books->summary.revenue += row.revenue;
    books->summary.perfect_revenue += row.perfect_revenue;
    *outcome = (gb_weighted){.value = row.revenue, .weight = 1 / books->summary.days};
    return gb_backtest_record_add(books->arena, books->record, GB_TABLE_DAYS, &row, error);
}

static gb_gain gain_of(double revenue, double base, gb_confidence_interval interval) {
    return (gb_gain){revenue - base, interval.low, interval.high,
                     base > 0 ? 100 * (revenue - base) / base : NAN};
}

static gb_status judge_reserve(ledger *books, gb_error *error) {
    const gb_backtest_case *study_case = books->study_case;
    const gb_backtest_table *table = &books->record->tables[GB_TABLE_DAYS];
    const size_t count = study_case->judged_days;
    gb_day_row *days = (gb_day_row *)table->rows + table->count - count;
    gb_summary_row *summary = &books->summary;
    summary->risk_limit = books->replay->risk_limit;
    summary->sold_share =
        books->sold_h / ((double)study_case->judged_periods * study_case->history->period_h);
    summary->unavailability = books->sold_h > 0 ? books->failed_h / books->sold_h : NAN;
    summary->mean_shortfall_mw = books->sold_h > 0 ? books->shortfall_mwh / books->sold_h : NAN;
    summary->worst_audit_unavailability = gb_audit_days(days, count, study_case->audit_days);
    gb_outlook_score(days, count, summary);
    summary->audit_days = (double)study_case->audit_days;
    summary->audit_limit = study_case->audit_limit;
    gb_confidence_interval interval = {NAN, NAN};
    if (books->replay->strategy->follows_limits) {
        double *gains = NULL;
        GB_NEW(books->arena, gains, count, error);
        for (size_t day = 0; day < count; day++)
            gains[day] = days[day].revenue - days[day].energy_only_revenue;
        GB_TRY(gb_bootstrap_sum(&study_case->bootstrap, gains, count, &interval, error));
    }
    if (books->replay->deliveries && study_case->settings.battery.capacity_mwh > 0)
        summary->charged_mwh = summary->discharged_mwh = NAN;
    summary->reserve_gain = gain_of(summary->revenue, summary->energy_only_revenue, interval);
    return gb_audit_add_months(books->arena, books->record, (size_t)summary->replay, error);
}

static gb_status settle_replay(ledger *books, gb_error *error) {
    const gb_backtest_case *study_case = books->study_case;
    gb_summary_row *summary = &books->summary;
    gb_weighted *outcomes = NULL;
    GB_NEW(books->arena, outcomes, study_case->judged_days, error);
    const size_t intervals = study_case->history->tracks[GB_HISTORY_PRODUCTION].width;
    books->timing =
        (gb_timing){study_case->history->period_h * GB_HOUR_S / (double)intervals, intervals, intervals, 1};
    GB_TRY(gb_meter_create(books->arena, &books->timing, &books->meter, error));
    books->stored_mwh =
        study_case->settings.battery.initial_share * study_case->settings.battery.capacity_mwh;
    summary->days = (double)study_case->judged_days;
    for (size_t day = study_case->first_day, settled = 0; day < study_case->end_day; day++)
        if (study_case->judged[day])
            GB_TRY(settle_day(books, &study_case->history->days[day], &outcomes[settled++], error));
    summary->imbalance_cost = summary->perfect_revenue - summary->revenue;
    summary->performance_ratio =
        summary->perfect_revenue > 0 ? summary->revenue / summary->perfect_revenue : NAN;
    summary->battery_cost = battery_cost(study_case, study_case->judged_periods);
    summary->net_revenue = summary->revenue - summary->battery_cost;
    summary->daily_revenue = summary->revenue / summary->days;
    summary->daily_cvar05 = gb_tail_mean(outcomes, study_case->judged_days, 0.05);
    GB_TRY(judge_reserve(books, error));
    if (books->replay->offers)
        GB_TRY(
            gb_backtest_record_add(books->arena, books->record, GB_TABLE_FRONTIER, &books->frontier, error));
    return gb_backtest_record_add(books->arena, books->record, GB_TABLE_SUMMARY, summary, error);
}

/* Day by day, so that the weather and prices that both saw cancel. NaN unless they share their days. */
static gb_status compare(gb_arena *arena, const gb_backtest_record *record, const gb_bootstrap *bootstrap,
                         size_t replay, size_t rival, gb_gain *gain, gb_error *error) {
    size_t count = 0;
    size_t rival_count = 0;
    const gb_day_row *days = gb_backtest_record_rows(record, GB_TABLE_DAYS, replay, &count);
    const gb_day_row *rival_days = gb_backtest_record_rows(record, GB_TABLE_DAYS, rival, &rival_count);
    *gain = (gb_gain){NAN, NAN, NAN, NAN};
    if (count != rival_count)
        return GB_OK;
    double *differences = NULL;
    GB_NEW(arena, differences, count, error);
    for (size_t day = 0; day < count; day++) {
        if (days[day].date != rival_days[day].date)
            return GB_OK;
        differences[day] = days[day].revenue - rival_days[day].revenue;
    }
    gb_confidence_interval interval = {NAN, NAN};
    if (replay != rival)
        GB_TRY(gb_bootstrap_sum(bootstrap, differences, count, &interval, error));
    const gb_summary_row *summary = record->tables[GB_TABLE_SUMMARY].rows;
    *gain = gain_of(summary[replay].revenue, summary[rival].revenue, interval);
    return GB_OK;
}

/* The same strategy in the first case, at the same beta or limit; `count` if there is none. Fixed bids have
 * no limit, and go by their order. */
static size_t twin_in_first_case(const gb_replay *replays, size_t count, const gb_replay *replay) {
    size_t earlier = 0;
    for (const gb_replay *other = replay; other > replays && other[-1].case_index == replay->case_index;
         other--)
        earlier += other[-1].strategy == replay->strategy;
    for (size_t r = 0; r < count && replays[r].case_index == 0; r++) {
        if (replays[r].strategy != replay->strategy)
            continue;
        if (replay->offers              ? replays[r].beta == replay->beta
            : isnan(replay->risk_limit) ? earlier-- == 0
                                        : replays[r].risk_limit == replay->risk_limit)
            return r;
    }
    return count;
}

static gb_status label(gb_arena *arena, const gb_backtest_plan *plan, const gb_replay *replays, size_t count,
                       gb_backtest_record *record, gb_error *error) {
    const gb_sweep *sweep = plan->sweep;
    const char **keys = NULL, **texts = NULL, **zones = NULL, **strategies = NULL;
    double *numbers = NULL, *cases = NULL, *betas = NULL;
    GB_NEW(arena, keys, sweep->key_count, error);
    GB_NEW(arena, texts, sweep->case_count * sweep->key_count, error);
    GB_NEW(arena, numbers, sweep->case_count * sweep->key_count, error);
    GB_NEW(arena, zones, sweep->case_count, error);
    GB_NEW(arena, strategies, count, error);
    GB_NEW(arena, cases, count, error);
    GB_NEW(arena, betas, count, error);
    for (size_t c = 0; c < sweep->case_count; c++) {
        zones[c] = gb_zone_name(plan->cases[c].history->zone);
        for (size_t key = 0; key < sweep->key_count; key++) {
            keys[key] = sweep->keys[key].path;
            texts[c * sweep->key_count + key] = gb_sweep_value(sweep, c, key)->text;
            numbers[c * sweep->key_count + key] = gb_sweep_value(sweep, c, key)->number;
        }
    }
    for (size_t r = 0; r < count; r++) {
        strategies[r] = replays[r].strategy->name;
        cases[r] = (double)replays[r].case_index;
        betas[r] = replays[r].beta;
    }
    *record = (gb_backtest_record){.case_count = sweep->case_count,
                                   .key_count = sweep->key_count,
                                   .swept_keys = keys,
                                   .swept_texts = texts,
                                   .swept_numbers = numbers,
                                   .timezones = zones,
                                   .strategies = strategies,
                                   .cases = cases,
                                   .betas = betas};
    return GB_OK;
}

gb_status gb_backtest_judge(gb_arena *arena, const gb_backtest_plan *plan, const gb_replay *replays,
                            size_t count, gb_backtest_record *record, gb_error *error) {
    const size_t with_plants = count;
    while (replays[count - 1].case_index >= plan->sweep->case_count)
        count--;
    GB_TRY(label(arena, plan, replays, count, record, error));
    if (isnan(plan->cases->battery_cost_per_h)) {
        gb_backtest_record_omit(record, "battery_cost");
        gb_backtest_record_omit(record, "net_revenue");
    }
    gb_balancing_omit_idle_columns(plan, record);
    gb_outlook_omit_if_unscored(plan, record);
    GB_TRY(gb_backtest_add_plants(arena, plan, replays, count, with_plants, &record->plants, error));
    for (size_t r = 0, first_of_case = 0; r < count; r++) {
        const gb_backtest_case *study_case = &plan->cases[replays[r].case_index];
        ledger books = {.arena = arena,
                        .record = record,
                        .study_case = study_case,
                        .replay = &replays[r],
                        .summary = {.replay = (double)r},
                        .frontier = {.replay = (double)r}};
        GB_TRY(settle_replay(&books, error));
        if (replays[r].case_index != replays[first_of_case].case_index)
            first_of_case = r;
        gb_summary_row *summary = (gb_summary_row *)record->tables[GB_TABLE_SUMMARY].rows + r;
        GB_TRY(compare(arena, record, &study_case->bootstrap, r, first_of_case, &summary->gain, error));
        GB_TRY(compare(arena, record, &study_case->bootstrap, r,
                       twin_in_first_case(replays, count, &replays[r]), &summary->case_gain, error));
    }
    return gb_backtest_caveats(arena, plan, record, error);
}
