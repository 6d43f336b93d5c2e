/* bids.csv, and where they apply risk_deviation.csv and sensitivity.csv. */
#ifndef GB_OUTPUT_RECORD_TABLES_H
#define GB_OUTPUT_RECORD_TABLES_H

#include "output/csv.h"
#include "output/record/record.h"

/* The columns that name a case: its number, and its swept keys. */
void gb_record_case_header(const gb_record *record, gb_csv *csv);
void gb_record_case_cells(const gb_record *record, size_t case_index, gb_csv *csv);

gb_status gb_record_stage_tables(const gb_record *record, gb_folder *folder, gb_error *error);

#endif
