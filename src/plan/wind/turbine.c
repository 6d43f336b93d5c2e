/* The `turbine` section, as the power curve of the whole farm. */
#include <math.h>
#include <stdlib.h>

#include "input/keys/file.h"
#include "input/table.h"
#include "plan/blame.h"
#include "plan/planner.h"
#include "plan/pool/plants.h"
#include "plan/recording/power.h"
#include "plan/wind/farm.h"
#include "plan/wind/shape.h"
#include "plan/wind/site_file.h"
#include "signal/plant/curve_fit.h"
#include "signal/plant/steady_curve.h"

#define USUAL_CUT_IN 3.0
#define USUAL_CUT_OUT 25.0
/* How far a curve's peak may lie from `rated_mw`, as a factor. */
#define PEAK_TOLERANCE 1.25
/* No single turbine gives more. */
#define LARGEST_TURBINE_MW 30.0
enum { MOST_UNORDERED_ROWS = 200 };

typedef struct {
    double speed, power_mw;
} curve_point;

static int by_speed(const void *left, const void *right) {
    const curve_point *a = left;
    const curve_point *b = right;
    return (a->speed > b->speed) - (a->speed < b->speed);
}

static gb_status make_cubic(const gb_study *study, gb_curve *curve, gb_error *error) {
    GB_TRY(gb_study_require(study, "turbine.rated_mw", error));
    *curve = (gb_curve){.rated_mw = gb_study_number(study, "turbine.rated_mw"),
                        .cut_in = gb_study_number(study, "turbine.cut_in"),
                        .rated_speed = gb_study_number(study, "turbine.rated_speed"),
                        .cut_out = gb_study_number_or(study, "turbine.cut_out", USUAL_CUT_OUT)};
    if (curve->cut_in > curve->rated_speed || curve->rated_speed > curve->cut_out)
        return GB_REFUSE_KEY(study, "turbine", error,
                             "cut_in (%g), rated_speed (%g) and cut_out (%g) must rise in that order",
                             curve->cut_in, curve->rated_speed, curve->cut_out);
    return GB_OK;
}

/* Makers' tables show a jump, as at cut-out, by two rows of one speed: the higher power holds there. */
static gb_status join_points(const gb_planner *planner, const double *speed, const double *power_mw,
                             size_t count, gb_curve *curve, gb_error *error) {
    curve_point *points;
    double *speeds;
    double *powers_mw;
    GB_NEW(planner->arena, points, count, error);
    GB_NEW(planner->arena, speeds, count, error);
    GB_NEW(planner->arena, powers_mw, count, error);
    for (size_t i = 0; i < count; i++)
        points[i] = (curve_point){speed[i], power_mw[i]};
    for (size_t i = 1; i < count; i++) {
        if (speed[i] != speed[i - 1])
            continue;
        const size_t lower = power_mw[i] < power_mw[i - 1] ? i : i - 1;
        const bool before = (lower == i - 1) == (speed[0] < speed[count - 1]);
        points[lower].speed += before ? -1e-6 : 1e-6;
    }
    qsort(points, count, sizeof *points, by_speed);
    *curve = (gb_curve){.points = count, .speed = speeds, .power_mw = powers_mw};
    for (size_t i = 0; i < count; i++) {
        if (i && points[i].speed == points[i - 1].speed)
            return GB_REFUSE_KEY(&planner->study, "turbine.curve", error,
                                 "the speed %g m/s has several rows: choose one curve with `where`, or set "
                                 "`fit: true` for measured records",
                                 points[i].speed);
        speeds[i] = points[i].speed;
        powers_mw[i] = points[i].power_mw;
        curve->rated_mw = fmax(curve->rated_mw, powers_mw[i]);
    }
    if (count < 2 || curve->rated_mw <= 0)
        return GB_REFUSE_KEY(&planner->study, "turbine.curve", error,
                             "a curve needs at least two speeds, and a power above 0");
    return GB_OK;
}

static gb_status take_written(const gb_planner *planner, gb_curve *curve, gb_error *error) {
    const gb_study *study = &planner->study;
    const double *speed;
    const double *power_mw;
    GB_TRY(gb_study_require(study, "turbine.curve.power_mw", error));
    const size_t count = gb_study_numbers(study, "turbine.curve.speed", &speed);
    const size_t powers = gb_study_numbers(study, "turbine.curve.power_mw", &power_mw);
    if (powers != count)
        return GB_REFUSE_KEY(study, "turbine.curve.power_mw", error,
                             "has %zu values for %zu speeds: give one for each", powers, count);
    return join_points(planner, speed, power_mw, count, curve, error);
}

static bool is_unordered(const gb_table *table) {
    const double *speed = table->values[0];
    bool rises = false;
    bool falls = false;
    for (size_t i = 1; i < table->rows; i++) {
        rises = rises || speed[i] > speed[i - 1];
        falls = falls || speed[i] < speed[i - 1];
    }
    return rises && falls;
}

static gb_status remove_turbulence(const gb_planner *planner, const gb_deviation_line *deviation,
                                   gb_curve *curve, gb_error *error) {
    const gb_plant *plant = NULL;
    const gb_curve measured = *curve;
    if (gb_plan_uses_site(planner))
        GB_TRY(gb_plan_plant(planner, &plant, error));
    GB_TRY(gb_steady_curve_create(planner->arena, &measured, deviation, plant ? &plant->spectrum : NULL,
                                  curve, error));
    const double knee_speed = gb_curve_speed_for(&measured, 0.9 * measured.rated_mw);
    return gb_input_log_note(
        planner->log, "turbine.curve", error,
        "turbulence taken out: at %.3g m/s its intensity was %.3f, and steady wind gives %.4g MW, not %.4g",
        knee_speed, gb_deviation_line_at(deviation, knee_speed) / fmax(knee_speed, 1),
        gb_curve_power_mw(curve, knee_speed), gb_curve_power_mw(&measured, knee_speed));
}

/* The line of deviations is fitted where the curve bends, since only there do they matter. */
static gb_status remove_recorded_turbulence(const gb_planner *planner, const gb_table *table, gb_curve *curve,
                                            gb_error *error) {
    const char *key = "turbine.curve.std_column";
    GB_TRY(gb_plan_check_deviations(planner, key, table->names[2], table->values[0], table->values[2],
                                    table->rows, error));
    const gb_deviation_line deviation = gb_deviation_line_fit(
        table->values[0], table->values[2], table->rows, gb_curve_speed_for(curve, 0.05 * curve->rated_mw),
        gb_curve_speed_for(curve, 0.95 * curve->rated_mw) + 2);
    if (!deviation.records)
        return GB_REFUSE_KEY(&planner->study, key, error,
                             "'%s' has no value where the curve rises: give turbine.curve.turbulence instead",
                             table->names[2]);
    return remove_turbulence(planner, &deviation, curve, error);
}

static gb_status fit_records(const gb_planner *planner, const gb_table *table, gb_curve *curve,
                             gb_error *error) {
    gb_curve_fit fit;
    const double stiffness = gb_study_number(&planner->study, "turbine.curve.stiffness");
    const gb_status status = gb_curve_fit_records(planner->arena, table->values[0], table->values[1],
                                                  table->rows, stiffness, &fit, error);
    GB_TRY(gb_plan_blame(planner, "turbine.curve.file", status, error));
    *curve = fit.curve;
    const double last_speed = curve->speed[curve->points - 1];
    curve->cut_out = fit.stops ? last_speed : fmax(last_speed, USUAL_CUT_OUT);
    GB_TRY(gb_input_log_note(planner->log, "turbine.curve", error,
                             "spline fitted up to %g m/s, on %zu records with a scatter of %.3g MW; %zu left "
                             "out as outages, curtailment or outliers",
                             last_speed, fit.used, fit.scatter_mw, fit.ignored));
    if (gb_study_given(&planner->study, "turbine.curve.std_column"))
        return remove_recorded_turbulence(planner, table, curve, error);
    if (!gb_plan_uses_site(planner) || gb_study_given(&planner->study, "turbine.curve.turbulence"))
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "turbine.curve: a curve of ten-minute means already holds their turbulence, so gusts count "
        "twice near rated speed: give turbine.curve.std_column or turbine.curve.turbulence");
}

/* Makers leave the power blank below the cut-in speed. */
static gb_status take_tabulated(const gb_planner *planner, const gb_table *table, gb_curve *curve,
                                gb_error *error) {
    const double *speed = table->values[0];
    double *power_mw = table->values[1];
    for (size_t i = 0; i < table->rows && isnan(power_mw[i]) && speed[i] <= USUAL_CUT_IN; i++)
        power_mw[i] = 0;
    GB_TRY(gb_table_require_complete(table, error));
    GB_TRY(join_points(planner, speed, power_mw, table->rows, curve, error));
    if (!is_unordered(table))
        return GB_OK;
    return gb_input_log_warn(planner->log, error,
                             "%s: the speeds are out of order, and were sorted: look for a mistyped one, or "
                             "set turbine.curve.fit: true for measured records",
                             table->paths[0]);
}

/* Beside the distances of a farm, a curve may be one turbine's or all of theirs. */
static bool may_be_farms(const gb_study *study) {
    if (gb_study_given(study, "turbine.curve.whole_farm"))
        return gb_study_flag(study, "turbine.curve.whole_farm");
    return gb_study_given(study, "turbine.layout") || gb_study_given(study, "turbine.spacing_m");
}

static bool is_farms(const gb_study *study, double turbines, double peak_mw) {
    if (!may_be_farms(study) || gb_study_given(study, "turbine.curve.whole_farm"))
        return may_be_farms(study);
    const double rated_mw = gb_study_number_or(study, "turbine.rated_mw", NAN);
    return turbines > 1 && peak_mw > (isnan(rated_mw) ? LARGEST_TURBINE_MW : rated_mw * sqrt(turbines));
}

static gb_status read_rows(const gb_planner *planner, double rated_mw, gb_input_log *log, gb_table *table,
                           gb_error *error) {
    const gb_study *study = &planner->study;
    const char *std_column = gb_study_text(study, "turbine.curve.std_column");
    const gb_column_request requests[] = {
        {.quantity = GB_QUANTITY_SPEED,
         .name = gb_study_text(study, "turbine.curve.speed_column"),
         .key = "turbine.curve.speed_column"},
        {.quantity = GB_QUANTITY_POWER,
         .name = gb_study_text(study, "turbine.curve.power_column"),
         .hints = "power|active power|activepower",
         .key = "turbine.curve.power_column",
         .rated_mw = rated_mw},
        {.quantity = GB_QUANTITY_SPEED, .name = std_column, .key = "turbine.curve.std_column"}};
    gb_source source;
    GB_TRY(gb_source_from_study(planner->arena, study, "turbine.curve", &source, error));
    return gb_table_read(planner->arena, &source, requests, std_column ? 3 : 2, log, table, error);
}

static gb_status read_curve(const gb_planner *planner, double rated_mw, gb_curve *curve, gb_error *error) {
    const gb_study *study = &planner->study;
    const bool std_column = gb_study_given(study, "turbine.curve.std_column");
    gb_table table;
    GB_TRY(read_rows(planner, rated_mw, planner->log, &table, error));
    if (gb_study_given(study, "turbine.curve.fit")
            ? gb_study_flag(study, "turbine.curve.fit")
            : std_column || (is_unordered(&table) && table.rows > MOST_UNORDERED_ROWS))
        return fit_records(planner, &table, curve, error);
    if (std_column)
        return GB_REFUSE_KEY(study, "turbine.curve.std_column", error,
                             "is for records that are fitted: for a table, give turbine.curve.turbulence");
    return take_tabulated(planner, &table, curve, error);
}

/* Ends a table at `cut_out`, caps it at `rated_mw`, and multiplies its powers. */
static gb_status fit_to_farm(gb_arena *arena, const gb_curve *table, double turbines, gb_curve *curve,
                             gb_error *error) {
    double *speed;
    double *power_mw;
    GB_NEW(arena, speed, table->points + 1, error);
    GB_NEW(arena, power_mw, table->points + 1, error);
    size_t points = 0;
    for (; points < table->points && table->speed[points] < table->cut_out; points++) {
        speed[points] = table->speed[points];
        power_mw[points] = table->power_mw[points];
    }
    speed[points] = table->cut_out;
    power_mw[points++] = gb_curve_power_mw(table, fmin(table->cut_out, table->speed[table->points - 1]));
    for (size_t i = 0; i < points; i++)
        power_mw[i] = turbines * fmin(power_mw[i], table->rated_mw);
    *curve = (gb_curve){
        .rated_mw = turbines * table->rated_mw, .points = points, .speed = speed, .power_mw = power_mw};
    return GB_OK;
}

/* Whether the file's powers make sense for the farm, and not for one turbine. A curve per unit does for both.
 */
static bool exceeds_turbine(const gb_planner *planner, double rated_mw, double turbines) {
    gb_error ignored;
    gb_table table;
    double peak_mw[2] = {0};
    for (size_t whole = 0; whole < 2; whole++) {
        if (read_rows(planner, whole ? rated_mw * turbines : rated_mw, NULL, &table, &ignored) != GB_OK)
            continue;
        for (size_t row = 0; row < table.rows; row++)
            peak_mw[whole] = fmax(peak_mw[whole], table.values[1][row]);
    }
    return is_farms(&planner->study, turbines, peak_mw[1]) &&
           fabs(peak_mw[1] / turbines - peak_mw[0]) > 1e-9 * rated_mw;
}

/* The reader judges powers, and guesses their unit, by the size of what was measured. */
static gb_status take_table(const gb_planner *planner, double turbines, gb_curve *table, gb_error *error) {
    const gb_study *study = &planner->study;
    if (gb_study_given(study, "turbine.curve.speed"))
        return take_written(planner, table, error);
    const double rated_mw = gb_study_number_or(study, "turbine.rated_mw", 0);
    if (!may_be_farms(study) || rated_mw == 0)
        return read_curve(planner, rated_mw, table, error);
    const bool whole = gb_study_given(study, "turbine.curve.whole_farm") ||
                       (turbines > 1 && exceeds_turbine(planner, rated_mw, turbines));
    return read_curve(planner, whole ? rated_mw * turbines : rated_mw, table, error);
}

static gb_status make_tabulated(const gb_planner *planner, double turbines, gb_curve *curve,
                                gb_error *error) {
    const gb_study *study = &planner->study;
    gb_curve table;
    GB_TRY(take_table(planner, turbines, &table, error));
    if (gb_study_given(study, "turbine.curve.turbulence")) {
        const gb_deviation_line deviation = {.slope = gb_study_number(study, "turbine.curve.turbulence")};
        GB_TRY(remove_turbulence(planner, &deviation, &table, error));
    }
    const double peak_mw = table.rated_mw;
    const double covered = is_farms(study, turbines, peak_mw) ? turbines : 1;
    table.rated_mw = gb_study_given(study, "turbine.rated_mw")
                         ? covered * gb_study_number(study, "turbine.rated_mw")
                         : peak_mw;
    if (peak_mw > table.rated_mw * PEAK_TOLERANCE || peak_mw * PEAK_TOLERANCE < table.rated_mw)
        return GB_REFUSE_KEY(
            study, "turbine.rated_mw", error,
            "is %g, but the curve peaks at %g MW a turbine: leave it out, check the curve's `unit`, or "
            "give the size of a farm as turbine.count",
            table.rated_mw / covered, peak_mw / covered);
    const double own_end = fmax(table.cut_out, table.speed[table.points - 1]);
    table.cut_out = gb_study_number_or(study, "turbine.cut_out", own_end);
    if (table.cut_out < gb_curve_speed_for(&table, peak_mw / PEAK_TOLERANCE))
        return GB_REFUSE_KEY(study, "turbine.cut_out", error, "is %g m/s, where the curve is still rising",
                             table.cut_out);
    GB_TRY(fit_to_farm(planner->arena, &table, turbines / covered, curve, error));
    return gb_input_log_note(
        planner->log, "turbine.curve", error,
        "%g x %.6g MW; 95%% of it from %.3g m/s; no power above %.4g m/s (turbine.cut_out)",
        turbines / covered, table.rated_mw, gb_curve_speed_for(curve, 0.95 * curve->rated_mw), table.cut_out);
}

static gb_status add_plant(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    gb_curve *sum = context;
    const gb_curve *own;
    (void)index;
    GB_TRY(gb_plan_curve(plant, &own, error));
    sum->rated_mw += own->rated_mw;
    ((double *)sum->power_mw)[1] += gb_curve_peak_mw(own);
    return GB_OK;
}

/* A pool has no one wind speed. Its curve is a straight line that only holds its rated power and its peak. */
static gb_status make_pooled(const gb_planner *planner, gb_curve *curve, gb_error *error) {
    static const double speed[] = {0, 1};
    *curve = (gb_curve){.points = GB_COUNT(speed), .speed = speed};
    GB_NEW(planner->arena, curve->power_mw, curve->points, error);
    return gb_plan_visit_plants(planner, add_plant, curve, error);
}

static gb_status make_curve(const gb_planner *planner, void *part, gb_error *error) {
    gb_curve *curve = part;
    GB_TRY(gb_plan_check_plants(planner, error));
    if (gb_plan_is_pool(planner))
        return make_pooled(planner, curve, error);
    if (gb_study_given(&planner->study, "wind.power"))
        return gb_plan_power_curve(planner, curve, error);
    size_t count;
    GB_TRY(gb_plan_turbine_count(planner, &count, error));
    const double turbines = (double)count;
    if (gb_study_given(&planner->study, "turbine.curve"))
        return make_tabulated(planner, turbines, curve, error);
    GB_TRY(make_cubic(&planner->study, curve, error));
    curve->rated_mw *= turbines;
    return GB_OK;
}

gb_status gb_plan_curve(const gb_planner *planner, const gb_curve **curve, gb_error *error) {
    GB_PLAN_ONCE(planner, make_curve, curve, error);
}
