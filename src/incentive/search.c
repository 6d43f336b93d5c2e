/* `search`: a scan of the range, then narrowing around the first value that meets the target. Every trial has
 * the same signals, so the result is a fixed function of the key, and a jump in it is found to one step. */
#include <stdio.h>
#include <stdlib.h>

#include "incentive/question.h"

/* Cutting a gap in four takes half as many rounds as halving it, and gives more ranks work. */
enum { PIECES = 4, LEAST_DEFAULT_STEPS = 1000, MOST_STEPS = 1000000000, WIDE_RATIO = 10 };

/* What a trial leaves for each wind set. MARGIN is the half-width of VALUE's interval. */
enum { VALUE, MARGIN, ENERGY_BID, RESERVE_BID, TOTAL, TOTAL_CI95, RISK_LIMIT, PER_SET };

/* How many margins are added to the result before it is held against the target. */
enum { MAY_MEET = -1, MEETS = 0, SURELY_MEETS = 1 };

static const double rounding_share = 1e-9;

/* Only from + i x step is tried, for i below `last`, and `to`. */
typedef struct {
    gb_col column;
    double target, from, to, step;
    size_t last, scan_count;
    size_t *scan; /* rising */
} search;

static double value_at(const search *asked, size_t index) {
    if (index == 0 || index == asked->last)
        return index ? asked->to : asked->from;
    /* Rounded as a user would type it, so that a sweep can have the very same value. */
    char digits[400];
    const double size = fmax(fabs(asked->from), fabs(asked->to));
    (void)snprintf(digits, sizeof digits, "%.*f", (int)gb_clamp(13 - floor(log10(size)), 0, 80),
                   asked->from + (double)index * asked->step);
    return strtod(digits, NULL) + 0.0;
}

static size_t index_of(const search *asked, double value) {
    return value == asked->to ? asked->last : (size_t)round((value - asked->from) / asked->step);
}

static gb_status read_step(const gb_question *question, search *asked, gb_error *error) {
    const gb_study *study = &question->planner.study;
    const double width = asked->to - asked->from;
    const double usual = pow(10, floor(log10(width / LEAST_DEFAULT_STEPS) + rounding_share));
    asked->step = gb_study_number_or(study, "search.step", fmax(usual, question->keys->whole));
    if (question->keys->whole && asked->step != round(asked->step))
        return GB_REFUSE_KEY(study, "search.step", error, "must be a whole number, as %s is",
                             question->keys->path);
    const double least = fmax(fmax(fabs(asked->from), fabs(asked->to)) / MOST_STEPS, 1e-60);
    if (asked->step < least || asked->step > width * (1 + rounding_share))
        return GB_REFUSE_KEY(study, "search.step", error,
                             "%g does not suit the range: give a step from %g up to the range's width, %g",
                             asked->step, least, width);
    asked->last = (size_t)ceil(width / asked->step - 1e-6);
    return GB_OK;
}

/* Across a wide range of positive values, most happens at the low end: the scan then rises by a factor. */
static gb_status place_scan(const gb_question *question, search *asked, gb_error *error) {
    asked->scan_count = gb_size_min(gb_study_size(&question->planner.study, "search.scan"), asked->last + 1);
    GB_NEW(question->planner.arena, asked->scan, asked->scan_count, error);
    const bool wide = asked->from > 0 && asked->to >= WIDE_RATIO * asked->from;
    for (size_t i = 1; i < asked->scan_count; i++) {
        const double share = (double)i / (double)(asked->scan_count - 1);
        const double value = wide ? pow(asked->from, 1 - share) * pow(asked->to, share)
                                  : asked->from + share * (asked->to - asked->from);
        const size_t index = gb_size_max(index_of(asked, value), asked->scan[i - 1] + 1);
        asked->scan[i] = gb_size_min(index, asked->last - (asked->scan_count - 1 - i));
    }
    asked->scan[asked->scan_count - 1] = asked->last;
    return GB_OK;
}

static gb_status read_section(gb_question *question, gb_error *error) {
    const gb_study *study = &question->planner.study;
    search *asked;
    GB_NEW(question->planner.arena, asked, 1, error);
    question->details = asked;
    question->key_count = question->trials_per_sample = 1;
    GB_TRY(gb_study_range_in(study, "search", question->keys, error));
    asked->from = question->keys->low;
    asked->to = question->keys->high;
    if (gb_study_length(study, "search.until") != 1)
        return GB_REFUSE_KEY(study, "search.until", error,
                             "needs one result and its target, as in {free_unavailability: 0.05}");
    const char *name = gb_study_pair_at(study, "search.until", 0).name;
    question->needs_intervals = true;
    GB_TRY(gb_question_use_result(question, "search.until", name, &asked->column, error));
    const bool is_share = gb_result_unit(asked->column) == GB_UNIT_SHARE;
    GB_TRY(
        gb_study_pair_number(study, "search.until", 0, is_share ? "[-1, 1]" : NULL, &asked->target, error));
    question->limits = gb_result_is_of_free_bid(name) ? GB_NO_LIMIT : GB_USUAL_LIMIT;
    GB_TRY(read_step(question, asked, error));
    return place_scan(question, asked, error);
}

static size_t sets_of(const gb_question *question, size_t case_index) {
    return question->plan.cases[case_index].study_case.conditions.wind.set_count;
}

static gb_status add_trial(const search *asked, gb_trials *trials, size_t case_index, size_t index,
                           gb_error *error) {
    double *point;
    GB_TRY(gb_trials_add(trials, &point, error));
    point[0] = (double)case_index;
    point[1] = value_at(asked, index);
    return GB_OK;
}

static gb_status prepare(gb_question *question, gb_trials *probes, gb_error *error) {
    const search *asked = question->details;
    const gb_study *study = &question->planner.study;
    const char *reason = gb_question_lacks(question, asked->column);
    if (reason)
        return GB_REFUSE_KEY(study, "search.until", error, "this study has no %s: %s. Choose another result",
                             gb_result_columns[asked->column].name, reason);
    size_t rounds = 0;
    for (size_t gap = asked->last - asked->scan[asked->scan_count - 2]; gap > 1; gap = gb_pieces(gap, PIECES))
        rounds++;
    for (size_t c = 0; c < question->plan.sweep->case_count; c++) {
        question->result_width = gb_size_max(question->result_width, sets_of(question, c) * PER_SET);
        question->expected_trials += asked->scan_count + sets_of(question, c) * rounds * (PIECES - 1);
        GB_TRY(add_trial(asked, probes, c, asked->last, error));
        GB_TRY(add_trial(asked, probes, c, 1, error));
    }
    if (question->expected_trials * question->result_width <= GB_MAX_TRIAL_NUMBERS)
        return GB_OK;
    return GB_REFUSE_KEY(
        study, "search", error,
        "about %zu trials would leave %zu numbers each, and the limit is %d in all: use fewer "
        "cases or wind sets, or a shorter search.scan",
        question->expected_trials, question->result_width, GB_MAX_TRIAL_NUMBERS);
}

/* 0 for what no sampling goes into, and NaN where the interval is not known. */
static double margin_of(const gb_record_case *of, gb_col column, size_t set) {
    if (!(gb_result_columns[column].flags & GB_IF_SETTLED))
        return 0;
    if (column == GB_COL_DEVIATION_TOTAL)
        return fabs(gb_percent_of(*gb_record_whole_front(of, GB_COL_TOTAL_CI95, set),
                                  *gb_record_whole_front(of, GB_COL_EXPECTED_TOTAL, set)));
    if (column == GB_COL_ACTUAL_LIMIT_COST) { /* the sum holds however the two revenues are correlated */
        const double *ci95 = gb_record_whole_front(of, GB_COL_TOTAL_CI95, set);
        return *gb_record_whole_front(of, column, set) == 0 ? 0 : ci95[0] + ci95[1];
    }
    const bool as_risk = column == GB_COL_FREE_UNAVAILABILITY || column == GB_COL_RISK_DEVIATION;
    const gb_col interval = gb_result_interval(as_risk ? GB_COL_UNAVAILABILITY : column);
    return interval < GB_COL_COUNT ? *gb_record_whole_front(of, interval, set) : NAN;
}

static void observe(const gb_question *question, const gb_record_case *of, double *results) {
    const search *asked = question->details;
    for (size_t set = 0; set < of->sets; set++, results += PER_SET) {
        results[VALUE] = *gb_record_whole_front(of, asked->column, set);
        results[MARGIN] = margin_of(of, asked->column, set);
        results[ENERGY_BID] = *gb_record_whole_front(of, GB_COL_ENERGY_BID, set);
        results[RESERVE_BID] = *gb_record_whole_front(of, GB_COL_RESERVE_BID, set);
        results[TOTAL] = *gb_record_whole_front(of, GB_COL_ACTUAL_TOTAL, set);
        results[TOTAL_CI95] = *gb_record_whole_front(of, GB_COL_TOTAL_CI95, set);
        results[RISK_LIMIT] = question->limits == GB_NO_LIMIT ? NAN : of->risk_limits[0];
    }
}

typedef struct {
    size_t case_index, index;
    const double *results;
} tried;

static int compare(const void *left, const void *right) {
    const tried *a = left;
    const tried *b = right;
    if (a->case_index != b->case_index)
        return a->case_index < b->case_index ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* One case's trials, in rising order of the key, as one wind set sees them. */
typedef struct {
    const search *asked;
    const tried *trials;
    size_t count, set;
} curve;

/* `curves` is [case]. */
static gb_status sort_trials(gb_arena *arena, const gb_question *question, const gb_trials *trials,
                             curve **curves, gb_error *error) {
    tried *sorted;
    GB_NEW(arena, sorted, trials->count, error);
    GB_NEW(arena, *curves, question->plan.sweep->case_count, error);
    for (size_t i = 0; i < trials->count; i++)
        sorted[i] =
            (tried){(size_t)trials->points[2 * i], index_of(question->details, trials->points[2 * i + 1]),
                    trials->results + i * trials->result_width};
    qsort(sorted, trials->count, sizeof *sorted, compare);
    for (size_t i = trials->count; i-- > 0;) {
        curve *line = &(*curves)[sorted[i].case_index];
        *line = (curve){question->details, &sorted[i], line->count + 1, 0};
    }
    return GB_OK;
}

static const double *seen_at(const curve *line, size_t place) {
    return line->trials[place].results + line->set * PER_SET;
}

static bool meets(const curve *line, size_t place, int margins) {
    const double *seen = seen_at(line, place);
    const double target = line->asked->target;
    return seen[VALUE] + (margins ? margins * seen[MARGIN] : 0) <= target + 1e-12 * fabs(target);
}

/* `count` if none does. */
static size_t first_meeting(const curve *line, int margins) {
    size_t place = 0;
    while (place < line->count && !meets(line, place, margins))
        place++;
    return place;
}

/* Two results differ if they are further apart than the sum of these. */
static double noise_of(const double *seen) {
    return fmax(seen[MARGIN], 0) / 2 + rounding_share * fmax(fabs(seen[VALUE]), 1e-3);
}

/* Before the target is first met: the lowest trial to which the result has fallen and from which it rises. A
 * result often falls until the bid jumps, so it may dip below the target just there. 0 if there is none. */
static size_t lowest_valley(const curve *line) {
    const size_t end = first_meeting(line, MEETS);
    size_t valley = 0;
    double peak = -INFINITY;
    for (size_t place = 0; place + 1 < end; place++) {
        const double *seen = seen_at(line, place);
        const double *next = seen_at(line, place + 1);
        if (seen[VALUE] + noise_of(seen) < fmin(peak, next[VALUE] - noise_of(next)) && !isnan(next[VALUE]) &&
            (!valley || seen[VALUE] <= seen_at(line, valley)[VALUE]))
            valley = place;
        peak = fmax(peak, seen[VALUE] - noise_of(seen));
    }
    return valley;
}

static gb_status cut_gap_before(const curve *line, size_t place, gb_trials *trials, gb_error *error) {
    const size_t below = line->trials[place - 1].index;
    const size_t gap = line->trials[place].index - below;
    const size_t pieces = gb_size_min(gap, PIECES);
    for (size_t piece = 1; piece < pieces; piece++)
        GB_TRY(add_trial(line->asked, trials, line->trials->case_index, below + piece * gap / pieces, error));
    return GB_OK;
}

/* A gap is cut once, however many wind sets and ends of intervals lie in it. */
static gb_status narrow_case(gb_arena *arena, const gb_question *question, curve line, gb_trials *trials,
                             gb_error *error) {
    bool *cut_before;
    GB_NEW(arena, cut_before, line.count + 1, error);
    for (line.set = 0; line.set < sets_of(question, line.trials->case_index); line.set++) {
        for (int margins = MAY_MEET; margins <= SURELY_MEETS; margins++)
            cut_before[first_meeting(&line, margins)] = true;
        const size_t valley = lowest_valley(&line);
        if (valley)
            cut_before[valley] = cut_before[valley + 1] = true;
    }
    for (size_t place = 1; place < line.count; place++)
        if (cut_before[place])
            GB_TRY(cut_gap_before(&line, place, trials, error));
    return GB_OK;
}

static gb_status narrow(const gb_question *question, gb_trials *trials, gb_error *error) {
    GB_SCRATCH(arena);
    curve *curves;
    GB_TRY(sort_trials(&arena, question, trials, &curves, error));
    bool any_value = false;
    for (size_t i = 0; i < trials->count; i++)
        for (size_t set = 0; set < sets_of(question, (size_t)trials->points[2 * i]); set++)
            any_value |= !isnan(trials->results[i * trials->result_width + set * PER_SET + VALUE]);
    if (!any_value)
        return GB_REFUSE_KEY(&question->planner.study, "search.until", error,
                             "this study leaves %s empty throughout the range: choose another result",
                             gb_result_columns[curves->asked->column].name);
    for (size_t c = 0; c < question->plan.sweep->case_count; c++)
        GB_TRY(narrow_case(&arena, question, curves[c], trials, error));
    return GB_OK;
}

static gb_status propose(const gb_question *question, gb_trials *trials, gb_error *error) {
    const search *asked = question->details;
    if (trials->count)
        return narrow(question, trials, error);
    for (size_t c = 0; c < question->plan.sweep->case_count; c++)
        for (size_t i = 0; i < asked->scan_count; i++)
            GB_TRY(add_trial(asked, trials, c, asked->scan[i], error));
    return GB_OK;
}

/* Whether the result anywhere rises, or with a `sign` of -1 falls, by more than its sampling error. */
static bool moves(const curve *line, double sign) {
    double least = INFINITY;
    for (size_t place = 0; place < line->count; place++) {
        const double *seen = seen_at(line, place);
        const double noise = noise_of(seen);
        if (sign * seen[VALUE] - noise > least)
            return true;
        least = fmin(least, sign * seen[VALUE] + noise);
    }
    return false;
}

static double key_at(const curve *line, size_t place) {
    return place < line->count ? value_at(line->asked, line->trials[place].index) : NAN;
}

static void fill_row(const curve *line, bool skips_no_value, gb_thresholds *found, size_t row) {
    for (size_t i = 0, place = 0; i < found->scan_count; i++) {
        while (line->trials[place].index < line->asked->scan[i])
            place++;
        found->scanned[row * found->scan_count + i] = seen_at(line, place)[VALUE];
    }
    const size_t first = first_meeting(line, MEETS);
    size_t missed = first;
    while (missed < line->count && meets(line, missed, MEETS))
        missed++;
    found->status[row] = first == line->count ? "unreachable" : first ? "found" : "met_from_start";
    found->missed_again_at[row] = key_at(line, missed);
    found->monotone[row] = !(moves(line, 1) && moves(line, -1)) && !(first && missed < line->count);
    if (first == line->count)
        return;
    const double *seen = seen_at(line, first);
    const size_t lowest = first_meeting(line, MAY_MEET);
    found->threshold[row] = key_at(line, first);
    /* The target may be met anywhere within the step before. */
    if (lowest < line->count)
        found->low[row] = key_at(line, lowest && !skips_no_value ? lowest - 1 : lowest);
    found->high[row] = key_at(line, first_meeting(line, SURELY_MEETS));
    found->value[row] = seen[VALUE];
    found->energy_bid_mw[row] = seen[ENERGY_BID];
    found->reserve_bid_mw[row] = seen[RESERVE_BID];
    found->actual_total[row] = seen[TOTAL];
    found->total_ci95[row] = seen[TOTAL_CI95];
}

static gb_status answer(const gb_question *question, const gb_trials *trials, gb_record *record,
                        gb_error *error) {
    const search *asked = question->details;
    size_t rows = 0;
    for (size_t c = 0; c < record->case_count; c++)
        rows += sets_of(question, c);
    curve *curves;
    gb_thresholds *found;
    GB_TRY(sort_trials(record->arena, question, trials, &curves, error));
    GB_TRY(gb_thresholds_create(record->arena, rows, &found, error));
    record->thresholds = found;
    found->key = question->keys->path;
    found->unit = question->keys->unit ? question->keys->unit : "";
    found->result = gb_result_columns[asked->column].name;
    found->target = asked->target;
    found->step = asked->step;
    found->trials = (double)trials->count;
    found->scan_count = asked->scan_count;
    GB_NEW(record->arena, found->scan, found->scan_count, error);
    GB_NEW(record->arena, found->scanned, rows * found->scan_count, error);
    for (size_t i = 0; i < found->scan_count; i++)
        found->scan[i] = value_at(asked, asked->scan[i]);
    for (size_t c = 0, row = 0; c < record->case_count; c++)
        for (curve *line = &curves[c]; line->set < sets_of(question, c); line->set++, row++) {
            const double risk_limit = seen_at(line, 0)[RISK_LIMIT];
            found->case_index[row] = (double)c;
            found->risk_limit[row] =
                risk_limit == seen_at(line, line->count - 1)[RISK_LIMIT] ? risk_limit : NAN;
            GB_TRY(gb_question_set_name(question, c, line->set, &found->wind_set[row], error));
            fill_row(line, question->keys->whole && asked->step == 1, found, row);
        }
    return GB_OK;
}

static void describe(const gb_question *question, gb_text *text) {
    const search *asked = question->details;
    gb_text_add(text, "Search: the least %s from %g to %g, in steps of %g, at which %s is at most %g.\n",
                question->keys->path, asked->from, asked->to, asked->step,
                gb_result_columns[asked->column].name, asked->target);
    gb_text_add(text, "  That takes about %zu trials.\n", question->expected_trials);
}

const gb_method gb_search_method = {"search", "searching", read_section, prepare,
                                    propose,  observe,     answer,       describe};
