#include "backtest/one_day.h"

#include "backtest/plan_history.h"
#include "backtest/replay.h"
#include "backtest/season/recalibration.h"
#include "plan/cases.h"
#include "plan/pool/plants.h"

/* The days that are left out of the replay, and its own warnings, are no news on the day of the bid. */
static gb_status steer_by_replay(const void *context, const gb_planner *planner, double *levels,
                                 gb_error *error) {
    const gb_calendar *calendar;
    gb_planner quiet = *planner;
    gb_backtest_case past;
    gb_deliveries seen;
    (void)context;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_NEW(planner->arena, quiet.log, 1, error);
    quiet.log->arena = planner->arena;
    quiet.steering = (gb_steering){0};
    GB_TRY(gb_backtest_case_until(&quiet, calendar->date - GB_DAYS_BEFORE_DELIVERY, &past, error));
    GB_TRY(gb_replay_alone(planner->arena, &past, planner->progress, &seen, error));
    gb_recalibrate(past.settings.season, seen, 0, levels);
    return gb_input_log_note(planner->log, "backtest.recalibrate", error, "steered by %zu replayed days",
                             past.judged_days);
}

static gb_status check_plant(const gb_planner *plant, size_t index, void *settles, gb_error *error) {
    (void)index;
    gb_study_excuse(&plant->study, "backtest.point_forecast");
    if (!*(const bool *)settles || gb_plan_has_plant_model(plant))
        return GB_OK;
    return gb_input_log_warn(
        plant->log, error,
        "wind: the study has no model of the plant, so the day is settled without gusts. "
        "That flatters the availability: give one with wind.site or wind.generator");
}

static gb_status check_case(const gb_planner *planner, void *settles, gb_error *error) {
    const gb_history *history;
    gb_season season;
    GB_TRY(gb_backtest_history(planner, &history, error));
    GB_TRY(gb_season_plan(planner, history, &season, error));
    gb_study_excuse(&planner->study, "backtest");
    if (season.recalibrate)
        GB_TRY(gb_season_warn_of_holding(&season, error));
    return gb_plan_visit_plants(planner, check_plant, settles, error);
}

gb_status gb_one_day_prepare(gb_planner *planner, bool solves, bool settles, gb_error *error) {
    planner->steering.steer = solves ? steer_by_replay : NULL;
    return gb_plan_read_cases(planner, check_case, &settles, error);
}
