/* The columns of a season that tell of the balancing market: its calls, and the plant's share of it. */
#ifndef GB_BACKTEST_JUDGE_BALANCING_H
#define GB_BACKTEST_JUDGE_BALANCING_H

#include "backtest/plan.h"
#include "backtest/record.h"

gb_balancing_row gb_balancing_of_period(const gb_history *history, size_t period,
                                        const gb_delivery *delivery);

/* Adds a span of time to a sum that begins as zeros. Each comes with its hours of reserve sold. */
void gb_balancing_add(gb_balancing_row *sum, double sum_sold_h, const gb_balancing_row *part, double sold_h);

/* A study has these columns only if it has the keys that they tell of. */
void gb_balancing_omit_idle_columns(const gb_backtest_plan *plan, gb_backtest_record *record);

#endif
