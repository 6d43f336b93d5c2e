/* An offer depends on the study and the gate closure alone, so ranks can share the work in any way and still
 * give the same bits. What rests on earlier days, a battery's charge or a recalibrated level, is left to a
 * second phase: see in_order.h. */
#include "backtest/replay.h"

#include "backtest/in_order.h"
#include "backtest/season/recalibration.h"
#include "backtest/season/settle.h"
#include "backtest/strategies/optimised.h"
#include "bid/lots.h"
#include "run/team.h"

/* Every member of a result has a field here, which a checkpoint stores under its name. */
#define SALE(member)                                                                                         \
    { GB_FIELD(gb_sale, member) }
#define OFFER(member)                                                                                        \
    { GB_FIELD(gb_offer, member) }
#define DELIVERY(member)                                                                                     \
    { GB_FIELD(gb_delivery, member) }
/* Ranks merge by adding, so what an older checkpoint lacks must be 0. */
#define ADDED(type, member)                                                                                  \
    { GB_FIELD(type, member), .zero_if_missing = true }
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
                                        ADDED(gb_offer, basis),
                                        {0}};
static const gb_field delivery_fields[] = {DELIVERY(energy_mw),
                                           DELIVERY(reserve_mw),
                                           ADDED(gb_delivery, expected_imbalance_cost),
                                           {"energy_only_mw", GB_MEMBER(gb_delivery, basis.energy_only_mw)},
                                           {"risk_level", GB_MEMBER(gb_delivery, basis.risk_level)},
                                           ADDED(gb_delivery, basis.held_back),
                                           ADDED(gb_delivery, basis.warning_kinds),
                                           ADDED(gb_delivery, basis.outlook),
                                           DELIVERY(unavailability),
                                           DELIVERY(any_shortfall),
                                           DELIVERY(shortfall_mw),
                                           DELIVERY(revenue),
                                           DELIVERY(reserve_revenue),
                                           DELIVERY(energy_only_revenue),
                                           DELIVERY(stored_mwh),
                                           ADDED(gb_delivery, energy_only_stored_mwh),
                                           ADDED(gb_delivery, reserve_offered_mw),
                                           ADDED(gb_delivery, activation_revenue),
                                           ADDED(gb_delivery, activated_mwh),
                                           ADDED(gb_delivery, called_share),
                                           ADDED(gb_delivery, foresight_gain),
                                           {0}};

/* A quick item may be followed by slow ones, so few are dealt at a time. */
enum { MOST_AT_ONCE = 8 };
enum { SHARED, IN_ORDER, PHASES };

/* An item of the shared phase: some judged periods of one strategy that rest on one fit. Each period of the
 * slow curves is an item, so that even one day keeps every rank busy. In a season an item is one day of all
 * strategies. */
typedef struct {
    size_t replay;          /* the strategy's first, or the season's */
    size_t day, period;     /* the first period is counted from the start of its day */
    size_t position, count; /* among the judged periods */
    double effort_before;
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
    item *items;
    size_t item_count, item_capacity;
    gb_in_order *in_order;
    size_t ordered_days;
    double efforts[PHASES]; /* for the estimate of the time left */
    size_t replay_count, replay_capacity, sale_count, offer_count, delivery_count;
    gb_round round;
    gb_named_arrays results;
    walk walks[GB_MAX_STRATEGIES]; /* of a season's strategies, or just one. A rank gets its items in order */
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
                     status == GB_BAD_INPUT && !w->strategy->follows_limits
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

static void sell(const walk *w, const gb_offer *offer, size_t period, size_t position, gb_replay *replay) {
    const gb_history *history = w->study_case->history;
    gb_sale sale = {
        gb_offer_cleared_mw(&offer->energy, *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, period)),
        offer->reserve.steps
            ? gb_offer_cleared_mw(&offer->reserve, *gb_history_at(history, GB_HISTORY_RESERVE_PRICE, period))
            : 0,
        offer->expected_imbalance_cost};
    if (!w->strategy->follows_limits) /* whose solver has done so */
        sale.energy_mw = gb_lots_round_energy_mw(&w->study_case->settings.rules, history->rated_mw,
                                                 sale.energy_mw, sale.reserve_mw);
    if (replay->offers)
        replay->offers[position] = *offer;
    if (replay->sales)
        replay->sales[position] = sale;
    else
        replay->deliveries[position] = (gb_delivery){sale.energy_mw, sale.reserve_mw,
                                                     sale.expected_imbalance_cost, .basis = offer->basis};
}

/* Of all strategies of the season that begins with `replay`. */
static gb_deliveries deliveries_of(const replaying *job, const gb_replay *replay, size_t first,
                                   size_t periods) {
    const gb_backtest_case *study_case = &job->plan->cases[replay->case_index];
    gb_deliveries all = {replay->deliveries + first, periods, .stride = study_case->judged_periods};
    for (size_t s = 0; s < study_case->strategy_count; s++)
        all.variants += gb_backtest_variants(study_case, study_case->strategies[s]);
    return all;
}

static gb_status make_offers(walk *w, const gb_backtest_case *study_case, gb_replay *replays, item todo,
                             gb_error *error) {
    gb_offer offers[GB_SEASON_MOST_LIMITS];
    _Static_assert((int)GB_MAX_BETAS <= GB_SEASON_MOST_LIMITS, "there is room for every variant");
    size_t fit_day = todo.day;
    while (!refits_on(study_case, replays->strategy, fit_day))
        fit_day--;
    if (w->replays != replays || w->fit_day > fit_day)
        GB_TRY(start_walk(w, study_case, replays->strategy, replays, error));
    if (w->fit_day != fit_day)
        GB_TRY(refit(w, &study_case->settings, fit_day, error));
    for (; todo.count; todo.day++, todo.period = 0) {
        gb_known_advance(&w->known, study_case->history, todo.day);
        for (; study_case->judged[todo.day] && todo.count && todo.period < w->known.day->periods;
             todo.count--, todo.period++, todo.position++) {
            const size_t period = w->known.day->first + todo.period;
            GB_TRY(blame_day(w, w->strategy->offer(w->model, &w->known, period, offers, error), error));
            for (size_t v = 0; v < gb_backtest_variants(study_case, w->strategy); v++)
                sell(w, &offers[v], period, todo.position, &w->replays[v]);
        }
    }
    return GB_OK;
}

static gb_status settle_day(const gb_season *season, int64_t date, gb_deliveries sold, gb_error *error) {
    GB_SCRATCH(arena);
    gb_delivered_day *day;
    GB_TRY(gb_delivered_day_open(&arena, season, date, false, &day, error));
    return gb_delivered_day_settle(day, sold, false, error);
}

static gb_status do_item(void *context, size_t index, gb_error *error) {
    replaying *job = context;
    const item todo = job->items[index];
    gb_replay *first = &job->replays[todo.replay], *replays = first;
    const gb_backtest_case *study_case = &job->plan->cases[first->case_index];
    const gb_season *season = study_case->settings.season;
    for (size_t s = 0; s < (season ? study_case->strategy_count : 1); s++) {
        if (!(season && season->recalibrate && replays->strategy->follows_limits))
            GB_TRY(make_offers(&job->walks[s], study_case, replays, todo, error));
        replays += gb_backtest_variants(study_case, replays->strategy);
    }
    if (!season || gb_season_is_ordered(season))
        return GB_OK;
    const int64_t date = study_case->history->days[todo.day].date;
    const gb_status status =
        settle_day(season, date, deliveries_of(job, first, todo.position, todo.count), error);
    if (status != GB_OK)
        gb_error_prefix(error, "%s on %s: ", gb_optimised_strategy.name, gb_day_format(date).text);
    return status;
}

static gb_status do_wave(void *context, gb_error *error) {
    replaying *job = context;
    return gb_in_order_do_wave(job->in_order, &job->round.next, error);
}

static bool begins_season(const replaying *job, size_t replay) {
    return job->replays[replay].deliveries &&
           (!replay || job->replays[replay - 1].case_index != job->replays[replay].case_index);
}

/* Bids for a day once more, to hear its warnings. */
static gb_status tell_of_day(const gb_season *season, int64_t date, gb_deliveries seen, gb_input_log *log,
                             gb_error *error) {
    GB_SCRATCH(arena);
    gb_day_bids *day;
    double levels[GB_SEASON_MOST_LIMITS];
    GB_TRY(gb_day_bids_plan(&arena, season, date, &day, error));
    if (season->recalibrate) {
        gb_recalibrate(season, seen, 0, levels);
        GB_TRY(gb_day_bids_steer(day, levels, error));
    }
    return gb_day_bids_finish(day, log, error);
}

/* On rank 0, once all days are in. */
static gb_status tell_of_days(const replaying *job, gb_input_log *log, gb_error *error) {
    uint64_t told = 0;
    for (size_t i = 0; i < job->replay_count && job->replays[i].case_index < job->plan->sweep->case_count;
         i++) {
        if (!begins_season(job, i))
            continue;
        const gb_backtest_case *study_case = &job->plan->cases[job->replays[i].case_index];
        const gb_season *season = study_case->settings.season;
        gb_deliveries seen = gb_season_optimised(season, deliveries_of(job, &job->replays[i], 0, 0));
        for (size_t day = study_case->first_day, position = 0; day < study_case->end_day; day++) {
            if (!study_case->judged[day])
                continue;
            const uint64_t kinds = seen.first[position].basis.warning_kinds;
            seen.periods = gb_backtest_periods_ended(study_case, day, position);
            if (kinds & ~told)
                GB_TRY(tell_of_day(season, study_case->history->days[day].date, seen, log, error));
            told |= kinds;
            position += study_case->history->days[day].periods;
        }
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

/* Roughly what a period takes, for the estimate of the time left. */
enum { QUICK_EFFORT = 1, SETTLING_EFFORT = 100, SOLVING_EFFORT = 1000 };

static gb_status list_items(gb_arena *arena, replaying *job, const gb_backtest_case *study_case,
                            const gb_strategy *strategy, gb_error *error) {
    const gb_delivery_day *days = study_case->history->days;
    const gb_season *season = study_case->settings.season;
    const bool has_items = !season || !season->recalibrate || study_case->strategy_count > 1;
    bool joins = false;
    for (size_t day = study_case->first_day, position = 0; day < study_case->end_day; day++) {
        joins &= !season && !refits_on(study_case, strategy, day);
        for (size_t period = 0; study_case->judged[day] && period < days[day].periods; period++, position++) {
            if (season) {
                job->efforts[season->recalibrate ? IN_ORDER : SHARED] += SOLVING_EFFORT;
                job->efforts[gb_season_is_ordered(season) ? IN_ORDER : SHARED] += SETTLING_EFFORT;
            }
            if (!has_items)
                continue;
            GB_RESERVE(arena, job->items, job->item_capacity, job->item_count + 1, error);
            if (!joins)
                job->items[job->item_count++] =
                    (item){job->replay_count, day, period, position, 0, job->efforts[SHARED]};
            job->items[job->item_count - 1].count++;
            job->efforts[SHARED] += strategy->offers_curves ? SOLVING_EFFORT : QUICK_EFFORT;
            joins = season || !strategy->offers_curves;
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
        replay->deliveries = job->plan->cases[replay->case_index].settings.season ? deliveries : NULL;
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
    const gb_season *season = study_case->settings.season;
    if (!season || strategy == study_case->strategies[0])
        GB_TRY(list_items(arena, job, study_case, strategy, error));
    for (size_t v = 0; v < gb_backtest_variants(study_case, strategy); v++) {
        GB_RESERVE(arena, job->replays, job->replay_capacity, job->replay_count + 1, error);
        job->replays[job->replay_count++] =
            (gb_replay){.case_index = case_index,
                        .strategy = strategy,
                        .beta = strategy->offers_curves ? study_case->settings.curves.betas[v] : NAN,
                        .risk_limit = strategy->follows_limits ? season->risk_limits[v] : NAN};
        *(season ? &job->delivery_count : &job->sale_count) += study_case->judged_periods;
        job->offer_count += strategy->offers_curves ? study_case->judged_periods : 0;
    }
    return GB_OK;
}

static gb_status list_ordered(gb_arena *arena, replaying *job, bool alone, gb_error *error) {
    gb_ordered_season *seasons;
    size_t count = 0;
    GB_NEW(arena, seasons, job->plan->sweep->case_count + job->plan->alone_count, error);
    for (size_t i = 0; i < job->replay_count; i++) {
        const gb_backtest_case *study_case = &job->plan->cases[job->replays[i].case_index];
        if (!begins_season(job, i) || !gb_season_is_ordered(study_case->settings.season))
            continue;
        seasons[count++] = (gb_ordered_season){
            study_case, deliveries_of(job, &job->replays[i], 0, study_case->judged_periods)};
        job->ordered_days += study_case->judged_days;
    }
    return gb_in_order_create(arena, seasons, count, alone, &job->in_order, error);
}

static gb_status list_replays(gb_arena *arena, replaying *job, bool alone, gb_error *error) {
    for (size_t c = 0; c < job->plan->sweep->case_count + job->plan->alone_count; c++)
        for (size_t s = 0; s < job->plan->cases[c].strategy_count; s++)
            GB_TRY(list_strategy(arena, job, c, job->plan->cases[c].strategies[s], error));
    GB_TRY(place_results(arena, job, error));
    return list_ordered(arena, job, alone, error);
}

static gb_named_arrays results_of(const void *job) {
    return ((const replaying *)job)->results;
}

static gb_status next_phase(void *context, gb_error *error) {
    replaying *job = context;
    (void)error;
    if (job->round.phase == SHARED)
        job->round = (gb_round){IN_ORDER, 0, job->ordered_days};
    return GB_OK;
}

static double share_done(const void *context) {
    const replaying *job = context;
    const gb_round *round = &job->round;
    double done = job->efforts[SHARED];
    if (round->phase == SHARED && round->next < round->end)
        done = job->items[round->next].effort_before;
    if (round->phase == IN_ORDER && round->end)
        done += job->efforts[IN_ORDER] * ((double)round->next / (double)round->end);
    return done / (job->efforts[SHARED] + job->efforts[IN_ORDER]);
}

gb_status gb_replay_all(const gb_backtest_plan *plan, gb_frame *frame, gb_replay **replays, size_t *count,
                        gb_error *error) {
    replaying job = {.plan = plan};
    GB_TRY(gb_frame_check_memory(&plan->memory, error));
    GB_TRY(gb_team_agree(list_replays(frame->planner->arena, &job, false, error), error));
    *replays = job.replays;
    *count = job.replay_count;
    job.round.end = job.item_count;
    if (!job.round.end)
        next_phase(&job, error);
    const gb_work work = {&job,
                          &job.round,
                          "replaying",
                          MOST_AT_ONCE,
                          do_item,
                          results_of,
                          .shared = gb_in_order_progress(job.in_order),
                          .joint_phase = IN_ORDER,
                          .do_jointly = do_wave,
                          .conclude = next_phase,
                          .share_done = share_done};
    const gb_status status = gb_frame_work(frame, &work, error);
    gb_in_order_close(job.in_order);
    for (size_t s = 0; s < GB_MAX_STRATEGIES; s++)
        start_walk(&job.walks[s], NULL, NULL, NULL, error);
    return status == GB_OK && !gb_team_rank() ? tell_of_days(&job, frame->planner->log, error) : status;
}

static gb_status do_all_waves(replaying *job, const gb_progress *progress, gb_error *error) {
    for (next_phase(job, error); job->round.next < job->round.end;) {
        if (gb_progress_must_stop(progress)) {
            gb_error_set(error, "stopped while replaying the days before, and before any other work: run "
                                "again, and allow more time than that takes");
            return GB_STOPPED;
        }
        gb_progress_report(progress, "recalibrating", share_done(job));
        GB_TRY(do_wave(job, error));
    }
    return GB_OK;
}

gb_status gb_replay_alone(gb_arena *arena, const gb_backtest_case *study_case, const gb_progress *progress,
                          gb_deliveries *results, gb_error *error) {
    replaying job = {.plan = &(gb_backtest_plan){.sweep = &(gb_sweep){.case_count = 1}, .cases = study_case}};
    GB_TRY(list_replays(arena, &job, true, error));
    if (!job.replays)
        return GB_FAIL(error, "the replay has no strategy");
    *results = deliveries_of(&job, job.replays, 0, study_case->judged_periods);
    const gb_status status = do_all_waves(&job, progress, error);
    gb_in_order_close(job.in_order);
    return status;
}
