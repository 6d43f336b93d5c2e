#include "settle/pairs.h"

#include "base/portable_math.h"
#include "settle/failures.h"
#include "settle/histogram_simd.h"
#include "settle/pairs_simd.h"

/* Merging a row histogram costs about as much as counting this many pairs. */
enum { SHARING_PAYS_FROM = 512 };

struct gb_pairs {
    gb_failures *failures;
    size_t lanes_at_once;
    float *revenue;     /* [padded] */
    float *day_revenue; /* [day cell][GB_BLOCK][padded] */
    float **days_fed;   /* the parts of `day_revenue` that the stream at hand belongs to */
    gb_row_histogram row_histograms[GB_BLOCK];
};

/* Neighbouring cells with one rung and the same activation prices have the same centred revenues. */
typedef struct {
    size_t first_cell, end_cell;
    size_t rung; /* within the flight */
    size_t first_lane, end_lane;
    size_t days_fed;
} stream;

gb_status gb_pairs_create(gb_arena *arena, const gb_settlement *settlement, gb_pairs **pairs,
                          gb_error *error) {
    const gb_layout *layout = &settlement->layout;
    const size_t padded = settlement->activation->padded;
    const size_t days = layout->cell_count - layout->period_cell_count;
    gb_pairs *made;
    GB_NEW(arena, made, 1, error);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        GB_NEW(arena, made->row_histograms[lane].outliers, padded, error);
    GB_NEW(arena, made->revenue, padded, error);
    GB_NEW(arena, made->day_revenue, days * GB_BLOCK * padded, error);
    gb_arena_prefault(made->day_revenue);
    GB_NEW(arena, made->days_fed, days, error);
    *pairs = made;
    return gb_failures_create(arena, layout, settlement->activation, &made->failures, &made->lanes_at_once,
                              error);
}

static int64_t *histogram_of(const gb_settlement *settlement, size_t cell) {
    return settlement->tally.histograms + cell * GB_TAIL_BINS;
}

static int32_t offset_of(const gb_settlement *settlement, size_t cell, size_t lane) {
    const gb_grid *grid = &settlement->grids[cell];
    const double widths = (settlement->rows[cell].total[lane] - grid->centre) / grid->width;
    return (int32_t)((gb_clamp(widths, -0x1p30, 0x1p30) + GB_ROUNDER) - GB_ROUNDER) + GB_TAIL_BINS / 2;
}

static void note_bins_below(gb_settlement *settlement, size_t cell, int64_t bins_below) {
    if (bins_below)
        gb_exact_sum_add(&settlement->tally.cells[cell].bins_below, (double)bins_below);
}

/* Counts a signal's pairs into the cell's histogram, if it keeps one, and returns their variance. */
static double count_row(gb_settlement *settlement, size_t cell, size_t lane, gb_pair_row *row) {
    row->width = settlement->grids[cell].width;
    row->histogram = row->width > 0 ? histogram_of(settlement, cell) : NULL;
    row->offset = row->width > 0 ? offset_of(settlement, cell, lane) : 0;
    const gb_row_spread spread = GB_VECTOR(gb_pairs_visit, row);
    note_bins_below(settlement, cell, spread.bins_below);
    return spread.variance;
}

static gb_pair_row row_of(const gb_settlement *settlement, const stream *cells, size_t lane) {
    const gb_cell *cell = &settlement->layout.cells[cells->first_cell];
    const gb_activation *table = &settlement->activation[cell->period];
    return (gb_pair_row){.table = table,
                         .centred_sum = table->centred_sum,
                         .failed_quanta = gb_failures_of(settlement->pairs->failures, cells->rung, lane),
                         .upcoming_quanta = gb_failures_of(settlement->pairs->failures, cells->rung,
                                                           gb_size_min(lane + 1, cells->end_lane - 1)),
                         .gain = cell->gain,
                         .loss = cell->loss,
                         .mean_failed_theta = settlement->climb.failed_theta[cells->rung][lane],
                         .revenue = cells->days_fed ? settlement->pairs->revenue : NULL};
}

static float *day_revenue_of(const gb_settlement *settlement, size_t cell) {
    const size_t day = cell - settlement->layout.period_cell_count;
    return settlement->pairs->day_revenue + day * GB_BLOCK * settlement->activation->padded;
}

static void find_days_fed(const gb_settlement *settlement, stream *cells) {
    const gb_layout *layout = &settlement->layout;
    for (size_t day = layout->period_cell_count; day < layout->cell_count; day++) {
        const size_t part = gb_layout_part(layout, day, layout->cells[cells->first_cell].period);
        if (part >= cells->first_cell && part < cells->end_cell)
            settlement->pairs->days_fed[cells->days_fed++] = day_revenue_of(settlement, day);
    }
}

static void feed_days(const gb_settlement *settlement, const stream *cells, size_t lane) {
    const gb_pairs *pairs = settlement->pairs;
    const size_t padded = settlement->activation->padded;
    for (size_t day = 0; day < cells->days_fed; day++)
        GB_VECTOR(gb_pairs_accumulate, pairs->revenue, padded, pairs->days_fed[day] + lane * padded);
}

/* The cells of a stream whose bins have one width: `leader` is the first of them. */
typedef struct {
    size_t leader;
    bool several;
    double variance[GB_BLOCK];
    const gb_row_histogram *counted[GB_BLOCK]; /* NULL where the pairs went straight into the histograms */
} width_group;

static bool in_group(const gb_settlement *settlement, const width_group *group, size_t cell) {
    return settlement->grids[cell].width == settlement->grids[group->leader].width;
}

/* A row is counted once for all cells of the group; and once for all signals that never fail. */
static void visit_rows(gb_settlement *settlement, const stream *cells, width_group *group) {
    gb_pairs *pairs = settlement->pairs;
    const size_t realisations = settlement->activation->realisations;
    const double width = settlement->grids[group->leader].width;
    const bool can_share = width > 0 && realisations >= SHARING_PAYS_FROM;
    size_t steady_lane = GB_BLOCK;
    for (size_t lane = cells->first_lane; lane < cells->end_lane; lane++) {
        gb_pair_row row = row_of(settlement, cells, lane);
        const bool steady = can_share && row.failed_quanta == gb_failures_none(pairs->failures);
        if (steady && steady_lane < lane) {
            group->counted[lane] = group->counted[steady_lane];
            group->variance[lane] =
                cells->days_fed ? GB_VECTOR(gb_pairs_visit, &row).variance : group->variance[steady_lane];
        } else if (steady || (can_share && group->several)) {
            row.revenue = pairs->revenue;
            group->variance[lane] = GB_VECTOR(gb_pairs_visit, &row).variance;
            GB_VECTOR(gb_row_histogram_count, &pairs->row_histograms[lane], row.revenue, realisations, width);
            group->counted[lane] = &pairs->row_histograms[lane];
            steady_lane = steady ? lane : steady_lane;
        } else {
            for (size_t cell = group->leader; cell < cells->end_cell; cell++)
                if (cell == group->leader || (width > 0 && in_group(settlement, group, cell)))
                    group->variance[lane] = count_row(settlement, cell, lane, &row);
        }
        if (group->leader == cells->first_cell)
            feed_days(settlement, cells, lane);
    }
}

static void settle_width(gb_settlement *settlement, const stream *cells, size_t leader) {
    width_group group = {.leader = leader};
    for (size_t cell = leader + 1; cell < cells->end_cell; cell++)
        group.several |= in_group(settlement, &group, cell);
    visit_rows(settlement, cells, &group);
    for (size_t cell = leader; cell < cells->end_cell; cell++)
        for (size_t lane = cells->first_lane; in_group(settlement, &group, cell) && lane < cells->end_lane;
             lane++) {
            settlement->rows[cell].variance_within[lane] = group.variance[lane];
            if (group.counted[lane])
                note_bins_below(settlement, cell,
                                GB_VECTOR(gb_histogram_merge, histogram_of(settlement, cell),
                                          offset_of(settlement, cell, lane), group.counted[lane]));
        }
}

/* Where activation earns nothing, all of a signal's pairs fall into one bin. */
static void settle_flat(gb_settlement *settlement, const stream *cells, size_t cell) {
    const int64_t pairs = (int64_t)settlement->activation->realisations;
    for (size_t lane = cells->first_lane; settlement->grids[cell].width > 0 && lane < cells->end_lane; lane++)
        note_bins_below(
            settlement, cell,
            gb_histogram_add(histogram_of(settlement, cell), offset_of(settlement, cell, lane), pairs));
}

static void settle_stream(gb_settlement *settlement, stream cells) {
    find_days_fed(settlement, &cells);
    for (size_t cell = cells.first_cell; cell < cells.end_cell; cell++) {
        size_t leader = cells.first_cell;
        while (settlement->grids[leader].width != settlement->grids[cell].width)
            leader++;
        if (!gb_cell_depends_on_frequency(&settlement->layout.cells[cell]))
            settle_flat(settlement, &cells, cell);
        else if (leader == cell)
            settle_width(settlement, &cells, leader);
    }
}

static size_t end_of_stream(const gb_cell *cells, size_t first, size_t flight_end) {
    size_t end = first + 1;
    while (end < flight_end && cells[end].rung == cells[first].rung && cells[end].gain == cells[first].gain &&
           cells[end].loss == cells[first].loss)
        end++;
    return end;
}

void gb_pairs_settle_flight(gb_settlement *settlement, const gb_flight *flight) {
    const gb_pairs *pairs = settlement->pairs;
    const gb_ladder *ladder = flight->ladders;
    const gb_cell *cells = settlement->layout.cells;
    const size_t end_cell = ladder[flight->ladder_count - 1].end_cell;
    const size_t lanes = settlement->lanes[ladder->set];
    bool needs_theta = false;
    for (size_t cell = ladder->first_cell; cell < end_cell; cell++)
        needs_theta |= gb_cell_depends_on_frequency(&cells[cell]);
    for (size_t lane = 0; lane < lanes; lane += pairs->lanes_at_once) {
        const size_t end_lane = gb_size_min(lane + pairs->lanes_at_once, lanes);
        if (needs_theta)
            gb_failures_sum(pairs->failures, &settlement->activation[ladder->period], flight,
                            settlement->climb.failed_steps, settlement->rungs_held, lane, end_lane);
        for (size_t first = ladder->first_cell, end; first < end_cell; first = end) {
            end = end_of_stream(cells, first, end_cell);
            settle_stream(settlement,
                          (stream){first, end, cells[first].rung - ladder->first_rung, lane, end_lane, 0});
        }
    }
}

void gb_pairs_settle_day(gb_settlement *settlement, size_t cell) {
    const gb_activation *table = settlement->activation;
    for (size_t lane = 0; lane < settlement->lanes[settlement->layout.cells[cell].set]; lane++) {
        float *revenue = day_revenue_of(settlement, cell) + lane * table->padded;
        gb_pair_row row = {.table = table,
                           .centred_sum = revenue,
                           .failed_quanta = gb_failures_none(settlement->pairs->failures),
                           .upcoming_quanta = gb_failures_none(settlement->pairs->failures),
                           .gain = 1};
        settlement->rows[cell].variance_within[lane] = count_row(settlement, cell, lane, &row);
        memset(revenue, 0, table->padded * sizeof *revenue);
    }
}
