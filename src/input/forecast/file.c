/* Tells a forecast file's layout from its header, and reads those with a row for each period. */
#include "input/forecast/file.h"

#include <math.h>
#include <strings.h>

#include "input/forecast/columns.h"
#include "input/table.h"

static const char speed_words[] = "speed|speeds|windspeed|ws|m/s|ms-1|mps|km/h|kmh|kph|knots|kn|kt|mph";
static const char power_words[] = "power|production|w|kw|mw|gw|kwh|mwh|pu";

static gb_status rows_by_time(gb_arena *scratch, const gb_forecast_file *file, const gb_source *source,
                              const gb_column_request *requests, size_t count, double *rows,
                              gb_error *error) {
    gb_series series;
    GB_TRY(gb_series_read(scratch, source, requests, count, file->log, &series, error));
    const double span_s = series.end_s[series.rows - 1] - series.start_s[0];
    const double study_s = file->period_s * (double)file->period_count;
    const bool by_date = series.dated && file->dated;
    if (!by_date && fabs(span_s - study_s) > 1)
        return GB_REFUSE_KEY(file->study, "forecast.file", error, "covers %g hours, and the study %g: %s",
                             span_s / GB_HOUR_S, study_s / GB_HOUR_S,
                             series.dated ? "choose the delivery day with market.day"
                                          : "set market.periods to match");
    double *values;
    GB_NEW(scratch, values, file->period_count, error);
    for (size_t column = 0; column < count; column++) {
        GB_TRY(gb_series_require(&series, column, file->zone, by_date ? file->start_s : series.start_s[0],
                                 file->period_s, file->period_count, values, error));
        for (size_t period = 0; period < file->period_count; period++)
            rows[period * count + column] = values[period];
    }
    return GB_OK;
}

static gb_status rows_in_order(gb_arena *scratch, const gb_forecast_file *file, const gb_source *source,
                               const gb_column_request *requests, size_t count, double *rows,
                               gb_error *error) {
    gb_table table;
    GB_TRY(gb_table_read(scratch, source, requests, count, file->log, &table, error));
    if (!gb_forecast_file_fits(file, table.rows))
        return GB_REFUSE_KEY(file->study, "forecast.file", error,
                             "has %zu rows for %zu period%s: %s, or choose rows with forecast.where",
                             table.rows, file->period_count, file->period_count == 1 ? "" : "s",
                             file->has_time ? "choose the delivery day with market.day"
                                            : "set market.periods to match");
    GB_TRY(gb_table_require_complete(&table, error));
    for (size_t period = 0; period < file->period_count; period++)
        for (size_t column = 0; column < count; column++)
            rows[period * count + column] = table.values[column][period * table.rows / file->period_count];
    return GB_OK;
}

/* The layouts with a row for each period. `levels` are those of quantiles. */
static gb_status read_wide(gb_forecast_file *file, gb_given_kind kind, gb_names columns, const double *levels,
                           gb_error *error) {
    const size_t count = columns.count;
    gb_column_request *requests;
    double *rows; /* [period][column] */
    GB_NEW(file->arena, requests, count, error);
    GB_NEW(file->arena, rows, count * file->period_count, error);
    for (size_t column = 0; column < count; column++)
        requests[column] = gb_forecast_file_request(file, columns.items[column]);
    gb_source source = file->source;
    if (columns.items[0])
        source.columns = (gb_names){0};
    const bool by_time = file->has_time && (file->dated || file->period_count > 1);
    GB_SCRATCH(scratch);
    const gb_status status =
        (by_time ? rows_by_time : rows_in_order)(&scratch, file, &source, requests, count, rows, error);
    file->kind = kind;
    for (size_t period = 0; period < file->period_count; period++) {
        const double *row = rows + period * count;
        const bool repeats = period && memcmp(row, row - count, count * sizeof *row) == 0;
        file->periods[period] =
            repeats ? file->periods[period - 1] : (gb_given_period){count, row, levels, NULL, ""};
    }
    return status;
}

static bool is_chosen(const gb_forecast_file *file, const char *name) {
    for (size_t i = 0; i < file->source.columns.count; i++)
        if (strcasecmp(file->source.columns.items[i], name) == 0)
            return true;
    return !file->source.columns.count;
}

/* The study's word counts first, then the chosen columns', then the whole header's; there, power comes first.
 */
static void find_quantity(gb_forecast_file *file, const gb_header *header) {
    bool speed = gb_study_is(file->study, "forecast.quantity", "speed");
    bool power = gb_study_is(file->study, "forecast.quantity", "power");
    if (!speed && !power && file->source.units.count) {
        speed = gb_names_find(file->source.units, speed_words);
        power = !speed;
    }
    if (!speed && !power) {
        speed = gb_names_find(file->source.columns, speed_words);
        power = gb_names_find(file->source.columns, power_words);
    }
    const bool open = !speed && !power;
    for (size_t i = 0; i < header->count && open; i++)
        if (header->numeric[i] && is_chosen(file, header->names[i])) {
            const gb_names label = {2, (const char *const[]){header->names[i], header->units[i]}};
            speed = speed || gb_names_find(label, speed_words);
            power = power || gb_names_find(label, power_words);
        }
    file->quantity = speed && !power ? GB_QUANTITY_SPEED : GB_QUANTITY_POWER;
    file->quantity_assumed = !speed && !power;
}

static gb_status read_header(gb_forecast_file *file, gb_error *error) {
    gb_header header;
    const char **names;
    const char **numeric;
    GB_TRY(gb_header_read(file->arena, &file->source, &header, error));
    GB_NEW(file->arena, numeric, header.count, error);
    GB_NEW(file->arena, names, header.count, error);
    for (size_t i = 0; i < header.count; i++) {
        if (header.numeric[i])
            numeric[file->numeric.count++] = header.names[i];
        if (!header.stamps[i])
            names[file->names.count++] = header.names[i];
    }
    file->numeric.items = numeric;
    file->names.items = names;
    file->has_time = header.has_time;
    find_quantity(file, &header);
    return GB_OK;
}

static gb_status read_by_layout(gb_forecast_file *file, gb_error *error) {
    gb_quantile_columns quantiles;
    gb_names scenarios;
    if (gb_forecast_file_is_long(file))
        return gb_forecast_file_read_long(file, error);
    /* Not only those with numbers: an empty or mistyped quantile must be refused, not passed over. */
    const gb_names names = file->source.columns.count ? file->source.columns : file->names;
    GB_TRY(gb_study_blame_status(file->study, "forecast.file",
                                 gb_quantile_columns_find(file->arena, names, &quantiles, error), error));
    if (quantiles.count)
        return read_wide(file, GB_GIVEN_QUANTILES, (gb_names){quantiles.count, quantiles.names},
                         quantiles.levels, error);
    const char *mean = gb_names_find(names, "mean|mu");
    const char *std = gb_names_find(names, "std|sd|stdev|sigma|deviation");
    if (mean && std && file->quantity != GB_QUANTITY_SPEED)
        return GB_REFUSE_KEY(file->study, "forecast.file", error,
                             "'%s' and '%s' can only be the normal law of a speed: if they are, set "
                             "`forecast.quantity: speed`; give a power as quantiles or scenarios",
                             mean, std);
    if (mean && std)
        return read_wide(file, GB_GIVEN_NORMAL, (gb_names){2, (const char *const[]){mean, std}}, NULL, error);
    GB_TRY(gb_scenario_columns_find(file->arena, names, &scenarios, error));
    if (file->source.columns.count > 1 || scenarios.count > 1)
        return read_wide(file, GB_GIVEN_SCENARIOS, file->source.columns.count ? names : scenarios, NULL,
                         error);
    static const char *const the_only_one[] = {NULL};
    if (file->has_time)
        return read_wide(file, GB_GIVEN_SCENARIOS, (gb_names){1, the_only_one}, NULL, error);
    return gb_forecast_file_read_long(file, error);
}

gb_status gb_forecast_file_read(gb_forecast_file *file, gb_error *error) {
    GB_NEW(file->arena, file->periods, file->period_count, error);
    GB_TRY(read_header(file, error));
    const gb_status status = read_by_layout(file, error);
    if (status != GB_OK && file->has_time && strstr(error->message, "several columns could be the") &&
        strstr(error->message, "forecast.column"))
        gb_error_set(error,
                     "%s, if that is a point forecast. If they are quantiles, name them q10, q50 and so on; "
                     "if scenarios, s1, s2",
                     error->message);
    if (status != GB_OK && file->quantity_assumed && strstr(error->message, "forecast.unit"))
        gb_error_set(error, "%s; or to m/s, if they are speeds", error->message);
    return status;
}
