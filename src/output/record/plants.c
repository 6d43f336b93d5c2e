#include "output/record/plants.h"

#include "plan/bidding/bidding.h"
#include "plan/pool/plants.h"

static gb_plant_row row_of(const gb_planned_case *planned, const gb_case_outcome *outcome, size_t set,
                           size_t limit) {
    const gb_case *own = &planned->study_case;
    const size_t periods = own->conditions.timing.periods;
    gb_plant_row row = {.risk_limit = own->risk_limits[limit], .rated_mw = own->conditions.curve.rated_mw};
    set = gb_size_min(set, own->conditions.wind.set_count -
                               1); /* a plant's only set serves in all of the pool's */
    for (size_t period = 0; period < periods; period++) {
        const gb_bid *bid = &own->bids[gb_case_index(own, period, set, limit)];
        row.mean_reserve_mw += bid->reserve_mw;
        row.unavailability += bid->risk / (double)periods;
        row.revenue += bid->expected_energy + bid->expected_reserve;
    }
    row.mean_reserve_mw /= (double)periods;
    const size_t whole = gb_case_period_rows(own) - 1;
    if (outcome) {
        const gb_outcome *settled = &outcome->outcomes[gb_case_index(own, whole, set, limit)];
        row.unavailability = settled->unavailability;
        row.revenue = settled->actual_total;
        row.reserve_gain = settled->reserve_gain;
    } else if (row.mean_reserve_mw > 0) {
        row.reserve_gain = row.revenue - gb_bidding_energy_only_total(planned->bidding, set);
    }
    const double sold = gb_case_sold_share(own, whole, set, limit);
    row.unavailability = sold > 0 ? row.unavailability / sold : NAN;
    return row;
}

/* The plants are the plan's cases from `first` to `end`. */
static gb_status add_pool(const gb_plan *plan, const gb_case_outcome *outcomes, size_t first, size_t end,
                          gb_record *record, gb_error *error) {
    const gb_planner *planner = plan->cases[first].alone;
    const size_t pool = planner->study.case_index;
    const gb_record_case *of = &record->cases[pool];
    const bool by_set = outcomes || of->bids_per_set;
    for (size_t front = 0; front < (by_set ? of->sets : 1) * of->limits; front++)
        for (size_t plant = first; plant <= end; plant++) {
            const size_t index = plant < end ? plant : pool;
            gb_plant_row row = row_of(&plan->cases[index], outcomes ? &outcomes[index] : NULL,
                                      front / of->limits, front % of->limits);
            row.case_index = (double)pool;
            row.wind_set = by_set ? of->set_names[front / of->limits] : "";
            row.plant = plant < end ? gb_plan_plant_name(planner, plant - first) : GB_POOL_NAME;
            GB_TRY(gb_plant_table_add(record->arena, &record->plants, row, error));
        }
    return GB_OK;
}

gb_status gb_record_add_plants(const gb_plan *plan, const gb_case_outcome *outcomes, gb_record *record,
                               gb_error *error) {
    for (size_t first = plan->sweep->case_count, end; first < plan->case_count; first = end) {
        for (end = first + 1; end < plan->case_count && plan->cases[end].alone->study.plant > 1;)
            end++;
        GB_TRY(add_pool(plan, outcomes, first, end, record, error));
    }
    return GB_OK;
}

gb_status gb_record_stage_plants(const gb_record *record, gb_folder *folder, gb_error *error) {
    gb_sheet keys = {.arena = record->arena};
    for (const gb_record_key *key = record->keys; key < record->keys + record->key_count; key++)
        gb_sheet_add(&keys, (gb_field){key->path, .numbers = key->numbers, .texts = key->texts});
    return gb_plant_table_stage_csv(&record->plants, &keys, 1, folder, error);
}

gb_plant_view gb_record_plant_view(const gb_record *record) {
    const gb_record_case *of =
        &record->cases[record->plants.count ? (size_t)record->plants.rows->case_index : 0];
    return (gb_plant_view){&record->plants, of->risk_limits[gb_record_focus(of, true)],
                           record->provenance.currency, .promised = !record->settled,
                           .swept = record->case_count > 1};
}
