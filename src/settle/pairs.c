#include "settle/pairs.h"

#include <math.h>
#include <string.h>

#include "settle/histogram_simd.h"
#include "settle/pairs_simd.h"

/* Merging a row histogram costs about as much as counting this many pairs. */
enum { SHARING_PAYS_FROM = 512, FAILED_QUANTA_BYTES = 16 << 20 };

struct gb_pairs {
    gb_step_list lists[GB_BLOCK];
    uint32_t *cursors;       /* [rung + 1][GB_BLOCK] */
    size_t signals_at_once;  /* a whole block, unless `failed_quanta` would grow too large */
    uint16_t *failed_quanta; /* see gb_pairs_sum_failed */
    float *revenue;          /* [padded] */
    float *day_revenue;      /* [day cell][GB_BLOCK][padded] */
    float **days_fed;        /* the parts of `day_revenue` that the stream at hand belongs to */
    gb_row_histogram row_histograms[GB_BLOCK];
};

/* Neighbouring cells with one rung and the same activation prices have the same centred revenues. */
typedef struct {
    const gb_ladder *ladder;
    size_t first_cell, end_cell;
    size_t first_lane, end_lane;
    size_t days_fed;
} stream;

gb_status gb_pairs_create(gb_arena *arena, const gb_settlement *settlement, gb_pairs **pairs,
                          gb_error *error) {
    const gb_layout *layout = &settlement->layout;
    const gb_activation *table = settlement->activation;
    const size_t groups = table->steps / GB_STEP_GROUP + layout->most_rungs + 1;
    const size_t quanta_per_signal = layout->most_rungs * gb_failed_quanta_stride(table);
    const size_t days = layout->cell_count - layout->period_cell_count;
    gb_pairs *made;
    GB_NEW(arena, made, 1, error);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        GB_NEW(arena, made->lists[lane].rows, groups * GB_STEP_GROUP, error);
        GB_NEW(arena, made->lists[lane].rungs, groups, error);
        GB_NEW(arena, made->row_histograms[lane].outliers, table->padded, error);
    }
    made->signals_at_once = gb_size_min(GB_BLOCK, gb_pieces(FAILED_QUANTA_BYTES, 2 * quanta_per_signal));
    GB_NEW(arena, made->cursors, (layout->most_rungs + 1) * GB_BLOCK, error);
    GB_NEW(arena, made->failed_quanta, made->signals_at_once * quanta_per_signal, error);
    GB_NEW(arena, made->revenue, table->padded, error);
    GB_NEW(arena, made->day_revenue, days * GB_BLOCK * table->padded, error);
    GB_NEW(arena, made->days_fed, days, error);
    *pairs = made;
    return GB_OK;
}

/* A counting sort of each signal's steps by the lowest rung that they fail. */
static void list_failed_steps(gb_pairs *pairs, const gb_climb *climb, size_t rungs, size_t steps) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        gb_step_list *list = &pairs->lists[lane];
        size_t group = 0;
        size_t failed_below = 0;
        for (size_t rung = 0; rung < rungs; rung++) {
            const size_t failed = (size_t)(int)climb->failed_steps[rung][lane];
            const size_t end = group + gb_size_max(gb_pieces(failed - failed_below, GB_STEP_GROUP), 1);
            pairs->cursors[rung * GB_BLOCK + lane] = (uint32_t)(group * GB_STEP_GROUP);
            for (; group < end; group++)
                list->rungs[group] = (uint32_t)rung;
            for (size_t i = (end - 1) * GB_STEP_GROUP; i < end * GB_STEP_GROUP; i++)
                list->rows[i] = (uint32_t)(steps * GB_TILE);
            failed_below = failed;
        }
        list->groups = group;
        /* Steps that fail no rung land past the list's end, which spares a branch. */
        pairs->cursors[rungs * GB_BLOCK + lane] = (uint32_t)(group * GB_STEP_GROUP);
    }
    for (size_t step = 0; step < steps; step++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const size_t rung = (size_t)climb->rungs_held[step * GB_BLOCK + lane];
            pairs->lists[lane].rows[pairs->cursors[rung * GB_BLOCK + lane]++] = (uint32_t)(step * GB_TILE);
        }
}

static int64_t *histogram_of(const gb_settlement *settlement, size_t cell) {
    return settlement->tally.histograms + cell * GB_TAIL_BINS;
}

static int32_t offset_of(const gb_settlement *settlement, size_t cell, size_t lane) {
    const gb_grid *grid = &settlement->grids[cell];
    const double widths = (settlement->rows[cell].total[lane] - grid->centre) / grid->width;
    return (int32_t)lrint(gb_clamp(widths, -0x1p30, 0x1p30)) + GB_TAIL_BINS / 2;
}

static void note_bins_below(gb_settlement *settlement, size_t cell, int64_t bins_below) {
    if (bins_below)
        gb_exact_sum_add(&settlement->tally.cells[cell].bins_below, (double)bins_below);
}

/* NULL stands for revenues that are the same in every realisation. */
static void count_pairs(gb_settlement *settlement, size_t cell, size_t lane, const float *revenue) {
    const size_t realisations = settlement->activation->realisations;
    const double width = settlement->grids[cell].width;
    if (width == 0)
        return;
    int64_t *histogram = histogram_of(settlement, cell);
    const int32_t offset = offset_of(settlement, cell, lane);
    note_bins_below(settlement, cell,
                    revenue ? GB_VECTOR(gb_histogram_count)(histogram, offset, revenue, realisations, width)
                            : gb_histogram_add(histogram, offset, (int64_t)realisations));
}

static double variance_of(const gb_activation *table, const float *revenue) {
    return GB_VECTOR(gb_pairs_sum_squares)(revenue, table->padded) / (double)table->realisations;
}

static const float *revenue_of(const gb_settlement *settlement, const stream *cells, size_t lane) {
    const gb_pairs *pairs = settlement->pairs;
    const gb_activation *table = &settlement->activation[cells->ladder->period];
    const gb_cell *cell = &settlement->layout.cells[cells->first_cell];
    const size_t rung = cell->rung - cells->ladder->first_rung;
    const size_t row = (lane - cells->first_lane) * cells->ladder->rung_count + rung;
    GB_VECTOR(gb_pairs_revenue)
    (table, pairs->failed_quanta + row * gb_failed_quanta_stride(table),
     settlement->climb.failed_theta[rung][lane], cell->gain, cell->loss, pairs->revenue);
    return pairs->revenue;
}

static float *day_revenue_of(const gb_settlement *settlement, size_t cell) {
    const size_t day = cell - settlement->layout.period_cell_count;
    return settlement->pairs->day_revenue + day * GB_BLOCK * settlement->activation->padded;
}

static void find_days_fed(const gb_settlement *settlement, stream *cells) {
    const gb_layout *layout = &settlement->layout;
    for (size_t day = layout->period_cell_count; day < layout->cell_count; day++) {
        const size_t part = gb_layout_part(layout, day, cells->ladder->period);
        if (part >= cells->first_cell && part < cells->end_cell)
            settlement->pairs->days_fed[cells->days_fed++] = day_revenue_of(settlement, day);
    }
}

/* What one signal's revenues give, apart from histograms. */
static void take_spread(gb_settlement *settlement, const stream *cells, size_t lane, const float *revenue) {
    const size_t padded = settlement->activation->padded;
    const double variance = variance_of(settlement->activation, revenue);
    for (size_t cell = cells->first_cell; cell < cells->end_cell; cell++)
        settlement->rows[cell].variance_within[lane] = variance;
    for (size_t day = 0; day < cells->days_fed; day++)
        GB_VECTOR(gb_pairs_accumulate)(revenue, padded, settlement->pairs->days_fed[day] + lane * padded);
}

/* Serves the stream's cells whose bins have the width of those of `leader`, the first of them. */
static void settle_width(gb_settlement *settlement, const stream *cells, size_t leader) {
    const size_t realisations = settlement->activation->realisations;
    const double width = settlement->grids[leader].width;
    gb_row_histogram *row_histograms = settlement->pairs->row_histograms;
    bool shared = false;
    for (size_t cell = leader + 1; cell < cells->end_cell; cell++)
        shared |= settlement->grids[cell].width == width && width > 0 && realisations >= SHARING_PAYS_FROM;
    for (size_t lane = cells->first_lane; lane < cells->end_lane; lane++) {
        const float *revenue = revenue_of(settlement, cells, lane);
        if (leader == cells->first_cell)
            take_spread(settlement, cells, lane, revenue);
        if (shared)
            GB_VECTOR(gb_row_histogram_count)(&row_histograms[lane], revenue, realisations, width);
        for (size_t cell = leader; !shared && cell < cells->end_cell; cell++)
            if (settlement->grids[cell].width == width)
                count_pairs(settlement, cell, lane, revenue);
    }
    for (size_t cell = leader; shared && cell < cells->end_cell; cell++)
        for (size_t lane = cells->first_lane;
             settlement->grids[cell].width == width && lane < cells->end_lane; lane++)
            note_bins_below(settlement, cell,
                            GB_VECTOR(gb_histogram_merge)(histogram_of(settlement, cell),
                                                          offset_of(settlement, cell, lane),
                                                          &row_histograms[lane]));
}

static void settle_stream(gb_settlement *settlement, stream cells) {
    const bool varies = gb_cell_depends_on_frequency(&settlement->layout.cells[cells.first_cell]);
    find_days_fed(settlement, &cells);
    for (size_t cell = cells.first_cell; cell < cells.end_cell; cell++) {
        size_t leader = cells.first_cell;
        while (settlement->grids[leader].width != settlement->grids[cell].width)
            leader++;
        if (varies && leader == cell)
            settle_width(settlement, &cells, leader);
        for (size_t lane = cells.first_lane; !varies && lane < cells.end_lane; lane++)
            count_pairs(settlement, cell, lane, NULL);
    }
}

static size_t end_of_stream(const gb_cell *cells, size_t first, size_t ladder_end) {
    size_t end = first + 1;
    while (end < ladder_end && cells[end].rung == cells[first].rung && cells[end].gain == cells[first].gain &&
           cells[end].loss == cells[first].loss)
        end++;
    return end;
}

void gb_pairs_settle_ladder(gb_settlement *settlement, const gb_ladder *ladder) {
    gb_pairs *pairs = settlement->pairs;
    const gb_activation *table = &settlement->activation[ladder->period];
    const gb_cell *cells = settlement->layout.cells;
    const size_t lanes = settlement->lanes[ladder->set];
    bool needs_theta = false;
    for (size_t cell = ladder->first_cell; cell < ladder->end_cell; cell++)
        needs_theta |= gb_cell_depends_on_frequency(&cells[cell]);
    if (needs_theta)
        list_failed_steps(pairs, &settlement->climb, ladder->rung_count, table->steps);
    for (size_t lane = 0; lane < lanes; lane += pairs->signals_at_once) {
        const size_t signals = gb_size_min(pairs->signals_at_once, lanes - lane);
        if (needs_theta)
            GB_VECTOR(gb_pairs_sum_failed)
            (table, pairs->lists + lane, signals, ladder->rung_count, pairs->failed_quanta);
        for (size_t first = ladder->first_cell, end; first < ladder->end_cell; first = end) {
            end = end_of_stream(cells, first, ladder->end_cell);
            settle_stream(settlement, (stream){ladder, first, end, lane, lane + signals, 0});
        }
    }
}

void gb_pairs_settle_day(gb_settlement *settlement, size_t cell) {
    const gb_activation *table = settlement->activation;
    for (size_t lane = 0; lane < settlement->lanes[settlement->layout.cells[cell].set]; lane++) {
        float *revenue = day_revenue_of(settlement, cell) + lane * table->padded;
        settlement->rows[cell].variance_within[lane] = variance_of(table, revenue);
        count_pairs(settlement, cell, lane, revenue);
        memset(revenue, 0, table->padded * sizeof *revenue);
    }
}
