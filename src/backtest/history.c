#include "backtest/history.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"

double gb_history_mean(const gb_history *history, gb_track_name name, size_t period) {
    return gb_mean(gb_history_at(history, name, period), history->tracks[name].width);
}

void gb_history_quantiles(const gb_history *history, size_t period, double *quantile_mw) {
    const size_t count = history->tracks[GB_HISTORY_QUANTILE_FORECAST].width;
    for (size_t i = 0; i < count; i++)
        quantile_mw[i] =
            gb_clamp(gb_history_at(history, GB_HISTORY_QUANTILE_FORECAST, period)[i], 0, history->rated_mw);
    gb_sort(quantile_mw, count);
}

bool gb_history_covers(const gb_history *history, gb_track_name name, const gb_delivery_day *day) {
    const size_t count = day->periods * history->tracks[name].width;
    return count > 0 && !isnan(gb_mean(gb_history_at(history, name, day->first), count));
}

gb_status gb_known_start(gb_arena *arena, const gb_history *history, gb_known *known, gb_error *error) {
    *known = (gb_known){.history = *history};
    for (size_t name = 0; name < GB_HISTORY_TRACKS; name++) {
        gb_track *track = &known->history.tracks[name];
        const size_t count = history->periods * track->width;
        GB_NEW(arena, track->values, count, error);
        for (size_t i = 0; i < count; i++)
            track->values[i] = NAN;
    }
    return GB_OK;
}

void gb_known_advance(gb_known *known, const gb_history *history, size_t day) {
    for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++) {
        const size_t from = known->day ? known->day->known[name] : 0;
        const size_t count = (history->days[day].known[name] - from) * history->tracks[name].width;
        if (count > 0)
            memcpy(gb_history_at(&known->history, name, from), gb_history_at(history, name, from),
                   count * sizeof(double));
    }
    known->day = &history->days[day];
}
