#include "settle/signals/battery.h"

#include "settle/signals/accepted.h"

static double least(double a, double b) {
    return a < b ? a : b;
}

gb_battery_duty gb_battery_duty_of(const gb_case *study_case, size_t period, size_t set, size_t limit) {
    const gb_battery *battery = &study_case->battery;
    const size_t periods = study_case->conditions.timing.periods;
    double price_sum = 0;
    for (size_t each = 0; each < periods; each++)
        price_sum += study_case->prices[each].energy;
    const double stored_price = fmax(price_sum / (double)periods, 0); /* nobody has to sell what is stored */
    const double held_per_mwh = battery->charge_efficiency * battery->discharge_efficiency *
                                gb_rules_product(&study_case->rules)->room_share;
    gb_battery_duty duty = gb_battery_duty_without_reserve(battery, stored_price);
    for (size_t later = period; later < periods; later++)
        if (study_case->bids[gb_case_index(study_case, later, set, limit)].reserve_mw > 0) {
            duty.surplus_worth = INFINITY;
            duty.sold_worth =
                fmax(duty.sold_worth, held_per_mwh * study_case->prices[later].shortfall_penalty);
        }
    return duty;
}

/* The power that charging may take in one imbalance interval. */
typedef struct {
    double above_mw[GB_BLOCK]; /* only what exceeds this, in each step */
    double most_mw[GB_BLOCK];  /* and no more than this, summed over the steps */
} allowance;

/* Imbalance is settled on the interval's mean, so a gust that makes up for a lull is sold too. */
static allowance allowance_of(const gb_battery_duty *duty, const gb_rules *rules, const gb_accepted *bid,
                              const double *needed_mw, const gb_shortfalls *block, size_t interval,
                              const double *wind_mw, size_t steps) {
    allowance allowed = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            allowed.most_mw[lane] += gb_terms_surplus_mw(&(gb_terms){.rules = rules,
                                                                     .energy_mw = bid->energy_mw[lane],
                                                                     .reserve_mw = bid->reserve_mw[lane]},
                                                         wind_mw[step * GB_BLOCK + lane]);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double freed_mw = block->freed_mw ? block->freed_mw[interval][lane] : 0;
        allowed.most_mw[lane] -= (double)steps * freed_mw;
        const gb_seen_prices seen = gb_rules_seen_prices(rules, bid->prices[lane], interval);
        const double sold_mw = bid->energy_mw[lane] - gb_rules_left_mw(rules, 0, bid->reserve_mw[lane]);
        const bool takes_sold = seen.deficit < duty->sold_worth;
        allowed.above_mw[lane] = takes_sold ? needed_mw[lane] : fmax(needed_mw[lane], sold_mw + freed_mw);
        if (takes_sold || seen.surplus >= duty->surplus_worth)
            allowed.most_mw[lane] = takes_sold ? INFINITY : 0;
    }
    return allowed;
}

void gb_battery_keep_reserve(const gb_battery_duty *duty, const gb_terms *terms, const gb_shortfalls *block,
                             const double *wind_mw, double *plant_mw, double *stored_mwh) {
    const gb_battery battery = *duty->battery;
    const size_t steps = terms->timing->steps / terms->timing->intervals;
    gb_accepted bid;
    double lane_needed_mw[GB_BLOCK];
    gb_accepted_of(terms, block->first_signal, &bid);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        lane_needed_mw[lane] = gb_rules_needed_mw(terms->rules, bid.reserve_mw[lane]);
    const double step_h = terms->timing->step_s / 3600;
    const double stored_per_mw = step_h * battery.charge_efficiency;
    const double drawn_per_mw = step_h / battery.discharge_efficiency;
    for (size_t interval = 0; interval < terms->timing->intervals; interval++) {
        const size_t first = interval * steps * GB_BLOCK;
        allowance allowed =
            allowance_of(duty, terms->rules, &bid, lane_needed_mw, block, interval, wind_mw + first, steps);
        for (size_t i = first; i < first + steps * GB_BLOCK; i++) {
            double *stored = &stored_mwh[i % GB_BLOCK];
            const double needed_mw = lane_needed_mw[i % GB_BLOCK];
            const double short_mw = needed_mw - wind_mw[i];
            const double offered_mw =
                least(wind_mw[i] - allowed.above_mw[i % GB_BLOCK], allowed.most_mw[i % GB_BLOCK]);
            plant_mw[i] = wind_mw[i];
            if (offered_mw > 0) {
                const double taken_mw = least(
                    offered_mw, least(battery.power_mw, (battery.capacity_mwh - *stored) / stored_per_mw));
                gb_battery_take(&battery, taken_mw, step_h, stored);
                allowed.most_mw[i % GB_BLOCK] -= taken_mw;
                /* This is wind - taken, but written so that rounding cannot bring it below `needed_mw`. */
                plant_mw[i] = needed_mw + (-short_mw - taken_mw);
            } else if (short_mw > 0 && short_mw <= battery.power_mw && short_mw * drawn_per_mw <= *stored) {
                gb_battery_take(&battery, -short_mw, step_h, stored);
                plant_mw[i] = needed_mw;
            }
        }
    }
}
