/* report.html, and each of its figures as a file. */
#ifndef GB_OUTPUT_REPORT_REPORT_H
#define GB_OUTPUT_REPORT_REPORT_H

#include "output/record/record.h"

/* Appends the answer, in three sentences and its caveats. For bids that were not settled it tells their
 * promises. */
void gb_report_headline(const gb_record *record, gb_text *answer);

gb_status gb_report_stage(const gb_record *record, const gb_text *answer, gb_folder *folder, gb_error *error);

/* Appends the table and the answer of a record with thresholds or indices. */
void gb_report_incentive_terminal(const gb_record *record, gb_text *text);

/* Named cases in the order of their revenue; false unless several were settled. */
bool gb_report_ranking(const gb_record *record, gb_sheet *sheet);

#endif
