/* A clock for time limits and for timing work. */
#ifndef GB_BASE_CLOCK_H
#define GB_BASE_CLOCK_H

/* Seconds on a clock that never jumps; only differences mean anything. */
double gb_clock_s(void);

#endif
