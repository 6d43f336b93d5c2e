/* An offer depends on the study and the gate closure alone, so ranks can share the work in any way and still
 * give the same bits. What rests on earlier days, a battery's charge or a recalibrated level, is left to a
 * second phase. */
#include "backtest/replay.h"

#include "backtest/season/day.h"
#include "backtest/season/recalibration.h"
#include "run/team.h"

/* Every member of a result has a field here, which a checkpoint stores under its name. */
#define SALE(member)                                                                                         \
    { GB_FIELD(gb_sale, member) }
#define OFFER(member)                                                                                        \
    { GB_FIELD(gb_offer, member) }
#define DELIVERY(member)                                                                                     \
    { GB_FIELD(gb_delivery, member) }
static const gb_field sale_fields[] = {SALE(energy_mw), SALE(reserve_mw), SALE(expected_imbalance_cost), {0}};
static const gb_field offer_fields[] = {OFFER(energy.steps),
                                        OFFER(energy.from_price),
                                        OFFER(energy.mw),
                                        OFFER(reserve.steps),
                                        OFFER(reserve.from_price),
                                        OFFER(reserve.mw),
                                        OFFER(expected_imbalance_cost),
                                        OFFER(in_sample.mean),
                                        OFFER(in_sample.cvar),
                                        OFFER(fresh.mean),
                                        OFFER(fresh.cvar),
                                        {0}};
static const gb_field delivery_fields[] = {
    DELIVERY(energy_mw),       DELIVERY(reserve_mw),          DELIVERY(energy_only_mw), DELIVERY(risk_level),
    DELIVERY(unavailability),  DELIVERY(any_shortfall),       DELIVERY(shortfall_mw),   DELIVERY(revenue),
    DELIVERY(reserve_revenue), DELIVERY(energy_only_revenue), DELIVERY(stored_mwh),     {0}};

/* A quick item may be followed by slow ones, so few are dealt at a time. */
enum { MOST_AT_ONCE = 8 };
enum { SHARED, IN_ORDER, PHASES };

/* An item of work: some judged periods of one strategy that rest on one fit. Curves are slow, so each of
 * their periods is an item, and even one day keeps every rank busy. */
typedef struct {
    size_t replay;               /* the strategy's first */
    size_t fit_day, day, period; /* the first period is counted from the start of its day */
    size_t position, count;      /* among the judged periods */
    double effort_before;        /* in its phase */
} item;

/* One strategy on its way through one case. */
typedef struct {
    const gb_backtest_case *study_case;
    const gb_strategy *strategy;
    gb_replay *replays; /* [variant] */
    gb_arena known_arena, model_arena;
    gb_known known;
    const void *model;
    size_t fit_day; /* of that model; SIZE_MAX before the first */
} walk;

typedef struct {
    const gb_backtest_plan *plan;
    gb_replay *replays;
    item *items[PHASES];
    size_t item_counts[PHASES], item_capacities[PHASES];
    double efforts[PHASES]; /* for the estimate of the time left */
    size_t replay_count, replay_capacity, sale_count, offer_count, delivery_count;
    gb_round round;
    gb_named_arrays results;
    walk current; /* a rank gets its items in order, so this only moves on */
} replaying;

static bool refits_on(const gb_backtest_case *study_case, const gb_strategy *strategy, size_t day) {
    const gb_delivery_day *days = study_case->history->days;
    const size_t elapsed = day - study_case->first_day;
    if (strategy->refit == GB_REFIT_DAILY)
        return study_case->judged[day];
    if (strategy->refit == GB_REFIT_EACH_SEASON)
        return elapsed == 0 || days[day].season != days[day - 1].season;
    return elapsed == 0 ||
           (study_case->settings.refit_days > 0 && elapsed % study_case->settings.refit_days == 0);
}

static gb_status start_walk(walk *w, const gb_backtest_case *study_case, const gb_strategy *strategy,
                            gb_replay *replays, gb_error *error) {
    gb_arena_free(&w->known_arena);
    gb_arena_free(&w->model_arena);
    *w = (walk){study_case, strategy, replays, .fit_day = SIZE_MAX};
    return study_case ? gb_known_start(&w->known_arena, study_case->history, &w->known, error) : GB_OK;
}

static gb_status blame_day(const walk *w, gb_status status, gb_error *error) {
    if (status != GB_OK)
        gb_error_set(error, "%s on %s: %s%s", w->strategy->name, gb_day_format(w->known.day->date).text,
                     error->message,
                     status == GB_BAD_INPUT && w->strategy->offer
                         ? ". Set backtest.start to a day with more history before it"
                         : "");
    return status;
}

static gb_status refit(walk *w, const gb_strategy_settings *settings, size_t day, gb_error *error) {
    gb_known_advance(&w->known, w->study_case->history, w->fit_day = day);
    gb_arena_free(&w->model_arena);
    return w->strategy->fit
               ? blame_day(w, w->strategy->fit(&w->model_arena, settings, &w->known, &w->model, error), error)
               : GB_OK;
}

static gb_status offer_period(const walk *w, size_t period, size_t position, gb_error *error) {
    const gb_history *history = w->study_case->history;
    gb_offer offers[GB_MAX_BETAS];
    GB_TRY(w->strategy->offer(w->model, &w->known, period, offers, error));
    const double energy_price = *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, period);
    for (size_t v = 0; v < gb_backtest_variants(w->study_case, w->strategy); v++) {
        const gb_offer *offer = &offers[v];
        gb_sale *sale = &w->replays[v].sales[position];
        sale->energy_mw = gb_offer_cleared_mw(&offer->energy, energy_price);
        if (offer->reserve.steps > 0)
            sale->reserve_mw = gb_offer_cleared_mw(&offer->reserve,
                                                   *gb_history_at(history, GB_HISTORY_RESERVE_PRICE, period));
        sale->expected_imbalance_cost = offer->expected_imbalance_cost;
        if (w->replays[v].offers)
            w->replays[v].offers[position] = *offer;
    }
    return GB_OK;
}

/* Each limit goes on from the judged day before, with the days that have ended since that one's gate closure.
 */
static void recalibrate(const walk *w, const item *todo) {
    const gb_season *season = w->study_case->season;
    size_t seen = todo->position; /* the positions from here to `unseen` are news */
    size_t unseen = todo->position;
    for (const item *before = todo;
         before->position && before[-1].day + GB_DAYS_BEFORE_DELIVERY > todo[-1].day; before--) {
        seen = before[-1].position;
        unseen = before[-1].day + GB_DAYS_BEFORE_DELIVERY > todo->day ? seen : unseen;
    }
    for (size_t limit = 0; limit < season->limit_count; limit++) {
        gb_delivery *all = w->replays[limit].deliveries;
        const double level = todo->position ? all[todo->position - 1].risk_level : season->risk_limits[limit];
        all[todo->position].risk_level = gb_recalibrate(season, limit, level, all + seen, unseen - seen);
    }
}

static gb_status optimise_day(const walk *w, const item *todo, uint64_t phase, gb_error *error) {
    const gb_season *season = w->study_case->season;
    const gb_day_deliveries day = {w->replays->deliveries + todo->position, w->study_case->judged_periods};
    if (season->recalibrate)
        recalibrate(w, todo);
    if (season->recalibrate || phase == SHARED)
        GB_TRY(gb_season_bid(season, &w->known, day, error));
    if (phase == SHARED && season->battery.capacity_mwh > 0)
        return GB_OK;
    return gb_season_settle(season, w->known.day, day, todo->position > 0, error);
}

static gb_status do_item(void *context, size_t index, gb_error *error) {
    replaying *job = context;
    const item *listed = &job->items[job->round.phase][index];
    item todo = *listed;
    gb_replay *replays = &job->replays[todo.replay];
    const gb_backtest_case *study_case = &job->plan->cases[replays->case_index];
    walk *w = &job->current;
    if (w->replays != replays || w->fit_day > todo.fit_day)
        GB_TRY(start_walk(w, study_case, replays->strategy, replays, error));
    if (w->fit_day != todo.fit_day)
        GB_TRY(refit(w, &study_case->settings, todo.fit_day, error));
    if (replays->deliveries)
        return blame_day(w, optimise_day(w, listed, job->round.phase, error), error);
    for (; todo.count; todo.day++, todo.period = 0) {
        gb_known_advance(&w->known, study_case->history, todo.day);
        for (; study_case->judged[todo.day] && todo.count && todo.period < w->known.day->periods;
             todo.count--)
            GB_TRY(blame_day(w, offer_period(w, w->known.day->first + todo.period++, todo.position++, error),
                             error));
    }
    return GB_OK;
}

/* Fits on the days that have least behind them: the first, and each after a gap. */
static gb_status try_fits(walk *w, const gb_backtest_case *study_case, const gb_strategy *strategy,
                          gb_error *error) {
    /* Whether a fit has enough data depends on none of what makes it slow. */
    gb_strategy_settings light = study_case->settings;
    light.battery.capacity_mwh = 0;
    light.curves.draws = light.curves.scenarios = light.curves.fresh_draws = 1;
    GB_TRY(start_walk(w, study_case, strategy, NULL, error));
    for (size_t day = study_case->first_day; day < study_case->end_day; day++)
        if (refits_on(study_case, strategy, day) &&
            (day == study_case->first_day || !study_case->judged[day - 1]))
            GB_TRY(refit(w, &light, day, error));
    return GB_OK;
}

gb_status gb_replay_check(const gb_backtest_plan *plan, gb_error *error) {
    walk w = {0};
    gb_status status = GB_OK;
    for (const gb_backtest_case *each = plan->cases; each < plan->cases + plan->sweep->case_count; each++)
        for (size_t s = 0; s < each->strategy_count && status == GB_OK; s++)
            status = try_fits(&w, each, each->strategies[s], error);
    start_walk(&w, NULL, NULL, NULL, error);
    return status;
}

static gb_status list_items(gb_arena *arena, replaying *job, const gb_backtest_case *study_case,
                            const gb_strategy *strategy, size_t phase, gb_error *error) {
    size_t *count = &job->item_counts[phase];
    item next = {.replay = job->replay_count};
    bool joins = false;
    for (size_t day = study_case->first_day; day < study_case->end_day; day++) {
        joins &= !refits_on(study_case, strategy, day);
        next.fit_day = refits_on(study_case, strategy, day) ? day : next.fit_day;
        for (size_t period = 0; study_case->judged[day] && period < study_case->history->days[day].periods;
             period++) {
            GB_RESERVE(arena, job->items[phase], job->item_capacities[phase], *count + 1, error);
            if (!joins)
                job->items[phase][(*count)++] =
                    (item){next.replay, next.fit_day, day, period, next.position, 0, job->efforts[phase]};
            job->items[phase][*count - 1].count++;
            next.position++;
            job->efforts[phase] += strategy->offers_curves || strategy == &gb_optimised_strategy ? 1000 : 1;
            joins = !strategy->offers_curves;
        }
    }
    return GB_OK;
}

/* Results of one kind lie in one array, so that the ranks merge them at once. */
static gb_status place_results(gb_arena *arena, replaying *job, gb_error *error) {
    gb_sale *sales;
    gb_offer *offers;
    gb_delivery *deliveries;
    GB_NEW(arena, sales, job->sale_count, error);
    GB_NEW(arena, offers, job->offer_count, error);
    GB_NEW(arena, deliveries, job->delivery_count, error);
    job->results =
        (gb_named_arrays){{GB_NAMED_ARRAY("sales", sale_fields, sales, job->sale_count),
                           GB_NAMED_ARRAY("offers", offer_fields, offers, job->offer_count),
                           GB_NAMED_ARRAY("deliveries", delivery_fields, deliveries, job->delivery_count)}};
    for (gb_replay *replay = job->replays; replay < job->replays + job->replay_count; replay++) {
        const size_t periods = job->plan->cases[replay->case_index].judged_periods;
        replay->deliveries = replay->strategy == &gb_optimised_strategy ? deliveries : NULL;
        replay->sales = replay->deliveries ? NULL : sales;
        replay->offers = replay->strategy->offers_curves ? offers : NULL;
        deliveries += replay->deliveries ? periods : 0;
        sales += replay->sales ? periods : 0;
        offers += replay->offers ? periods : 0;
    }
    return GB_OK;
}

static gb_status list_strategy(gb_arena *arena, replaying *job, size_t case_index,
                               const gb_strategy *strategy, gb_error *error) {
    const gb_backtest_case *study_case = &job->plan->cases[case_index];
    const gb_season *season = strategy == &gb_optimised_strategy ? study_case->season : NULL;
    if (!season || !season->recalibrate)
        GB_TRY(list_items(arena, job, study_case, strategy, SHARED, error));
    if (season && (season->recalibrate || season->battery.capacity_mwh > 0))
        GB_TRY(list_items(arena, job, study_case, strategy, IN_ORDER, error));
    for (size_t v = 0; v < gb_backtest_variants(study_case, strategy); v++) {
        GB_RESERVE(arena, job->replays, job->replay_capacity, job->replay_count + 1, error);
        job->replays[job->replay_count++] =
            (gb_replay){.case_index = case_index,
                        .strategy = strategy,
                        .beta = strategy->offers_curves ? study_case->settings.curves.betas[v] : NAN,
                        .risk_limit = season ? season->risk_limits[v] : NAN};
        *(season ? &job->delivery_count : &job->sale_count) += study_case->judged_periods;
        job->offer_count += strategy->offers_curves ? study_case->judged_periods : 0;
    }
    return GB_OK;
}

static gb_status list_replays(gb_arena *arena, replaying *job, gb_error *error) {
    for (size_t c = 0; c < job->plan->sweep->case_count; c++)
        for (size_t s = 0; s < job->plan->cases[c].strategy_count; s++)
            GB_TRY(list_strategy(arena, job, c, job->plan->cases[c].strategies[s], error));
    return place_results(arena, job, error);
}

static gb_named_arrays results(const void *job) {
    return ((const replaying *)job)->results;
}

static gb_status next_phase(void *context, gb_error *error) {
    replaying *job = context;
    (void)error;
    if (job->round.phase == SHARED)
        job->round = (gb_round){IN_ORDER, 0, job->item_counts[IN_ORDER]};
    return GB_OK;
}

static double share_done(const void *context) {
    const replaying *job = context;
    const gb_round *round = &job->round;
    const double done = round->next < round->end ? job->items[round->phase][round->next].effort_before
                                                 : job->efforts[round->phase];
    return (done + (round->phase == IN_ORDER ? job->efforts[SHARED] : 0)) /
           (job->efforts[SHARED] + job->efforts[IN_ORDER]);
}

gb_status gb_replay_all(const gb_backtest_plan *plan, gb_frame *frame, gb_replay **replays, size_t *count,
                        gb_error *error) {
    replaying job = {.plan = plan};
    GB_TRY(gb_team_agree(list_replays(frame->planner->arena, &job, error), error));
    *replays = job.replays;
    *count = job.replay_count;
    job.round.end = job.item_counts[SHARED];
    if (!job.round.end)
        next_phase(&job, error);
    const gb_work work = {&job,
                          &job.round,
                          "replaying",
                          MOST_AT_ONCE,
                          do_item,
                          results,
                          .serial_phase = IN_ORDER,
                          .conclude = next_phase,
                          .share_done = share_done};
    const gb_status status = gb_frame_work(frame, &work, error);
    start_walk(&job.current, NULL, NULL, NULL, error);
    return status;
}
