/* The results in short: for the terminal, and as risk_deviation.md and .tex for papers. */
#ifndef GB_OUTPUT_SUMMARY_H
#define GB_OUTPUT_SUMMARY_H

#include "output/record/record.h"

void gb_summary_terminal(const gb_record *record, gb_text *text);
gb_status gb_summary_stage_for_papers(const gb_record *record, gb_folder *folder, gb_error *error);

#endif
