#include "backtest/judge/audit.h"

#include <math.h>

#include "backtest/judge/balancing.h"

static double unavailability_over(const gb_day_row *first, const gb_day_row *end) {
    double sold_h = 0;
    double failed_h = 0;
    for (const gb_day_row *day = first; day < end; day++) {
        sold_h += day->sold_h;
        failed_h += day->sold_h > 0 ? day->sold_h * day->unavailability : 0;
    }
    return sold_h > 0 ? failed_h / sold_h : NAN;
}

size_t gb_audit_least_days(size_t audit_days) {
    return (audit_days + 1) / 2;
}

double gb_audit_days(gb_day_row *days, size_t count, size_t audit_days) {
    const size_t least = gb_audit_least_days(audit_days);
    size_t first = 0;
    double worst = NAN;
    for (size_t end = 1; end <= count; end++) {
        gb_day_row *day = &days[end - 1];
        const double from = day->date + 1 - (double)audit_days;
        while (days[first].date < from && end - first > least)
            first++;
        const bool counts = (from >= days->date && end >= least) || end == count;
        day->audit_unavailability = counts ? unavailability_over(days + first, days + end) : NAN;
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
            gb_balancing_add(&month.balancing, month.sold_h, &day->balancing, day->sold_h);
            month.sold_h += day->sold_h;
        }
        month.unavailability = unavailability_over(first, day);
        GB_TRY(gb_backtest_record_add(arena, record, GB_TABLE_MONTHS, &month, error));
    }
    return GB_OK;
}
