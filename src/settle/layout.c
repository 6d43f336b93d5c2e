#include "settle/layout.h"

#include <stdlib.h>

static double threshold_mw(const gb_distinct_bid *bid) {
    return gb_rules_needed_mw(bid->terms.rules, bid->terms.reserve_mw);
}

static bool has_battery(const gb_case *study_case) {
    return study_case->battery.capacity_mwh > 0;
}

/* Bids are sorted by these, so that those which share work stand together. */
enum {
    BY_PERIOD,
    BY_SET,
    BY_BATTERY,
    BY_DEPTH,
    BY_FLOOR,
    BY_THRESHOLD,
    BY_GAIN,
    BY_LOSS,
    BY_MEMBER,
    BY_ENERGY,
    ORDER_KEYS
};

typedef struct {
    double keys[ORDER_KEYS];
    gb_distinct_bid bid;
} entry;

static size_t first_difference(const entry *a, const entry *b) {
    size_t key = 0;
    while (key < ORDER_KEYS && a->keys[key] == b->keys[key])
        key++;
    return key;
}

static int compare(const void *left, const void *right) {
    const entry *a = left;
    const entry *b = right;
    const size_t key = first_difference(a, b);
    return key == ORDER_KEYS ? 0 : a->keys[key] < b->keys[key] ? -1 : 1;
}

/* `schedule` is the first of the neighbouring risk limits whose bids equal this limit's in every period. */
static entry entry_of(const gb_case *owner, size_t member, size_t period, size_t set, size_t limit,
                      size_t schedule) {
    const gb_bid *offered = &owner->bids[gb_case_index(owner, period, set, limit)];
    const gb_terms terms = {&owner->conditions.timing, &owner->rules,       &owner->prices[period],
                            offered->energy_mw,        offered->reserve_mw, owner->conditions.curve.rated_mw};
    const double accepted_mw = gb_depth_expected(terms.prices, terms.reserve_mw).accepted_mw;
    const gb_distinct_bid bid = {.member = member,
                                 .period = period,
                                 .set = set,
                                 .limit = limit,
                                 .owner = owner,
                                 .terms = terms,
                                 .energy_only_mw = offered->energy_only_mw,
                                 .accepted_share = terms.reserve_mw > 0 ? accepted_mw / terms.reserve_mw : 1,
                                 .rates = gb_activation_rates_of(&terms, gb_case_pays_both_sides(owner))};
    const double battery = has_battery(owner) ? (double)(member * GB_MAX_LIMITS + schedule) : -1;
    const double depth = terms.prices->has_depth ? (double)member : -1;
    return (entry){{(double)period, (double)set, battery, depth, owner->rules.floor_mw, threshold_mw(&bid),
                    bid.rates.gain, bid.rates.loss, (double)member, offered->energy_mw},
                   bid};
}

/* `changed` is the first key in which the bid differs from the one before. */
static void add_bid(gb_layout *layout, gb_distinct_bid bid, size_t changed) {
    if (changed < BY_THRESHOLD)
        layout->supplies[layout->supply_count++] = (gb_supply){.period = bid.period,
                                                               .set = bid.set,
                                                               .floor_mw = bid.owner->rules.floor_mw,
                                                               .has_depth = bid.terms.prices->has_depth,
                                                               .first_threshold = layout->threshold_count,
                                                               .first_bid = layout->bid_count};
    gb_supply *supply = &layout->supplies[layout->supply_count - 1];
    if (has_battery(bid.owner))
        supply->duty = gb_battery_duty_of(bid.owner, bid.period, bid.set, bid.limit);
    if (changed <= BY_THRESHOLD) {
        layout->threshold_mw[layout->threshold_count++] = threshold_mw(&bid);
        supply->threshold_count++;
    }
    bid.threshold = layout->threshold_count - 1;
    layout->bids[layout->bid_count++] = bid;
    supply->end_bid = layout->bid_count;
}

static void join_passes(gb_layout *layout) {
    gb_pass *pass = NULL;
    for (const gb_supply *supply = layout->supplies; supply < layout->supplies + layout->supply_count;
         supply++) {
        const bool joins = pass && pass->supply_count < GB_PASS_SUPPLIES &&
                           gb_wind_source(&layout->conditions->wind)->by_intensity &&
                           supply->period == supply[-1].period && !supply->duty.battery &&
                           !supply[-1].duty.battery && !supply->has_depth && !supply[-1].has_depth;
        if (!joins) {
            pass = &layout->passes[layout->pass_count++];
            pass->supplies = supply;
        }
        pass->supply_count++;
        pass->threshold_count += supply->threshold_count;
        layout->most_thresholds = gb_size_max(layout->most_thresholds, pass->threshold_count);
    }
}

/* Neighbouring limits with the same bids all day share a day bid. */
static void add_day_bids(gb_layout *layout, const gb_case *owner, size_t member) {
    const size_t periods = owner->conditions.timing.periods;
    size_t *bid_of = layout->bid_of[member];
    for (size_t set = 0; set < owner->conditions.wind.set_count; set++)
        for (size_t limit = 0; limit < owner->limit_count; limit++) {
            if (!limit || !gb_case_same_schedule(owner, set, limit, limit - 1))
                layout->bids[layout->bid_count++] = (gb_distinct_bid){
                    .member = member, .period = periods, .set = set, .limit = limit, .owner = owner};
            bid_of[gb_case_index(owner, periods, set, limit)] = layout->bid_count - 1;
        }
}

static size_t list_entries(const gb_case *const *members, size_t member_count, entry *entries) {
    const gb_conditions *conditions = &members[0]->conditions;
    size_t count = 0;
    for (size_t member = 0; member < member_count; member++)
        for (size_t set = 0; set < conditions->wind.set_count; set++)
            for (size_t limit = 0, schedule = 0; limit < members[member]->limit_count; limit++) {
                schedule = gb_case_same_schedule(members[member], set, limit, schedule) ? schedule : limit;
                for (size_t period = 0; period < conditions->timing.periods; period++)
                    entries[count++] = entry_of(members[member], member, period, set, limit, schedule);
            }
    qsort(entries, count, sizeof *entries, compare);
    return count;
}

gb_status gb_layout_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                           gb_layout *layout, gb_error *error) {
    *layout = (gb_layout){.conditions = &members[0]->conditions};
    size_t rows = 0;
    GB_NEW(arena, layout->bid_of, member_count, error);
    for (size_t member = 0; member < member_count; member++) {
        rows += gb_case_rows(members[member]);
        GB_NEW(arena, layout->bid_of[member], gb_case_rows(members[member]), error);
    }
    entry *entries;
    GB_NEW(arena, entries, rows, error);
    GB_NEW(arena, layout->supplies, rows, error);
    GB_NEW(arena, layout->threshold_mw, rows, error);
    GB_NEW(arena, layout->bids, rows, error);
    const size_t entry_count = list_entries(members, member_count, entries);
    for (size_t i = 0; i < entry_count; i++) {
        const gb_distinct_bid *bid = &entries[i].bid;
        const size_t changed = i ? first_difference(&entries[i - 1], &entries[i]) : BY_PERIOD;
        if (changed < ORDER_KEYS)
            add_bid(layout, *bid, changed);
        layout->bid_of[bid->member][gb_case_index(bid->owner, bid->period, bid->set, bid->limit)] =
            layout->bid_count - 1;
    }
    GB_NEW(arena, layout->passes, layout->supply_count, error);
    join_passes(layout);
    layout->period_bid_count = layout->bid_count;
    for (size_t member = 0; layout->conditions->timing.periods > 1 && member < member_count; member++)
        add_day_bids(layout, members[member], member);
    return GB_OK;
}
