/* `gustbid signals`. */
#include <math.h>
#include <string.h>

#include "cli/command.h"
#include "output/csv.h"
#include "plan/plan.h"

/* About 25 GB. */
#define MOST_ROWS 5e8

typedef struct {
    gb_arena *arena;
    const gb_conditions *conditions;
    gb_folder *folder;
    const gb_progress *progress;
    size_t steps; /* of a whole signal, over all periods */
    double rows, rows_written;
} writer;

static gb_status start_table(const writer *out, const char *name, const char *const *columns, gb_csv **csv,
                             gb_error *error) {
    GB_TRY(gb_csv_start(out->arena, out->folder, name, csv, error));
    for (; *columns; columns++)
        gb_csv_text(*csv, *columns);
    gb_csv_end_row(*csv);
    return GB_OK;
}

static void count_signal(writer *out) {
    out->rows_written += (double)out->steps;
    gb_progress_report(out->progress, "writing signals", out->rows_written / out->rows);
}

/* `speed` and `power_mw` are a lane of a block. False if a write failed. */
static bool write_wind_signal(writer *out, gb_csv *csv, size_t set, size_t signal, const double *speed,
                              const double *power_mw) {
    bool written = true;
    for (size_t step = 0; step < out->steps && written; step++) {
        gb_csv_text(csv, out->conditions->wind.sets[set].name);
        gb_csv_number(csv, (double)signal);
        gb_csv_number(csv, (double)step * out->conditions->timing.step_s);
        gb_csv_number(csv,
                      gb_wind_source(&out->conditions->wind)->speed_unknown ? NAN : speed[step * GB_BLOCK]);
        gb_csv_number(csv, power_mw[step * GB_BLOCK]);
        written = gb_csv_end_row(csv);
    }
    count_signal(out);
    return written;
}

static gb_status write_wind(writer *out, gb_error *error) {
    static const char *const columns[] = {"wind_set", "signal", "time_s", "speed", "power_mw", NULL};
    const gb_wind *wind = &out->conditions->wind;
    const gb_timing *timing = &out->conditions->timing;
    gb_csv *csv;
    gb_power_sampler *sampler;
    double *speed;
    double *power_mw;
    GB_TRY(start_table(out, "wind.csv", columns, &csv, error));
    GB_TRY(gb_power_sampler_create(out->arena, wind, timing, &out->conditions->curve, &sampler, error));
    GB_NEW(out->arena, speed, out->steps * GB_BLOCK, error);
    GB_NEW(out->arena, power_mw, out->steps * GB_BLOCK, error);
    bool written = true;
    for (size_t set = 0; set < wind->set_count; set++) {
        for (size_t signal = 0; signal < wind->sets[set].signals && written; signal++) {
            for (size_t period = 0; signal % GB_BLOCK == 0 && period < timing->periods; period++) {
                const size_t first = period * timing->steps * GB_BLOCK;
                const gb_block_place at = {set, period, signal / GB_BLOCK};
                GB_TRY(gb_power_sampler_draw(sampler, at, NULL, power_mw + first, error));
                memcpy(speed + first, gb_power_sampler_speed(sampler),
                       timing->steps * GB_BLOCK * sizeof *speed);
            }
            written = write_wind_signal(out, csv, set, signal, speed + signal % GB_BLOCK,
                                        power_mw + signal % GB_BLOCK);
        }
    }
    return gb_csv_finish(csv, error);
}

static gb_status write_frequency(writer *out, gb_error *error) {
    static const char *const columns[] = {"realisation", "time_s", "deviation_hz", NULL};
    const gb_conditions *conditions = out->conditions;
    gb_csv *csv;
    double *deviation_hz;
    GB_TRY(start_table(out, "frequency.csv", columns, &csv, error));
    GB_NEW(out->arena, deviation_hz, out->steps, error);
    bool written = true;
    for (size_t realisation = 0; realisation < conditions->frequency.realisations && written; realisation++) {
        gb_frequency_sample(&conditions->frequency, &conditions->timing, realisation, deviation_hz);
        for (size_t step = 0; step < out->steps && written; step++) {
            gb_csv_number(csv, (double)realisation);
            gb_csv_number(csv, (double)step * conditions->timing.step_s);
            gb_csv_number(csv, deviation_hz[step]);
            written = gb_csv_end_row(csv);
        }
        count_signal(out);
    }
    return gb_csv_finish(csv, error);
}

static gb_status load(const gb_planner *planner, void *job, gb_error *error) {
    writer *out = job;
    gb_plan plan;
    GB_TRY(gb_plan_load(planner, &plan, error));
    const gb_conditions *conditions = &plan.cases[0].study_case.conditions;
    *out = (writer){planner->arena, conditions, .progress = planner->progress,
                    .steps = conditions->timing.periods * conditions->timing.steps};
    out->rows = (double)(gb_wind_signal_total(&conditions->wind) + conditions->frequency.realisations) *
                (double)out->steps;
    if (out->rows > MOST_ROWS)
        return GB_REFUSE(error,
                         "the signals would take %.3g rows, and the limit is %.3g: ask for the first few, as "
                         "with --set precision=null --set wind.signals=100",
                         out->rows, MOST_ROWS);
    if (plan.swept_conditions_count > 1)
        gb_cli_warn(
            "the sweep's cases differ in their signals, and these are the first case's: choose another "
            "by giving the swept keys with --set");
    return GB_OK;
}

static gb_status write_both(void *job, const gb_provenance *provenance, gb_folder *folder,
                            gb_printed *printed, gb_error *error) {
    (void)provenance;
    writer *out = job;
    out->folder = folder;
    gb_text_add(&printed->terminal, "Wrote wind.csv and frequency.csv to %s: %.0f rows in all.\n",
                gb_folder_path(folder), out->rows);
    GB_TRY(write_wind(out, error));
    return write_frequency(out, error);
}

const gb_command gb_signals_command = {
    .name = "signals",
    .operand = "STUDY.yaml",
    .summary = "Write the signals that run would settle",
    .details =
        "Writes wind.csv and frequency.csv, one row for each step. Generated signals keep their numbers,\n"
        "so --set wind.signals=10 gives the first ten of a large study.",
    .options = GB_OPTION_SET | GB_OPTION_DAY | GB_OPTION_OUTPUT | GB_OPTION_VECTOR,
    .run = gb_cli_run_job,
    .job = &(const gb_job_kind){&gb_run_schema, (const char *const[]){"wind.csv", "frequency.csv", NULL},
                                .job_bytes = sizeof(writer), .load = load, .write = write_both}};
