/* SIGUSR1, SIGTERM, SIGINT and a time limit ask a job to write its checkpoint and stop. */
#ifndef GB_BASE_STOP_H
#define GB_BASE_STOP_H

#include <stdbool.h>

/* Installs the signal handlers. A second SIGINT ends the process at once. */
void gb_stop_listen(void);
/* From this time on gb_clock_s, a stop counts as requested. */
void gb_stop_at(double clock_s);
double gb_stop_in_s(void);
bool gb_stop_requested(void);

#endif
