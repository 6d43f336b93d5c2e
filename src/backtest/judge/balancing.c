#include "backtest/judge/balancing.h"

gb_balancing_row gb_balancing_of_period(const gb_history *history, size_t period,
                                        const gb_delivery *delivery) {
    const double procured_mw = history->tracks[GB_HISTORY_PROCURED].width
                                   ? *gb_history_at(history, GB_HISTORY_PROCURED, period)
                                   : NAN;
    return (gb_balancing_row){.activation_revenue = delivery->activation_revenue,
                              .activated_mwh = delivery->activated_mwh,
                              .called_share = delivery->reserve_mw > 0 ? delivery->called_share : NAN,
                              .market_share = procured_mw > 0 ? delivery->reserve_mw / procured_mw : NAN,
                              .procured_mwh = procured_mw * history->period_h};
}

/* A share of nothing is NaN, and has no weight. */
static double joint_share(double one, double one_weight, double other, double other_weight) {
    const double sum =
        (one_weight > 0 ? one * one_weight : 0) + (other_weight > 0 ? other * other_weight : 0);
    return one_weight + other_weight > 0 ? sum / (one_weight + other_weight) : NAN;
}

void gb_balancing_add(gb_balancing_row *sum, double sum_sold_h, const gb_balancing_row *part, double sold_h) {
    sum->called_share = joint_share(sum->called_share, sum_sold_h, part->called_share, sold_h);
    sum->market_share =
        joint_share(sum->market_share, sum->procured_mwh, part->market_share, part->procured_mwh);
    sum->activation_revenue += part->activation_revenue;
    sum->activated_mwh += part->activated_mwh;
    sum->procured_mwh += part->procured_mwh;
}

void gb_balancing_omit_idle_columns(const gb_backtest_plan *plan, gb_backtest_record *record) {
    static const struct {
        const char *column;
        gb_track_name needs;
    } columns[] = {{"activation_revenue", GB_HISTORY_REGULATING_PRICE},
                   {"activated_mwh", GB_HISTORY_REGULATING_PRICE},
                   {"called_share", GB_HISTORY_REGULATING_PRICE},
                   {"market_share", GB_HISTORY_PROCURED},
                   {"procured_mwh", GB_HISTORY_PROCURED},
                   {"reserve_offered_mw", GB_HISTORY_PROCURED}};
    for (size_t i = 0; i < GB_COUNT(columns); i++) {
        bool applies = false;
        for (size_t c = 0; c < plan->sweep->case_count; c++)
            applies |= plan->cases[c].history->tracks[columns[i].needs].width > 0;
        if (!applies)
            gb_backtest_record_omit(record, columns[i].column);
    }
}
