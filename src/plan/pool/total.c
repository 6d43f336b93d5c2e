#include "plan/pool/total.h"

#include "plan/day/gate.h"
#include "plan/forecast/dressing.h"
#include "plan/forecast/forecast.h"
#include "plan/forecast/source.h"
#include "plan/pool/dependence.h"
#include "plan/pool/plants.h"

typedef struct {
    const gb_copula *copula;
    size_t periods;
    double *slice_mw;   /* [slice] of one plant in one period */
    double *total_mw;   /* [period][row] */
    uint16_t *shuffled; /* [row]: slices in a random order */
    bool takes_bins;    /* of a histogram, and not its mean */
    bool of_scenarios, has_bins;
} summing;

static void cut_law(const gb_forecast *forecast, const gb_curve *curve, const summing *sum) {
    const double cut_in = isnan(forecast->mean_power_mw) ? 0 : gb_curve_cut_in(curve);
    for (size_t slice = 0; slice < sum->copula->slices; slice++) {
        const double speed = gb_speed_law_at(&forecast->law, sum->copula->slice_scores[slice]);
        /* As gb_curve_nominal_power_mw, which would search for the cut-in speed each time. */
        sum->slice_mw[slice] = speed < cut_in ? speed / cut_in * gb_curve_power_mw(curve, cut_in)
                                              : gb_curve_power_mw(curve, speed);
    }
}

/* Power is spread evenly within a bin. */
static void cut_histogram(const gb_power_histogram *histogram, const summing *sum) {
    double below = 0;
    for (size_t slice = 0, bin = 0; slice < sum->copula->slices; slice++) {
        const double level = ((double)slice + 0.5) / (double)sum->copula->slices;
        while (bin + 1 < histogram->bins && below + histogram->probability[bin] <= level)
            below += histogram->probability[bin++];
        const double *edges_mw = histogram->edges_mw + bin;
        sum->slice_mw[slice] = edges_mw[0] + (edges_mw[1] - edges_mw[0]) *
                                                 fmin((level - below) / histogram->probability[bin], 1);
    }
}

/* A histogram is of gusts, which owe nothing to another plant's. So its slices come in a random order. */
static const uint16_t *shuffle_slices(const summing *sum, size_t plant) {
    gb_random random = gb_random_start(0, GB_STREAM_FORECAST, GB_DRAW_PLAIN, plant, 1);
    for (size_t row = 0; row < sum->copula->rows; row++) {
        const size_t other = gb_random_below(&random, row + 1);
        sum->shuffled[row] = sum->shuffled[other];
        sum->shuffled[other] = (uint16_t)(row * sum->copula->slices / sum->copula->rows);
    }
    return sum->shuffled;
}

static gb_status add_plant(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    summing *sum = context;
    const size_t rows = sum->copula->rows;
    const gb_forecast *forecasts;
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(plant, &curve, error));
    GB_TRY((sum->takes_bins ? gb_plan_forecast_to_bid_on : gb_plan_forecast)(plant, &forecasts, error));
    const bool by_bins = sum->takes_bins && forecasts->histogram.bins;
    sum->has_bins |= by_bins;
    const uint16_t *slice_of = by_bins ? shuffle_slices(sum, index) : sum->copula->slice_of + index * rows;
    for (size_t period = 0; period < sum->periods; period++) {
        sum->of_scenarios &= forecasts[period].law.kind == GB_SPEED_DISCRETE;
        if (by_bins)
            cut_histogram(&forecasts[period].histogram, sum);
        else
            cut_law(&forecasts[period], curve, sum);
        for (size_t row = 0; row < rows; row++)
            sum->total_mw[period * rows + row] += sum->slice_mw[slice_of[row]];
    }
    return GB_OK;
}

static gb_status dress_sum(const gb_planner *planner, gb_power_quantiles *law, gb_error *error) {
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    return gb_plan_dress_point_forecast(planner, curve->rated_mw, law, error);
}

/* The past errors of the summed forecast tell the law of the total directly. On real farms that keeps a limit
 * and the copula alone does not, so the copula only says how each total is made up: the row of each rank
 * gives way to the one whose total is nearest to that law's. */
static void follow_law(const summing *sum, const gb_power_quantiles *law, size_t period, uint16_t *order,
                       uint16_t *stand_ins) {
    const size_t rows = sum->copula->rows;
    const double *total_mw = sum->total_mw + period * rows;
    for (size_t rank = 0, near = 0; rank < rows; rank++) {
        const double mw = gb_interpolate(law->levels, law->mw + period * law->count, law->count,
                                         ((double)rank + 0.5) / (double)rows);
        while (near + 1 < rows && total_mw[order[near]] + total_mw[order[near + 1]] < 2 * mw)
            near++;
        stand_ins[order[rank]] = order[near];
    }
    for (size_t rank = 0; rank < rows; rank++)
        order[rank] = stand_ins[order[rank]];
}

static gb_status sum_forecasts(const gb_planner *planner, bool takes_bins, gb_pool_total *total,
                               gb_error *error) {
    GB_SCRATCH(scratch);
    const gb_calendar *calendar;
    summing sum = {.takes_bins = takes_bins, .of_scenarios = true};
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_copula(planner, &sum.copula, error));
    sum.periods = calendar->timing.periods;
    const size_t rows = sum.copula->rows;
    const gb_forecast_sizes sizes = gb_plan_forecast_sizes(planner);
    const size_t draws = gb_size_min(gb_size_max(sizes.draws, sizes.scenarios), rows);
    uint16_t *order, *stand_ins = NULL;
    double *levels, *mw;
    GB_NEW(&scratch, sum.slice_mw, sum.copula->slices, error);
    GB_NEW(&scratch, sum.total_mw, sum.periods * rows, error);
    GB_NEW(&scratch, sum.shuffled, rows, error);
    GB_NEW(planner->arena, order, sum.periods * rows, error);
    GB_NEW(planner->arena, levels, 1 + draws, error);
    GB_NEW(planner->arena, mw, sum.periods * (1 + draws), error);
    GB_TRY(gb_plan_visit_plants(planner, add_plant, &sum, error));
    gb_power_quantiles of_sum;
    if (sum.copula->is_past) {
        GB_NEW(planner->arena, stand_ins, sum.periods * rows, error);
        GB_TRY(dress_sum(planner, &of_sum, error));
    }
    *total =
        (gb_pool_total){order, stand_ins, {1 + draws, levels, .mw = mw}, sum.of_scenarios || sum.has_bins};
    for (size_t i = 1; i <= draws; i++)
        levels[i] = ((double)i - 0.5) / (double)draws;
    for (size_t period = 0; period < sum.periods; period++, order += rows) {
        GB_TRY(gb_order_by_value(sum.total_mw + period * rows, rows, order, error));
        if (stand_ins)
            follow_law(&sum, &of_sum, period, order, stand_ins + period * rows);
        for (size_t i = 0; i <= draws; i++)
            *mw++ = sum.total_mw[period * rows + order[(size_t)(levels[i] * (double)rows)]];
    }
    return GB_OK;
}

static gb_status make_total(const gb_planner *planner, void *total, gb_error *error) {
    return sum_forecasts(planner, false, total, error);
}

gb_status gb_plan_pool_total(const gb_planner *planner, const gb_pool_total **total, gb_error *error) {
    GB_PLAN_ONCE(planner, make_total, total, error);
}

gb_status gb_plan_pool_quantiles(const gb_planner *planner, const gb_power_quantiles **quantiles,
                                 gb_error *error) {
    const gb_pool_total *total;
    GB_TRY(gb_plan_pool_total(planner, &total, error));
    *quantiles = &total->quantiles;
    return GB_OK;
}

gb_status gb_plan_pool_law(const gb_planner *planner, gb_power_quantiles *law, gb_error *error) {
    if (gb_plan_learns_copula(planner))
        return dress_sum(planner, law, error);
    const gb_pool_total *total;
    GB_TRY(gb_plan_pool_total(planner, &total, error));
    *law = total->quantiles;
    return GB_OK;
}

/* Equal draws become one scenario. As for a lone plant, scenarios and bins that the user gave are all kept.
 */
static gb_status make_forecast(const gb_planner *planner, void *part, gb_error *error) {
    const gb_calendar *calendar;
    const gb_curve *curve;
    gb_pool_total with_bins;
    const gb_pool_total *total = &with_bins;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_curve(planner, &curve, error));
    /* A season has no histograms. */
    GB_TRY(gb_plan_has_history(planner) ? gb_plan_pool_total(planner, &total, error)
                                        : sum_forecasts(planner, true, &with_bins, error));
    const size_t draws = total->quantiles.count - 1;
    const bool keeps_all = total->is_unreduced && !gb_study_given(&planner->study, "forecast.scenarios");
    const size_t kept = keeps_all ? draws : gb_plan_forecast_sizes(planner).scenarios;
    gb_forecast *forecasts;
    double *power_mw, *weight;
    GB_NEW(planner->arena, forecasts, calendar->timing.periods, error);
    GB_NEW(planner->arena, power_mw, draws, error);
    GB_NEW(planner->arena, weight, draws, error);
    *(const gb_forecast **)part = forecasts;
    for (size_t period = 0; period < calendar->timing.periods; period++) {
        const double *drawn_mw = total->quantiles.mw + period * (1 + draws) + 1;
        size_t count = 0;
        for (size_t i = 0; i < draws; i++) {
            const bool repeats = i && drawn_mw[i] == drawn_mw[i - 1];
            count += !repeats;
            power_mw[count - 1] = fmin(drawn_mw[i], curve->rated_mw);
            weight[count - 1] = repeats ? weight[count - 1] + 1 : 1;
        }
        GB_TRY(gb_forecast_from_scenarios(planner->arena, curve, GB_FORECAST_POWER, power_mw, weight, count,
                                          kept, &forecasts[period], error));
    }
    return GB_OK;
}

gb_status gb_plan_pool_forecast(const gb_planner *planner, const gb_forecast **forecasts, gb_error *error) {
    const void *part;
    GB_TRY(gb_plan_once(planner, make_forecast, sizeof(const gb_forecast *), &part, error));
    *forecasts = *(const gb_forecast *const *)part;
    return GB_OK;
}

gb_status gb_plan_pool_overreach(const gb_planner *planner, bool certified, gb_overreach *overreach,
                                 gb_error *error) {
    bool all = true;
    size_t shortest = 0;
    for (size_t index = 0; index < gb_plan_plant_count(planner); index++) {
        const gb_planner plant = gb_plan_of_plant(planner, index);
        const gb_forecast *forecasts;
        gb_overreach own;
        GB_TRY(gb_plan_forecast_to_bid_on(&plant, &forecasts, error));
        GB_TRY(gb_plan_overreach(&plant, forecasts, certified, &own, error));
        all = all && own.words;
        if (!index || own.limit > overreach->limit) {
            *overreach = own;
            shortest = index;
        }
    }
    if (!all && overreach->limit == 0)
        *overreach = (gb_overreach){0};
    return overreach->limit > 0 ? gb_string_format(planner->arena, &overreach->words, error, "%s (plant %s)",
                                                   overreach->words, gb_plan_plant_name(planner, shortest))
                                : GB_OK;
}
