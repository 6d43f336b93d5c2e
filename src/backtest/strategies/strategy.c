#include "backtest/strategies/strategy.h"

#include <string.h>

static const gb_strategy *const gb_strategies[] = {
    &gb_capacity_factor_strategy,   &gb_persistence_strategy,
    &gb_point_forecast_strategy,    &gb_median_strategy,
    &gb_seasonal_quantile_strategy, &gb_moving_quantile_strategy,
    &gb_empirical_strategy,         &gb_weather_classes_strategy,
    &gb_energy_curves_strategy,     &gb_energy_reserve_curves_strategy,
    &gb_optimised_strategy};

const gb_strategy *gb_strategy_find(const char *name) {
    for (size_t i = 0; i < GB_COUNT(gb_strategies); i++)
        if (strcmp(gb_strategies[i]->name, name) == 0)
            return gb_strategies[i];
    return NULL;
}
