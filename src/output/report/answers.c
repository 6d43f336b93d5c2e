/* What each wind set does to the bids, in sentences. */
#include "output/report/parts.h"

enum { MOST_LIMITS_TOLD = 5 };

static const double usual_limits[] = {0.01, 0.05, 0.1, 0.2};

/* Rising. */
typedef struct {
    size_t count;
    double values[MOST_LIMITS_TOLD];
} risk_limits;

/* The study's own limits: of many, only the usual ones and the answer's. Fixed bids have none, and are held
 * to the usual ones. No sample shows that a bid never fails, so 0 is left out. */
static risk_limits limits_to_tell(const gb_record_case *of) {
    risk_limits told = {0};
    for (size_t i = 0; isnan(of->risk_limits[0]) && i < GB_COUNT(usual_limits); i++)
        told.values[told.count++] = usual_limits[i];
    for (size_t limit = 0; limit < of->limits && told.count < MOST_LIMITS_TOLD; limit++) {
        const double value = of->risk_limits[limit];
        bool wanted = of->limits <= MOST_LIMITS_TOLD || limit == gb_record_focus(of, false);
        for (size_t i = 0; i < GB_COUNT(usual_limits); i++)
            wanted |= fabs(value - usual_limits[i]) < 1e-9;
        if (wanted && value > 0 && value < 1)
            told.values[told.count++] = value;
    }
    return told;
}

static void tell_outcome(gb_text *text, const gb_record *record, const gb_record_case *of, size_t set,
                         size_t limit) {
    const gb_number_text energy = gb_report_mw(of, gb_report_value(of, GB_COL_ENERGY_BID, set, limit));
    const gb_number_text reserve = gb_report_mw(of, gb_report_value(of, GB_COL_RESERVE_BID, set, limit));
    const char *revenue = gb_report_amount(record, gb_report_value(of, GB_COL_ACTUAL_TOTAL, set, limit),
                                           gb_report_value(of, GB_COL_TOTAL_CI95, set, limit));
    if (gb_report_value(of, GB_COL_RESERVE_BID, set, limit) == 0) {
        gb_text_add(text, "energy alone, which earns %s.", revenue);
        return;
    }
    if (of->periods > 1 && !isnan(of->risk_limits[limit]))
        gb_text_add(text, "the schedule for a limit of %g%% (mean reserve %s MW)",
                    100 * of->risk_limits[limit], reserve.text);
    else
        gb_text_add(text, "%s MW of energy and %s MW of reserve%s", energy.text, reserve.text,
                    of->periods > 1 ? " on average" : "");
    gb_text_add(text, ", which fails %s%s of %s and earns %s.", of->limit_periods ? "in " : "",
                gb_report_percent(gb_verdict_risk(of, gb_record_whole(of), set, limit)).text,
                of->periods > 1     ? (of->limit_periods ? "the periods sold" : "the time sold")
                : of->limit_periods ? "periods"
                                    : "the time",
                revenue);
}

/* Whether more signals might yet show some bid to keep the limit. */
static bool may_keep(const gb_record_case *of, size_t set, double risk_limit) {
    bool may = false;
    for (size_t limit = 0; limit < of->limits; limit++)
        may |= gb_verdict_of(of, gb_record_whole(of), set, limit, risk_limit) != GB_SURELY_BROKEN;
    return may;
}

/* Neighbouring limits with one answer share a sentence. */
static void tell_best_bids(gb_text *text, const gb_record *record, const gb_record_case *of, size_t set) {
    const risk_limits told = limits_to_tell(of);
    for (size_t first = 0, last = 0; first < told.count; first = ++last) {
        const size_t best = gb_report_best_keeping(of, set, told.values[first]);
        while (last + 1 < told.count && gb_report_best_keeping(of, set, told.values[last + 1]) == best &&
               may_keep(of, set, told.values[last + 1]) == may_keep(of, set, told.values[first]))
            last++;
        gb_text_add(text, "\n• %s",
                    best < of->limits ? "To stay within "
                    : may_keep(of, set, told.values[last])
                        ? "None of these bids can be shown, with so few signals, to keep "
                        : "None of these bids stays within ");
        for (size_t i = first; i <= last; i++)
            gb_text_add(text, "%s%g%%", i == first ? "" : i == last ? " or " : ", ", 100 * told.values[i]);
        gb_text_add(text, "%s", gb_verdict_is_by_period(of) ? " in every single period" : "");
        if (best == of->limits) {
            gb_text_add(text, ".");
            continue;
        }
        gb_text_add(text, ", bid ");
        tell_outcome(text, record, of, set, best);
    }
}

static void tell_kept_limit(gb_text *text, const gb_record_case *of, size_t set) {
    size_t kept = 0;
    while (kept < GB_COUNT(usual_limits) && gb_report_best_keeping(of, set, usual_limits[kept]) == of->limits)
        kept++;
    if (kept < GB_COUNT(usual_limits))
        gb_text_add(text, " It stays within a risk limit of %g%%.", 100 * usual_limits[kept]);
    else if (may_keep(of, set, usual_limits[kept - 1]))
        gb_text_add(text, " The signals are too few to show that it keeps a risk limit of %g%%.",
                    100 * usual_limits[kept - 1]);
    else
        gb_text_add(text, " It does not stay within a risk limit of %g%%.", 100 * usual_limits[kept - 1]);
}

static void tell_broken_limits(gb_text *text, const gb_record_case *of, size_t set) {
    size_t broken = 0;
    size_t doubtful = 0;
    size_t unsure = 0;
    for (size_t limit = 0; limit < of->limits; limit++) {
        const gb_verdict verdict = gb_verdict_of(of, gb_record_whole(of), set, limit, of->risk_limits[limit]);
        broken += verdict == GB_SURELY_BROKEN;
        doubtful += verdict == GB_BARELY_BROKEN;
        unsure += verdict == GB_BARELY_KEPT;
    }
    if (of->limits == 1 && of->risk_limits[0] == 1)
        return; /* that is no limit, so it is no merit to keep it */
    const char *all = of->limits == 1 ? "The risk limit" : "Every risk limit";
    const size_t count = broken ? broken : doubtful;
    if (count == 0 || count == of->limits)
        gb_text_add(text, "%s is", all);
    else
        gb_text_add(text, "%zu of the %zu risk limits %s", count, of->limits, count > 1 ? "are" : "is");
    gb_text_add(text, " %s%s",
                broken     ? "broken"
                : doubtful ? "exceeded"
                           : "kept",
                count && gb_verdict_is_by_period(of) ? " in some period" : "");
    if (broken && doubtful)
        gb_text_add(text, ", and another %zu exceeded by no more than the sampling error", doubtful);
    else if (doubtful || (unsure && of->limits == 1 && !broken))
        gb_text_add(text, ", but by no more than the sampling error");
    else if (unsure && !broken)
        gb_text_add(text, ", %zu of them by no more than the sampling error", unsure);
    gb_text_add(text, ". ");
}

static void tell_revenue_gap(gb_text *text, const gb_record_case *of, size_t set) {
    double lower = 0;
    double higher = 0;
    bool beyond_chance = false;
    for (size_t limit = 0; limit < of->limits; limit++) {
        const double share = fabs(gb_report_value(of, GB_COL_DEVIATION_TOTAL, set, limit)) / 100;
        const double gap = gb_report_value(of, GB_COL_ACTUAL_TOTAL, set, limit) -
                           gb_report_value(of, GB_COL_EXPECTED_TOTAL, set, limit);
        lower = fmax(lower, gap < 0 ? share : 0);
        higher = fmax(higher, gap > 0 ? share : 0);
        beyond_chance = beyond_chance || !(fabs(gap) <= gb_report_value(of, GB_COL_TOTAL_CI95, set, limit));
    }
    if (lower > 0 && higher > 0)
        gb_text_add(text, " Revenue is from %s lower to %s higher", gb_report_percent(lower).text,
                    gb_report_percent(higher).text);
    else if (lower > 0 || higher > 0)
        gb_text_add(text, " Revenue is %s%s %s", of->limits > 1 ? "up to " : "",
                    gb_report_percent(lower + higher).text, lower > 0 ? "lower" : "higher");
    else
        return;
    gb_text_add(text, " than expected%s.", beyond_chance ? "" : ", which is within the sampling error");
}

static void tell_gaps(gb_text *text, const gb_record_case *of, size_t set) {
    const size_t worst = gb_report_furthest(of, GB_COL_RISK_DEVIATION, set);
    const double promised = gb_report_value(of, GB_COL_RISK, set, worst);
    if (isnan(promised))
        return;
    const double realised = gb_report_value(of, GB_COL_UNAVAILABILITY, set, worst);
    const double ci95 = gb_report_value(of, GB_COL_UNAVAILABILITY_CI95, set, worst);
    gb_text_add(text, "%s %s MW of reserve%s is promised to fail %s of the time%s, and fails %s",
                of->limits > 1 ? "At the widest gap, a bid with" : "The bid with",
                gb_report_mw(of, gb_report_value(of, GB_COL_RESERVE_BID, set, worst)).text,
                of->periods > 1 ? " on average" : "", gb_report_percent(promised).text,
                of->periods > 1 ? " sold" : "", gb_report_percent(realised).text);
    if (fabs(realised - promised) < ci95)
        gb_text_add(text, " ± %s", gb_report_percent(ci95).text);
    gb_text_add(text, ".");
    tell_revenue_gap(text, of, set);
}

static void tell_set(gb_report *report, size_t set) {
    const gb_record_case *of = report->first;
    gb_text text = {.arena = report->record->arena};
    const bool fixed = isnan(of->risk_limits[0]);
    const bool answered = report->answers_first && of->limits == 1;
    if (!fixed && !answered)
        tell_broken_limits(&text, of, set);
    tell_gaps(&text, of, set);
    if (fixed && of->limits == 1) {
        gb_text_add(&text, "%sThe bid is ", text.length ? " " : "");
        tell_outcome(&text, report->record, of, set, 0);
        tell_kept_limit(&text, of, set);
    } else if (of->limits > 1) {
        tell_best_bids(&text, report->record, of, set);
    }
    gb_report_finding(report, gb_view_say(report->record, "%s.", of->set_names[set]), &text);
}

void gb_report_answers(gb_report *report) {
    const gb_record_case *of = report->first;
    for (size_t set = 0; set < of->sets; set++) {
        if (set == GB_REPORT_MOST_LINES)
            gb_page_fold(&report->page, "The other wind sets");
        tell_set(report, set);
    }
    if (of->sets > GB_REPORT_MOST_LINES)
        gb_page_end_fold(&report->page);
    if (of->certified)
        gb_page_paragraph(
            &report->page,
            "These bids are certified: with the confidence set in bidding.certify, the true risk on wind "
            "like the calibration signals is within the limit. The revenue table shows what that costs.");
    gb_page_note(&report->page, "A reserve bid fails at each %g s step at which it cannot be covered.%s",
                 of->step_s,
                 of->limits == 1 ? ""
                                 : " A bid stays within a limit if its risk does, with its 95% interval. Of "
                                   "the settled bids that do, the best earner is named.");
}
