/* Between two neighbouring in-sample powers revenue is concave and piecewise linear, and at each power it
 * can only drop. The segment with the highest bound is solved exactly, its probe lowers the bounds of all
 * others in one scan, and so on until no bound is above the best bid found. */
#include "bid/scan.h"

#include <math.h>
#include <string.h>

/* Each round finds a new linear piece, and in practice halves the distance to the peak at least. */
enum { MAX_ROUNDS = 200 };

typedef struct {
    gb_scan *solver;
    gb_reserve_range range;
    size_t first, last; /* the outermost segments that may still hold a better bid */
    gb_choice *choice;
    double best_per_h;
} scanning;

gb_status gb_scan_create(gb_arena *arena, const gb_search *search, gb_scan *solver, gb_error *error) {
    GB_NEW(arena, solver->bounds, search->sorted.count + 1, error);
    GB_TRY(gb_probe_create(arena, search, &solver->probe, error));
    return solver->probe.has_negative_hinge
               ? gb_nonconcave_create(arena, &solver->probe, &solver->nonconcave, error)
               : GB_OK;
}

/* The part of a segment that lies in the range. */
static inline gb_reserve_range segment_range(const scanning *s, size_t segment) {
    const gb_breakpoints *sorted = &s->solver->probe.search->sorted;
    gb_reserve_range range = s->range;
    if (segment && sorted->breakpoints[segment - 1].mw > range.low_mw)
        range.low_mw = sorted->breakpoints[segment - 1].mw;
    if (segment < sorted->count && sorted->breakpoints[segment].mw < range.high_mw)
        range.high_mw = sorted->breakpoints[segment].mw;
    return range;
}

/* The peak of a concave function is where its tangents from both sides meet on it. */
static double peak_mw(gb_probe *probe, size_t segment, gb_reserve_range range) {
    gb_revenue_line right = gb_probe_at(probe, segment, range.high_mw);
    if (right.slope > 0 || range.low_mw == range.high_mw)
        return range.high_mw;
    gb_revenue_line left = gb_probe_at(probe, segment, range.low_mw);
    for (int round = 0; round < MAX_ROUNDS && left.slope > 0; round++) {
        const double meeting_mw = (right.at_zero - left.at_zero) / (left.slope - right.slope);
        if (meeting_mw >= range.high_mw)
            return range.high_mw;
        if (meeting_mw <= range.low_mw)
            break;
        const gb_revenue_line middle = gb_probe_at(probe, segment, meeting_mw);
        if (middle.slope > 0) {
            left = middle;
            range.low_mw = meeting_mw;
        } else {
            right = middle;
            range.high_mw = meeting_mw;
        }
    }
    return range.low_mw;
}

static gb_revenue_line try_bid(scanning *s, size_t segment, double reserve_mw) {
    gb_probe *probe = &s->solver->probe;
    const gb_revenue_line line = gb_probe_at(probe, segment, reserve_mw);
    const double per_h = gb_revenue_line_at(line, reserve_mw);
    if (per_h > s->best_per_h) {
        s->best_per_h = per_h;
        s->choice->reserve_mw = reserve_mw;
        memcpy(s->choice->energy_mw, probe->energy_mw, probe->search->problem->periods * sizeof(double));
    }
    return line;
}

/* Returns the last probe's bound. */
static gb_revenue_line solve_segment(scanning *s, size_t segment) {
    const gb_lots lots = s->solver->probe.search->lots;
    gb_reserve_range whole = segment_range(s, segment);
    const double beyond_mw = s->solver->probe.search->beyond_mw;
    /* A bid step may lie above a breakpoint by rounding alone, and must not be passed over. */
    const bool by_steps = beyond_mw > 0 && lots.units > 0;
    whole.low_mw =
        fmin(by_steps ? nextafter(whole.low_mw, INFINITY) : whole.low_mw + beyond_mw, whole.high_mw);
    const gb_reserve_range allowed = {gb_lots_ceil_mw(lots, whole.low_mw),
                                      gb_lots_floor_mw(lots, whole.high_mw)};
    s->solver->bounds[segment] = -INFINITY;
    if (allowed.low_mw > allowed.high_mw)
        return gb_probe_at(&s->solver->probe, segment, whole.low_mw);
    const double wanted_mw = peak_mw(&s->solver->probe, segment, allowed);
    if (gb_lots_floor_mw(lots, wanted_mw) < wanted_mw)
        try_bid(s, segment, gb_lots_floor_mw(lots, wanted_mw));
    return try_bid(s, segment, gb_lots_ceil_mw(lots, wanted_mw));
}

static inline void lower_bound(scanning *s, size_t segment, gb_revenue_line line) {
    const gb_reserve_range range = segment_range(s, segment);
    const double bound = gb_revenue_line_at(line, line.slope > 0 ? range.high_mw : range.low_mw);
    double *kept = &s->solver->bounds[segment];
    *kept = bound < *kept ? bound : *kept;
}

static void lower_bounds(scanning *s, size_t probed, gb_revenue_line line) {
    const gb_probe *probe = &s->solver->probe;
    const gb_breakpoint *breakpoints = probe->search->sorted.breakpoints;
    lower_bound(s, probed, line);
    gb_revenue_line upward = line;
    for (size_t segment = probed; segment < s->last; segment++) {
        gb_probe_cross(probe, &breakpoints[segment], 1, &upward);
        lower_bound(s, segment + 1, upward);
    }
    for (size_t segment = probed; segment > s->first; segment--) {
        gb_probe_cross(probe, &breakpoints[segment - 1], -1, &line);
        lower_bound(s, segment - 1, line);
    }
}

/* Finds the segment with the highest bound; false if none can beat the best bid. */
static bool next_segment(scanning *s, size_t *next) {
    const double *bounds = s->solver->bounds;
    const double needed = s->best_per_h + s->solver->probe.search->noise_per_h;
    while (s->first < s->last && bounds[s->first] <= needed)
        s->first++;
    while (s->first < s->last && bounds[s->last] <= needed)
        s->last--;
    *next = s->last;
    double highest = bounds[s->last];
    for (size_t segment = s->first; segment < s->last; segment++)
        if (bounds[segment] > highest) {
            highest = bounds[segment];
            *next = segment;
        }
    return highest > needed;
}

bool gb_scan_search(gb_scan *solver, gb_reserve_range range, double needed_per_h, gb_choice *choice) {
    if (solver->nonconcave)
        return gb_nonconcave_search(solver->nonconcave, range, needed_per_h, choice);
    const gb_search *search = solver->probe.search;
    scanning s = {.solver = solver, .range = range, .choice = choice, .best_per_h = needed_per_h};
    s.first = gb_breakpoints_passed(&search->sorted, range.low_mw);
    s.last = gb_breakpoints_passed(&search->sorted, range.high_mw);
    solver->bounds[s.first] = INFINITY;
    for (size_t segment = s.first + 1; segment <= s.last; segment++) {
        const gb_reserve_range part = segment_range(&s, segment);
        const double highest_mw =
            search->lots.units > 0 ? gb_lots_floor_mw(search->lots, part.high_mw) : part.high_mw;
        solver->bounds[segment] = highest_mw > part.low_mw ? INFINITY : -INFINITY;
    }
    /* The last probe's bound holds here too, and beyond the peak it often settles the whole range. */
    if (!isnan(solver->probe.reserve_mw) && solver->probe.segment <= s.last)
        lower_bounds(&s, solver->probe.segment, solver->probe.line);
    for (size_t segment = 0; next_segment(&s, &segment);)
        lower_bounds(&s, segment, solve_segment(&s, segment));
    return s.best_per_h > needed_per_h;
}
