/* The table of a pool and its plants, for a run or for its bids alone. */
#ifndef GB_OUTPUT_RECORD_PLANTS_H
#define GB_OUTPUT_RECORD_PLANTS_H

#include "output/record/record.h"

/* `outcomes` is NULL for the bids alone, whose promises then fill the table. */
gb_status gb_record_add_plants(const gb_plan *plan, const gb_case_outcome *outcomes, gb_record *record,
                               gb_error *error);

gb_status gb_record_stage_plants(const gb_record *record, gb_folder *folder, gb_error *error);

gb_plant_view gb_record_plant_view(const gb_record *record);

#endif
