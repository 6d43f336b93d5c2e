/* report.html, and each of its figures as a file. */
#ifndef GB_OUTPUT_REPORT_REPORT_H
#define GB_OUTPUT_REPORT_REPORT_H

#include "output/record/record.h"

typedef struct {
    const gb_record_case *of; /* the case whose bid an answer is about; may be NULL */
    bool is_best;             /* it earns most of a sweep, whose risks the answer tells too */
} gb_report_subject;

/* Appends the answer, in three sentences and its caveats. For bids that were not settled it tells their
 * promises. */
gb_report_subject gb_report_headline(const gb_record *record, gb_text *answer);

gb_status gb_report_stage(const gb_record *record, const gb_text *answer, gb_report_subject subject,
                          gb_folder *folder, gb_error *error);

/* Appends the table and the answer of a record with thresholds or indices. */
void gb_report_incentive_terminal(const gb_record *record, gb_text *text);

/* Named cases in the order of their revenue; false unless several were settled. */
bool gb_report_ranking(const gb_record *record, gb_sheet *sheet);

#endif
