#include "settle/pairs/pairs.h"

#include "settle/pairs/day_sums.h"
#include "settle/pairs/failures.h"
#include "settle/pairs/histogram_simd.h"
#include "settle/pairs/tail_probe.h"

/* Merging a row histogram costs about as much as counting this many pairs. */
enum { SHARING_PAYS_FROM = 512 };

struct gb_pairs {
    gb_pair_data data;
    gb_failures *failures;
    gb_day_sums days;
    float *revenue; /* [lane][gb_revenue_stride] */
    gb_row_histogram row_histograms[GB_BLOCK];
    gb_covariance *covariances; /* [period], each filled when it is first needed */
    char *covariance_storage;
    float *covariance_scratch;
    size_t lanes_at_once;
    size_t turn, first_lane, end_lane; /* of the signals at hand */
};

/* Neighbouring bids with the same threshold, gain and loss. Their revenues differ only in mean(w). */
typedef struct {
    size_t first_bid, end_bid;
    size_t threshold; /* within the pass */
} bid_range;

gb_status gb_pairs_create(gb_arena *arena, const gb_pair_data *data, gb_pairs **pairs, gb_error *error) {
    const gb_activation *table = data->activation;
    const size_t room = gb_revenue_stride(table->realisations);
    const size_t periods = data->layout->conditions->timing.periods;
    const bool pays = gb_covariance_pays(table->steps, table->realisations);
    gb_pairs *made;
    GB_NEW(arena, made, 1, error);
    made->data = *data;
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        GB_NEW(arena, made->row_histograms[lane].outliers, room, error);
    GB_NEW(arena, made->revenue, GB_BLOCK * room, error);
    GB_TRY(gb_day_sums_create(arena, data->layout, data->visits, table->realisations, &made->days, error));
    GB_NEW(arena, made->covariances, periods, error);
    GB_NEW(arena, made->covariance_storage, pays ? periods * gb_covariance_bytes(table->steps) : 0, error);
    GB_NEW(arena, made->covariance_scratch, pays ? gb_covariance_fill_room(table->steps) : 0, error);
    *pairs = made;
    return gb_failures_create(arena, data->layout, table, &made->failures, &made->lanes_at_once, error);
}

static gb_window window_of(const gb_pairs *pairs, int32_t log2_windows) {
    return gb_window_of(pairs->data.activation->realisations, log2_windows, pairs->turn);
}

/* The result has no histogram if the bid keeps none. */
static gb_pair_bins bins_of(const gb_pair_data *data, size_t bid) {
    gb_pair_bins bins = {0};
    if (data->grids[bid].width == 0)
        return bins;
    bins.histogram = data->tally->histograms + bid * GB_TAIL_BINS;
    bins.upcoming = bins.histogram + (bid + 1 < data->layout->bid_count ? GB_TAIL_BINS : 0);
    GB_VECTOR(gb_pairs_place, data->grids[bid], data->rows[bid].total, &bins);
    return bins;
}

static void note_bins_below(const gb_pair_data *data, size_t bid, int64_t bins_below) {
    if (bins_below)
        gb_exact_sum_add(&data->tally->bids[bid].bins_below, (double)bins_below);
}

/* If gain equals loss, a signal that fails at every step earns the same in all realisations. The kernels
 * would give it a variance of mere rounding, so it is set apart. Returns that number of steps, or else -1. */
static double cancelling_steps(const gb_pair_data *data, const gb_distinct_bid *bid) {
    const gb_activation *table = &data->activation[bid->period];
    const gb_side_weight weight = table->sides->weight;
    return bid->rates.gain == bid->rates.loss && weight.paid == weight.lost ? (double)table->steps : -1;
}

static void find_rows(const gb_pairs *pairs, bid_range bids, gb_window window, gb_pair_rows *rows) {
    const gb_pair_data *data = &pairs->data;
    const gb_distinct_bid *bid = &data->layout->bids[bids.first_bid];
    const gb_activation *table = &data->activation[bid->period];
    const double *failed_steps = data->shortfalls->failed_steps[bids.threshold];
    const double cancelling = cancelling_steps(data, bid);
    rows->realisations = window.count;
    rows->first_lane = pairs->first_lane;
    rows->end_lane = pairs->end_lane;
    rows->scale = table->scale + window.first;
    rows->paid = table->shifted_sum + window.first;
    rows->paid_stride = 0;
    gb_failures_sums(pairs->failures, bids.threshold, window.first, rows);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const bool constant = failed_steps[lane] == cancelling;
        const double share = data->rows[bids.first_bid].accepted_share[lane];
        rows->gain[lane] = constant ? 0 : (float)(share * bid->rates.gain);
        rows->loss[lane] = constant ? 0 : (float)(share * bid->rates.loss);
        rows->mean_lost[lane] = (float)data->shortfalls->failed_theta[bids.threshold][lane];
    }
}

/* `visited` is [lane]: the variance over the pairs that were visited. */
static void set_variances(const gb_pairs *pairs, bid_range bids, size_t index, const double *visited) {
    const gb_pair_data *data = &pairs->data;
    const gb_distinct_bid *bid = &data->layout->bids[index];
    const gb_visit visit = data->visits[index];
    const double *failed_steps = data->shortfalls->failed_steps[bids.threshold];
    const double cancelling = cancelling_steps(data, bid);
    for (size_t lane = pairs->first_lane; lane < pairs->end_lane; lane++) {
        const double share = data->rows[index].accepted_share[lane];
        double variance = visited[lane];
        if (visit.variance_kept || failed_steps[lane] == cancelling)
            variance = 0;
        else if (visit.by_covariance)
            variance = gb_covariance_of_revenue(&pairs->covariances[bid->period],
                                                gb_failures_moments(pairs->failures, bids.threshold, lane),
                                                share * bid->rates.gain, share * bid->rates.loss);
        data->rows[index].variance_within[lane] = variance < 0 ? 0 : variance;
    }
}

/* Whether two bids have the same width of bins and the same window. */
static bool count_alike(const gb_pair_data *data, size_t bid, size_t other) {
    return data->grids[bid].width == data->grids[other].width &&
           data->visits[bid].log2_windows == data->visits[other].log2_windows;
}

/* Touches the next bids' histograms, so that the processor looks up their pages together and not one by one.
 */
GB_ALWAYS_INLINE void fetch_pages_ahead(const gb_pair_data *data, size_t bid) {
    enum { TOGETHER = 8 };
    const size_t end = gb_size_min(bid + 2 + TOGETHER, data->layout->bid_count);
    for (size_t ahead = bid + 2; bid % TOGETHER == 0 && ahead < end; ahead++) {
        const uint32_t *middle = data->tally->histograms + ahead * GB_TAIL_BINS + GB_TAIL_BINS / 2;
        __builtin_prefetch(middle - 256, 1);
        __builtin_prefetch(middle + 256, 1);
    }
}

/* Visits the pairs of `leader`, and of the later bids of the range that count alike. Leaves the revenues in
 * `pairs->revenue` if asked to. */
static void visit_group(gb_pairs *pairs, bid_range bids, size_t leader, bool keeps_revenue) {
    const gb_pair_data *data = &pairs->data;
    const double width = data->grids[leader].width;
    gb_pair_rows rows;
    find_rows(pairs, bids, window_of(pairs, data->visits[leader].log2_windows), &rows);
    bool shares = false;
    for (size_t bid = leader + 1; bid < bids.end_bid; bid++)
        shares |= count_alike(data, leader, bid) && width > 0 && rows.realisations >= SHARING_PAYS_FROM;
    gb_lanes variance = {0};
    if (shares)
        GB_VECTOR(gb_pairs_visit, &rows, &(gb_pair_bins){0}, pairs->revenue, variance);
    for (size_t lane = rows.first_lane; shares && lane < rows.end_lane; lane++)
        GB_VECTOR(gb_row_histogram_count, &pairs->row_histograms[lane],
                  pairs->revenue + lane * gb_revenue_stride(rows.realisations), rows.realisations, width);
    for (size_t bid = leader; bid < bids.end_bid; bid++) {
        if (!count_alike(data, leader, bid))
            continue;
        const gb_pair_bins bins = bins_of(data, bid);
        fetch_pages_ahead(data, bid);
        int64_t bins_below =
            shares ? 0
                   : GB_VECTOR(gb_pairs_visit, &rows, &bins, keeps_revenue ? pairs->revenue : NULL,
                               data->visits[bid].by_covariance ? NULL : variance);
        for (size_t lane = rows.first_lane; shares && lane < rows.end_lane; lane++)
            bins_below += GB_VECTOR(gb_histogram_merge, bins.histogram, bins.offset[lane],
                                    &pairs->row_histograms[lane]);
        note_bins_below(data, bid, bins_below);
        set_variances(pairs, bids, bid, variance);
        gb_tail_probe(data, bid, &rows, &bins, pairs->turn);
    }
}

/* Where gain and loss are 0, all of a signal's pairs fall into one bin. */
static void count_without_visit(const gb_pairs *pairs, size_t bid) {
    const gb_pair_data *data = &pairs->data;
    const gb_pair_bins bins = bins_of(data, bid);
    const int64_t count = (int64_t)data->activation->realisations;
    for (size_t lane = pairs->first_lane; bins.histogram && lane < pairs->end_lane; lane++)
        note_bins_below(data, bid, gb_histogram_add(bins.histogram, bins.offset[lane], count));
    gb_tail_probe(data, bid, &(gb_pair_rows){.first_lane = pairs->first_lane, .end_lane = pairs->end_lane},
                  &bins, pairs->turn);
}

static void visit_range(gb_pairs *pairs, bid_range bids) {
    const gb_pair_data *data = &pairs->data;
    if (!gb_bid_depends_on_frequency(&data->layout->bids[bids.first_bid])) {
        for (size_t bid = bids.first_bid; bid < bids.end_bid; bid++)
            count_without_visit(pairs, bid);
        return;
    }
    /* The days that hold these bids need their revenues too. Any visit whose window is wide enough serves. */
    const int32_t for_days = gb_day_sums_log2_windows(&pairs->days, bids.first_bid, bids.end_bid);
    int32_t kept = GB_UNVISITED;
    for (size_t bid = bids.first_bid; bid < bids.end_bid; bid++) {
        const int32_t own = data->visits[bid].log2_windows;
        size_t leader = bids.first_bid;
        while (!count_alike(data, leader, bid))
            leader++;
        if (leader < bid || own == GB_UNVISITED)
            continue;
        visit_group(pairs, bids, leader, own <= for_days);
        kept = own <= for_days ? own : GB_UNVISITED;
    }
    if (for_days == GB_UNVISITED)
        return;
    const gb_window window = window_of(pairs, kept == GB_UNVISITED ? for_days : kept);
    if (kept == GB_UNVISITED) {
        gb_pair_rows rows;
        find_rows(pairs, bids, window, &rows);
        GB_VECTOR(gb_pairs_visit, &rows, &(gb_pair_bins){0}, pairs->revenue, NULL);
    }
    gb_day_sums_add(&pairs->days, bids.first_bid, bids.end_bid, (gb_window_revenue){window, pairs->revenue},
                    pairs->turn, pairs->first_lane, pairs->end_lane);
}

static size_t end_of_range(const gb_distinct_bid *bids, size_t first, size_t pass_end) {
    size_t end = first + 1;
    while (end < pass_end && bids[end].threshold == bids[first].threshold &&
           bids[end].rates.gain == bids[first].rates.gain && bids[end].rates.loss == bids[first].rates.loss)
        end++;
    return end;
}

/* A visit that covers those of all these bids, and of their days. */
static gb_visit widest_visit(const gb_pairs *pairs, size_t first_bid, size_t end_bid) {
    gb_visit widest = {.log2_windows = GB_UNVISITED};
    for (size_t bid = first_bid; bid < end_bid; bid++) {
        const gb_visit own = pairs->data.visits[bid];
        if (!gb_bid_depends_on_frequency(&pairs->data.layout->bids[bid]))
            continue;
        const int32_t for_days = gb_day_sums_log2_windows(&pairs->days, bid, bid + 1);
        widest.log2_windows =
            gb_fewer_windows(widest.log2_windows, gb_fewer_windows(own.log2_windows, for_days));
        widest.by_covariance = widest.by_covariance || (own.by_covariance && !own.variance_kept);
    }
    return widest;
}

void gb_pairs_add_pass(gb_pairs *pairs, const gb_pass *pass, size_t lanes, size_t turn) {
    const gb_supply *supply = pass->supplies;
    const gb_distinct_bid *bids = pairs->data.layout->bids;
    const gb_activation *table = &pairs->data.activation[supply->period];
    const size_t end_bid = supply[pass->supply_count - 1].end_bid;
    const gb_visit widest = widest_visit(pairs, supply->first_bid, end_bid);
    gb_covariance *covariance = &pairs->covariances[supply->period];
    if (widest.by_covariance && !covariance->entries)
        GB_VECTOR(gb_covariance_fill, table,
                  pairs->covariance_storage + supply->period * gb_covariance_bytes(table->steps),
                  pairs->covariance_scratch, covariance);
    pairs->turn = turn;
    for (pairs->first_lane = 0; pairs->first_lane < lanes; pairs->first_lane = pairs->end_lane) {
        pairs->end_lane = gb_size_min(pairs->first_lane + pairs->lanes_at_once, lanes);
        if (widest.log2_windows != GB_UNVISITED) {
            gb_failures_sort(pairs->failures, pass, pairs->data.shortfalls, pairs->first_lane,
                             pairs->end_lane);
            gb_failures_sum(pairs->failures, table, window_of(pairs, widest.log2_windows),
                            widest.by_covariance ? covariance : NULL);
        }
        for (size_t first = supply->first_bid, end; first < end_bid; first = end) {
            end = end_of_range(bids, first, end_bid);
            visit_range(pairs, (bid_range){first, end, bids[first].threshold - supply->first_threshold});
        }
    }
}

/* With gain 1 and loss 0, the kernel counts the day's sums as they are. */
void gb_pairs_add_day(gb_pairs *pairs, size_t bid, size_t lanes, size_t turn) {
    const gb_pair_data *data = &pairs->data;
    const gb_window_revenue day = gb_day_sums_of(&pairs->days, bid, turn);
    const gb_pair_bins bins = bins_of(data, bid);
    gb_pair_rows rows = {
        day.window.count,        0,           lanes,
        data->activation->scale, day.revenue, .paid_stride = gb_revenue_stride(day.window.count)};
    for (size_t lane = 0; lane < lanes; lane++) {
        rows.lost[lane] = gb_failures_none(pairs->failures);
        rows.gain[lane] = 1;
    }
    note_bins_below(data, bid,
                    GB_VECTOR(gb_pairs_visit, &rows, &bins, NULL, data->rows[bid].variance_within));
    gb_tail_probe(data, bid, &rows, &bins, turn);
    memset(day.revenue, 0, lanes * rows.paid_stride * sizeof *day.revenue);
}
