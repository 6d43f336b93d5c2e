/* The order of the report, and its tables of the first case. */
#include "output/report/report.h"

#include <string.h>

#include "output/escape.h"
#include "output/record/plants.h"
#include "output/report/batteries.h"
#include "output/report/parts.h"

enum { MOST_TABLE_ROWS = 120, MOST_TERMINAL_ROWS = 30 };

static const char *subtitle(const gb_report *report) {
    const gb_record *record = report->record;
    const gb_record_case *of = report->first;
    double signals = 0;
    for (size_t set = 0; set < of->sets; set++)
        signals += of->winds[set].signals;
    const double period_min = (double)of->steps * of->step_s / 60;
    const char *product = gb_report_product(record);
    return gb_view_say(
        record,
        "%s %s of %g MW bids%s for %s. It is settled against %s wind signal%s and %s frequency "
        "realisation%s.",
        record->case_count > 1 ? "In the first case, a" : "A",
        record->plants.count && record->plants.rows->case_index == 0 ? "pool" : "plant", of->rated_mw,
        strstr(report->page.answer, product) ? "" : gb_view_say(record, " energy and %s", product),
        of->periods > 1 ? gb_view_say(record, "%zu periods of %g minutes", of->periods, period_min)
                        : gb_view_say(record, "one period of %g minutes", period_min),
        gb_digits_grouped(signals, 0).text, signals == 1 ? "" : "s",
        gb_digits_grouped((double)of->realisations, 0).text, of->realisations == 1 ? "" : "s");
}

static const char *set_names_explained(const gb_record_case *of) {
    if (!isnan(gb_report_value(of, GB_COL_TURBULENCE, 0, 0)))
        return " TI is turbulence intensity.";
    return of->set_names[0][0] == 'C' ? " C0, C1 and so on are classes of rising fluctuation." : "";
}

static void tabulate_bids(gb_report *report, const gb_col *bid_columns, const gb_col *set_columns,
                          const char *note) {
    const gb_view view = {.record = report->record,
                          .most_rows = MOST_TABLE_ROWS,
                          .bid_columns = bid_columns,
                          .set_columns = set_columns};
    size_t distinct = 0;
    for (size_t limit = 0; limit < report->first->limits; limit++)
        distinct += gb_view_first_equal(report->first, 0, limit) == limit;
    gb_report_tables(
        report, &view,
        gb_view_say(
            report->record, "%s%s%s", note,
            report->first->periods > 1
                ? " Over the day, revenues are summed and bids averaged, and risks are of the time sold."
                : "",
            distinct > MOST_TABLE_ROWS ? " risk_deviation.csv holds the other bids." : ""));
}

static void tabulate_risks(gb_report *report) {
    static const gb_col bid_columns[] = {GB_COL_ENERGY_BID, GB_COL_RESERVE_BID, GB_COL_RISK, GB_COL_COUNT};
    static const gb_col deviations[] = {GB_COL_UNAVAILABILITY, GB_COL_RISK_DEVIATION, GB_COL_COUNT};
    static const gb_col shortfalls[] = {GB_COL_UNAVAILABILITY, GB_COL_RISK_DEVIATION, GB_COL_ANY_SHORTFALL,
                                        GB_COL_COUNT};
    const gb_record_case *of = report->first;
    const bool promised = !isnan(gb_report_value(of, GB_COL_RISK, 0, 0));
    const bool with_shortfalls = of->limit_periods || !promised || of->bids_per_set || of->sets < 3;
    tabulate_bids(
        report, bid_columns, with_shortfalls ? shortfalls : deviations,
        gb_view_say(report->record, "%sRisk is the share of steps that fail, ± its 95%% interval.%s%s",
                    isnan(of->risk_limits[0]) || of->limits == 1
                        ? ""
                        : "Of limits that share a bid, the tightest counts. ",
                    promised ? " The deviation is realised less promised risk." : "",
                    with_shortfalls ? " Any shortfall is the share of signals with a failed step." : ""));
}

static void tabulate_revenues(gb_report *report) {
    static const gb_col bid_columns[] = {GB_COL_ENERGY_BID, GB_COL_RESERVE_BID, GB_COL_EXPECTED_TOTAL,
                                         GB_COL_GUARANTEE_COST, GB_COL_COUNT};
    static const gb_col set_columns[] = {GB_COL_ACTUAL_TOTAL, GB_COL_DEVIATION_TOTAL, GB_COL_TOTAL_CVAR05,
                                         GB_COL_COUNT};
    tabulate_bids(report, bid_columns, set_columns,
                  gb_view_say(report->record, "Revenues in %s, ± their 95%% intervals.",
                              gb_report_currency_words(report->record)));
}

/* The figures behind the answer's sentences, in full. */
static void tabulate_subject(gb_report *report, const gb_record_case *of) {
    const gb_record *record = report->record;
    const gb_col columns[] = {GB_COL_ENERGY_BID,
                              GB_COL_RESERVE_BID,
                              of->limit_periods ? GB_COL_ANY_SHORTFALL : GB_COL_UNAVAILABILITY,
                              GB_COL_ACTUAL_TOTAL,
                              GB_COL_ENERGY_ONLY_TOTAL,
                              GB_COL_RESERVE_GAIN,
                              GB_COL_NET_REVENUE,
                              of->periods > 1 && !of->certain_wind ? GB_COL_TOTAL_P05 : GB_COL_COUNT,
                              GB_COL_COUNT};
    const size_t index = (size_t)(of - record->cases);
    gb_report_tables(report,
                     &(gb_view){record, GB_VIEW_SETS, index, gb_record_focus(of, false), GB_REPORT_MOST_LINES,
                                .set_columns = columns},
                     gb_view_say(record, "This is the answer's bid%s%s, with 95%% intervals.",
                                 record->key_count ? " where " : "", gb_view_case_name(record, index)));
}

static void tabulate_winds(gb_report *report) {
    const gb_record_case *of = report->first;
    gb_sheet sheet = {.arena = report->record->arena,
                      .rows = of->sets,
                      .note = "Measured on the signals that were settled. Turbulence is the deviation of "
                              "speed within a period, over mean speed."};
    gb_sheet_add(&sheet, (gb_field){.heading = "Wind set", .texts = of->set_names});
    for (const gb_field *field = gb_set_outcome_fields; field->name; field++) {
        gb_field column = *field;
        column.decimals =
            strcmp(column.units, "MW") != 0 ? column.decimals : gb_view_decimals(of, GB_UNIT_MW);
        gb_sheet_add_field(&sheet, column, of->winds, sizeof *of->winds);
    }
    gb_page_sheet(&report->page, &sheet);
}

/* The rest of the report is not what was asked about, so it goes into a fold that the caller ends. */
static void tell_incentives(gb_report *report) {
    (report->record->thresholds ? gb_report_search : gb_report_sobol)(report);
    gb_page_fold(&report->page, "The study as it is written");
    gb_page_paragraph(&report->page, "Here nothing is %s: every key has the value that the study gives it.",
                      report->record->thresholds ? "searched for" : "sampled from a range");
}

static void tell_sweep(gb_report *report) {
    if (!gb_report_models_opening(report))
        gb_report_sweep_opening(report);
    gb_page_fold(&report->page, "The least and the most in each wind set");
    gb_report_sweep_answers(report);
    gb_page_end_fold(&report->page);
    gb_report_sweep(report);
    gb_page_heading(&report->page, "Case 0");
    gb_page_paragraph(&report->page, "The rest of this report is about case 0, where %s.",
                      gb_view_case_name(report->record, 0));
}

void gb_report_incentive_terminal(const gb_record *record, gb_text *text) {
    gb_text answer = {.arena = record->arena};
    (record->thresholds ? gb_report_search_answer : gb_report_sobol_answer)(record, &answer);
    if (record->thresholds)
        gb_report_search_cautions(record, &answer);
    const gb_sheet sheet = record->thresholds ? gb_report_search_sheet(record, MOST_TERMINAL_ROWS, true)
                                              : gb_report_sobol_sheet(record);
    gb_sheet_terminal(&sheet, text);
    for (const char *line = gb_text_string(&answer); *line;) {
        const size_t length = strcspn(line, "\n");
        gb_text_add(text, "\n");
        gb_escape(text, GB_FOR_TERMINAL, gb_view_say(record, "%.*s", (int)length, line));
        line += length + (line[length] != '\0');
    }
    gb_text_add(text, "\n");
    text->failed = text->failed || answer.failed;
}

gb_status gb_report_stage(const gb_record *record, const gb_text *answer, gb_report_subject subject,
                          gb_folder *folder, gb_error *error) {
    gb_report report = {.record = record,
                        .first = &record->cases[0],
                        .drawn_sets = gb_size_min(record->cases[0].sets, GB_REPORT_MOST_LINES),
                        .answers_first = subject.of && record->case_count == 1,
                        .answers_sweep = subject.is_best};
    gb_page *page = &report.page;
    gb_provenance_start_page(&record->provenance, record->arena, folder, page);
    if (record->thresholds)
        gb_report_search_cautions(record, &page->warnings);
    gb_page_answer(page, answer);
    gb_page_note(page, "%s%s%s", subtitle(&report), set_names_explained(report.first),
                 report.first->recorded_h > 0 ? gb_view_say(record, " %s", gb_view_recording_caveat(record))
                                              : "");
    if (subject.of)
        tabulate_subject(&report, subject.of);
    gb_sheet ranking;
    if (gb_report_ranking(record, &ranking)) {
        gb_page_heading(page, "Which case earns most");
        gb_report_table(&report, ranking, ranking.note);
    }
    const gb_payback batteries = gb_report_batteries(record);
    gb_payback_show(&batteries, page, NULL);
    const gb_plant_view plants = gb_record_plant_view(record);
    gb_plants_page(&plants, page);
    gb_page_heading(page, "In more detail");
    if (record->thresholds || record->sobol)
        tell_incentives(&report);
    if (record->case_count > 1)
        tell_sweep(&report);
    gb_report_answers(&report);
    if (report.first->periods > 1)
        gb_report_schedule(&report);
    gb_page_heading(page, "Risk");
    tabulate_risks(&report);
    if (report.drawn_sets < report.first->sets)
        gb_page_note(page, "The figures show the first %zu of the %zu wind sets.", report.drawn_sets,
                     report.first->sets);
    gb_report_risk_figures(&report);
    gb_page_heading(page, "Revenue");
    tabulate_revenues(&report);
    gb_report_revenue_figure(&report);
    gb_report_distributions(&report);
    gb_page_heading(page, "Wind and frequency");
    tabulate_winds(&report);
    gb_report_signals(&report);
    if (record->thresholds || record->sobol)
        gb_page_end_fold(page);
    gb_provenance_page(&record->provenance, page);
    return gb_page_stage(page, "report.html", error);
}
