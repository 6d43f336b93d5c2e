/* An offer depends on the study and the gate closure alone, so ranks can share the work in any way and still
 * give the same bits. What rests on earlier days, a battery's charge or a recalibrated level, is left to a
 * second phase. */
#include "backtest/replay.h"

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

/* An item of work: some judged periods of one strategy that rest on one fit. In a season it is one day, which
 * is settled too. Elsewhere each period of the slow curves is an item, so that even one day keeps every rank
 * busy. */
typedef struct {
    size_t replay;               /* the strategy's first */
    size_t fit_day, day, period; /* the first period is counted from the start of its day */
    size_t position, count;      /* among the judged periods */
    size_t ended;                /* how many of those belong to days that have ended by its gate closure */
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

static bool recalibrates(const gb_backtest_case *study_case, const gb_strategy *strategy) {
    return strategy->follows_limits && study_case->settings.season->recalibrate;
}

/* Whether a season's day can be settled only after the days before it. */
static bool settles_in_order(const gb_backtest_case *study_case, const gb_strategy *strategy) {
    return study_case->settings.season &&
           (study_case->settings.battery.capacity_mwh > 0 || recalibrates(study_case, strategy));
}

static gb_deliveries deliveries_of(const replaying *job, const item *todo, size_t first, size_t periods) {
    const gb_replay *replay = &job->replays[todo->replay];
    const gb_backtest_case *study_case = &job->plan->cases[replay->case_index];
    return (gb_deliveries){replay->deliveries + first, periods,
                           gb_backtest_variants(study_case, replay->strategy), study_case->judged_periods};
}

/* Brings the walk to the fit that an item rests on. A `log` takes that fit's warnings. */
static gb_status reach_fit(replaying *job, const item *todo, gb_input_log *log, gb_error *error) {
    gb_replay *replays = &job->replays[todo->replay];
    const gb_backtest_case *study_case = &job->plan->cases[replays->case_index];
    gb_strategy_settings settings = study_case->settings;
    walk *w = &job->current;
    settings.log = log;
    if (w->replays != replays || w->fit_day > todo->fit_day)
        GB_TRY(start_walk(w, study_case, replays->strategy, replays, error));
    if (recalibrates(study_case, w->strategy))
        w->known.results = deliveries_of(job, todo, 0, todo->ended);
    if (log)
        return refit(w, &settings, todo->fit_day, error);
    return w->fit_day == todo->fit_day ? GB_OK : refit(w, &study_case->settings, todo->fit_day, error);
}

static gb_status make_offers(replaying *job, item todo, gb_error *error) {
    walk *w = &job->current;
    gb_offer offers[GB_SEASON_MOST_LIMITS];
    _Static_assert((int)GB_MAX_BETAS <= GB_SEASON_MOST_LIMITS, "there is room for every variant");
    GB_TRY(reach_fit(job, &todo, NULL, error));
    const gb_backtest_case *study_case = w->study_case;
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

static gb_status do_item(void *context, size_t index, gb_error *error) {
    replaying *job = context;
    const item *todo = &job->items[job->round.phase][index];
    const gb_strategy *strategy = job->replays[todo->replay].strategy;
    const gb_backtest_case *study_case = &job->plan->cases[job->replays[todo->replay].case_index];
    const bool in_order = job->round.phase == IN_ORDER;
    if (in_order == recalibrates(study_case, strategy))
        GB_TRY(make_offers(job, *todo, error));
    if (!study_case->settings.season || in_order != settles_in_order(study_case, strategy))
        return GB_OK;
    const int64_t date = study_case->history->days[todo->day].date;
    const gb_status status = gb_season_settle(study_case->settings.season, date,
                                              deliveries_of(job, todo, todo->position, todo->count),
                                              strategy->follows_limits, todo->position > 0, error);
    if (status != GB_OK)
        gb_error_prefix(error, "%s on %s: ", strategy->name, gb_day_format(date).text);
    return status;
}

/* On rank 0, once all days are in. */
static gb_status tell_of_days(replaying *job, gb_input_log *log, gb_error *error) {
    uint64_t told = 0;
    for (size_t phase = 0; phase < PHASES; phase++)
        for (size_t i = 0; i < job->item_counts[phase]; i++) {
            const item *day = &job->items[phase][i];
            const gb_replay *replay = &job->replays[day->replay];
            const uint64_t kinds =
                replay->strategy->follows_limits ? replay->deliveries[day->position].basis.warning_kinds : 0;
            if (kinds & ~told && replay->case_index < job->plan->sweep->case_count)
                GB_TRY(reach_fit(job, day, log, error));
            told |= replay->case_index < job->plan->sweep->case_count ? kinds : 0;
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
    const gb_delivery_day *days = study_case->history->days;
    const bool by_day = study_case->settings.season;
    size_t *count = &job->item_counts[phase];
    item next = {.replay = job->replay_count};
    bool joins = false;
    for (size_t day = study_case->first_day; day < study_case->end_day; day++) {
        joins &= !by_day && !refits_on(study_case, strategy, day);
        next.fit_day = refits_on(study_case, strategy, day) ? day : next.fit_day;
        if (day >= GB_DAYS_BEFORE_DELIVERY && study_case->judged[day - GB_DAYS_BEFORE_DELIVERY])
            next.ended += days[day - GB_DAYS_BEFORE_DELIVERY].periods;
        for (size_t period = 0; study_case->judged[day] && period < days[day].periods; period++) {
            GB_RESERVE(arena, job->items[phase], job->item_capacities[phase], *count + 1, error);
            if (!joins)
                job->items[phase][(*count)++] =
                    (item){next.replay, next.fit_day,       day, period, next.position, 0,
                           next.ended,  job->efforts[phase]};
            job->items[phase][*count - 1].count++;
            next.position++;
            job->efforts[phase] += strategy->offers_curves || strategy->follows_limits ? 1000
                                   : by_day                                            ? 100
                                                                                       : 1;
            joins = by_day || !strategy->offers_curves;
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
    if (!recalibrates(study_case, strategy))
        GB_TRY(list_items(arena, job, study_case, strategy, SHARED, error));
    if (settles_in_order(study_case, strategy))
        GB_TRY(list_items(arena, job, study_case, strategy, IN_ORDER, error));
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

static gb_status list_replays(gb_arena *arena, replaying *job, gb_error *error) {
    for (size_t c = 0; c < job->plan->sweep->case_count + job->plan->alone_count; c++)
        for (size_t s = 0; s < job->plan->cases[c].strategy_count; s++)
            GB_TRY(list_strategy(arena, job, c, job->plan->cases[c].strategies[s], error));
    return place_results(arena, job, error);
}

static gb_named_arrays results_of(const void *job) {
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
                          results_of,
                          .serial_phase = IN_ORDER,
                          .conclude = next_phase,
                          .share_done = share_done};
    gb_status status = gb_frame_work(frame, &work, error);
    if (status == GB_OK && !gb_team_rank())
        status = tell_of_days(&job, frame->planner->log, error);
    start_walk(&job.current, NULL, NULL, NULL, error);
    return status;
}

static gb_status do_all_items(replaying *job, const gb_progress *progress, gb_error *error) {
    for (size_t phase = 0; phase < PHASES; phase++)
        for (job->round = (gb_round){phase, 0, job->item_counts[phase]}; job->round.next < job->round.end;
             job->round.next++) {
            if (gb_progress_must_stop(progress)) {
                gb_error_set(error, "stopped while replaying the days before, and before any other work: run "
                                    "again, and allow more time than that takes");
                return GB_STOPPED;
            }
            gb_progress_report(progress, "recalibrating", share_done(job));
            GB_TRY(do_item(job, job->round.next, error));
        }
    return GB_OK;
}

gb_status gb_replay_alone(gb_arena *arena, const gb_backtest_case *study_case, const gb_progress *progress,
                          gb_deliveries *results, gb_error *error) {
    replaying job = {.plan = &(gb_backtest_plan){.sweep = &(gb_sweep){.case_count = 1}, .cases = study_case}};
    GB_TRY(list_replays(arena, &job, error));
    if (!job.replays)
        return GB_FAIL(error, "the replay has no strategy");
    *results = deliveries_of(&job, &(item){0}, 0, study_case->judged_periods);
    const gb_status status = do_all_items(&job, progress, error);
    start_walk(&job.current, NULL, NULL, NULL, error);
    return status;
}
