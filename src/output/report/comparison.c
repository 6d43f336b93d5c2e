/* Whole fronts side by side: of the bidding models in a sweep, or of all the cases of a small one. */
#include <gsl/gsl_cdf.h>
#include <string.h>

#include "output/report/parts.h"

enum { MOST_CASES_COMPARED = 4, MOST_SETS_COMPARED = 3 };

typedef struct {
    size_t count, stride;
    const char *names[GB_REPORT_MOST_LINES];
} rivals;

static rivals find_rivals(const gb_record *record) {
    rivals found = {.count = record->case_count <= MOST_CASES_COMPARED ? record->case_count : 0, .stride = 1};
    for (size_t i = 0; i < found.count; i++)
        found.names[i] = record->key_count == 1 && record->keys->texts ? record->keys->texts[i]
                                                                       : gb_view_case_name(record, i);
    for (const gb_record_key *key = record->keys; !found.count && key < record->keys + record->key_count;
         key++)
        if (strcmp(key->path, "bidding.model") == 0 && key->value_count > 1) {
            found =
                (rivals){.count = gb_size_min(key->value_count, GB_REPORT_MOST_LINES), .stride = key->stride};
            for (size_t i = 0; i < found.count; i++)
                found.names[i] = record->cases[i * found.stride].model;
        }
    return found;
}

static void draw(gb_report *report, const rivals *cases) {
    const gb_record *record = report->record;
    const size_t sets = gb_size_min(gb_view_most_sets(record), MOST_SETS_COMPARED);
    gb_figure figure = gb_report_figure(
        report, "comparison", "Promises kept and revenue earned, side by side",
        gb_view_say(
            record,
            "For risk, bids that keep their promise lie on the diagonal. For revenue, the higher line earns "
            "more "
            "at the same realised risk. The cases share their signals, so their differences are surer than "
            "the whiskers suggest.%s",
            cases->count < record->case_count ? " The other swept keys are at their first values." : ""));
    figure.columns = gb_size_max(sets, 2);
    for (size_t panel = 0; panel < 2 * sets; panel++) {
        const size_t set = panel % sets;
        const bool of_risk = panel < sets;
        gb_figure_panel(&figure, gb_view_common_set_name(record, set),
                        of_risk ? gb_promised_risk_axis : gb_realised_risk_axis,
                        of_risk ? gb_realised_risk_axis
                                : (gb_axis){.label = gb_report_revenue_label(report)});
        if (of_risk)
            gb_figure_add(&figure, gb_as_promised);
        for (size_t i = 0; i < cases->count; i++)
            if (set < record->cases[i * cases->stride].sets)
                gb_report_add_front(&figure, &record->cases[i * cases->stride], set,
                                    of_risk ? GB_COL_RISK : GB_COL_UNAVAILABILITY,
                                    of_risk ? GB_COL_UNAVAILABILITY : GB_COL_ACTUAL_TOTAL,
                                    (gb_layer){.label = cases->names[i], .style = i});
    }
    gb_page_figure(&report->page, &figure);
}

static void tabulate(gb_report *report, const rivals *cases) {
    const gb_record *record = report->record;
    const double asked = report->first->risk_limits[gb_record_focus(report->first, false)];
    const double limit = isnan(asked) ? 0.1 : asked;
    const char *const headings[] = {"Widest risk deviation", "Widest revenue deviation (%)",
                                    gb_view_say(record, "Best revenue within a risk of %g%%", 100 * limit)};
    gb_sheet sheet = {.arena = record->arena,
                      .rows = cases->count,
                      .note = gb_view_say(record,
                                          "Over each case's bids, with revenue in %s. An empty cell means "
                                          "that there is no promise, or no such bid.",
                                          gb_report_currency_words(record))};
    gb_sheet_add(&sheet, (gb_field){.heading = "Case", .texts = cases->names});
    const int decimals[] = {4, 2, gb_view_decimals(report->first, GB_UNIT_MONEY)};
    double values[MOST_SETS_COMPARED][GB_COUNT(headings)][GB_REPORT_MOST_LINES];
    for (size_t set = 0; set < gb_size_min(gb_view_most_sets(record), MOST_SETS_COMPARED); set++) {
        for (size_t i = 0; i < cases->count; i++) {
            const gb_record_case *of = &record->cases[i * cases->stride];
            const size_t best = set < of->sets ? gb_report_best_keeping(of, set, limit) : of->limits;
            for (size_t c = 0; c < 2; c++) {
                const gb_col column = c ? GB_COL_DEVIATION_TOTAL : GB_COL_RISK_DEVIATION;
                values[set][c][i] =
                    set < of->sets ? gb_report_value(of, column, set, gb_report_furthest(of, column, set))
                                   : NAN;
            }
            values[set][2][i] = best < of->limits ? gb_report_value(of, GB_COL_ACTUAL_TOTAL, set, best) : NAN;
        }
        for (size_t c = 0; c < GB_COUNT(headings); c++)
            gb_sheet_add(&sheet, (gb_field){.heading = headings[c],
                                            .group = gb_view_common_set_name(record, set),
                                            .numbers = values[set][c],
                                            .decimals = decimals[c]});
    }
    gb_page_sheet(&report->page, &sheet);
}

void gb_report_comparison(gb_report *report) {
    const rivals cases = find_rivals(report->record);
    bool any_promise = false;
    for (size_t i = 0; i < cases.count; i++)
        any_promise = any_promise ||
                      !isnan(gb_report_value(&report->record->cases[i * cases.stride], GB_COL_RISK, 0, 0));
    if (!any_promise)
        return;
    tabulate(report, &cases);
    draw(report, &cases);
}

/* Where a model's realised risk is furthest above what it promised, over all its cases, wind sets and bids.
 */
typedef struct {
    const char *model;
    const gb_record_case *of;
    size_t set, limit;
    double excess;
    bool broken, offers_reserve; /* broken: somewhere by more than the sampling error */
} promise;

static void judge_case(const gb_record_case *of, promise *worst) {
    /* Bonferroni: among many bids, some would pass their own interval by chance. */
    const double widening =
        gsl_cdf_ugaussian_Qinv(0.025 / (double)(of->sets * of->limits)) / gsl_cdf_ugaussian_Qinv(0.025);
    for (size_t set = 0; set < of->sets; set++)
        for (size_t limit = 0; limit < of->limits; limit++) {
            const double excess = gb_report_value(of, GB_COL_RISK_DEVIATION, set, limit);
            if (!(gb_report_value(of, GB_COL_RESERVE_BID, set, limit) > 0))
                continue;
            worst->broken |=
                excess >
                widening * fmax(gb_report_value(of, GB_COL_UNAVAILABILITY_CI95, set, limit), 0) + 1e-9;
            if (!worst->offers_reserve || excess > worst->excess)
                *worst = (promise){worst->model, of, set, limit, excess, worst->broken, true};
        }
}

/* Gives how many models make promises, with the most faithful first and any that offer no reserve last. */
static size_t judge_models(const gb_record *record, promise *models) {
    size_t count = 0;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        size_t i = 0;
        while (i < count && strcmp(models[i].model, of->model) != 0)
            i++;
        if (i == GB_REPORT_MOST_LINES || isnan(of->risk_limits[0])) /* fixed bids are no model's promise */
            continue;
        if (i == count)
            models[count++] = (promise){of->model, .excess = INFINITY};
        judge_case(of, &models[i]);
    }
    for (size_t i = 1; i < count; i++)
        for (size_t place = i; place && models[place].excess < models[place - 1].excess; place--) {
            const promise later = models[place - 1];
            models[place - 1] = models[place];
            models[place] = later;
        }
    return count;
}

static gb_number_text excess_points(const promise *worst) {
    return gb_digits(100 * fabs(worst->excess), fabs(worst->excess) < 0.001 ? 2 : 1);
}

static void tell_promise(gb_text *text, const promise *worst) {
    gb_text_add(text, "\n• %s ", worst->model);
    if (!worst->offers_reserve) {
        gb_text_add(text, "offers no reserve.");
        return;
    }
    const gb_number_text points = excess_points(worst);
    if (worst->broken)
        gb_text_add(text, "breaks its promise by up to %s percentage points", points.text);
    else if (worst->excess > 0)
        gb_text_add(text, "keeps its promise to within the sampling error, %s percentage points at worst",
                    points.text);
    else
        gb_text_add(text, "keeps its promise, with at least %s percentage points to spare", points.text);
    gb_text_add(
        text, ": for %s it promises %s, and fails %s.", worst->of->set_names[worst->set],
        gb_report_percent(gb_report_value(worst->of, GB_COL_RISK, worst->set, worst->limit)).text,
        gb_report_percent(gb_report_value(worst->of, GB_COL_UNAVAILABILITY, worst->set, worst->limit)).text);
}

static bool keeps_its_promise(const promise *model) {
    return model->offers_reserve && !model->broken;
}

const gb_record_case *gb_report_models_verdict(const gb_record *record, gb_text *text) {
    promise models[GB_REPORT_MOST_LINES];
    const size_t count = judge_models(record, models);
    if (count < 2 || !models->offers_reserve)
        return NULL;
    size_t keepers = 0;
    const promise *worst = models;
    for (size_t i = 0; i < count; i++) {
        keepers += keeps_its_promise(&models[i]);
        worst = models[i].offers_reserve ? &models[i] : worst;
    }
    gb_text_add(text, "Of the %zu bidding models, ", count);
    for (size_t i = 0, told = 0; i < count; i++)
        if (keeps_its_promise(&models[i]))
            gb_text_add(text, "%s%s", gb_report_joint(told++, keepers), models[i].model);
    if (keepers)
        gb_text_add(text, keepers > 1 ? " keep their promised risk." : " keeps its promised risk.");
    else
        gb_text_add(text,
                    "%s comes closest to its promised risk, and exceeds it by at most %s percentage points.",
                    models->model, excess_points(models).text);
    if (worst->broken && worst != models)
        gb_text_add(
            text, " At its worst, %s promises to fail %s of the time, and fails %s.", worst->model,
            gb_report_percent(gb_report_value(worst->of, GB_COL_RISK, worst->set, worst->limit)).text,
            gb_report_percent(gb_report_value(worst->of, GB_COL_UNAVAILABILITY, worst->set, worst->limit))
                .text);
    const gb_record_case *first = record->cases;
    while (strcmp(first->model, models->model) != 0)
        first++;
    return first;
}

bool gb_report_models_opening(gb_report *report) {
    promise models[GB_REPORT_MOST_LINES];
    const size_t count = judge_models(report->record, models);
    gb_text text = {.arena = report->record->arena};
    for (size_t i = 0; count > 1 && i < count; i++)
        tell_promise(&text, &models[i]);
    gb_report_finding(report, "Each model where it does worst:", &text);
    return count > 1;
}
