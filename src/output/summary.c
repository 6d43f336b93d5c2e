#include "output/summary.h"

#include <math.h>

#include "output/escape.h"
#include "output/record/slices.h"
#include "output/view.h"

enum { MOST_CASES_IN_FULL = 4, MOST_CASE_ROWS = 30 };

static const gb_col bid_columns[] = {GB_COL_ENERGY_BID,     GB_COL_RESERVE_BID,    GB_COL_RISK,
                                     GB_COL_EXPECTED_TOTAL, GB_COL_GUARANTEE_COST, GB_COL_COUNT};

/* Empty for a lone case of one period. */
static const char *case_title(const gb_record *record, size_t case_index) {
    const size_t periods = record->cases[case_index].periods;
    const char *name = record->key_count
                           ? gb_view_say(record, "Case %zu: %s", record->first_case + case_index,
                                         gb_view_case_name(record, case_index))
                           : "";
    if (periods == 1)
        return name;
    return gb_view_say(
        record, "%s%sAll %zu periods: revenues are summed and bids averaged; risks are of the time sold.",
        name, *name ? ". " : "", periods);
}

static void add_terminal_tables(const gb_view *view, const char *title, gb_text *text) {
    if (*title) {
        gb_escape(text, GB_FOR_TERMINAL, title);
        gb_text_add(text, "\n");
    }
    for (size_t part = 0; part < gb_view_parts(view); part++) {
        const gb_sheet sheet = gb_view_sheet(view, part);
        gb_sheet_terminal(&sheet, text);
        gb_text_add(text, "\n");
    }
}

/* As many as fit in about a hundred characters. */
static const gb_col *terminal_set_columns(const gb_record_case *of) {
    static const gb_col few[] = {GB_COL_UNAVAILABILITY, GB_COL_ACTUAL_TOTAL, GB_COL_COUNT};
    static const gb_col by_periods[] = {GB_COL_UNAVAILABILITY, GB_COL_ANY_SHORTFALL, GB_COL_ACTUAL_TOTAL,
                                        GB_COL_COUNT};
    static const gb_col many[] = {GB_COL_UNAVAILABILITY, GB_COL_RISK_DEVIATION, GB_COL_ACTUAL_TOTAL,
                                  GB_COL_DEVIATION_TOTAL, GB_COL_COUNT};
    return of->limit_periods ? by_periods : of->sets == 1 || of->bids_per_set ? many : few;
}

static void add_sweep_overview(const gb_record *record, gb_text *text) {
    static const gb_col bids[] = {GB_COL_FREE_RESERVE_BID, GB_COL_FREE_RISK, GB_COL_RESERVE_BID,
                                  GB_COL_LIMIT_COST, GB_COL_COUNT};
    static const gb_col with_gain[] = {GB_COL_UNAVAILABILITY, GB_COL_ACTUAL_TOTAL, GB_COL_RESERVE_GAIN,
                                       GB_COL_COUNT};
    const bool has_room = gb_view_most_sets(record) == 1 && !record->cases->limit_periods;
    const gb_view view = {.record = record,
                          .rows = GB_VIEW_CASES,
                          .most_rows = MOST_CASE_ROWS,
                          .bid_columns = bids,
                          .set_columns = has_room ? with_gain : terminal_set_columns(&record->cases[0]),
                          .brief = true};
    const char *title = record->case_count > MOST_CASE_ROWS ? gb_view_say(record, "The first %d of %zu cases",
                                                                          MOST_CASE_ROWS, record->case_count)
                                                            : "Each case";
    add_terminal_tables(
        &view, gb_view_say(record, "%s, at one bid. sensitivity.csv has all cases and limits.", title), text);
}

static double widest(const gb_record *record, gb_col column) {
    double most = NAN;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        for (size_t i = 0; i < of->sets * of->limits; i++)
            most = fmax(most, gb_record_whole_front(of, column, 0)[i]);
    return most;
}

/* How the marks judge a day. */
static const char *day_verdict_words(const gb_record *record) {
    size_t counting = 0;
    for (size_t c = 0; c < record->case_count; c++)
        counting += record->cases[c].counts_on_battery;
    return !counting ? " The worst period counts."
           : counting == record->case_count
               ? " The day's time sold counts."
               : "\nThe worst period counts, or the day's time sold if the bids count on a battery.";
}

static void add_terminal_notes(const gb_record *record, gb_text *text) {
    const gb_record_case *first = &record->cases[0];
    gb_text_add(text, "Bids are in MW%s", *record->provenance.currency ? ", and money in " : "");
    gb_escape(text, GB_FOR_TERMINAL, record->provenance.currency);
    gb_text_add(text, ". Risk is the share of steps at which the reserve fails%s.\n",
                first->limit_periods && record->settled ? "; periods, the share with any failure" : "");
    if (!record->settled)
        return;
    if (!isnan(widest(record, GB_COL_RISK)))
        gb_text_add(text, "The bid's figures are promised, each wind set's realised.\n");
    if (!isnan(first->risk_limits[0]))
        gb_text_add(text, GB_VIEW_MARKS "%s\n", first->periods > 1 ? day_verdict_words(record) : "");
    const double risk_ci95 = widest(record, GB_COL_UNAVAILABILITY_CI95);
    const double total_ci95 = widest(record, GB_COL_TOTAL_CI95);
    if (!isnan(risk_ci95 + total_ci95))
        gb_text_add(text, "The widest 95%% intervals are +-%s for risk and +-%s for revenue.\n",
                    gb_digits(risk_ci95, 4).text,
                    gb_digits_grouped(total_ci95, gb_view_decimals(first, GB_UNIT_MONEY)).text);
    if (*first->assumed) {
        gb_escape(text, GB_FOR_TERMINAL, gb_view_say(record, "T%s.", gb_view_assumptions(record) + 1));
        gb_text_add(text, "\n");
    }
    if (first->recorded_h > 0)
        gb_text_add(text, "%s\n", gb_view_recording_caveat(record));
}

static const char *focus_name(const gb_record *record, const gb_record_case *of, size_t limit) {
    return isnan(of->risk_limits[limit]) ? gb_view_say(record, "fixed bid %zu", limit + 1)
                                         : gb_view_say(record, "a risk limit of %g", of->risk_limits[limit]);
}

/* What a trader submits. */
static void add_schedule(const gb_record *record, size_t case_index, gb_text *text) {
    static const gb_col none[] = {GB_COL_COUNT};
    const gb_record_case *of = &record->cases[case_index];
    const gb_view view = {record,
                          GB_VIEW_PERIODS,
                          case_index,
                          gb_record_focus(of, false),
                          .bid_columns = bid_columns,
                          .set_columns = none,
                          .brief = true};
    add_terminal_tables(&view,
                        gb_view_say(record, "The schedule for %s%s", focus_name(record, of, view.limit),
                                    of->limits > 1 ? ". bids.csv has the others." : ":"),
                        text);
}

static void add_revenue_at_risk(const gb_record *record, size_t case_index, gb_text *text) {
    const gb_record_case *of = &record->cases[case_index];
    const size_t limit = gb_record_focus(of, false);
    enum { MEAN, ALONE, GAIN, QUANTILE, AT_RISK, COLUMNS };
    static const char *const headings[] = {"mean", "energy alone", "gain", "5% quantile", "at risk"};
    static const gb_col stored[] = {GB_COL_ACTUAL_TOTAL, GB_COL_ENERGY_ONLY_TOTAL, GB_COL_RESERVE_GAIN,
                                    GB_COL_TOTAL_P05};
    double values[COLUMNS][GB_MAX_WIND_SETS] = {0}, ci95[COLUMNS][GB_MAX_WIND_SETS] = {0};
    gb_sheet sheet = {.arena = record->arena, .rows = of->sets};
    gb_sheet_add(&sheet, (gb_field){.heading = "wind", .texts = of->set_names});
    for (size_t i = 0; i < (of->certain_wind ? QUANTILE : COLUMNS); i++) {
        const gb_col interval = i == AT_RISK ? GB_COL_COUNT : gb_result_interval(stored[i]);
        for (size_t set = 0; set < of->sets; set++) {
            values[i][set] = i == AT_RISK ? values[MEAN][set] - values[QUANTILE][set]
                                          : gb_record_whole_front(of, stored[i], set)[limit];
            ci95[i][set] = interval < GB_COL_COUNT ? gb_record_whole_front(of, interval, set)[limit] : NAN;
        }
        if (!isnan(values[i][0]))
            gb_sheet_add(&sheet, (gb_field){.heading = headings[i],
                                            .numbers = values[i],
                                            .ci95 = ci95[i],
                                            .decimals = gb_view_decimals(of, GB_UNIT_MONEY)});
    }
    gb_text_add(text, "The day's revenue for %s, with 95%% intervals.\n%s\n", focus_name(record, of, limit),
                of->certain_wind ? "The mean wind is taken as certain, so no bad day is shown."
                                 : "At risk is how far one day in 20 falls below the mean.");
    gb_sheet_terminal(&sheet, text);
    gb_text_add(text, "\n");
}

void gb_summary_terminal(const gb_record *record, gb_text *text) {
    if (record->case_count > MOST_CASES_IN_FULL)
        add_sweep_overview(record, text);
    for (size_t c = 0; record->case_count <= MOST_CASES_IN_FULL && c < record->case_count; c++) {
        const gb_view view = {.record = record,
                              .case_index = c,
                              .bid_columns = bid_columns,
                              .set_columns = terminal_set_columns(&record->cases[c]),
                              .brief = true};
        add_terminal_tables(&view, case_title(record, c), text);
        if (record->cases[c].periods > 1)
            (record->settled ? add_revenue_at_risk : add_schedule)(record, c, text);
    }
    add_terminal_notes(record, text);
}

static void add_paper_tables(const gb_record *record, size_t case_index, bool latex, gb_text *text) {
    static const gb_col by_steps[] = {GB_COL_UNAVAILABILITY, GB_COL_RISK_DEVIATION, GB_COL_DEVIATION_TOTAL,
                                      GB_COL_COUNT};
    static const gb_col by_periods[] = {GB_COL_UNAVAILABILITY, GB_COL_ANY_SHORTFALL, GB_COL_DEVIATION_TOTAL,
                                        GB_COL_COUNT};
    static const gb_col unpromised[] = {GB_COL_UNAVAILABILITY, GB_COL_ACTUAL_TOTAL, GB_COL_COUNT};
    const gb_record_case *of = &record->cases[case_index];
    const bool promised = !isnan(gb_record_whole_front(of, GB_COL_RISK, 0)[0]);
    gb_view view = {.record = record,
                    .case_index = case_index,
                    .bid_columns = bid_columns,
                    .set_columns = !promised           ? unpromised
                                   : of->limit_periods ? by_periods
                                                       : by_steps};
    view.set_by_set = latex;
    const char *title = case_title(record, case_index);
    if (*title) {
        gb_text_add(text, "%s", latex ? "% " : "## ");
        gb_escape(text, latex ? GB_FOR_LATEX : GB_FOR_MARKDOWN, title);
        gb_text_add(text, "%s", latex ? "\n" : "\n\n");
    }
    for (size_t part = 0; part < gb_view_parts(&view); part++) {
        const gb_sheet sheet = gb_view_sheet(&view, part);
        (latex ? gb_sheet_latex : gb_sheet_markdown)(&sheet, text);
        gb_text_append(text, "\n", !latex);
    }
}

static gb_status write_paper_tables(const gb_record *slice, const void *latex, gb_text *text,
                                    gb_error *error) {
    for (size_t c = 0; c < slice->case_count; c++)
        add_paper_tables(slice, c, *(const bool *)latex, text);
    return gb_text_status(text, error);
}

static gb_status stage_paper_tables(const gb_record *record, const gb_text *head, bool latex,
                                    gb_folder *folder, gb_error *error) {
    const char *name = latex ? "risk_deviation.tex" : "risk_deviation.md";
    GB_TRY(gb_folder_stage_text(folder, name, head, error));
    return gb_record_stage_slices(record, write_paper_tables, &latex, sizeof latex, folder, name, error);
}

gb_status gb_summary_stage_for_papers(const gb_record *record, gb_folder *folder, gb_error *error) {
    bool counting = false;
    for (size_t c = 0; c < record->case_count; c++)
        counting |= record->cases[c].counts_on_battery;
    const char *note =
        gb_view_say(record, "Intervals are at 95%%. " GB_VIEW_MARKS " In a day, the worst period counts%s.",
                    counting ? ", or all the time sold if the bids count on a battery" : "");
    gb_text markdown = {.arena = record->arena};
    gb_text latex = {.arena = record->arena};
    gb_text_add(&markdown, "# ");
    gb_escape(&markdown, GB_FOR_MARKDOWN, record->provenance.name);
    gb_text_add(&markdown, "\n\n");
    gb_text_add(&latex, "%% ");
    gb_escape(&latex, GB_FOR_LATEX, record->provenance.name);
    gb_text_add(&latex, "\n%% %s\n", note);
    GB_TRY(stage_paper_tables(record, &latex, true, folder, error));
    GB_TRY(stage_paper_tables(record, &markdown, false, folder, error));
    markdown.length = 0;
    gb_text_add(&markdown, "%s\n", note);
    return gb_folder_stage_text(folder, "risk_deviation.md", &markdown, error);
}
