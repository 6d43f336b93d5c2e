#include "bid/imbalances.h"

#include "base/simd.h"

enum { LANES = GB_IMBALANCE_LANES, VECTORS = LANES / GB_LANES_64 };

void GB_SIMD(gb_imbalances_move_lanes)(const gb_imbalances *imbalances, double reserve_mw) {
    const gb_rules *rules = &imbalances->problem->rules;
    const gb_bid_sample *sample = &imbalances->problem->samples[imbalances->period];
    const gb_product product = *gb_rules_product(rules);
    const double floor_mw = rules->floor_mw;
    const double points = (double)imbalances->points;
    const gb_f64s *power_mw = (const gb_f64s *)imbalances->power_mw;
    for (size_t first = 0; first < imbalances->count; first += LANES) {
        gb_f64s left_mw[VECTORS] = {0};
        gb_f64s short_mw[VECTORS] = {0};
        gb_i64s failed[VECTORS] = {0};
        for (size_t point = 0; point < imbalances->points; point++)
            for (size_t part = 0; part < VECTORS; part++, power_mw++) {
                const gb_f64s room_mw =
                    product.room_share * gb_f64s_where(*power_mw > floor_mw, *power_mw - floor_mw);
                const gb_f64s held_mw = gb_f64s_min(gb_f64s_splat(reserve_mw), room_mw);
                left_mw[part] += *power_mw - product.withheld_share * held_mw;
                short_mw[part] += reserve_mw - held_mw;
                failed[part] -= held_mw < reserve_mw;
            }
        for (size_t lane = 0; lane < LANES && first + lane < imbalances->count; lane++) {
            gb_imbalance *imbalance = &imbalances->each[first + lane];
            imbalance->most_mw = left_mw[lane / GB_LANES_64][lane % GB_LANES_64] / points -
                                 gb_sample_freed_mw(sample, first + lane);
            imbalance->held_mw = reserve_mw - short_mw[lane / GB_LANES_64][lane % GB_LANES_64] / points;
            const int64_t failures = failed[lane / GB_LANES_64][lane % GB_LANES_64];
            imbalance->failed_share = (double)failures / points;
            imbalance->least_mw = gb_rules_least_mw(rules, imbalance->held_mw, imbalance->floor_mw);
        }
    }
}
