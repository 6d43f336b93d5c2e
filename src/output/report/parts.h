/* The parts of the report, and what they share. The first case is shown in detail. */
#ifndef GB_OUTPUT_REPORT_PARTS_H
#define GB_OUTPUT_REPORT_PARTS_H

#include <math.h>

#include "output/sentence.h"
#include "output/verdict.h"
#include "output/view.h"

/* As many as there are colours. */
enum { GB_REPORT_MOST_LINES = 8 };

typedef struct {
    const gb_record *record;
    const gb_record_case *first;
    size_t drawn_sets;
    bool answers_first; /* the answer is about the first case alone */
    bool answers_sweep; /* or it names the best case, and the risks of all */
    bool marks_explained;
    gb_page page;
} gb_report;

/* The answer to a `search` or a `sensitivity` in a sentence or two; its table; and its section. */
void gb_report_search_answer(const gb_record *record, gb_text *text);
/* Each starts a line. */
void gb_report_search_cautions(const gb_record *record, gb_text *text);
gb_sheet gb_report_search_sheet(const gb_record *record, size_t most_rows, bool brief);
void gb_report_search(gb_report *report);
void gb_report_sobol_answer(const gb_record *record, gb_text *text);
gb_sheet gb_report_sobol_sheet(const gb_record *record);
void gb_report_sobol(gb_report *report);

void gb_report_answers(gb_report *report);
/* A sweep's answer in a sentence or two, and then for each wind set. */
void gb_report_sweep_opening(gb_report *report);
void gb_report_sweep_answers(gb_report *report);
/* Up to two sentences on how often the bids of its cases fail in one set. */
void gb_report_sweep_risks(const gb_record *record, size_t set, gb_text *text);
/* Two sentences on which bidding model keeps its promise, and the first case of the most faithful; NULL
 * unless the cases have several. */
const gb_record_case *gb_report_models_verdict(const gb_record *record, gb_text *text);
/* The same with a line for each model; false unless there are several. */
bool gb_report_models_opening(gb_report *report);
void gb_report_sweep(gb_report *report);
void gb_report_comparison(gb_report *report);
void gb_report_risk_figures(gb_report *report);
void gb_report_revenue_figure(gb_report *report);
void gb_report_schedule(gb_report *report);
void gb_report_distributions(gb_report *report);
void gb_report_signals(gb_report *report);

/* The limit whose bid earns most among those whose realised risk is within `risk_limit` together with its
 * interval; `of->limits` if there is none. */
size_t gb_report_best_keeping(const gb_record_case *of, size_t set, double risk_limit);
/* The limit at which a column is furthest from 0. */
size_t gb_report_furthest(const gb_record_case *of, gb_col column, size_t set);

extern const gb_axis gb_promised_risk_axis, gb_realised_risk_axis;
extern const gb_layer gb_as_promised;

gb_figure gb_report_figure(const gb_report *report, const char *name, const char *title, const char *caption);
/* Draws one column against another over a case's distinct bids, with intervals where `y` has them. An `x` of
 * GB_COL_COUNT is the number of the set. Of `look`, the label, style and dashes count. */
void gb_report_add_front(gb_figure *figure, const gb_record_case *of, size_t set, gb_col x, gb_col y,
                         gb_layer look);
/* The first table that has a mark explains the marks before its `note`, which may be "". */
void gb_report_table(gb_report *report, gb_sheet sheet, const char *note);
void gb_report_tables(gb_report *report, const gb_view *view, const char *note);

/* Zeroed doubles. NULL if memory runs out, and then the page fails. */
double *gb_report_numbers(gb_report *report, size_t count);

/* "32.0%", with more digits for a share that is small but not 0. */
gb_number_text gb_report_percent(double share);

static inline gb_number_text gb_report_mw(const gb_record_case *of, double power_mw) {
    return gb_digits(power_mw, gb_view_decimals(of, GB_UNIT_MW));
}

static inline double gb_report_value(const gb_record_case *of, gb_col column, size_t set, size_t limit) {
    return gb_record_whole_front(of, column, set)[limit];
}

/* Of the first case: "upward reserve", or "downward reserve (capacity_down)". */
const char *gb_report_product(const gb_record *record);

/* The name of the money, which is users' text; "" if it has none. All the following take it from here. */
const char *gb_report_currency(const gb_record *record);
/* "EUR", or "the currency of the prices". */
const char *gb_report_currency_words(const gb_record *record);
/* "74.2 EUR", or "74.2", as gb_sentence_amount rounds it. */
const char *gb_report_amount(const gb_record *record, double amount, double ci95);
/* How well a column of money is known: by its own interval, or else by the mean revenue's. */
double gb_report_money_ci95(const gb_record_case *of, gb_col column, size_t set, size_t limit);
/* "Cost (EUR per step)"; for a NULL `span`, per period or day. */
const char *gb_report_money_label(const gb_report *report, const char *what, const char *span);
/* "EUR/MWh" for "currency/MWh". */
const char *gb_report_unit(const gb_record *record, const char *unit);

static inline const char *gb_report_revenue_label(const gb_report *report) {
    return gb_report_money_label(report, "Revenue", NULL);
}

/* "reserve_price", and "reserve_price (EUR/MW/h)". */
const char *gb_report_key_name(const char *path);
const char *gb_report_key_label(const gb_record *record, const char *path, const char *unit);

/* What goes before item `index` of a list in a sentence: nothing, a comma or "and". */
static inline const char *gb_report_joint(size_t index, size_t count) {
    return index == 0 ? "" : index + 1 == count ? " and " : ", ";
}

/* A finding whose sentences were gathered in `text`; none if that is empty. */
void gb_report_finding(gb_report *report, const char *lead, const gb_text *text);

/* "the bid for a risk limit of 10%", or "the fixed bid of ...". */
const char *gb_report_bid_name(const gb_report *report, size_t limit);

/* The bid that a search or an index is about. `risk_limit` is NaN unless it has one throughout. */
const char *gb_report_studied_bid_name(const gb_record *record, const char *result, double risk_limit);

/* In a sweep one bid stands for each case: its value in a column (NaN if there is none), and its name. */
double gb_report_case_value(const gb_record_case *of, gb_col column, size_t set);
const char *gb_report_sweep_bid_name(const gb_report *report);
/* The risk limit of that bid; NaN unless all cases have the same. */
double gb_report_common_limit(const gb_record *record);

static inline double gb_report_hours(const gb_record_case *of) {
    return (double)(of->periods * of->steps) * of->step_s / 3600;
}

/* Cases are ranked by the hour, since they may differ in length. The wind set that counts is the middle one
 * if it is common to all cases, and else the first. */
double gb_report_hourly_revenue(const gb_record_case *of, size_t set);
bool gb_report_set_is_common(const gb_record *record, size_t set);
size_t gb_report_ranked_set(const gb_record *record);

#endif
