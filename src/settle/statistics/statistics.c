#include "settle/statistics/statistics.h"

#include <math.h>

gb_moments gb_moments_of(const gb_exact_sum *sum, const gb_exact_sum *squares, double count) {
    const double mean = gb_exact_sum_value(sum) / count;
    return (gb_moments){mean, fmax(gb_exact_sum_value(squares) / count - mean * mean, 0)};
}

/* More signals of the same days tell no more about other days, so each subseries counts by its days. */
gb_mean_error gb_subseries_sums_error(const gb_subseries_sums *sums, gb_signal_order order, double signals,
                                      double variance) {
    const size_t cycle = gb_order_cycle(order);
    if (!sums || !(order.recorded || cycle) || signals < (double)cycle)
        return (gb_mean_error){0};
    double values[GB_SUBSERIES], days[GB_SUBSERIES] = {0}, met[GB_SUBSERIES] = {0};
    for (size_t day = 0; day < cycle; day++) {
        days[gb_subseries_of(day, cycle)]++;
        met[gb_subseries_of(day, cycle)] += (double)gb_pieces((size_t)signals - day, cycle);
    }
    for (size_t subseries = 0; subseries < GB_SUBSERIES; subseries++)
        values[subseries] = gb_exact_sum_value(&sums->of[subseries]) *
                            (met[subseries] > 0 ? days[subseries] / met[subseries] : 1);
    /* Replicates have no persistence, which a variance of 0 rules out. A few days do not outweigh the error
     * of independent signals. */
    gb_mean_error error = gb_subseries_error(values, cycle ? cycle : (size_t)signals,
                                             order.recorded || order.days ? variance : 0);
    error.stratified = order.replicates && order.replicates == cycle;
    return error;
}

static gb_signal_order revenue_order(const gb_settlement *settlement, size_t bid) {
    return gb_revenue_order(settlement->layout.bids[bid].owner, settlement->layout.bids[bid].set);
}

static gb_moments signal_totals(const gb_settlement *settlement, size_t bid) {
    const gb_bid_tally *tally = &settlement->tally.bids[bid];
    gb_moments totals = gb_moments_of(&tally->total, &tally->total_squared, gb_bid_signals(settlement, bid));
    totals.mean += settlement->grids[bid].centre;
    return totals;
}

/* With one realisation the variance is 0, and whatever the kernel found is rounding. */
double gb_bid_variance_within(const gb_settlement *settlement, size_t bid) {
    if (settlement->activation->realisations == 1)
        return 0;
    return gb_exact_sum_value(&settlement->tally.bids[bid].variance_within) / gb_bid_signals(settlement, bid);
}

gb_moments gb_bid_total(const gb_settlement *settlement, size_t bid) {
    gb_moments total = signal_totals(settlement, bid);
    total.variance += gb_bid_variance_within(settlement, bid);
    return total;
}

gb_two_way gb_bid_revenue_table(const gb_columns *columns, size_t bid, double *scratch) {
    const gb_settlement *settlement = columns->settlement;
    const gb_column_spread spread = gb_columns_spread(columns, bid, scratch);
    const gb_bid_subseries *subseries = settlement->tally.subseries;
    gb_two_way table = {.signals = gb_bid_signals(settlement, bid),
                        .realisations = (double)settlement->activation->realisations,
                        .between_signals = signal_totals(settlement, bid).variance,
                        .between_realisations = spread.deviation * spread.deviation,
                        .realisations_in_time = spread.in_time};
    table.signals_in_time =
        gb_subseries_sums_error(subseries ? &subseries[bid].total : NULL, revenue_order(settlement, bid),
                                table.signals, table.between_signals);
    return table;
}

/* The interaction is left out, so that it needs no visit to the pairs. That can only widen the interval. */
static void summarise_gain(const gb_settlement *settlement, size_t bid, gb_two_way table, double to_expected,
                           gb_outcome *outcome) {
    if (!settlement->tally.gains)
        return;
    const gb_gain_tally *tally = &settlement->tally.gains[bid];
    const gb_bid_subseries *subseries = settlement->tally.subseries;
    const gb_moments gain = gb_moments_of(&tally->gain, &tally->gain_squared, table.signals);
    const bool whole = (double)tally->signals == table.signals;
    table.between_signals = gain.variance;
    table.signals_in_time =
        gb_subseries_sums_error(subseries ? &subseries[bid].gain : NULL, revenue_order(settlement, bid),
                                table.signals, gain.variance);
    outcome->energy_only_total = whole ? gb_exact_sum_value(&tally->energy_only) / table.signals : NAN;
    outcome->reserve_gain = gain.mean + to_expected;
    outcome->reserve_gain_ci95 = gb_two_way_ci95(table);
}

static void summarise_failures(const gb_settlement *settlement, size_t bid, gb_outcome *outcome) {
    const gb_distinct_bid *offered = &settlement->layout.bids[bid];
    const gb_bid_tally *tally = &settlement->tally.bids[bid];
    const gb_bid_subseries *subseries =
        settlement->tally.subseries ? &settlement->tally.subseries[bid] : NULL;
    const double signals = gb_bid_signals(settlement, bid);
    const gb_signal_order order = gb_failures_order(offered->owner, offered->set);
    const double steps = gb_layout_steps(&settlement->layout, bid);
    const gb_moments failed = gb_moments_of(&tally->failed_steps, &tally->failed_steps_squared, signals);
    outcome->unavailability = failed.mean / steps;
    outcome->any_shortfall = (double)tally->signals_failing / signals;
    gb_mean_error failing =
        gb_error_of_mean(signals, failed.variance,
                         gb_subseries_sums_error(subseries ? &subseries->failed_steps : NULL, order, signals,
                                                 failed.variance));
    failing.variance /= steps * steps;
    const double any_variance = outcome->any_shortfall * (1 - outcome->any_shortfall);
    const gb_mean_error any =
        gb_error_of_mean(signals, any_variance,
                         gb_subseries_sums_error(subseries ? &subseries->signals_failing : NULL, order,
                                                 signals, any_variance));
    gb_outcome_set_share_intervals(
        outcome, offered->owner, gb_case_index(offered->owner, offered->period, offered->set, offered->limit),
        (gb_share_error){signals, failed.variance / (steps * steps), failing},
        (gb_share_error){signals, any_variance, any});
}

void gb_bid_summarise(const gb_columns *columns, size_t bid, double *scratch, gb_outcome *outcome) {
    const gb_settlement *settlement = columns->settlement;
    const gb_bid_tally *tally = &settlement->tally.bids[bid];
    const double signals = gb_bid_signals(settlement, bid);
    const double to_expected = gb_bid_to_expected(settlement, bid);
    summarise_failures(settlement, bid, outcome);
    outcome->actual_energy = gb_exact_sum_value(&tally->energy) / signals;
    outcome->actual_capacity = gb_exact_sum_value(&tally->capacity) / signals;
    outcome->actual_activation = gb_exact_sum_value(&tally->activation) / signals + to_expected;
    outcome->actual_reserve = outcome->actual_capacity + outcome->actual_activation;
    outcome->actual_total = outcome->actual_energy + outcome->actual_reserve;
    outcome->opportunity_cost = gb_exact_sum_value(&tally->opportunity_cost) / signals;
    outcome->total_std = sqrt(gb_bid_total(settlement, bid).variance);
    gb_two_way table = gb_bid_revenue_table(columns, bid, scratch);
    const bool exact = settlement->layout.conditions->frequency.exact_means;
    if (exact)
        table.between_realisations = 0;
    summarise_gain(settlement, bid, table, to_expected, outcome);
    table.interaction =
        exact ? 0 : fmax(gb_bid_variance_within(settlement, bid) - table.between_realisations, 0);
    outcome->total_ci95 = gb_two_way_ci95(table);
}

void gb_bid_summarise_steps(const gb_settlement *settlement, size_t bid, float *mean, float *std) {
    const gb_distinct_bid *offered = &settlement->layout.bids[bid];
    const gb_activation *table = &settlement->activation[offered->period];
    for (size_t step = 0; step < table->steps; step++) {
        const double failing = gb_bid_failing_share(settlement, bid, step);
        double step_mean = 0;
        double expected = 0;
        double mean_square = 0; /* no deviation calls both sides */
        for (const gb_activation_side *side = table->sides; side < table->sides + table->side_count; side++) {
            const double gain = offered->accepted_share * offered->rates.gain * side->weight.paid;
            const double loss = offered->accepted_share * offered->rates.loss * side->weight.lost;
            step_mean += side->mean[step] * (gain - failing * loss);
            expected += side->expected[step] * (gain - failing * loss);
            mean_square += side->mean_square[step] *
                           ((1 - failing) * gain * gain + failing * (gain - loss) * (gain - loss));
        }
        mean[step] = (float)expected;
        std[step] = (float)sqrt(fmax(mean_square - step_mean * step_mean, 0));
    }
}

gb_set_outcome gb_set_summarise(const gb_settlement *settlement, size_t set) {
    const gb_set_tally *tally = &settlement->tally.sets[set];
    const double periods = (double)tally->signals * (double)settlement->layout.conditions->timing.periods;
    const bool of_power = gb_wind_source(&settlement->layout.conditions->wind)->speed_unknown;
    const double speed_sum = of_power ? NAN : gb_exact_sum_value(&tally->mean_speed);
    return (gb_set_outcome){
        .signals = (double)tally->signals,
        .mean_speed = speed_sum / periods,
        .turbulence = speed_sum > 0 || of_power ? gb_exact_sum_value(&tally->speed_std) / speed_sum : 0,
        .mean_power_mw = gb_exact_sum_value(&tally->mean_power_mw) / periods};
}
