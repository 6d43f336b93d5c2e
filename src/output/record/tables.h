/* bids.csv, and where they apply risk_deviation.csv and sensitivity.csv. */
#ifndef GB_OUTPUT_RECORD_TABLES_H
#define GB_OUTPUT_RECORD_TABLES_H

#include "output/record/record.h"

gb_status gb_record_stage_tables(const gb_record *record, gb_folder *folder, gb_error *error);

#endif
