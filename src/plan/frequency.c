#include "plan/frequency.h"

#include "input/keys/file.h"
#include "plan/bidding/needs.h"
#include "plan/day/gate.h"
#include "plan/grid.h"
#include "plan/market/prices.h"
#include "plan/market/product.h"
#include "plan/recording/signals.h"

/* What bids expect where they may learn nothing from a recording. */
static const double USUAL_STD_HZ = 0.02;

static gb_status read_frequency(const gb_planner *planner, const char *section, double step_s, size_t steps,
                                gb_recording *recording, gb_error *error) {
    const gb_column_request deviation = {.quantity = GB_QUANTITY_FREQUENCY};
    gb_source source;
    GB_TRY(gb_source_of_recording(planner->arena, &planner->study, section, &source, error));
    return gb_recording_read(planner->arena, &source, &deviation, step_s, steps, planner->log, recording,
                             error);
}

static bool bids_depend_on_activation(const gb_planner *planner) {
    return gb_plan_bidding_needs(planner).activation && gb_plan_activation_is_priced(planner);
}

static gb_status needs_split(const gb_planner *planner, bool *split, gb_error *error) {
    (void)error;
    *split = gb_study_schema(&planner->study) == &gb_run_schema && !gb_plan_hides_future(planner) &&
             bids_depend_on_activation(planner) && gb_study_given(&planner->study, "frequency.file") &&
             !gb_study_given(&planner->study, "forecast.activation");
    return GB_OK;
}

static gb_status make_shares(const gb_planner *planner, void *part, gb_error *error) {
    const gb_recorded_signals *signals;
    bool needed;
    GB_TRY(gb_plan_recorded_signals(planner, "frequency", read_frequency, &signals, error));
    GB_TRY(gb_plan_in_any_case(planner, needs_split, &needed, error));
    return gb_plan_split(planner, "frequency", signals, needed, "set forecast.activation", part, error);
}

static gb_status plan_shares(const gb_planner *planner, const gb_recording_shares **shares, gb_error *error) {
    GB_PLAN_ONCE(planner, make_shares, shares, error);
}

/* The built-in grid, or NULL for the single process of `std_mhz` and `correlation_s`. */
static const gb_grid_model *chosen_grid(const gb_planner *planner) {
    static const gb_grid_model *const grids[] = {
        [GB_GRID_CONTINENTAL] = &gb_grid_continental, [GB_GRID_NORDIC] = &gb_grid_nordic};
    const gb_study *study = &planner->study;
    if (gb_study_given(study, "frequency.grid"))
        return grids[gb_study_is(study, "frequency.grid", "nordic") ? GB_GRID_NORDIC : GB_GRID_CONTINENTAL];
    const gb_named_product *named = gb_plan_named_product(planner);
    if (!named || gb_study_given(study, "frequency.std_mhz") ||
        gb_study_given(study, "frequency.correlation_s"))
        return NULL;
    return grids[gb_named_curves[named->curve].grid];
}

/* The synthetic frequency without its seed and size. */
static gb_status make_process(const gb_planner *planner, void *part, gb_error *error) {
    gb_frequency *frequency = part;
    GB_TRY(gb_plan_activation_curve(planner, &frequency->curve, error));
    if (gb_study_given(&planner->study, "frequency.fit"))
        return gb_plan_grid(planner, NULL, frequency, error);
    const gb_grid_model *grid = chosen_grid(planner);
    if (grid)
        return gb_plan_grid(planner, grid, frequency, error);
    frequency->std_hz = gb_study_number(&planner->study, "frequency.std_mhz") / 1000;
    frequency->correlation_s = gb_study_number(&planner->study, "frequency.correlation_s");
    return GB_OK;
}

static gb_status plan_process(const gb_planner *planner, const gb_frequency **process, gb_error *error) {
    GB_PLAN_ONCE(planner, make_process, process, error);
}

static gb_status make_frequency(const gb_planner *planner, void *part, gb_error *error) {
    gb_frequency *frequency = part;
    if (gb_study_given(&planner->study, "frequency.file")) {
        const gb_recording_shares *shares;
        GB_TRY(plan_shares(planner, &shares, error));
        GB_TRY(gb_plan_signal_values(planner, &shares->settled, &frequency->recorded, error));
        frequency->realisations = shares->settled.count;
        frequency->in_time = true;
        return gb_plan_activation_curve(planner, &frequency->curve, error);
    }
    const gb_frequency *process;
    GB_TRY(plan_process(planner, &process, error));
    *frequency = *process;
    frequency->realisations = gb_study_size(&planner->study, "frequency.realisations");
    frequency->seed = gb_plan_seed(planner);
    frequency->exact_means = gb_study_is(&planner->study, "sampling", "stratified");
    return GB_OK;
}

gb_status gb_plan_frequency(const gb_planner *planner, const gb_frequency **frequency, gb_error *error) {
    GB_PLAN_ONCE(planner, make_frequency, frequency, error);
}

static gb_status estimate_from_recording(const gb_planner *planner, const gb_timing *timing, double *theta,
                                         gb_error *error) {
    const gb_recording_shares *shares;
    GB_TRY(plan_shares(planner, &shares, error));
    /* Where no bid depends on the estimate, it may come from what is settled. */
    const bool whole = !shares->in_sample.count && !bids_depend_on_activation(planner);
    const gb_recorded_signals *signals = whole ? &shares->settled : &shares->in_sample;
    if (!signals->count) {
        gb_frequency assumed = {.std_hz = USUAL_STD_HZ};
        GB_TRY(gb_plan_activation_curve(planner, &assumed.curve, error));
        *theta = gb_frequency_mean_activation(&assumed, timing);
        return gb_input_log_warn(
            planner->log, error,
            "frequency.file gives one realisation, which cannot also be learnt from: bids "
            "assume the mean activation of a 20 mHz grid, %.3g. Set forecast.activation",
            *theta);
    }
    gb_frequency frequency = {.realisations = signals->count};
    GB_TRY(gb_plan_activation_curve(planner, &frequency.curve, error));
    GB_TRY(gb_plan_signal_values(planner, signals, &frequency.recorded, error));
    *theta = gb_frequency_mean_activation(&frequency, timing);
    return gb_input_log_note(planner->log, "frequency", error, "mean activation estimated as %.4g", *theta);
}

static gb_status make_record(const gb_planner *planner, void *part, gb_error *error) {
    gb_frequency_record *record = part;
    const gb_recording *recording;
    double *sums;
    GB_TRY(gb_plan_activation_curve(planner, &record->curve, error));
    GB_TRY(gb_plan_recording(planner, "frequency", read_frequency, &recording, error));
    GB_NEW(planner->arena, sums, recording->periods + 1, error);
    for (size_t period = 0; period < recording->periods; period++) {
        sums[period + 1] = sums[period];
        for (size_t step = 0; step < recording->steps; step++)
            sums[period + 1] +=
                gb_activation_theta(&record->curve, recording->values[period * recording->steps + step]) /
                (double)recording->steps;
    }
    record->recording = *recording;
    record->theta_sums = sums;
    return GB_OK;
}

gb_status gb_plan_frequency_record(const gb_planner *planner, const gb_frequency_record **record,
                                   gb_error *error) {
    const gb_planner lasting = gb_plan_lasting(planner);
    GB_PLAN_ONCE(&lasting, make_record, record, error);
}

/* From the recorded periods that have ended by the gate. */
static gb_status estimate_from_past(const gb_planner *planner, const gb_calendar *calendar, double *theta,
                                    gb_error *error) {
    const gb_frequency_record *record;
    gb_gate gate;
    GB_TRY(gb_plan_frequency_record(planner, &record, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    const gb_recording *recording = &record->recording;
    const size_t known = recording->dated && calendar->day
                             ? gb_count_up_to(recording->start_s, recording->periods, 1,
                                              gate.closes_s - gb_calendar_period_s(calendar))
                             : recording->periods;
    *theta = known ? record->theta_sums[known] / (double)known
                   : gb_activation_mean(&record->curve, 0, USUAL_STD_HZ);
    return GB_OK;
}

static gb_status make_activation(const gb_planner *planner, void *part, gb_error *error) {
    const gb_calendar *calendar;
    double *theta;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_NEW(planner->arena, theta, calendar->timing.periods, error);
    *(const double **)part = theta;
    if (gb_study_given(&planner->study, "frequency.file")) {
        if (gb_plan_hides_future(planner))
            GB_TRY(estimate_from_past(planner, calendar, theta, error));
        else
            GB_TRY(estimate_from_recording(planner, &calendar->timing, theta, error));
        for (size_t period = 1; period < calendar->timing.periods; period++)
            theta[period] = theta[0];
        return GB_OK;
    }
    const gb_frequency *process;
    GB_TRY(plan_process(planner, &process, error));
    for (size_t period = 0; period < calendar->timing.periods; period++)
        theta[period] = gb_frequency_period_activation(process, &calendar->timing, period);
    return GB_OK;
}

gb_status gb_plan_activation(const gb_planner *planner, const double **theta, gb_error *error) {
    if (gb_study_given(&planner->study, "forecast.activation"))
        return gb_plan_per_period(planner, "forecast.activation", theta, error);
    const void *made;
    GB_TRY(gb_plan_once(planner, make_activation, sizeof *theta, &made, error));
    *theta = *(const double *const *)made;
    return GB_OK;
}
