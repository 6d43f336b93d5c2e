#include "backtest/report/figures.h"

#include <math.h>
#include <string.h>

#include "input/study.h"

enum { SAMPLE_DAYS = 5 };

/* Room for one trace's points. */
typedef struct {
    double *x, *y, *low, *high;
} points;

static gb_status make_points(gb_arena *arena, size_t count, points *room, gb_error *error) {
    GB_NEW(arena, room->x, 4 * count, error);
    room->y = room->x + count;
    room->low = room->y + count;
    room->high = room->low + count;
    return GB_OK;
}

static bool same_strategy(const gb_backtest_view *view, size_t a, size_t b) {
    return strcmp(view->record->strategies[a], view->record->strategies[b]) == 0;
}

/* Of a strategy's betas or limits, figures with a line each show only the lowest and the highest. */
static bool is_drawn(const gb_backtest_view *view, size_t replay) {
    return replay == 0 || replay + 1 == view->first_case_replays ||
           !same_strategy(view, replay, replay - 1) || !same_strategy(view, replay, replay + 1);
}

bool gb_backtest_names_cases(const gb_backtest_view *view) {
    return view->record->case_count > 1 && strcmp(view->record->swept_keys[0], GB_CASE_NAME) == 0;
}

static double half_width(const gb_gain *gain) {
    return gain ? (gain->high - gain->low) / 2 : NAN;
}

void gb_backtest_add_money(const gb_backtest_view *view, double amount, const gb_gain *gain, gb_text *text) {
    gb_sentence_add_money(text, amount, half_width(gain), view->record->provenance.currency);
}

void gb_backtest_add_interval(const gb_backtest_view *view, const gb_gain *gain, gb_text *text) {
    gb_text_add(text, "from %s to ", gb_sentence_amount(gain->low, half_width(gain)).text);
    gb_backtest_add_money(view, gain->high, gain, text);
}

const gb_axis gb_backtest_date_axis = {.label = "Date", .dates = true};

/* Where a time stands on that axis. It never runs back when the clocks do, so it waits at `least`. */
static double local_day(const gb_zone *zone, double time_s, double least) {
    return fmax((time_s + gb_zone_offset_s(zone, time_s)) / GB_DAY_S, least);
}

gb_status gb_backtest_draw_costs(const gb_backtest_view *view, gb_error *error) {
    gb_figure figure = {.arena = view->arena,
                        .name = "imbalance_cost",
                        .title = "Cumulative imbalance cost",
                        .caption =
                            "What each strategy has lost against selling the true production a day ahead. "
                            "Lower is better, and below 0 it has earned more than that, from reserve or from "
                            "imbalance that paid."};
    const gb_zone *zone = NULL;
    GB_TRY(gb_zone_load(view->arena, view->record->timezones[0], &zone, error));
    gb_figure_panel(
        &figure, NULL, gb_backtest_date_axis,
        (gb_axis){.label = gb_backtest_in_money(view, "Imbalance cost (currency)"), .from_zero = true});
    for (size_t replay = 0, style = 0; replay < view->first_case_replays; replay++) {
        if (!is_drawn(view, replay))
            continue;
        size_t count = 0;
        const gb_period_row *rows = gb_backtest_record_rows(view->record, GB_TABLE_PERIODS, replay, &count);
        points line;
        GB_TRY(make_points(view->arena, count + 1, &line, error));
        const double period_s = count > 1 ? rows[1].time - rows->time : 0;
        line.x[0] = count ? local_day(zone, rows->time, -INFINITY) : NAN;
        for (size_t i = 0; i < count; i++) {
            line.x[i + 1] = local_day(zone, rows[i].time + period_s, line.x[i]);
            line.y[i + 1] = line.y[i] + rows[i].imbalance_cost;
        }
        gb_figure_add(&figure, (gb_layer){.label = view->labels[replay],
                                          .style = style++,
                                          .count = count + 1,
                                          .x = line.x,
                                          .y = line.y});
    }
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

gb_status gb_backtest_draw_gains(const gb_backtest_view *view, gb_error *error) {
    points gains;
    const char **names = NULL;
    GB_TRY(make_points(view->arena, view->first_case_replays, &gains, error));
    GB_NEW(view->arena, names, view->first_case_replays, error);
    size_t count = 0;
    for (size_t replay = 1; replay < view->first_case_replays; replay++) {
        const gb_summary_row *row = &view->summary[replay];
        if (!is_drawn(view, replay) || isnan(row->gain.low))
            continue;
        names[count] = view->labels[replay];
        gains.y[count] = row->gain.amount / row->days;
        gains.low[count] = row->gain.low / row->days;
        gains.high[count++] = row->gain.high / row->days;
    }
    gb_figure figure = {.arena = view->arena,
                        .name = "gain",
                        .caption = "Whiskers are 95% intervals from a block bootstrap of the days."};
    GB_TRY(gb_string_format(view->arena, &figure.title, error, "Gain over %s", view->labels[0]));
    gb_figure_panel(
        &figure, NULL, (gb_axis){.label = "Strategy", .categories = names, .category_count = count},
        (gb_axis){.label = gb_backtest_in_money(view, "Gain (currency a day)"), .from_zero = true});
    gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_BARS,
                                      .count = count,
                                      .y = gains.y,
                                      .low = gains.low,
                                      .high = gains.high,
                                      .width = 0.5});
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

static gb_status draw_power(const gb_backtest_view *view, size_t replay, bool production, size_t style,
                            gb_figure *figure, gb_error *error) {
    size_t count = 0;
    const gb_period_row *rows = gb_backtest_record_rows(view->record, GB_TABLE_PERIODS, replay, &count);
    points line;
    GB_TRY(make_points(view->arena, count, &line, error));
    const gb_zone *zone = NULL;
    GB_TRY(gb_zone_load(view->arena, view->record->timezones[0], &zone, error));
    size_t shown = 0;
    for (; shown < count && rows[shown].time - rows->time < SAMPLE_DAYS * GB_DAY_S; shown++) {
        line.x[shown] = local_day(zone, rows[shown].time, shown ? line.x[shown - 1] : -INFINITY);
        line.y[shown] = production ? rows[shown].production_mw : rows[shown].energy_bid_mw;
    }
    gb_figure_add(figure, (gb_layer){.mark = GB_MARK_STEPS,
                                     .label = production ? "Production" : view->labels[replay],
                                     .style = style,
                                     .count = shown,
                                     .x = line.x,
                                     .y = line.y,
                                     .width = shown > 1 ? line.x[1] - line.x[0] : 0});
    return GB_OK;
}

gb_status gb_backtest_draw_bids(const gb_backtest_view *view, gb_error *error) {
    gb_figure figure = {.arena = view->arena,
                        .name = "bids",
                        .title = "Energy sold a day ahead, and production",
                        .caption =
                            "The first days, for the first strategy and for the one that earned most."};
    gb_figure_panel(&figure, NULL, gb_backtest_date_axis,
                    (gb_axis){.label = "Power (MW)", .from_zero = true});
    GB_TRY(draw_power(view, 0, true, GB_STYLE_INK, &figure, error));
    GB_TRY(draw_power(view, 0, false, 0, &figure, error));
    if (view->best > 0)
        GB_TRY(draw_power(view, view->best, false, 1, &figure, error));
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

gb_status gb_backtest_draw_sweep(const gb_backtest_view *view, gb_error *error) {
    const gb_backtest_record *record = view->record;
    bool by_value = record->key_count == 1;
    for (size_t c = 1; by_value && c < record->case_count; c++)
        by_value = record->swept_numbers[c] > record->swept_numbers[c - 1];
    const bool by_name = record->key_count == 1 && gb_backtest_names_cases(view);
    const gb_axis x =
        by_name ? (gb_axis){"Case", .categories = record->swept_texts, .category_count = record->case_count}
                : (gb_axis){by_value ? record->swept_keys[0] : "Case", .whole = !by_value};
    gb_figure figure = {.arena = view->arena,
                        .name = "sweep",
                        .title = by_name ? "Over the cases" : "Over the sweep",
                        .caption = "Whiskers are 95% intervals, paired by day."};
    points line;
    GB_TRY(make_points(view->arena, view->replays, &line, error));
    for (int as_gain = 0; as_gain <= 1; as_gain++) {
        gb_figure_panel(&figure, as_gain ? "Gain over the first case" : "Mean revenue", x,
                        (gb_axis){.label = gb_backtest_in_money(view, "Currency a day")});
        for (size_t first = 0, style = 0; first < view->first_case_replays; first++) {
            size_t count = 0;
            for (size_t replay = first; is_drawn(view, first) && replay < view->replays; replay++) {
                const gb_summary_row *row = &view->summary[replay];
                if (strcmp(view->labels[replay], view->labels[first]) != 0)
                    continue;
                line.x[count] =
                    by_value ? record->swept_numbers[(size_t)record->cases[replay]] : record->cases[replay];
                line.y[count] = as_gain ? row->case_gain.amount / row->days : row->daily_revenue;
                line.low[count] = as_gain ? row->case_gain.low / row->days : NAN;
                line.high[count++] = as_gain ? row->case_gain.high / row->days : NAN;
            }
            if (count > 0)
                gb_figure_add(&figure, (gb_layer){.mark = by_name ? GB_MARK_POINTS : GB_MARK_LINE_POINTS,
                                                  .label = view->labels[first],
                                                  .style = style++,
                                                  .count = count,
                                                  .x = line.x,
                                                  .y = line.y,
                                                  .low = line.low,
                                                  .high = line.high});
        }
    }
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

gb_status gb_backtest_draw_frontier(const gb_backtest_view *view, gb_error *error) {
    gb_figure figure = {
        .arena = view->arena,
        .name = "frontier",
        .title = "The efficient frontier",
        .caption = "A point for each beta. CVaR is summed over a day's periods; further right is safer."};
    points line;
    GB_TRY(make_points(view->arena, view->first_case_replays, &line, error));
    for (int fresh = 0; fresh <= 1; fresh++) {
        gb_figure_panel(&figure, fresh ? "On fresh scenarios" : "In-sample",
                        (gb_axis){.label = gb_backtest_in_money(view, "CVaR (currency a day)")},
                        (gb_axis){.label = gb_backtest_in_money(view, "Expected revenue (currency a day)")});
        for (size_t replay = 0, count = 0, style = 0; replay < view->first_case_replays; replay++) {
            size_t rows = 0;
            const gb_frontier_row *row =
                gb_backtest_record_rows(view->record, GB_TABLE_FRONTIER, replay, &rows);
            if (!row)
                continue;
            line.x[count] = fresh ? row->fresh_cvar : row->in_sample_cvar;
            line.y[count++] = fresh ? row->fresh_revenue : row->in_sample_revenue;
            if (replay + 1 < view->first_case_replays && same_strategy(view, replay, replay + 1))
                continue;
            gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_LINE_POINTS,
                                              .label = view->record->strategies[replay],
                                              .style = style++,
                                              .count = count,
                                              .x = line.x,
                                              .y = line.y});
            count = 0;
        }
    }
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

/* The period in which the replay's curves have most steps. */
static double richest_period(const gb_backtest_view *view, size_t replay) {
    size_t count = 0;
    const gb_step_row *rows = gb_backtest_record_rows(view->record, GB_TABLE_STEPS, replay, &count);
    double time = NAN;
    for (size_t i = 0, run = 0, longest = 0; i < count; i++) {
        run = i > 0 && rows[i].time == rows[i - 1].time ? run + 1 : 1;
        if (run > longest) {
            longest = run;
            time = rows[i].time;
        }
    }
    return time;
}

static gb_status draw_market(const gb_backtest_view *view, double time, int market, gb_figure *figure,
                             gb_error *error) {
    const gb_backtest_table *table = &view->record->tables[GB_TABLE_STEPS];
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t i = 0; i < table->count; i++) {
        const gb_step_row *row = (const gb_step_row *)table->rows + i;
        if (row->time == time && row->market == market && row->replay < (double)view->first_case_replays) {
            lowest = fmin(lowest, row->from_price);
            highest = fmax(highest, row->from_price);
        }
    }
    if (lowest > highest)
        return GB_OK;
    const double margin = fmax((highest - lowest) / 4, 1);
    gb_figure_panel(figure, market ? "Reserve" : "Energy",
                    (gb_axis){.label = gb_backtest_in_money(view, market ? "Day-ahead price (currency/MW/h)"
                                                                         : "Day-ahead price (currency/MWh)")},
                    (gb_axis){.label = "Offer (MW)", .from_zero = true, .shared = true});
    for (size_t replay = 0, style = 0; replay < view->first_case_replays; replay++) {
        if (!is_drawn(view, replay))
            continue;
        size_t count = 0;
        size_t steps = 0;
        const gb_step_row *rows = gb_backtest_record_rows(view->record, GB_TABLE_STEPS, replay, &count);
        points line;
        GB_TRY(make_points(view->arena, count, &line, error));
        for (size_t i = 0; i < count; i++) {
            if (rows[i].time == time && rows[i].market == market) {
                line.x[steps] = fmax(rows[i].from_price, lowest - margin);
                line.y[steps++] = rows[i].offer_mw;
            }
        }
        if (steps > 0)
            gb_figure_add(figure, (gb_layer){.mark = GB_MARK_STEPS,
                                             .label = view->labels[replay],
                                             .style = style,
                                             .dashed = style % 2,
                                             .count = steps,
                                             .x = line.x,
                                             .y = line.y,
                                             .width = highest + margin - line.x[steps - 1]});
        style++;
    }
    return GB_OK;
}

gb_status gb_backtest_draw_curves(const gb_backtest_view *view, gb_error *error) {
    double time = NAN;
    for (size_t replay = view->first_case_replays; isnan(time) && replay-- > 0;)
        time = richest_period(view, replay);
    if (isnan(time))
        return GB_OK;
    const gb_zone *zone = NULL;
    gb_figure figure = {
        .arena = view->arena,
        .name = "offer_curves",
        .caption =
            "The period with most steps. A market whose offers do not depend on the price is not shown; "
            "offer_curves.csv has every curve."};
    GB_TRY(gb_zone_load(view->arena, view->record->timezones[0], &zone, error));
    GB_TRY(gb_string_format(view->arena, &figure.title, error, "Offer curves for %s",
                            gb_time_format(zone, time).text));
    for (int market = 0; market <= 1; market++)
        GB_TRY(draw_market(view, time, market, &figure, error));
    gb_page_figure(view->page, &figure);
    return GB_OK;
}
