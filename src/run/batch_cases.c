#include "run/batch_cases.h"

#include "learn/generator.h"
#include "run/team.h"
#include "signal/source/pool.h"

/* Structs travel as they are, since all ranks run one program; then what they point to follows. */

static void pack_plants(gb_pack *pack, gb_wind *wind, const gb_timing *timing) {
    gb_pool_plant *plants = (gb_pool_plant *)wind->pool->plants;
    for (gb_pool_plant *plant = plants; plant < plants + wind->pool->count; plant++) {
        gb_pack_curve(pack, &plant->curve);
        gb_pack_wind(pack, &plant->wind, timing);
    }
}

void gb_pack_wind(gb_pack *pack, gb_wind *wind, const gb_timing *timing) {
    gb_wind_set *sets = GB_PACK_NESTED(pack, wind->sets, wind->set_count);
    for (size_t set = 0; set < wind->set_count; set++) {
        sets[set].name = gb_pack_string(pack, sets[set].name);
        GB_PACK_ARRAY(pack, sets[set].power_map.nominal_speed, sets[set].power_map.points);
        GB_PACK_ARRAY(pack, sets[set].power_map.mean_speed, sets[set].power_map.points);
    }
    gb_speed_law *laws = GB_PACK_NESTED(pack, wind->mean_speed, timing->periods);
    for (size_t period = 0; laws && period < timing->periods; period++) {
        GB_PACK_ARRAY(pack, laws[period].speed, laws[period].points);
        GB_PACK_ARRAY(pack, laws[period].cumulative, laws[period].points);
    }
    GB_PACK_ARRAY(pack, wind->past_speed, wind->past_days * timing->periods);
    GB_PACK_ARRAY(pack, wind->outages.fault_scores, wind->outages.turbines);
    if (gb_wind_source(wind)->pack)
        gb_wind_source(wind)->pack(pack, wind, timing);
    if (wind->pool)
        pack_plants(pack, wind, timing);
    wind->generate = gb_generator_sample; /* a function's address differs between ranks */
}

void gb_pack_curve(gb_pack *pack, gb_curve *curve) {
    GB_PACK_ARRAY(pack, curve->speed, curve->points);
    GB_PACK_ARRAY(pack, curve->power_mw, curve->points);
}

static void pack_intervals(gb_pack *pack, gb_prices *prices, size_t intervals) {
    GB_PACK_ARRAY(pack, prices->surplus, intervals);
    GB_PACK_ARRAY(pack, prices->deficit, intervals);
    GB_PACK_ARRAY(pack, prices->negative_surplus, intervals);
    GB_PACK_ARRAY(pack, prices->negative_deficit, intervals);
    GB_PACK_ARRAY(pack, prices->late_surplus, intervals);
    GB_PACK_ARRAY(pack, prices->late_deficit, intervals);
    GB_PACK_ARRAY(pack, prices->calls, intervals);
}

const gb_prices *gb_pack_prices(gb_pack *pack, const gb_prices *original, const gb_timing *timing) {
    gb_prices *prices = GB_PACK_NESTED(pack, original, timing->periods);
    for (size_t period = 0; period < timing->periods; period++) {
        pack_intervals(pack, &prices[period], timing->intervals);
        gb_prices *drawn = GB_PACK_NESTED(pack, prices[period].drawn, prices[period].draws);
        for (size_t draw = 0; drawn && draw < prices[period].draws; draw++)
            pack_intervals(pack, &drawn[draw], timing->intervals);
    }
    return prices;
}

static void pack_conditions(gb_pack *pack, gb_conditions *conditions) {
    const gb_timing *timing = &conditions->timing;
    gb_pack_curve(pack, &conditions->curve);
    gb_pack_wind(pack, &conditions->wind, timing);
    GB_PACK_ARRAY(pack, conditions->frequency.recorded,
                  conditions->frequency.realisations * timing->periods * timing->steps);
    GB_PACK_ARRAY(pack, conditions->frequency.profile_hz,
                  conditions->frequency.starts * timing->periods * timing->steps);
}

/* `conditions` is NULL where the case's own must travel too. */
static const gb_case *pack_case(gb_pack *pack, const gb_case *original, const gb_conditions *conditions) {
    gb_case *packed = gb_pack_array(pack, original, 1, sizeof *original);
    const gb_timing *timing = &packed->conditions.timing;
    if (conditions)
        packed->conditions = *conditions;
    else
        pack_conditions(pack, &packed->conditions);
    packed->prices = gb_pack_prices(pack, packed->prices, timing);
    GB_PACK_ARRAY(pack, packed->risk_limits, packed->limit_count);
    GB_PACK_ARRAY(pack, packed->bids, gb_case_bid_count(packed));
    GB_PACK_ARRAY(pack, packed->free_bids, timing->periods * packed->conditions.wind.set_count);
    return packed;
}

void gb_pack_batch(gb_pack *pack, gb_batch_cases *batched) {
    GB_PACK(pack, *batched);
    batched->members = gb_pack_array(pack, batched->members, batched->member_count, sizeof(gb_case *));
    size_t first_case_is_member = batched->first_case == batched->members[0];
    GB_PACK(pack, first_case_is_member);
    for (size_t member = 0; member < batched->member_count; member++)
        batched->members[member] =
            pack_case(pack, batched->members[member], member ? &batched->members[0]->conditions : NULL);
    if (first_case_is_member)
        batched->first_case = batched->members[0];
    else if (batched->first_case)
        batched->first_case = pack_case(pack, batched->first_case, NULL);
}

gb_status gb_batch_cases_share(gb_arena *arena, gb_batch_cases *batched, gb_error *error) {
    if (gb_team_size() == 1)
        return GB_OK;
    gb_pack pack = {.written = {.arena = arena}};
    if (gb_team_rank() == 0)
        gb_pack_batch(&pack, batched);
    GB_TRY(gb_team_agree(gb_text_status(&pack.written, error), error));
    void *bytes = pack.written.bytes;
    size_t length = pack.written.length;
    GB_TRY(gb_team_share(arena, &bytes, &length, error));
    if (gb_team_rank() != 0)
        gb_pack_batch(&(gb_pack){.unread = bytes, .unread_bytes = length}, batched);
    return GB_OK;
}
