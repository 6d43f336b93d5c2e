#include "settle/pairs/tail_probe.h"

/* Each signal takes another realisation, so that the pairs are a fair sample whichever of the two matters. */
static void take_one_pair(const gb_pair_rows *rows, size_t first, size_t count, gb_rows *own) {
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
        const size_t at = count ? first + lane % count : 0;
        own->one_pair[lane] = own->total[lane];
        if (count)
            own->one_pair[lane] +=
                rows->gain[lane] * rows->paid[lane * rows->paid_stride + at] -
                rows->loss[lane] * ((float)rows->lost[lane][at] * rows->scale[at] - rows->mean_lost[lane]);
    }
}

static int64_t measure_of(int32_t sum, size_t measure) {
    return measure == GB_TAIL_SHARE ? sum % GB_PROBED_BIN : sum / GB_PROBED_BIN;
}

static void add_columns(const int32_t *sums, size_t count, size_t lanes, gb_tail_tally *tally) {
    for (size_t measure = 0; measure < GB_TAIL_MEASURES; measure++) {
        int64_t sum = 0;
        int64_t squares = 0;
        for (size_t i = 0; i < count; i++) {
            sum += measure_of(sums[i], measure);
            squares += measure_of(sums[i], measure) * measure_of(sums[i], measure);
        }
        gb_exact_sum_add(&tally->between_realisations[measure],
                         (double)((int64_t)count * squares - sum * sum) /
                             (double)(count * (count - 1) * lanes));
    }
}

void gb_tail_probe(const gb_pair_data *data, size_t bid, const gb_pair_rows *rows, const gb_pair_bins *bins,
                   size_t turn) {
    const size_t count = gb_size_min(rows->realisations, GB_PROBED_REALISATIONS);
    /* The blocks that meet the same window take turns within it. */
    const size_t first =
        count ? (turn >> data->visits[bid].log2_windows) % (rows->realisations / count) * count : 0;
    gb_rows *own = &data->rows[bid];
    if (!bins->histogram) {
        take_one_pair(rows, first, count, own);
        return;
    }
    const int32_t tail_bin = (int32_t)data->grids[bid].tail_bin;
    gb_probed_sums sums;
    if (count)
        GB_VECTOR(gb_pairs_probe, rows, bins, tail_bin, first, count, &sums);
    const double per_pair = count ? 1 / (double)count : 1;
    int32_t any = 0;
    double depth_squares = 0;
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
        const int32_t sum = count ? sums.of_signal[lane] : gb_probed_pair(tail_bin - bins->offset[lane]);
        for (size_t measure = 0; measure < GB_TAIL_MEASURES; measure++)
            own->tail[measure][lane] = (double)measure_of(sum, measure) * per_pair;
        any |= sum;
        depth_squares += count ? 0 : own->tail[GB_TAIL_DEPTH][lane] * own->tail[GB_TAIL_DEPTH][lane];
    }
    gb_tail_tally *tally = &data->tally->tails[bid];
    tally->probes++;
    if (!any)
        return;
    for (size_t i = 0; i < count; i++)
        depth_squares += sums.depth_squares[i];
    gb_exact_sum_add(&tally->depth_squares, depth_squares * per_pair);
    if (count > 1)
        add_columns(sums.of_realisation, count, rows->end_lane - rows->first_lane, tally);
}
