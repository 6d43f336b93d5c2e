#include "settle/pairs/pairs.h"

#include "base/portable_math.h"
#include "settle/pairs/day_sums.h"
#include "settle/pairs/failures.h"
#include "settle/pairs/histogram_simd.h"
#include "settle/pairs/pairs_simd.h"

/* Merging a row histogram costs about as much as counting this many pairs. */
enum { SHARING_PAYS_FROM = 512 };

struct gb_pairs {
    gb_failures *failures;
    size_t lanes_at_once;
    float *revenue; /* [realisation of a window], or [lane][GB_SHORT_ROW] */
    gb_day_sums days;
    gb_row_histogram row_histograms[GB_BLOCK];
    gb_covariance *covariances; /* [period], each filled when it is first needed */
    char *covariance_storage;
    float *covariance_scratch;
};

/* Neighbouring bids with one threshold and the same activation prices have the same centred revenues. */
typedef struct {
    size_t first_bid, end_bid;
    size_t threshold; /* within the pass */
    size_t first_lane, end_lane;
    int32_t
        feeding; /* the log2_windows of the widest window of a day that they belong to, until that is fed */
} bid_range;

gb_status gb_pairs_create(gb_arena *arena, const gb_settlement *settlement, gb_pairs **pairs,
                          gb_error *error) {
    const gb_layout *layout = &settlement->layout;
    const size_t room = settlement->activation->padded + GB_TILE;
    const size_t periods = layout->conditions->timing.periods;
    const size_t steps = settlement->activation->steps;
    const bool pays = gb_covariance_pays(steps, settlement->activation->realisations);
    gb_pairs *made;
    GB_NEW(arena, made, 1, error);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        GB_NEW(arena, made->row_histograms[lane].outliers, room, error);
    GB_NEW(arena, made->revenue, gb_size_max(room, (size_t)GB_BLOCK * GB_SHORT_ROW), error);
    GB_TRY(gb_day_sums_create(arena, settlement, &made->days, error));
    GB_NEW(arena, made->covariances, periods, error);
    GB_NEW(arena, made->covariance_storage, pays ? periods * gb_covariance_bytes(steps) : 0, error);
    GB_NEW(arena, made->covariance_scratch, pays ? gb_covariance_fill_room(steps) : 0, error);
    *pairs = made;
    return gb_failures_create(arena, layout, settlement->activation, &made->failures, &made->lanes_at_once,
                              error);
}

/* Only for a bid that keeps a histogram. */
static gb_pair_bins bins_of(const gb_settlement *settlement, size_t bid) {
    uint32_t *histogram = settlement->tally.histograms + bid * GB_TAIL_BINS;
    gb_pair_bins bins;
    bins.histogram = histogram;
    bins.upcoming = bid + 1 < settlement->layout.bid_count ? histogram + GB_TAIL_BINS : histogram;
    GB_VECTOR(gb_pairs_place, settlement->grids[bid], settlement->rows[bid].total, &bins);
    return bins;
}

static void note_bins_below(gb_settlement *settlement, size_t bid, int64_t bins_below) {
    if (bins_below)
        gb_exact_sum_add(&settlement->tally.bids[bid].bins_below, (double)bins_below);
}

/* Where failing takes back all that is paid, single precision would leave a spread of mere rounding. Returns
 * the failed steps at which it does. */
static double cancelling_steps(const gb_settlement *settlement, const gb_distinct_bid *bid) {
    const gb_activation *table = &settlement->activation[bid->period];
    return bid->gain == bid->loss && table->sides->paid == table->sides->lost ? (double)table->steps : -1;
}

static void find_rows(const gb_settlement *settlement, const bid_range *bids, gb_window window,
                      gb_pair_rows *rows) {
    const gb_distinct_bid *bid = &settlement->layout.bids[bids->first_bid];
    const gb_activation *table = &settlement->activation[bid->period];
    const double cancelling = cancelling_steps(settlement, bid);
    rows->realisations = window.count;
    rows->first_lane = bids->first_lane;
    rows->end_lane = bids->end_lane;
    rows->quantum = table->quantum + window.first;
    rows->centred_sum = table->biased_sum + window.first;
    gb_failures_of(settlement->pairs->failures, bids->threshold, bids->first_lane, bids->end_lane,
                   window.first, rows->failed_quanta);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const bool cancels = settlement->shortfalls.failed_steps[bids->threshold][lane] == cancelling;
        rows->gain[lane] = cancels ? 0 : (float)bid->gain;
        rows->loss[lane] = cancels ? 0 : (float)bid->loss;
        rows->mean_failed_theta[lane] = (float)settlement->shortfalls.failed_theta[bids->threshold][lane];
    }
}

static void find_exact_variances(const gb_settlement *settlement, const bid_range *bids, double *variances) {
    const gb_distinct_bid *bid = &settlement->layout.bids[bids->first_bid];
    const gb_covariance *covariance = &settlement->pairs->covariances[bid->period];
    const double cancelling = cancelling_steps(settlement, bid);
    gb_loss_moments lost[GB_BLOCK];
    gb_failures_moments(settlement->pairs->failures, bids->threshold, bids->first_lane, bids->end_lane, lost);
    for (size_t lane = bids->first_lane; lane < bids->end_lane; lane++) {
        const double variance = gb_covariance_of_revenue(covariance, lost[lane], bid->gain, bid->loss);
        variances[lane] =
            variance < 0 || settlement->shortfalls.failed_steps[bids->threshold][lane] == cancelling
                ? 0
                : variance;
    }
}

/* The bids of a range that have the same bins and windows: `leader` is the first of them. */
typedef struct {
    size_t leader;
    bool several, feeds;
    gb_window window;
    gb_pair_rows rows;
    double variance[GB_BLOCK];
    const gb_row_histogram *counted[GB_BLOCK]; /* NULL where the pairs went straight into the histograms */
} bid_group;

static bool count_alike(const gb_settlement *settlement, size_t bid, size_t other) {
    return settlement->grids[bid].width == settlement->grids[other].width &&
           settlement->visits[bid].log2_windows == settlement->visits[other].log2_windows;
}

/* The processor waits while it looks up a page, but it looks up several at once. */
GB_ALWAYS_INLINE void fetch_pages_ahead(const gb_settlement *settlement, size_t bid) {
    enum { TOGETHER = 8 };
    for (size_t ahead = bid + 2;
         bid % TOGETHER == 0 && ahead < gb_size_min(bid + 2 + TOGETHER, settlement->layout.bid_count);
         ahead++) {
        const uint32_t *middle = settlement->tally.histograms + ahead * GB_TAIL_BINS + GB_TAIL_BINS / 2;
        __builtin_prefetch(middle - 256, 1);
        __builtin_prefetch(middle + 256, 1);
    }
}

static void visit_short_rows(gb_settlement *settlement, const bid_range *bids, bid_group *group) {
    gb_pairs *pairs = settlement->pairs;
    for (size_t bid = group->leader; bid < bids->end_bid; bid++) {
        if (!count_alike(settlement, group->leader, bid))
            continue;
        const gb_pair_bins bins = bins_of(settlement, bid);
        fetch_pages_ahead(settlement, bid);
        note_bins_below(settlement, bid,
                        GB_VECTOR(gb_pairs_visit_short, &group->rows, &bins,
                                  group->feeds ? pairs->revenue : NULL,
                                  settlement->visits[bid].by_covariance ? NULL : group->variance));
    }
    if (group->feeds)
        gb_day_sums_add(&pairs->days, bids->first_lane, bids->end_lane, group->window,
                        pairs->revenue + bids->first_lane * GB_SHORT_ROW, GB_SHORT_ROW);
}

/* Counts the row straight into the histogram of each bid of the group, whose leader's bins are given. */
static void count_row(gb_settlement *settlement, const bid_range *bids, bid_group *group, size_t lane,
                      gb_pair_bins *bins, float *revenue) {
    for (size_t bid = group->leader; bid < bids->end_bid; bid++) {
        if (!count_alike(settlement, group->leader, bid))
            continue;
        if (group->several)
            *bins = bins_of(settlement, bid);
        const gb_row_spread spread = GB_VECTOR(gb_pairs_visit, &group->rows, lane, bins, revenue);
        group->variance[lane] = spread.variance;
        note_bins_below(settlement, bid, spread.bins_below);
    }
}

/* A row is counted once for all bids of the group; and once for all signals that never fail. */
static void visit_rows(gb_settlement *settlement, const bid_range *bids, bid_group *group) {
    gb_pairs *pairs = settlement->pairs;
    const gb_pair_rows *rows = &group->rows;
    const double width = settlement->grids[group->leader].width;
    const bool can_share = width > 0 && rows->realisations >= SHARING_PAYS_FROM;
    float *revenue = group->feeds ? pairs->revenue : NULL;
    gb_pair_bins bins = width > 0 ? bins_of(settlement, group->leader) : (gb_pair_bins){0};
    size_t steady_lane = GB_BLOCK;
    const bool only_counts =
        !group->several && !group->feeds && settlement->visits[group->leader].by_covariance;
    uint32_t lanes_to_count = 0;
    for (size_t lane = bids->first_lane; lane < bids->end_lane; lane++) {
        const bool steady = can_share && rows->failed_quanta[lane] == gb_failures_none(pairs->failures);
        if (steady && steady_lane < lane) {
            group->counted[lane] = group->counted[steady_lane];
            group->variance[lane] = group->feeds
                                        ? GB_VECTOR(gb_pairs_visit, rows, lane, NULL, revenue).variance
                                        : group->variance[steady_lane];
        } else if (steady || (can_share && group->several)) {
            group->variance[lane] = GB_VECTOR(gb_pairs_visit, rows, lane, NULL, pairs->revenue).variance;
            GB_VECTOR(gb_row_histogram_count, &pairs->row_histograms[lane], pairs->revenue,
                      rows->realisations, width);
            group->counted[lane] = &pairs->row_histograms[lane];
            steady_lane = steady ? lane : steady_lane;
        } else if (width > 0 && only_counts) {
            lanes_to_count |= 1U << lane;
        } else if (width > 0) {
            count_row(settlement, bids, group, lane, &bins, revenue);
        } else {
            group->variance[lane] = GB_VECTOR(gb_pairs_visit, rows, lane, NULL, revenue).variance;
        }
        if (group->feeds)
            gb_day_sums_add(&pairs->days, lane, lane + 1, group->window, pairs->revenue, 0);
    }
    if (lanes_to_count)
        note_bins_below(settlement, group->leader, GB_VECTOR(gb_pairs_count, rows, lanes_to_count, &bins));
}

static void merge_counted_rows(gb_settlement *settlement, const bid_group *group, size_t bid) {
    const gb_pair_bins bins = bins_of(settlement, bid);
    for (size_t lane = group->rows.first_lane; lane < group->rows.end_lane; lane++)
        if (group->counted[lane])
            note_bins_below(
                settlement, bid,
                GB_VECTOR(gb_histogram_merge, bins.histogram, bins.offset[lane], group->counted[lane]));
}

static void settle_group(gb_settlement *settlement, bid_range *bids, size_t leader) {
    bid_group group; /* a day has too many of these to clear each whole */
    group.leader = leader;
    group.feeds = settlement->visits[leader].log2_windows <= bids->feeding;
    group.several = false;
    for (size_t bid = leader + 1; bid < bids->end_bid; bid++)
        group.several |= count_alike(settlement, leader, bid);
    group.window = gb_settlement_window(settlement, settlement->visits[leader].log2_windows);
    find_rows(settlement, bids, group.window, &group.rows);
    const bool counts = settlement->grids[leader].width > 0;
    const bool is_short = counts && group.window.count <= GB_SHORT_ROW;
    if (is_short) {
        visit_short_rows(settlement, bids, &group);
    } else {
        memset(group.counted, 0, sizeof group.counted);
        visit_rows(settlement, bids, &group);
    }
    bids->feeding = group.feeds ? GB_UNVISITED : bids->feeding;
    for (size_t bid = leader; bid < bids->end_bid; bid++) {
        if (!count_alike(settlement, leader, bid))
            continue;
        double *variances = settlement->rows[bid].variance_within;
        if (settlement->visits[bid].variance_kept)
            memset(variances, 0, sizeof(gb_lanes));
        else if (settlement->visits[bid].by_covariance)
            find_exact_variances(settlement, bids, variances);
        else
            memcpy(variances + bids->first_lane, group.variance + bids->first_lane,
                   (bids->end_lane - bids->first_lane) * sizeof *variances);
        if (counts && !is_short)
            merge_counted_rows(settlement, &group, bid);
    }
}

/* Where activation earns nothing, all of a signal's pairs fall into one bin. */
static void settle_flat(gb_settlement *settlement, const bid_range *bids, size_t bid) {
    if (settlement->grids[bid].width == 0)
        return;
    const int64_t pairs = (int64_t)settlement->activation->realisations;
    const gb_pair_bins bins = bins_of(settlement, bid);
    for (size_t lane = bids->first_lane; lane < bids->end_lane; lane++)
        note_bins_below(settlement, bid, gb_histogram_add(bins.histogram, bins.offset[lane], pairs));
}

/* For a day whose window is wider than those of its parts. */
static void feed_days(gb_settlement *settlement, const bid_range *bids) {
    gb_pairs *pairs = settlement->pairs;
    const gb_window window = gb_settlement_window(settlement, bids->feeding);
    gb_pair_rows rows;
    find_rows(settlement, bids, window, &rows);
    for (size_t lane = bids->first_lane; lane < bids->end_lane; lane++) {
        GB_VECTOR(gb_pairs_visit, &rows, lane, NULL, pairs->revenue);
        gb_day_sums_add(&pairs->days, lane, lane + 1, window, pairs->revenue, 0);
    }
}

static void settle_range(gb_settlement *settlement, bid_range bids) {
    gb_pairs *pairs = settlement->pairs;
    if (!gb_bid_depends_on_frequency(&settlement->layout.bids[bids.first_bid])) {
        for (size_t bid = bids.first_bid; bid < bids.end_bid; bid++)
            settle_flat(settlement, &bids, bid);
        return;
    }
    bids.feeding = gb_day_sums_select(&pairs->days, bids.first_bid, bids.end_bid);
    for (size_t bid = bids.first_bid; bid < bids.end_bid; bid++) {
        size_t leader = bids.first_bid;
        while (!count_alike(settlement, leader, bid))
            leader++;
        if (leader == bid && settlement->visits[bid].log2_windows != GB_UNVISITED)
            settle_group(settlement, &bids, leader);
    }
    if (bids.feeding != GB_UNVISITED)
        feed_days(settlement, &bids);
}

static size_t end_of_range(const gb_distinct_bid *bids, size_t first, size_t pass_end) {
    size_t end = first + 1;
    while (end < pass_end && bids[end].threshold == bids[first].threshold &&
           bids[end].gain == bids[first].gain && bids[end].loss == bids[first].loss)
        end++;
    return end;
}

/* What serves all of these bids, and their days. */
static gb_visit widest_visit(const gb_settlement *settlement, size_t first_bid, size_t end_bid) {
    gb_visit widest = {.log2_windows = GB_UNVISITED};
    for (size_t bid = first_bid; bid < end_bid; bid++) {
        if (!gb_bid_depends_on_frequency(&settlement->layout.bids[bid]))
            continue;
        widest.log2_windows = gb_fewer_windows(widest.log2_windows, settlement->visits[bid].log2_windows);
        widest.log2_windows =
            gb_fewer_windows(widest.log2_windows, gb_day_sums_widest(&settlement->pairs->days, bid, bid + 1));
        widest.by_covariance = widest.by_covariance || (settlement->visits[bid].by_covariance &&
                                                        !settlement->visits[bid].variance_kept);
    }
    return widest;
}

static const gb_covariance *covariance_of(const gb_settlement *settlement, size_t period) {
    const gb_pairs *pairs = settlement->pairs;
    const size_t bytes = gb_covariance_bytes(settlement->activation->steps);
    if (!pairs->covariances[period].entries)
        GB_VECTOR(gb_covariance_fill, &settlement->activation[period],
                  pairs->covariance_storage + period * bytes, pairs->covariance_scratch,
                  &pairs->covariances[period]);
    return &pairs->covariances[period];
}

void gb_pairs_settle_pass(gb_settlement *settlement, const gb_pass *pass) {
    const gb_pairs *pairs = settlement->pairs;
    const gb_supply *supply = pass->supplies;
    const gb_distinct_bid *bids = settlement->layout.bids;
    const size_t end_bid = supply[pass->supply_count - 1].end_bid;
    const size_t lanes = settlement->lanes[supply->set];
    const gb_visit widest = widest_visit(settlement, supply->first_bid, end_bid);
    for (size_t lane = 0; lane < lanes; lane += pairs->lanes_at_once) {
        const size_t end_lane = gb_size_min(lane + pairs->lanes_at_once, lanes);
        if (widest.log2_windows != GB_UNVISITED)
            gb_failures_list(pairs->failures, pass, settlement->shortfalls.failed_steps,
                             settlement->shortfalls.thresholds_held, lane, end_lane);
        if (widest.by_covariance)
            gb_failures_weigh(pairs->failures, covariance_of(settlement, supply->period));
        if (widest.log2_windows !=
            GB_UNVISITED) /* last, so that the sums are still in the cache when they are read */
            gb_failures_sum(pairs->failures, &settlement->activation[supply->period],
                            gb_settlement_window(settlement, widest.log2_windows));
        for (size_t first = supply->first_bid, end; first < end_bid; first = end) {
            end = end_of_range(bids, first, end_bid);
            settle_range(settlement, (bid_range){first, end, bids[first].threshold - supply->first_threshold,
                                                 lane, end_lane, GB_UNVISITED});
        }
    }
}

void gb_pairs_settle_day(gb_settlement *settlement, size_t bid) {
    const gb_day_sum day = gb_day_sums_of(&settlement->pairs->days, bid);
    const bool counts = settlement->grids[bid].width > 0;
    const gb_pair_bins bins = counts ? bins_of(settlement, bid) : (gb_pair_bins){0};
    gb_pair_rows rows = {day.window.count, .quantum = settlement->activation->quantum};
    for (size_t lane = 0; lane < settlement->lanes[settlement->layout.bids[bid].set]; lane++) {
        float *revenue = day.revenue + lane * day.stride;
        rows.centred_sum = revenue;
        rows.failed_quanta[lane] = gb_failures_none(settlement->pairs->failures);
        rows.gain[lane] = 1;
        rows.end_lane = lane + 1;
        const gb_row_spread spread = GB_VECTOR(gb_pairs_visit, &rows, lane, counts ? &bins : NULL, NULL);
        settlement->rows[bid].variance_within[lane] = spread.variance;
        note_bins_below(settlement, bid, spread.bins_below);
        memset(revenue, 0, day.stride * sizeof *revenue);
    }
}
