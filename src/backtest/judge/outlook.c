#include "backtest/judge/outlook.h"

static bool scores(const gb_backtest_case *study_case) {
    return study_case->settings.season && study_case->settings.season->scores_outlook;
}

void gb_outlook_copy(const gb_backtest_case *study_case, const gb_replay *replay, size_t position,
                     gb_day_row *day) {
    const gb_revenue_outlook outlook = scores(study_case) && replay->strategy->follows_limits
                                           ? replay->deliveries[position].basis.outlook
                                           : (gb_revenue_outlook){NAN, NAN, NAN};
    day->outlook_mean = outlook.mean;
    day->outlook_p05 = outlook.p05;
    day->outlook_p95 = outlook.p95;
}

void gb_outlook_score(const gb_day_row *days, size_t count, gb_summary_row *summary) {
    double below = 0, above = 0, expected = 0, earned = 0;
    for (const gb_day_row *day = days; day < days + count; day++) {
        below += gb_day_beyond_outlook(day) < 0;
        above += gb_day_beyond_outlook(day) > 0;
        expected += day->outlook_mean;
        earned += day->revenue;
    }
    summary->outlook_below_p05 = isnan(expected) ? NAN : below / (double)count;
    summary->outlook_above_p95 = isnan(expected) ? NAN : above / (double)count;
    summary->outlook_bias_pct = earned != 0 ? 100 * (expected - earned) / fabs(earned) : NAN;
}

void gb_outlook_omit_if_unscored(const gb_backtest_plan *plan, gb_backtest_record *record) {
    static const char *const columns[] = {"outlook_mean",      "outlook_p05",       "outlook_p95",
                                          "outlook_below_p05", "outlook_above_p95", "outlook_bias_pct"};
    for (size_t c = 0; c < plan->sweep->case_count; c++)
        if (scores(&plan->cases[c]))
            return;
    for (size_t i = 0; i < GB_COUNT(columns); i++)
        gb_backtest_record_omit(record, columns[i]);
}
