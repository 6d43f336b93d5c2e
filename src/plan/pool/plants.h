/* The plants of a study. Each is planned as a lone plant would be, by a planner that sees its keys. The other
 * files of this folder join what those planners make. A study without a pool is its own only plant. */
#ifndef GB_PLAN_POOL_PLANTS_H
#define GB_PLAN_POOL_PLANTS_H

#include "plan/planner.h"

/* Whether there are several plants to join. A pool of one is planned as that plant. */
static inline bool gb_plan_is_pool(const gb_planner *planner) {
    return gb_study_plant_count(&planner->study) > 1;
}

static inline size_t gb_plan_plant_count(const gb_planner *planner) {
    return gb_size_max(gb_study_plant_count(&planner->study), 1);
}

/* The planner of item `index` of `plants`. */
static inline gb_planner gb_plan_of_plant(const gb_planner *planner, size_t index) {
    gb_planner plant = *planner;
    plant.study.plant = index + 1;
    return plant;
}

/* The way back, to the planner of all plants together. */
static inline gb_planner gb_plan_of_pool(const gb_planner *planner) {
    gb_planner pool = *planner;
    pool.study.plant = 0;
    pool.pool_share = 0;
    return pool;
}

const char *gb_plan_plant_name(const gb_planner *planner, size_t index);

/* Visits each plant in turn. In a pool, what a visit refuses, warns of or notes ends with the plant's name.
 * What several plants say alike is said once. */
typedef gb_status gb_plant_visit(const gb_planner *plant, size_t index, void *context, gb_error *error);
gb_status gb_plan_visit_plants(const gb_planner *planner, gb_plant_visit *visit, void *context,
                               gb_error *error);

/* Refuses too many plants, names that do not tell them apart, and keys that a pool cannot follow. */
gb_status gb_plan_check_plants(const gb_planner *planner, gb_error *error);

#endif
