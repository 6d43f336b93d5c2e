/* A run's cases as batteries to choose from. */
#ifndef GB_OUTPUT_REPORT_BATTERIES_H
#define GB_OUTPUT_REPORT_BATTERIES_H

#include "output/payback.h"
#include "output/record/record.h"

/* At the usual limit, in the middle wind set. It has no cases unless the study gives a battery's cost. */
gb_payback gb_report_batteries(const gb_record *record);

#endif
