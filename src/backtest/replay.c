/* An offer depends on the study and the gate closure alone, never on earlier offers. Ranks can therefore
 * share the work in any way and still give the same bits. */
#include "backtest/replay.h"

#include "run/team.h"

static const char stage[] = "replaying";

typedef struct {
    const gb_progress *progress;
    size_t fits;                       /* so far; the ranks take them in turn */
    double offers_done, offers_in_all; /* the first is estimated from this rank's share */
} sharing;

/* One strategy on its way through one case. */
typedef struct {
    const gb_backtest_case *study_case;
    const gb_strategy *strategy;
    gb_replay *replays; /* [variant] */
    gb_arena known_arena, model_arena;
    gb_known known;
    const void *model;
    bool is_my_fit;
    size_t position; /* among the judged periods */
} walk;

static bool refits_on(const walk *w, size_t day) {
    const gb_backtest_case *study_case = w->study_case;
    const gb_delivery_day *days = study_case->history->days;
    const size_t elapsed = day - study_case->first_day;
    if (w->strategy->refit == GB_REFIT_DAILY)
        return study_case->judged[day];
    if (w->strategy->refit == GB_REFIT_EACH_SEASON)
        return elapsed == 0 || days[day].season != days[day - 1].season;
    return elapsed == 0 ||
           (study_case->settings.refit_days > 0 && elapsed % study_case->settings.refit_days == 0);
}

/* Curves are shared out as runs of periods, so that even one day keeps every rank busy. */
static bool is_my_period(const walk *w, size_t position) {
    if (!w->strategy->offers_curves)
        return w->is_my_fit;
    return position * gb_team_size() / w->study_case->judged_periods == gb_team_rank();
}

static gb_status refit(walk *w, sharing *shared, gb_error *error) {
    w->is_my_fit = shared->fits++ % gb_team_size() == gb_team_rank();
    bool needed = false;
    for (size_t i = 0; i < w->known.day->periods; i++)
        needed = needed || is_my_period(w, w->position + i);
    gb_arena_free(&w->model_arena);
    if (!needed || !w->strategy->fit)
        return GB_OK;
    return w->strategy->fit(&w->model_arena, &w->study_case->settings, &w->known, &w->model, error);
}

static gb_status offer_period(const walk *w, size_t period, gb_error *error) {
    const gb_history *history = w->study_case->history;
    gb_offer offers[GB_MAX_BETAS];
    GB_TRY(w->strategy->offer(w->model, &w->known, period, offers, error));
    const double energy_price = *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, period);
    for (size_t v = 0; v < gb_backtest_variants(w->study_case, w->strategy); v++) {
        const gb_offer *offer = &offers[v];
        gb_sale *sale = &w->replays[v].sales[w->position];
        sale->energy_mw = gb_offer_cleared_mw(&offer->energy, energy_price);
        if (offer->reserve.steps > 0)
            sale->reserve_mw = gb_offer_cleared_mw(&offer->reserve,
                                                   *gb_history_at(history, GB_HISTORY_RESERVE_PRICE, period));
        sale->expected_imbalance_cost = offer->expected_imbalance_cost;
        if (w->replays[v].offers)
            w->replays[v].offers[w->position] = *offer;
    }
    return GB_OK;
}

static gb_status offer_day(walk *w, size_t day, sharing *shared, gb_error *error) {
    gb_known_advance(&w->known, w->study_case->history, day);
    if (refits_on(w, day))
        GB_TRY(refit(w, shared, error));
    for (size_t i = 0; w->study_case->judged[day] && i < w->known.day->periods; i++, w->position++) {
        if (!is_my_period(w, w->position))
            continue;
        GB_TRY(offer_period(w, w->known.day->first + i, error));
        shared->offers_done += (double)(gb_backtest_variants(w->study_case, w->strategy) * gb_team_size());
    }
    gb_progress_report(shared->progress, stage, fmin(shared->offers_done / shared->offers_in_all, 0.99));
    return GB_OK;
}

/* Fits on the days that have least behind them: the first, and each after a gap. */
static gb_status try_day(walk *w, size_t day, sharing *shared, gb_error *error) {
    (void)shared;
    const gb_backtest_case *study_case = w->study_case;
    gb_known_advance(&w->known, study_case->history, day);
    if (!w->strategy->fit || !refits_on(w, day) ||
        (day > study_case->first_day && study_case->judged[day - 1]))
        return GB_OK;
    /* Whether a fit has enough data depends on none of what makes it slow. */
    gb_strategy_settings light = study_case->settings;
    light.battery.capacity_mwh = 0;
    light.curves.draws = light.curves.scenarios = light.curves.fresh_draws = 1;
    gb_arena_free(&w->model_arena);
    return w->strategy->fit(&w->model_arena, &light, &w->known, &w->model, error);
}

typedef gb_status day_work(walk *w, size_t day, sharing *shared, gb_error *error);

static gb_status walk_days(walk w, day_work *work, sharing *shared, gb_error *error) {
    gb_status status = gb_known_start(&w.known_arena, w.study_case->history, &w.known, error);
    for (size_t day = w.study_case->first_day; status == GB_OK && day < w.study_case->end_day; day++) {
        status = work(&w, day, shared, error);
        if (status != GB_OK)
            gb_error_set(error, "%s on %s: %s%s", w.strategy->name, gb_day_format(w.known.day->date).text,
                         error->message,
                         status == GB_BAD_INPUT ? ". Set backtest.start to a day with more history before it"
                                                : "");
    }
    gb_arena_free(&w.known_arena);
    gb_arena_free(&w.model_arena);
    return status;
}

gb_status gb_replay_check(const gb_backtest_plan *plan, gb_error *error) {
    for (const gb_backtest_case *each = plan->cases; each < plan->cases + plan->sweep->case_count; each++)
        for (size_t s = 0; s < each->strategy_count; s++)
            GB_TRY(
                walk_days((walk){.study_case = each, .strategy = each->strategies[s]}, try_day, NULL, error));
    return GB_OK;
}

static gb_status list_replays(gb_arena *arena, const gb_backtest_plan *plan, gb_replay **replays,
                              size_t *count, sharing *shared, gb_error *error) {
    size_t capacity = 0;
    for (size_t c = 0; c < plan->sweep->case_count; c++) {
        const gb_backtest_case *study_case = &plan->cases[c];
        for (size_t s = 0; s < study_case->strategy_count; s++) {
            const gb_strategy *strategy = study_case->strategies[s];
            for (size_t v = 0; v < gb_backtest_variants(study_case, strategy); v++) {
                GB_RESERVE(arena, *replays, capacity, *count + 1, error);
                gb_replay *replay = &(*replays)[(*count)++];
                *replay = (gb_replay){.case_index = c, .strategy = strategy, .beta = NAN};
                GB_NEW(arena, replay->sales, study_case->judged_periods, error);
                if (strategy->offers_curves) {
                    replay->beta = study_case->settings.curves.betas[v];
                    GB_NEW(arena, replay->offers, study_case->judged_periods, error);
                }
                shared->offers_in_all += (double)study_case->judged_periods;
            }
        }
    }
    return GB_OK;
}

static void gather(void *items, size_t count, size_t item_bytes) {
    if (items)
        gb_team_sum(items, count * item_bytes / sizeof(int64_t));
}

gb_status gb_replay_all(gb_arena *arena, const gb_backtest_plan *plan, const gb_progress *progress,
                        gb_replay **replays, size_t *count, gb_error *error) {
    sharing shared = {.progress = progress};
    *replays = NULL;
    *count = 0;
    gb_status status = list_replays(arena, plan, replays, count, &shared, error);
    for (size_t r = 0; status == GB_OK && r < *count;) {
        gb_replay *first = &(*replays)[r];
        const walk w = {
            .study_case = &plan->cases[first->case_index], .strategy = first->strategy, .replays = first};
        status = walk_days(w, offer_day, &shared, error);
        r += gb_backtest_variants(w.study_case, w.strategy);
    }
    GB_TRY(gb_team_agree(status, error));
    gb_progress_report(progress, stage, 1);
    for (size_t r = 0; r < *count; r++) {
        const gb_replay *replay = &(*replays)[r];
        const size_t periods = plan->cases[replay->case_index].judged_periods;
        gather(replay->sales, periods, sizeof *replay->sales);
        gather(replay->offers, periods, sizeof *replay->offers);
    }
    return GB_OK;
}
