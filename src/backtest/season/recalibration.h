/* Steers the risk level at which a limit is bid for, by the failures seen so far: adaptive conformal
 * inference (Gibbs and Candès, 2021). */
#ifndef GB_BACKTEST_SEASON_RECALIBRATION_H
#define GB_BACKTEST_SEASON_RECALIBRATION_H

#include "backtest/season/season.h"

/* `levels` is [limit]: where each limit stands after all that has been `seen` since the first judged day.
 * Unless `known` is 0, they come in as they stood after that many periods. */
void gb_recalibrate(const gb_season *season, gb_deliveries seen, size_t known, double *levels);

#endif
