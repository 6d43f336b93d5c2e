/* The workspace behind the library's public functions: the caller's settings, and the last table of results.
 */
#ifndef GB_LIBRARY_WORKSPACE_H
#define GB_LIBRARY_WORKSPACE_H

#include <gustbid/gustbid.h>

#include "base/arena.h"
#include "market/reader.h"
#include "settle/outcome.h"

enum { GB_LIBRARY_MAX_KEYS = 64 };

/* A key's numbers, or its word's index among the choices. `count` is 0 until it is set. */
typedef struct {
    size_t count;
    double values[GB_MAX_CURVE_POINTS];
} gb_library_setting;

struct gustbid_workspace {
    gb_library_setting settings[GB_LIBRARY_MAX_KEYS]; /* [row of the table in settings.c] */
    gb_error error;
    gb_arena arena; /* of the last table */
    size_t rows;
    const gb_bid *bids;         /* [row]; NULL while there is no table */
    const gb_outcome *outcomes; /* [row]; NULL unless the bids were settled */
};

/* The settings in the form that bidding and settlement take. */
typedef struct {
    double rated_mw, period_min;
    size_t intervals;
    gb_prices prices;
    gb_rules rules;
    gb_activation_curve curve;
} gb_library_market;

/* A workspace's settings, as `number` and `list` of gb_market_reader give them. */
double gb_library_number(const void *workspace, const char *path);
size_t gb_library_list(const void *workspace, const char *path, const double **numbers);
gb_market_reader gb_library_market_reader(const gustbid_workspace *workspace);

/* Refuses settings that are missing or do not go together. `as_expected` gives the bidder's prices. */
gb_status gb_library_read_market(gustbid_workspace *workspace, bool as_expected, gb_library_market *market,
                                 gb_error *error);

/* Ends every public call: clears the message of one that worked. */
static inline gustbid_status gb_library_conclude(gustbid_workspace *workspace, gb_status status) {
    if (status == GB_OK)
        workspace->error.message[0] = '\0';
    return status == GB_OK ? GUSTBID_OK : status == GB_BAD_INPUT ? GUSTBID_BAD_INPUT : GUSTBID_FAILED;
}

#endif
