/* A step fails if its power is below the one that a bid needs. The cap is the room of the highest such power
 * that passes the test, and that is the power of some step of some signal.
 *
 * Each limit has a bracket of powers, whose low end passes and whose high end does not. A pass cuts the
 * bracket into bins, and tallies for each bin how it changes the numbers of signals that fail 0, 1, 2, ...
 * steps. Bisection then finds the bin in which the test turns, which is the next bracket. The search ends
 * when all steps in that bin have one power. The first bracket holds all powers, and serves every limit. */
#include "bid/caps.h"

#include <float.h>
#include <math.h>

#include "base/persistence.h"
#include "base/portable_math.h"
#include "bid/certify.h"
#include "signal/wind/wind.h"

enum {
    MOST_FIRST_BINS = 256,
    FEWEST_BINS = 16,
    MOST_BINS = 1024,
    TALLY_WORDS = 1 << 20, /* for the bins of all limits */
    /* Block b is in group b mod this. A pass skips the groups that have no step in any bracket. */
    MOST_GROUPS = 1024
};

typedef struct {
    double low_mw, high_mw; /* the high end is not part of it */
    double bins_per_mw;     /* 0 once the cap is found */
    double persistence, cap_mw;
} bracket;

/* Sums over a bin's steps, from which a power that they all share can be told. */
typedef struct {
    uint64_t steps, upper_bits, lower_bits, hashes;
} bin_content;

struct gb_cap_search {
    gb_cap_task task;
    gb_risk_test test;
    size_t width; /* of a row that counts signals by their failed steps */
    size_t first_bins, bins, rows, groups;
    /* The state. */
    uint64_t passes_done;
    bracket *brackets;       /* [limit] */
    int64_t *failing_at_low; /* [limit][width] */
    uint8_t *wanted;         /* [group] */
    /* The tally. Row `limit` x `bins` is that limit's first bin. The last two come from the first pass. */
    int64_t *changes;           /* [row][width] */
    bin_content *contents;      /* [row] */
    uint32_t *visits;           /* [row][group]: the group's signals with a step in the bin */
    int64_t *failing_least;     /* [width], at the least bid */
    int64_t *subseries_steps;   /* [first bin][GB_SUBSERIES], for signals in time */
    uint32_t in_bin[MOST_BINS]; /* of the signal at hand; all 0 between signals */
};

/* The finaliser of SplitMix64. */
static uint64_t hash_of(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

static size_t bin_of(const bracket *range, size_t bins, double power_mw) {
    const double place = (power_mw - range->low_mw) * range->bins_per_mw;
    return place < (double)(bins - 1) ? (size_t)(int)(place > 0 ? place : 0) : bins - 1;
}

/* The lowest power of a bin, to the last bit. Powers from 0 up are in the order of their bits. */
static double edge_mw(const bracket *range, size_t bins, size_t bin) {
    uint64_t low = gb_bits_of(range->low_mw), high = gb_bits_of(range->high_mw);
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (bin_of(range, bins, gb_double_of(middle)) < bin)
            low = middle + 1;
        else
            high = middle;
    }
    return gb_double_of(low);
}

static bracket first_bracket(const gb_cap_search *search) {
    return (bracket){0, INFINITY, (double)(search->first_bins - 1) / search->task.rated_mw, .persistence = 1};
}

static double least_bid_mw(const gb_rules *rules) {
    return fmax(fmax(rules->min_bid_mw, rules->bid_step_mw), DBL_MIN);
}

gb_status gb_cap_search_create(gb_arena *arena, const gb_cap_task *task, gb_cap_search **search,
                               gb_error *error) {
    gb_cap_search *made;
    GB_NEW(arena, made, 1, error);
    const size_t limits = task->limit_count, steps = task->rules.limit_periods ? 1 : task->steps;
    made->task = *task;
    made->test =
        (gb_risk_test){task->rules.limit_periods, task->signals, steps, .confidence = task->confidence};
    made->width = steps + 1;
    /* An even number, since tallies merge by 64-bit words. */
    made->groups = gb_size_min(2 * gb_pieces(gb_pieces(task->signals, GB_BLOCK), 2), MOST_GROUPS);
    made->first_bins = gb_size_min(task->steps + 1, MOST_FIRST_BINS);
    made->bins = gb_size_max(TALLY_WORDS / (limits * (made->width + made->groups / 2)), FEWEST_BINS);
    made->bins = gb_size_min(made->bins, MOST_BINS);
    made->rows = gb_size_max(made->first_bins, limits * made->bins);
    GB_NEW(arena, made->test.log_factors, made->width * GB_MOST_STAKES, error);
    GB_NEW(arena, made->brackets, limits, error);
    GB_NEW(arena, made->failing_at_low, limits * made->width, error);
    GB_NEW(arena, made->wanted, made->groups, error);
    GB_NEW(arena, made->changes, made->rows * made->width, error);
    GB_NEW(arena, made->contents, made->rows, error);
    GB_NEW(arena, made->visits, made->rows * made->groups, error);
    GB_NEW(arena, made->failing_least, made->width, error);
    GB_NEW(arena, made->subseries_steps, made->first_bins * GB_SUBSERIES, error);
    *search = made;
    return GB_OK;
}

gb_named_arrays gb_cap_search_state(gb_cap_search *search) {
    static const gb_field fields[] = {{GB_FIELD(bracket, low_mw)},      {GB_FIELD(bracket, high_mw)},
                                      {GB_FIELD(bracket, bins_per_mw)}, {GB_FIELD(bracket, persistence)},
                                      {GB_FIELD(bracket, cap_mw)},      {0}};
    const size_t limits = search->task.limit_count;
    return (gb_named_arrays){
        {GB_NAMED_VALUE("cap_passes_done", search->passes_done),
         GB_NAMED_ARRAY("cap_brackets", fields, search->brackets, limits),
         GB_NAMED_ARRAY("cap_failing_at_low", NULL, search->failing_at_low, limits * search->width),
         GB_NAMED_ARRAY("cap_wanted", NULL, search->wanted, search->groups)}};
}

gb_named_arrays gb_cap_search_tally(const gb_cap_search *search) {
    static const gb_field fields[] = {{GB_FIELD(bin_content, steps)},
                                      {GB_FIELD(bin_content, upper_bits)},
                                      {GB_FIELD(bin_content, lower_bits)},
                                      {GB_FIELD(bin_content, hashes)},
                                      {0}};
    return (gb_named_arrays){
        {GB_NAMED_ARRAY("cap_changes", NULL, search->changes, search->rows * search->width),
         GB_NAMED_ARRAY("cap_contents", fields, search->contents, search->rows),
         GB_NAMED_ARRAY("cap_visits", NULL, search->visits, search->rows * search->groups),
         GB_NAMED_ARRAY("cap_failing_least", NULL, search->failing_least, search->width),
         GB_NAMED_ARRAY("cap_subseries_steps", NULL, search->subseries_steps,
                        search->first_bins * GB_SUBSERIES)}};
}

bool gb_cap_search_wants(const gb_cap_search *search, size_t block) {
    return !search->passes_done || search->wanted[block % search->groups];
}

void gb_block_count_below(const double *power_mw, size_t steps, double threshold_mw, double *below) {
    double counts[GB_BLOCK] = {0};
    for (size_t step = 0; step < steps; step++)
#pragma GCC unroll 16
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            counts[lane] += power_mw[step * GB_BLOCK + lane] < threshold_mw;
    memcpy(below, counts, sizeof counts);
}

static void add_content(bin_content *content, double power_mw) {
    const uint64_t bits = gb_bits_of(power_mw > 0 ? power_mw : 0);
    content->steps++;
    content->upper_bits += bits >> 32;
    content->lower_bits += bits & UINT32_MAX;
    content->hashes += hash_of(bits);
}

/* Adds one signal to a bracket's bins. `failed` of its steps lie below them. */
static void add_signal(gb_cap_search *search, const bracket *range, size_t first_row, size_t signal,
                       const double *lane_mw, size_t failed) {
    const bool first_pass = !search->passes_done;
    const size_t bins = first_pass ? search->first_bins : search->bins;
    const double low_mw = range->low_mw > 0 ? range->low_mw : -INFINITY;
    uint64_t filled[MOST_BINS / 64] = {0};
    for (size_t step = 0; step < search->test.steps; step++) {
        const double power_mw = lane_mw[step * GB_BLOCK];
        if ((power_mw < low_mw) | (power_mw >= range->high_mw))
            continue;
        const size_t bin = bin_of(range, bins, power_mw);
        search->in_bin[bin]++;
        filled[bin / 64] |= UINT64_C(1) << bin % 64;
        if (!first_pass)
            add_content(&search->contents[first_row + bin], power_mw);
    }
    const size_t group = signal / GB_BLOCK % search->groups;
    for (size_t word = 0; word < GB_COUNT(filled); word++)
        for (uint64_t left = filled[word]; left; left &= left - 1) {
            const size_t bin = 64 * word + (size_t)__builtin_ctzll(left), row = first_row + bin;
            search->changes[row * search->width + failed]--;
            failed += search->in_bin[bin];
            search->changes[row * search->width + failed]++;
            search->visits[row * search->groups + group]++;
            if (first_pass && search->task.in_time)
                search->subseries_steps[bin * GB_SUBSERIES + gb_subseries_of(signal, search->task.signals)] +=
                    search->in_bin[bin];
            search->in_bin[bin] = 0;
        }
}

static void find_lowest(const double *power_mw, size_t steps, double *restrict lowest_mw) {
    memcpy(lowest_mw, power_mw, GB_BLOCK * sizeof *lowest_mw);
    for (size_t step = 1; step < steps; step++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const double mw = power_mw[step * GB_BLOCK + lane];
            lowest_mw[lane] = mw < lowest_mw[lane] ? mw : lowest_mw[lane];
        }
}

void gb_cap_search_add(gb_cap_search *search, size_t block, const double *power_mw) {
    const gb_cap_task *task = &search->task;
    const size_t first = block * GB_BLOCK, lanes = gb_size_min(task->signals - first, GB_BLOCK);
    const size_t steps = search->test.steps;
    double lowest_mw[GB_BLOCK], below_low[GB_BLOCK] = {0}, below_high[GB_BLOCK];
    if (task->rules.limit_periods) {
        find_lowest(power_mw, task->steps, lowest_mw);
        power_mw = lowest_mw;
    }
    if (!search->passes_done) {
        const bracket all = first_bracket(search);
        gb_block_count_below(power_mw, steps, gb_rules_needed_mw(&task->rules, least_bid_mw(&task->rules)),
                             below_high);
        for (size_t lane = 0; lane < lanes; lane++) {
            search->failing_least[(size_t)below_high[lane]]++;
            add_signal(search, &all, 0, first + lane, power_mw + lane, 0);
        }
        return;
    }
    for (size_t limit = 0; limit < task->limit_count; limit++) {
        const bracket *range = &search->brackets[limit];
        if (range->bins_per_mw == 0)
            continue;
        gb_block_count_below(power_mw, steps, range->low_mw > 0 ? range->low_mw : -INFINITY, below_low);
        gb_block_count_below(power_mw, steps, range->high_mw, below_high);
        for (size_t lane = 0; lane < lanes; lane++)
            if (below_high[lane] > below_low[lane])
                add_signal(search, range, limit * search->bins, first + lane, power_mw + lane,
                           (size_t)below_low[lane]);
    }
}

/* Turns the bins' changes into the signals that fail at each bin's high end. */
static void accumulate(int64_t *rows, size_t bins, size_t width, const int64_t *at_low) {
    for (size_t i = 0; i < bins * width; i++)
        rows[i] += i < width ? at_low[i] : rows[i - width];
}

/* Of the failures at the first bin's end that fails more than `risk`. */
static double persistence_at(const gb_cap_search *search, double risk) {
    size_t bin = 0;
    while (bin + 1 < search->first_bins &&
           gb_risk_test_failed_share(&search->test, search->changes + bin * search->width) <= risk)
        bin++;
    return gb_risk_test_persistence(&search->test, search->changes + bin * search->width,
                                    search->subseries_steps + bin * GB_SUBSERIES);
}

/* Gives every limit the first bracket, unless its cap is plain without a search. */
static void open_brackets(gb_cap_search *search) {
    const gb_cap_task *task = &search->task;
    for (size_t limit = 0; limit < task->limit_count; limit++)
        search->failing_at_low[limit * search->width] = (int64_t)task->signals;
    accumulate(search->changes, search->first_bins, search->width, search->failing_at_low);
    accumulate(search->subseries_steps, search->first_bins, GB_SUBSERIES, (const int64_t[GB_SUBSERIES]){0});
    for (size_t limit = 0; limit < task->limit_count; limit++) {
        const double risk_limit = task->risk_limits[limit];
        bracket *range = &search->brackets[limit];
        *range = first_bracket(search);
        /* Rare failures show too little of how they cluster, so those of the median power count too. */
        if (task->in_time)
            range->persistence = fmax(persistence_at(search, risk_limit), persistence_at(search, 0.5));
        gb_risk_test_set(&search->test, risk_limit, range->persistence);
        const bool any_size = least_bid_mw(&task->rules) == DBL_MIN;
        range->cap_mw = risk_limit >= 1 ? INFINITY : 0;
        if (risk_limit >= 1 ||
            !gb_risk_test_passes(&search->test, any_size ? search->failing_least : search->failing_at_low))
            range->bins_per_mw = 0;
    }
}

/* The power that all of a bin's steps have; else NaN, unless 64-bit hashes agree by chance. */
static double shared_power_mw(const bin_content *content) {
    if (!content->steps)
        return NAN;
    const uint64_t bits = content->upper_bits / content->steps << 32 | content->lower_bits / content->steps;
    return content->hashes == content->steps * hash_of(bits) ? gb_double_of(bits) : NAN;
}

/* Makes the bin in which the test turns the limit's bracket. The last bin's high end is known to fail. */
static void narrow(gb_cap_search *search, size_t limit, size_t first_row, size_t bins) {
    bracket *range = &search->brackets[limit];
    const int64_t *failing = search->changes + first_row * search->width;
    gb_risk_test_set(&search->test, search->task.risk_limits[limit], range->persistence);
    size_t bin = 0;
    for (size_t refused = bins - 1; bin < refused;) {
        const size_t middle = (bin + refused) / 2;
        if (gb_risk_test_passes(&search->test, failing + middle * search->width))
            bin = middle + 1;
        else
            refused = middle;
    }
    if (bin)
        memcpy(search->failing_at_low + limit * search->width, failing + (bin - 1) * search->width,
               search->width * sizeof *failing);
    const double low_mw = edge_mw(range, bins, bin), high_mw = edge_mw(range, bins, bin + 1);
    const double shared_mw = shared_power_mw(&search->contents[first_row + bin]);
    range->low_mw = low_mw;
    range->high_mw = high_mw;
    range->bins_per_mw = (double)search->bins / (isinf(high_mw) ? low_mw : high_mw - low_mw);
    if (!isnan(shared_mw) || nextafter(low_mw, INFINITY) >= high_mw || isinf(range->bins_per_mw)) {
        range->cap_mw = gb_rules_room_mw(&search->task.rules, isnan(shared_mw) ? low_mw : shared_mw);
        range->bins_per_mw = 0;
        return;
    }
    for (size_t group = 0; group < search->groups; group++)
        search->wanted[group] |= search->visits[(first_row + bin) * search->groups + group] > 0;
}

bool gb_cap_search_narrow(gb_cap_search *search) {
    const bool first_pass = !search->passes_done++;
    bool unfinished = false;
    memset(search->wanted, 0, search->groups);
    if (first_pass)
        open_brackets(search);
    for (size_t limit = 0; limit < search->task.limit_count; limit++) {
        if (search->brackets[limit].bins_per_mw == 0)
            continue;
        const size_t first_row = first_pass ? 0 : limit * search->bins;
        if (!first_pass)
            accumulate(search->changes + first_row * search->width, search->bins, search->width,
                       search->failing_at_low + limit * search->width);
        narrow(search, limit, first_row, first_pass ? search->first_bins : search->bins);
        unfinished |= search->brackets[limit].bins_per_mw > 0;
    }
    if (!unfinished)
        return false;
    memset(search->changes, 0, search->rows * search->width * sizeof *search->changes);
    memset(search->contents, 0, search->rows * sizeof *search->contents);
    memset(search->visits, 0, search->rows * search->groups * sizeof *search->visits);
    return true;
}

double gb_cap_search_cap_mw(const gb_cap_search *search, size_t limit) {
    return search->brackets[limit].cap_mw;
}

gb_status gb_cap_search_needed_signals(gb_cap_search *search, size_t limit, double *needed, gb_error *error) {
    gb_risk_test_set(&search->test, search->task.risk_limits[limit], search->brackets[limit].persistence);
    return gb_risk_test_needed_signals(&search->test, search->failing_least, needed, error);
}
