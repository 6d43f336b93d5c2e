/* schedule.csv: the bids in the form in which they are submitted. */
#ifndef GB_OUTPUT_RECORD_SCHEDULE_H
#define GB_OUTPUT_RECORD_SCHEDULE_H

#include "output/record/record.h"

/* The least multiple of a market's step that has at most three decimals: 0.001 MW where there is no step. */
double gb_schedule_step_mw(double market_step_mw);

gb_status gb_schedule_stage(const gb_record *record, gb_folder *folder, gb_error *error);

#endif
