#include "backtest/season/luck.h"

#include <math.h>

#include "base/numbers.h"

enum { BEST_DAYS = 5, HALF_A_MONTH_DAYS = 15 };

/* By the day, since the first and last months are seldom whole. */
static double daily_gain(const gb_month_row *month) {
    return (month->revenue - month->energy_only_revenue) / month->days;
}

static void name_month(const gb_month_row *month, gb_text *text) {
    gb_text_add(text, " in %.7s", gb_day_format((int64_t)month->month).text);
    if (month->days < HALF_A_MONTH_DAYS)
        gb_text_add(text, " (%g day%s)", month->days, month->days == 1 ? "" : "s");
}

/* False if there is only one month. */
static bool describe_months(const gb_backtest_view *view, const gb_summary_row *row, gb_text *text) {
    size_t count;
    const gb_month_row *months =
        gb_backtest_record_rows(view->record, GB_TABLE_MONTHS, (size_t)row->replay, &count);
    if (count < 2)
        return false;
    const gb_month_row *worst = months, *best = months + count - 1;
    for (const gb_month_row *month = months; month < months + count; month++) {
        worst = daily_gain(month) < daily_gain(worst) ? month : worst;
        best = daily_gain(month) > daily_gain(best) ? month : best;
    }
    gb_text_add(text, "; the months gained from ");
    gb_backtest_add_money(view, daily_gain(worst), NULL, text);
    gb_text_add(text, " a day");
    name_month(worst, text);
    gb_text_add(text, " to ");
    gb_backtest_add_money(view, daily_gain(best), NULL, text);
    name_month(best, text);
    return true;
}

/* Of a loss, it is the share of the worst days. NaN where there are no other days, or nothing to share. */
static double share_of_best_days(const gb_backtest_view *view, const gb_summary_row *row) {
    size_t count;
    const gb_day_row *days =
        gb_backtest_record_rows(view->record, GB_TABLE_DAYS, (size_t)row->replay, &count);
    if (count <= BEST_DAYS || row->reserve_gain.amount == 0)
        return NAN;
    double shares[BEST_DAYS + 1]; /* rising; the first is the place for the next day */
    for (size_t day = 0; day < count; day++) {
        shares[day <= BEST_DAYS ? day : 0] =
            (days[day].revenue - days[day].energy_only_revenue) / row->reserve_gain.amount;
        if (day >= BEST_DAYS)
            gb_sort(shares, BEST_DAYS + 1);
    }
    return BEST_DAYS * gb_mean(shares + 1, BEST_DAYS);
}

void gb_season_describe_luck(const gb_backtest_view *view, const gb_summary_row *row, gb_text *text) {
    const gb_gain *gain = &row->reserve_gain;
    if (isnan(gain->low)) {
        gb_text_add(text, "There are too few days to tell the gain from luck");
    } else {
        gb_text_add(text, "The gain's 95%% interval, ");
        gb_backtest_add_interval(view, gain, text);
        gb_text_add(text, ", is the luck of these days, and no forecast of next year");
    }
    const bool has_months = describe_months(view, row, text);
    const double share = share_of_best_days(view, row);
    if (!isnan(share))
        gb_text_add(text, "%s %s five days made %s%% of the %s", has_months ? ", and the" : "; the",
                    gain->amount > 0 ? "best" : "worst", gb_digits(100 * share, 0).text,
                    gain->amount > 0 ? "gain" : "loss");
    gb_text_add(text, ".");
}
