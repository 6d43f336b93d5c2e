/* A pool beside each of its plants on its own: plants.csv, and what the reports of runs and replays say of
 * it. */
#ifndef GB_OUTPUT_PLANTS_H
#define GB_OUTPUT_PLANTS_H

#include "output/page.h"

#define GB_POOL_NAME "pool"

/* Money is for the whole time that was bid for, and `unavailability` is of the time sold. */
typedef struct {
    double case_index;
    const char *wind_set, *plant;
    double risk_limit, mean_reserve_mw, unavailability, reserve_gain, revenue, rated_mw;
} gb_plant_row;

/* For each case, wind set and limit: the plants, and then the pool. It is empty without a pool. */
typedef struct {
    gb_plant_row *rows;
    size_t count, capacity;
} gb_plant_table;

gb_status gb_plant_table_add(gb_arena *arena, gb_plant_table *table, gb_plant_row row, gb_error *error);

void gb_plant_table_store(gb_arena *arena, const gb_plant_table *table, gb_h5 *file);
gb_status gb_plant_table_load(gb_arena *arena, gb_h5 *file, size_t case_count, gb_plant_table *table,
                              gb_error *error);

/* `keys` are the columns of the swept keys, each with a case's value `stride` after the one before. */
gb_status gb_plant_table_stage_csv(const gb_plant_table *table, const gb_sheet *keys, size_t stride,
                                   gb_folder *folder, gb_error *error);

/* The rows that a report speaks of: those of the first pool and wind set, at the limit nearest to this one.
 */
typedef struct {
    const gb_plant_table *table;
    double risk_limit;
    const char *currency;
    bool promised; /* nothing was settled */
    bool swept;
} gb_plant_view;

/* These do nothing without a pool. The first two add a sentence on what pooling adds. */
void gb_plants_answer(const gb_plant_view *view, gb_text *answer);
void gb_plants_terminal(const gb_plant_view *view, gb_text *terminal);
void gb_plants_page(const gb_plant_view *view, gb_page *page);

#endif
