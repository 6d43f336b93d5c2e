#include "backtest/strategies/strategy.h"
#include "base/numbers.h"

typedef struct {
    double count, energy_price;
    gb_imbalance_costs costs;
} price_sums;

static void add_period(const gb_rules *rules, const gb_history *history, size_t period, price_sums *sums) {
    const double price = *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, period);
    for (size_t i = 0; i < history->tracks[GB_HISTORY_SURPLUS_PRICE].width; i++) {
        const double surplus = gb_history_at(history, GB_HISTORY_SURPLUS_PRICE, period)[i];
        const double deficit = gb_history_at(history, GB_HISTORY_DEFICIT_PRICE, period)[i];
        if (isnan(price + surplus + deficit))
            continue;
        /* At a negative price a producer that may curtail chooses its deficit, and pays for no surplus. */
        sums->count++;
        sums->energy_price += price;
        sums->costs.deficit += deficit - price;
        sums->costs.surplus += price - (rules->curtail && deficit >= 0 ? fmax(surplus, 0) : surplus);
    }
}

gb_status gb_price_outlook_make(gb_arena *arena, const gb_rules *rules, const gb_known *known, size_t from,
                                size_t season, gb_price_outlook *outlook, gb_error *error) {
    const gb_history *history = &known->history;
    price_sums *by_time_of_day = NULL;
    price_sums all = {0};
    GB_NEW(arena, by_time_of_day, history->times_of_day, error);
    GB_NEW(arena, outlook->energy_price, history->times_of_day, error);
    GB_NEW(arena, outlook->costs, history->times_of_day, error);
    for (const gb_delivery_day *day = history->days; day < known->day; day++) {
        if (season != GB_ANY_SEASON && day->season != season)
            continue;
        for (size_t period = gb_size_max(from, day->first); period < day->first + day->periods; period++) {
            add_period(rules, history, period, &by_time_of_day[history->time_of_day[period]]);
            add_period(rules, history, period, &all);
        }
    }
    if (all.count == 0)
        return GB_REFUSE(error, "no earlier prices are known to learn from");
    for (size_t time_of_day = 0; time_of_day < history->times_of_day; time_of_day++) {
        const price_sums *sums = by_time_of_day[time_of_day].count > 0 ? &by_time_of_day[time_of_day] : &all;
        outlook->energy_price[time_of_day] = sums->energy_price / sums->count;
        outlook->costs[time_of_day] =
            (gb_imbalance_costs){sums->costs.deficit / sums->count, sums->costs.surplus / sums->count};
    }
    return GB_OK;
}
