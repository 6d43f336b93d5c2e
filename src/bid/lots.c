#include "bid/lots.h"

#include <math.h>

gb_lots gb_lots_of(double step_mw, double rated_mw) {
    if (step_mw < GB_LOTS_SLACK_SHARE * rated_mw)
        return (gb_lots){0, 1};
    double per_mw = 1;
    for (int decimals = 0; decimals <= 9; decimals++) {
        const double units = round(step_mw * per_mw);
        if (units / per_mw == step_mw)
            return (gb_lots){units, per_mw};
        per_mw *= 10;
    }
    return (gb_lots){step_mw, 1};
}

double gb_lots_mw(gb_lots lots, double count) {
    return count * lots.units / lots.per_mw;
}

double gb_lots_count(gb_lots lots, double mw) {
    const double nearest = rint(mw * lots.per_mw / lots.units);
    return gb_lots_mw(lots, nearest) > mw ? nearest - 1 : nearest;
}

double gb_lots_floor_mw(gb_lots lots, double mw) {
    return lots.units > 0 ? gb_lots_mw(lots, gb_lots_count(lots, mw)) : mw;
}

double gb_lots_ceil_mw(gb_lots lots, double mw) {
    return gb_lots_floor_mw(lots, mw) == mw ? mw : gb_lots_mw(lots, gb_lots_count(lots, mw) + 1);
}

double gb_lots_round_energy_mw(const gb_rules *rules, double rated_mw, double energy_mw, double reserve_mw) {
    const gb_lots lots = gb_lots_of(rules->energy_step_mw, rated_mw);
    if (lots.units == 0)
        return energy_mw;
    const double slack_mw = fmin(GB_LOTS_SLACK_SHARE * rated_mw, rules->energy_step_mw / 4);
    const double room_mw = gb_rules_left_mw(rules, rated_mw, reserve_mw) + slack_mw;
    return gb_lots_floor_mw(lots, fmax(fmin(energy_mw + rules->energy_step_mw / 2 - slack_mw, room_mw), 0));
}
