/* Adds to each case's caveats how far its revenue relies on a deep market, and on foresight. */
#ifndef GB_OUTPUT_RECORD_RELIANCE_H
#define GB_OUTPUT_RECORD_RELIANCE_H

#include "output/record/record.h"

gb_status gb_record_add_market_caveats(const gb_plan *plan, gb_record *record, gb_error *error);

#endif
