#include "plan/forecast/reach.h"

#include <math.h>

#include "plan/bidding/risk_limits.h"
#include "plan/day/series.h"
#include "plan/forecast/history.h"

enum { PAST_DAYS = 365 };

/* An answer is about the limit nearest to 0.1. Beside one under this, a limit of 0 only starts the front. */
static const double NEARER_THAN_ZERO = 0.2;

/* How many of the rising limits lie below a level by more than rounding. */
static size_t count_beyond(const gb_risk_limits *limits, double level) {
    const size_t count = gb_count_up_to(limits->values, limits->count, 1, level - 1e-12);
    const bool is_aside =
        count == 1 && limits->values[0] == 0 && limits->count > 1 && limits->values[1] < NEARER_THAN_ZERO;
    return is_aside ? 0 : count;
}

static void name_evidence(const gb_planner *planner, const gb_forecast *forecast, gb_text *text) {
    if (!forecast->members)
        gb_text_add(text, "the forecast's lowest quantile, which is %g%%", 100 * forecast->lowest_level);
    else
        gb_text_add(text,
                    gb_plan_has_history(planner)
                        ? "what past errors can show: the worst of %zu at like forecasts stands for %.3g%%"
                        : "what the forecast can show: the lowest of its %zu scenarios stands for %.3g%%",
                    forecast->members, 100 * forecast->lowest_level);
}

gb_status gb_plan_overreach(const gb_planner *planner, const gb_forecast *forecasts, bool certified,
                            gb_overreach *overreach, gb_error *error) {
    const gb_calendar *calendar;
    const gb_risk_limits *limits;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_risk_limits(planner, &limits, error));
    *overreach = (gb_overreach){0};
    if (forecasts->histogram.bins || limits->values[0] == 1)
        return GB_OK;
    const gb_forecast *shortest = forecasts;
    /* Quantiles that coincide on one day of many say nothing of the others. */
    bool certain = !planner->day || forecasts->members == 1;
    for (const gb_forecast *forecast = forecasts; forecast < forecasts + calendar->timing.periods;
         forecast++) {
        certain = certain && gb_forecast_law_is_certain(&forecast->law);
        shortest = forecast->lowest_level > shortest->lowest_level ? forecast : shortest;
    }
    const size_t beyond = count_beyond(limits, shortest->lowest_level);
    gb_text text = {.arena = planner->arena};
    if (certain) {
        gb_text_add(&text, "the forecast has no uncertainty, so %s out its errors",
                    certified ? "the certificate leaves" : "these figures leave");
    } else if (beyond) {
        overreach->limit = limits->values[beyond - 1];
        overreach->extrapolated = !shortest->members || gb_plan_has_history(planner);
        gb_text_add(&text,
                    beyond > 1 ? "the risk limits up to %g%% lie beyond "
                               : "a risk limit of %g%% lies beyond ",
                    100 * overreach->limit);
        name_evidence(planner, shortest, &text);
        gb_text_add(&text, ", so %s there rests on a guess at the tail",
                    certified ? "a certificate" : "a bid");
    }
    overreach->words = text.length ? gb_text_string(&text) : NULL;
    return gb_text_status(&text, error);
}

typedef struct {
    size_t periods, below;
} tail_count;

/* Where the level has no power, no reserve is sold and the output cannot fall lower. */
static gb_status count_day(const gb_planner *day, const gb_series *production, double level,
                           tail_count *count, gb_error *error) {
    const gb_calendar *calendar;
    const gb_power_quantiles *quantiles;
    GB_TRY(gb_plan_calendar(day, &calendar, error));
    GB_TRY(gb_plan_power_quantiles(day, &quantiles, error));
    for (size_t period = 0; quantiles->count > 1 && period < calendar->timing.periods; period++) {
        double levels[GB_MAX_QUANTILES + 2], mw[GB_MAX_QUANTILES + 2];
        const size_t points =
            gb_quantiles_add_tails(quantiles->levels, quantiles->mw + period * quantiles->count,
                                   quantiles->count, INFINITY, levels, mw);
        const double level_mw = gb_interpolate(levels, mw, points, level);
        const double from_s = gb_calendar_period_start_s(calendar, period);
        const double output_mw =
            gb_series_mean(production, 0, from_s, from_s + gb_calendar_period_s(calendar));
        if (!isnan(output_mw) && level_mw > 0) {
            count->periods++;
            count->below += output_mw < level_mw;
        }
    }
    return GB_OK;
}

gb_status gb_plan_describe_past_tail(const gb_planner *planner, double level, gb_text *text,
                                     gb_error *error) {
    const gb_calendar *calendar;
    gb_series production;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_known_series(planner, "backtest.production", &production, error));
    const gb_planner lasting = gb_plan_lasting(planner);
    tail_count count = {0};
    for (int64_t date = calendar->date - PAST_DAYS; date < calendar->date; date++) {
        gb_arena arena = {0};
        gb_day_planner day;
        gb_day_planner_open(&arena, &lasting, calendar->zone, date, false, &day);
        const gb_status status = count_day(&day.planner, &production, level, &count, error);
        gb_arena_free(&arena);
        if (status != GB_BAD_INPUT) /* as is a day without a forecast */
            GB_TRY(status);
    }
    *error->message = '\0';
    if (count.periods)
        gb_text_add(
            text,
            " The output really fell below the forecast's %g%% level in %.1f%% of the %zu past periods "
            "in which that was above 0.",
            100 * level, 100 * (double)count.below / (double)count.periods, count.periods);
    return GB_OK;
}
