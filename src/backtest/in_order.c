#include "backtest/in_order.h"

#include "backtest/season/recalibration.h"
#include "backtest/season/settle.h"
#include "backtest/strategies/optimised.h"
#include "plan/bidding/needs.h"
#include "run/team.h"

/* Each helper must plan the day for itself, and a day of hours has no more blocks than this to solve. */
enum { MOST_SOLVERS = 24 };

typedef struct {
    uint64_t day;      /* of the history: no earlier one is left to do */
    uint64_t position; /* of that day among the judged periods */
} progress;

typedef struct {
    gb_ordered_season of;
    const gb_season *season;
    bool draws_signals; /* for its bids, which makes them worth sharing */
    bool in_window;
    double *levels;      /* [limit], on rank 0 */
    size_t periods_seen; /* by those levels */
} chain;

/* A place in a wave. */
typedef struct {
    chain *chain; /* NULL if it is empty */
    const gb_delivery_day *day;
    progress at;
} slot;

/* What a rank has prepared of a day. A step that failed ahead of its wave is tried again then, and reported.
 */
typedef struct {
    gb_arena arena;
    gb_day_bids *bids;
    gb_delivered_day *delivered;
} prepared;

/* Rank r works in column r % `columns` of every wave, and leads it in wave r / `columns`. The columns are the
 * first day of each season, and then the second. */
typedef struct {
    gb_arena arena;
    size_t seasons, columns, waves, wave;
    slot *slots;   /* [wave][column] */
    prepared *own; /* [wave] */
    bool has_battery, shares_solving;
    /* What the ranks exchange in a wave, with the same room for each column. */
    size_t most_limits, most_variants, most_periods;
    double *levels;
    char *solutions;
    gb_delivery *deliveries; /* each variant's begin with the last period of the day before */
} window;

struct gb_in_order {
    size_t rank, ranks, count;
    chain *chains;
    progress *progress; /* [chain] */
    window window;
};

gb_status gb_in_order_create(gb_arena *arena, const gb_ordered_season *seasons, size_t count, bool alone,
                             gb_in_order **replay, gb_error *error) {
    gb_in_order *made;
    GB_NEW(arena, made, 1, error);
    *made = (gb_in_order){alone ? 0 : gb_team_rank(), alone ? 1 : gb_team_size(), .count = count};
    GB_NEW(arena, made->chains, count, error);
    GB_NEW(arena, made->progress, count, error);
    for (size_t i = 0; i < count; i++) {
        const gb_season *season = seasons[i].study_case->settings.season;
        const gb_bidding_needs needs = gb_plan_bidding_needs(&season->planner);
        made->chains[i] =
            (chain){seasons[i], season,
                    .draws_signals = season->recalibrate && (needs.deviations || needs.calibration)};
        GB_NEW(arena, made->chains[i].levels, season->limit_count, error);
    }
    *replay = made;
    return GB_OK;
}

gb_named_arrays gb_in_order_progress(gb_in_order *replay) {
    static const gb_field fields[] = {{GB_FIELD(progress, day)}, {GB_FIELD(progress, position)}, {0}};
    return (gb_named_arrays){{GB_NAMED_ARRAY("seasons", fields, replay->progress, replay->count)}};
}

void gb_in_order_close(gb_in_order *replay) {
    window *w = &replay->window;
    for (size_t wave = 0; w->own && wave < w->waves; wave++)
        gb_arena_free(&w->own[wave].arena);
    gb_arena_free(&w->arena);
    *w = (window){0};
}

static void broadcast(const gb_in_order *replay, void *bytes, size_t length) {
    if (replay->ranks > 1)
        gb_team_broadcast(bytes, length);
}

/* Each byte must be 0 on all ranks but one. */
static void collect(const gb_in_order *replay, void *bytes, size_t length) {
    if (replay->ranks > 1)
        gb_team_sum(bytes, length / sizeof(int64_t));
}

static gb_status agree(const gb_in_order *replay, gb_status status, gb_error *error) {
    return replay->ranks > 1 ? gb_team_agree(status, error) : status;
}

static size_t periods_left(const gb_in_order *replay, size_t index) {
    return replay->chains[index].of.deliveries.periods - replay->progress[index].position;
}

/* More seasons in a wave leave less to do in order, but some numbers of them leave ranks without a day. */
static void shape_window(gb_in_order *replay) {
    window *w = &replay->window;
    const size_t days = gb_size_min(GB_DAYS_BEFORE_DELIVERY, replay->ranks);
    size_t unfinished = 0;
    for (size_t i = 0; i < replay->count; i++)
        unfinished += periods_left(replay, i) > 0;
    for (size_t seasons = 1; seasons <= gb_size_min(unfinished, replay->ranks / days); seasons++) {
        const size_t columns = seasons * days, waves = replay->ranks / columns;
        if (seasons * columns * waves >= w->seasons * w->columns * w->waves)
            *w = (window){.seasons = seasons, .columns = columns, .waves = waves};
    }
}

/* The season with most left to do, so that all end together. */
static size_t choose_season(gb_in_order *replay) {
    size_t chosen = 0, most = 0;
    for (size_t i = 0; i < replay->count; i++)
        if (!replay->chains[i].in_window && periods_left(replay, i) > most)
            most = periods_left(replay, chosen = i);
    replay->chains[chosen].in_window = true;
    return chosen;
}

/* A day after a gap must wait for the day before the gap, which has ended by its gate closure. */
static void place_season(window *w, size_t first_column, chain *season, progress at) {
    const gb_backtest_case *study_case = season->of.study_case;
    for (size_t wave = 0; wave < w->waves; wave++) {
        while (at.day < study_case->end_day && !study_case->judged[at.day])
            at.day++;
        for (size_t column = first_column;
             column < w->columns && at.day < study_case->end_day && study_case->judged[at.day];
             column += w->seasons) {
            const gb_delivery_day *day = &study_case->history->days[at.day];
            w->slots[wave * w->columns + column] = (slot){season, day, at};
            w->most_periods = gb_size_max(w->most_periods, day->periods);
            at = (progress){at.day + 1, at.position + day->periods};
        }
    }
    w->has_battery |= season->season->battery.capacity_mwh > 0;
    w->shares_solving |= season->draws_signals && w->waves > 1;
    w->most_limits = gb_size_max(w->most_limits, season->season->limit_count);
    w->most_variants = gb_size_max(w->most_variants, season->of.deliveries.variants);
}

static size_t solution_bytes(const window *w) {
    return w->most_periods * ((w->most_limits + 1) * sizeof(gb_bid) + sizeof(gb_block_notes));
}

static size_t column_deliveries(const window *w) {
    return w->most_variants * (1 + w->most_periods);
}

static gb_status lay_out_window(gb_in_order *replay, gb_error *error) {
    window *w = &replay->window;
    gb_in_order_close(replay);
    shape_window(replay);
    GB_NEW(&w->arena, w->slots, w->waves * w->columns, error);
    GB_NEW(&w->arena, w->own, w->waves, error);
    for (size_t i = 0; i < replay->count; i++)
        replay->chains[i].in_window = false;
    for (size_t column = 0; column < w->seasons; column++) {
        const size_t chosen = choose_season(replay);
        place_season(w, column, &replay->chains[chosen], replay->progress[chosen]);
    }
    GB_NEW(&w->arena, w->levels, w->columns * w->most_limits, error);
    GB_NEW(&w->arena, w->solutions, w->shares_solving ? w->columns * solution_bytes(w) : 0, error);
    GB_NEW(&w->arena, w->deliveries, w->columns * column_deliveries(w), error);
    return GB_OK;
}

/* This rank's part in one wave. */
typedef struct {
    const slot *slot; /* NULL if it has none */
    prepared *own;
    size_t column, share, shares; /* share 0 leads */
} role;

static role role_in(const gb_in_order *replay, size_t wave) {
    const window *w = &replay->window;
    const size_t column = replay->rank % w->columns, led = replay->rank / w->columns;
    const slot *place = &w->slots[wave * w->columns + column];
    const size_t share = (led + w->waves - wave) % w->waves;
    const size_t shares =
        place->chain && place->chain->draws_signals ? gb_size_min(w->waves, MOST_SOLVERS) : 1;
    return (role){place->chain && led < w->waves && share < shares ? place : NULL, &w->own[wave], column,
                  share, shares};
}

static gb_status prepare(role part, bool ahead, gb_error *error) {
    const gb_season *season = part.slot->chain->season;
    prepared *own = part.own;
    if (season->recalibrate && !own->bids)
        GB_TRY(gb_day_bids_plan(&own->arena, season, part.slot->day->date, &own->bids, error));
    return part.share || own->delivered ? GB_OK
                                        : gb_delivered_day_open(&own->arena, season, part.slot->day->date,
                                                                ahead, &own->delivered, error);
}

static gb_status open_window(gb_in_order *replay, gb_error *error) {
    GB_TRY(agree(replay, lay_out_window(replay, error), error));
    for (size_t wave = 0; replay->ranks > 1 && wave < replay->window.waves; wave++) {
        const role part = role_in(replay, wave);
        gb_error unheard;
        if (part.slot)
            (void)prepare(part, true, &unheard);
    }
    return GB_OK;
}

static void tell_levels(gb_in_order *replay) {
    window *w = &replay->window;
    for (size_t column = 0; !replay->rank && column < w->columns; column++) {
        const slot *place = &w->slots[w->wave * w->columns + column];
        chain *season = place->chain;
        if (!season || !season->season->recalibrate)
            continue;
        gb_deliveries seen = gb_season_optimised(season->season, season->of.deliveries);
        seen.periods = gb_backtest_periods_ended(season->of.study_case, place->at.day, place->at.position);
        gb_recalibrate(season->season, seen, season->periods_seen, season->levels);
        season->periods_seen = seen.periods;
        memcpy(w->levels + column * w->most_limits, season->levels, seen.variants * sizeof(double));
    }
    broadcast(replay, w->levels, w->columns * w->most_limits * sizeof(double));
}

static gb_status solve_share(const window *w, role part, gb_error *error) {
    GB_TRY(prepare(part, false, error));
    if (!part.own->bids)
        return GB_OK;
    GB_TRY(gb_day_bids_steer(part.own->bids, w->levels + part.column * w->most_limits, error));
    if (part.shares == 1)
        return GB_OK;
    gb_bid *free_bids = (void *)(w->solutions + part.column * solution_bytes(w));
    gb_bid *bids = free_bids + w->most_periods;
    gb_day_bids_solve_share(part.own->bids, part.share, part.shares,
                            (gb_solutions){&part.own->arena, bids, free_bids,
                                           .notes = (void *)(bids + w->most_periods * w->most_limits)});
    return GB_OK;
}

/* Only a leader's status counts, since it solves whatever its helpers could not. */
static gb_status make_bids(gb_in_order *replay, role part, gb_error *error) {
    window *w = &replay->window;
    const size_t bytes = w->shares_solving ? w->columns * solution_bytes(w) : 0;
    tell_levels(replay);
    memset(w->solutions, 0, bytes);
    const gb_status status = part.slot ? solve_share(w, part, error) : GB_OK;
    collect(replay, w->solutions, bytes);
    broadcast(replay, w->solutions, bytes);
    if (!part.slot || part.share)
        return GB_OK;
    return status == GB_OK && part.own->bids ? gb_day_bids_finish(part.own->bids, NULL, error) : status;
}

static gb_deliveries column_of(const window *w, size_t column) {
    const slot *place = &w->slots[w->wave * w->columns + column];
    return (gb_deliveries){w->deliveries + column * column_deliveries(w) + 1, place->day->periods,
                           place->chain->of.deliveries.variants, 1 + w->most_periods};
}

/* On rank 0: copies a day's offers and the period before them out of the results, or its outcome back. */
static void copy_day(const window *w, size_t column, bool back) {
    const slot *place = &w->slots[w->wave * w->columns + column];
    if (!place->chain)
        return;
    const gb_deliveries all = place->chain->of.deliveries, day = column_of(w, column);
    const size_t before = !back && place->at.position > 0;
    for (size_t variant = 0; variant < day.variants; variant++) {
        gb_delivery *kept = all.first + variant * all.stride + place->at.position - before;
        gb_delivery *sent = day.first + variant * day.stride - before;
        memcpy(back ? kept : sent, back ? sent : kept, (before + day.periods) * sizeof *kept);
    }
}

static gb_status settle_day(const window *w, role part, gb_error *error) {
    const gb_deliveries day = column_of(w, part.column);
    if (part.own->bids)
        gb_day_bids_sell(part.own->bids, gb_season_optimised(part.slot->chain->season, day));
    return gb_delivered_day_settle(part.own->delivered, day, part.slot->at.position > 0, error);
}

/* Settles the columns from `first` to before `end`. `status` is that of this rank's bids. */
static gb_status settle_columns(gb_in_order *replay, role part, size_t first, size_t end, gb_status status,
                                gb_error *error) {
    const window *w = &replay->window;
    const bool leads = part.slot && !part.share && part.column >= first && part.column < end;
    const size_t room = column_deliveries(w), bytes = room * sizeof(gb_delivery);
    for (size_t column = first; !replay->rank && column < end; column++)
        copy_day(w, column, false);
    broadcast(replay, w->deliveries + first * room, (end - first) * bytes);
    for (size_t column = first; column < end; column++)
        if (!leads || column != part.column)
            memset(w->deliveries + column * room, 0, bytes);
    if (leads && status == GB_OK)
        status = settle_day(w, part, error);
    if (leads && status != GB_OK)
        gb_error_prefix(error, "%s on %s: ", gb_optimised_strategy.name,
                        gb_day_format(part.slot->day->date).text);
    /* The leaders' ranks rise with their columns, so the earlier of two days is the one that is blamed. */
    GB_TRY(agree(replay, leads ? status : GB_OK, error));
    collect(replay, w->deliveries + first * room, (end - first) * bytes);
    for (size_t column = first; !replay->rank && column < end; column++)
        copy_day(w, column, true);
    return GB_OK;
}

gb_status gb_in_order_do_wave(gb_in_order *replay, uint64_t *days_done, gb_error *error) {
    window *w = &replay->window;
    if (w->wave == w->waves)
        GB_TRY(open_window(replay, error));
    const role part = role_in(replay, w->wave);
    const gb_status status = make_bids(replay, part, error);
    /* A second day starts with the charge that the first leaves. */
    const size_t at_once = w->has_battery ? w->seasons : w->columns;
    for (size_t first = 0; first < w->columns; first += at_once)
        GB_TRY(settle_columns(replay, part, first, first + at_once, status, error));
    gb_arena_free(&part.own->arena);
    for (size_t column = 0; column < w->columns; column++) {
        const slot *place = &w->slots[w->wave * w->columns + column];
        if (!place->chain)
            continue;
        replay->progress[place->chain - replay->chains] =
            (progress){place->at.day + 1, place->at.position + place->day->periods};
        ++*days_done;
    }
    w->wave++;
    return GB_OK;
}
