#include "backtest/season/recalibration.h"

/* How far a day that is sold and fails throughout moves the level, but for the limit. */
static const double DAILY_STEP = 0.03;
/* The level stays near the limit, so that a long spell in which no limit binds does not leave it weeks away
 * from where it bites. */
static const double MOST_ABOVE_LIMIT = 0.4;

void gb_recalibrate(const gb_season *season, gb_deliveries seen, size_t known, double *levels) {
    for (size_t limit = 0; limit < season->limit_count; limit++) {
        const double risk_limit = season->risk_limits[limit];
        const double highest = fmin(risk_limit + MOST_ABOVE_LIMIT, 1);
        double level = known ? levels[limit] : risk_limit;
        for (size_t i = known; i < seen.periods; i++) {
            const gb_delivery *period = seen.first + limit * seen.stride + i;
            /* A period that was held back counts as kept, or a level that sells nothing would never rise. */
            if (period->reserve_mw == 0 && !period->basis.held_back)
                continue;
            const double failed = season->limit_periods ? period->any_shortfall : period->unavailability;
            level = gb_clamp(level + DAILY_STEP * (risk_limit - failed) * season->history->period_h / 24,
                             GB_LOWEST_RISK_LEVEL, highest);
        }
        levels[limit] = level;
    }
}
