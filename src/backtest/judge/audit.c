#include "backtest/judge/audit.h"

#include <math.h>

static double unavailability_over(const gb_day_row *first, const gb_day_row *end) {
    double sold_h = 0;
    double failed_h = 0;
    for (const gb_day_row *day = first; day < end; day++) {
        sold_h += day->sold_h;
        failed_h += day->sold_h > 0 ? day->sold_h * day->unavailability : 0;
    }
    return sold_h > 0 ? failed_h / sold_h : NAN;
}

double gb_audit_days(gb_day_row *days, size_t count, size_t audit_days) {
    const gb_day_row *first = days;
    double worst = NAN;
    for (gb_day_row *day = days; day < days + count; day++) {
        const double from = day->date + 1 - (double)audit_days;
        while (first->date < from)
            first++;
        day->audit_unavailability =
            from >= days->date || day + 1 == days + count ? unavailability_over(first, day + 1) : NAN;
        worst = fmax(worst, day->audit_unavailability);
    }
    return worst;
}

static double month_of(const gb_day_row *day) {
    return day->date + 1 - gb_time_local(NULL, day->date * GB_DAY_S).day;
}

gb_status gb_audit_add_months(gb_arena *arena, gb_backtest_record *record, size_t replay, gb_error *error) {
    size_t count;
    const gb_day_row *day = gb_backtest_record_rows(record, GB_TABLE_DAYS, replay, &count);
    for (const gb_day_row *end = day + count; day < end;) {
        const gb_day_row *first = day;
        gb_month_row month = {day->replay, month_of(day), .risk_limit = day->risk_limit};
        for (; day < end && month_of(day) == month.month; day++) {
            month.days++;
            month.revenue += day->revenue;
            month.reserve_revenue += day->reserve_revenue;
            month.energy_only_revenue += day->energy_only_revenue;
            month.sold_h += day->sold_h;
        }
        month.unavailability = unavailability_over(first, day);
        GB_TRY(gb_backtest_record_add(arena, record, GB_TABLE_MONTHS, &month, error));
    }
    return GB_OK;
}
