/* A workspace's life, and reading its table. */
#include "library/workspace.h"

#include <stdlib.h>
#include <string.h>

#include "base/version.h"

const char *gustbid_version(void) {
    return gb_version();
}

gustbid_workspace *gustbid_create(void) {
    return calloc(1, sizeof(gustbid_workspace));
}

void gustbid_free(gustbid_workspace *workspace) {
    if (workspace)
        gb_arena_free(&workspace->arena);
    free(workspace);
}

const char *gustbid_message(const gustbid_workspace *workspace) {
    return workspace ? workspace->error.message : "the workspace is NULL";
}

typedef struct {
    const char *name;
    double value;
} named_value;

static bool find(const named_value *values, size_t count, const char *name, double *value) {
    for (size_t i = 0; i < count; i++) {
        if (!strcmp(values[i].name, name)) {
            *value = values[i].value;
            return true;
        }
    }
    return false;
}

static bool find_promise(const gb_bid *bid, const char *name, double *value) {
    const named_value values[] = {{"risk", bid->risk},
                                  {"expected_energy", bid->expected_energy},
                                  {"expected_reserve", bid->expected_reserve},
                                  {"expected_total", bid->expected_energy + bid->expected_reserve}};
    return find(values, GB_COUNT(values), name, value);
}

static bool find_outcome(const gb_outcome *outcome, const char *name, double *value) {
#define NAMED(field) ((named_value){#field, outcome->field})
    const named_value values[] = {
        NAMED(unavailability),     NAMED(unavailability_ci95), NAMED(any_shortfall),
        NAMED(actual_energy),      NAMED(actual_capacity),     NAMED(actual_activation),
        NAMED(actual_reserve),     NAMED(actual_total),        NAMED(total_ci95),
        NAMED(opportunity_cost),   NAMED(total_std),           NAMED(total_p05),
        NAMED(total_p50),          NAMED(total_p95),           NAMED(total_cvar05),
        NAMED(any_shortfall_ci95), NAMED(energy_only_total),   NAMED(reserve_gain),
        NAMED(reserve_gain_ci95)};
#undef NAMED
    return find(values, GB_COUNT(values), name, value);
}

static bool find_cell(const gustbid_workspace *workspace, size_t row, const char *name, double *value) {
    const gb_bid *bid = &workspace->bids[row];
    const named_value values[] = {{"energy_bid_mw", bid->energy_mw}, {"reserve_bid_mw", bid->reserve_mw}};
    return find(values, GB_COUNT(values), name, value) ||
           (workspace->outcomes ? find_outcome(&workspace->outcomes[row], name, value)
                                : find_promise(bid, name, value));
}

static gb_status copy_column(const gustbid_workspace *workspace, const char *name, size_t rows,
                             double *values, gb_error *error) {
    if (!name || !values)
        return GB_REFUSE(error, "the column's name or its array is NULL");
    if (!workspace->bids)
        return GB_REFUSE(error, "there is no table yet: call gustbid_bid or gustbid_settle first");
    if (rows != workspace->rows)
        return GB_REFUSE(error, "the table has %zu rows, not %zu", workspace->rows, rows);
    for (size_t row = 0; row < rows; row++)
        if (!find_cell(workspace, row, name, &values[row]))
            return GB_REFUSE(error, "the table of %s has no column '%s': gustbid.h lists them",
                             workspace->outcomes ? "gustbid_settle" : "gustbid_bid", name);
    return GB_OK;
}

gustbid_status gustbid_column(gustbid_workspace *workspace, const char *name, size_t rows, double *values) {
    if (!workspace)
        return GUSTBID_BAD_INPUT;
    return gb_library_conclude(workspace, copy_column(workspace, name, rows, values, &workspace->error));
}
