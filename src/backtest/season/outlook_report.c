#include "backtest/season/outlook_report.h"

#include <math.h>

#include "output/digits.h"

/* A trustworthy outlook has between these shares of days under its 5% figure, and this small a bias. It takes
 * this many days before three of them should fall there. */
static const double LEAST_BELOW = 0.02, MOST_BELOW = 0.1, MOST_BIAS_PCT = 7, FEWEST_DAYS = 60;

static const char *verdict_of(const gb_summary_row *row) {
    if (row->days < FEWEST_DAYS)
        return "There are too few days to tell whether the outlook can be trusted";
    if (row->outlook_below_p05 > MOST_BELOW || !(fabs(row->outlook_bias_pct) <= MOST_BIAS_PCT))
        return "The outlook cannot be trusted";
    return row->outlook_below_p05 < LEAST_BELOW ? "The outlook errs on the safe side"
                                                : "The outlook can be trusted";
}

void gb_outlook_tell(const gb_summary_row *row, gb_text *text) {
    if (isnan(row->outlook_below_p05))
        return;
    gb_text_add(text, "%s%s: %s%% of the days earned less than its 5%% figure", text->length ? " " : "",
                verdict_of(row), gb_digits(100 * row->outlook_below_p05, 1).text);
    if (!isnan(row->outlook_bias_pct))
        gb_text_add(text, ", and its mean was %s%% too %s", gb_digits(fabs(row->outlook_bias_pct), 1).text,
                    row->outlook_bias_pct < 0 ? "low" : "high");
    gb_text_add(text, ".");
}

gb_status gb_outlook_draw(const gb_backtest_view *view, const gb_summary_row *row, gb_error *error) {
    enum { PLACE, LOW, HIGH, WITHIN, OUTSIDE, SERIES };
    size_t count;
    const gb_day_row *days =
        gb_backtest_record_rows(view->record, GB_TABLE_DAYS, (size_t)row->replay, &count);
    double *values; /* [series][day] */
    if (isnan(row->outlook_below_p05))
        return GB_OK;
    GB_NEW(view->arena, values, SERIES * count, error);
    for (size_t i = 0; i < count; i++) {
        const gb_day_row *day = &days[i];
        const bool outside = gb_day_beyond_outlook(day) != 0;
        values[PLACE * count + i] = day->date;
        values[LOW * count + i] = day->outlook_p05;
        values[HIGH * count + i] = day->outlook_p95;
        values[WITHIN * count + i] = outside ? NAN : day->revenue;
        values[OUTSIDE * count + i] = outside ? day->revenue : NAN;
    }
    gb_figure figure = {view->arena, "outlook", .title = "Where the real days fell within their outlook"};
    GB_TRY(gb_string_format(view->arena, &figure.caption, error,
                            "For %s. One day in 20 should fall on each side of the band: %s%% fell below it, "
                            "and %s%% above.",
                            view->labels[(size_t)row->replay],
                            gb_digits(100 * row->outlook_below_p05, 1).text,
                            gb_digits(100 * row->outlook_above_p95, 1).text));
    gb_figure_panel(&figure, NULL, gb_backtest_date_axis,
                    (gb_axis){.label = gb_backtest_in_money(view, "The day's revenue (currency)")});
    gb_figure_add(&figure, (gb_layer){GB_MARK_BAND, "Outlook, 5% to 95%", .count = count, .x = values,
                                      .low = values + LOW * count, .high = values + HIGH * count});
    gb_figure_add(&figure, (gb_layer){GB_MARK_POINTS, "Earned, within it", .count = count, .x = values,
                                      .y = values + WITHIN * count});
    gb_figure_add(&figure, (gb_layer){GB_MARK_POINTS, "Earned, outside it", GB_STYLE_ALERT, .count = count,
                                      .x = values, .y = values + OUTSIDE * count});
    gb_page_figure(view->page, &figure);
    return GB_OK;
}
