#include "input/file/container/netcdf_table.h"

#ifdef GUSTBID_LIBNETCDF

#include <math.h>

#include "base/numbers.h"
#include "input/file/container/netcdf_remarks.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"

enum { BLOCK_VALUES = 1 << 20, MOST_LABELS = 1000000, MOST_LISTED = 8 };

typedef struct {
    gb_netcdf netcdf;
    const gb_source *source;
    int row_dimension;
    size_t rows;
    gb_netcdf_variable **columns; /* the first column is the time, if `timed` */
    size_t column_count;
    bool timed;
    const gb_netcdf_variable *time;
    gb_netcdf_variable *bounds; /* of the time, if they are used */
    gb_netcdf_variable end;     /* the second of those, as a column */
    const char *zone;           /* that ends each stamp */
    const char **places;        /* [filter]: the value by which it chose along a dimension, or NULL */
} converter;

static bool counts_time(const converter *work, const gb_netcdf_variable *of) {
    return gb_netcdf_is_numeric(of) && gb_time_axis_has_origin(gb_netcdf_unit(&work->netcdf, of).text);
}

static bool parse_axis(const converter *work, gb_netcdf_variable *time) {
    time->is_time =
        gb_time_axis_parse(gb_netcdf_unit(&work->netcdf, time).text,
                           gb_netcdf_text_attribute(&work->netcdf, time, "calendar").text, &time->axis);
    return time->is_time;
}

/* The one that `time_column` names; else the longest, and of those the time that the values are valid for. */
static gb_netcdf_variable *find_time(const converter *work) {
    const gb_names named = work->source->time_columns;
    gb_netcdf_variable *best =
        named.count == 1 ? gb_netcdf_find_variable(&work->netcdf, named.items[0]) : NULL;
    if (best && best->rank == 1 && counts_time(work, best))
        return best;
    best = NULL;
    double best_rank = 0;
    for (gb_netcdf_variable *next = work->netcdf.variables;
         next < work->netcdf.variables + work->netcdf.variable_count; next++) {
        const double rank = 3 * (double)gb_netcdf_length_of(&work->netcdf, next->dimensions[0]) + 2 +
                            gb_span_index(gb_span_of(next->name), "time|valid_time");
        if (next->rank == 1 && counts_time(work, next) && rank > best_rank) {
            best = next;
            best_rank = rank;
        }
    }
    return best;
}

/* Rows follow the time, or in a file without one, such as a power curve, the longest dimension. */
static gb_status choose_rows(converter *work, gb_error *error) {
    gb_netcdf_variable *time = find_time(work);
    work->timed = time != NULL;
    for (size_t i = 0; i < work->netcdf.variable_count; i++) {
        const int dimension = (time ? time : &work->netcdf.variables[i])->dimensions[0];
        if (gb_netcdf_length_of(&work->netcdf, dimension) > work->rows) {
            work->row_dimension = dimension;
            work->rows = gb_netcdf_length_of(&work->netcdf, dimension);
        }
    }
    if (!work->rows)
        return GB_REFUSE(error,
                         "%s: has no variable with values outside of groups: export the data as CSV, or as "
                         "NetCDF without groups",
                         work->netcdf.path);
    if (!time)
        return GB_OK;
    const gb_netcdf_text unit = gb_netcdf_unit(&work->netcdf, time);
    const gb_netcdf_text calendar = gb_netcdf_text_attribute(&work->netcdf, time, "calendar");
    if (!parse_axis(work, time))
        return GB_REFUSE(error,
                         "%s: '%s' counts '%s'%s%s, which gives no real dates: convert it to days, hours or "
                         "seconds since a date of the standard calendar",
                         work->netcdf.path, time->name, unit.text, *calendar.text ? " in the calendar " : "",
                         calendar.text);
    /* The bounds say where an interval starts and ends, wherever in it the stamp lies. */
    gb_netcdf_variable *bounds =
        gb_netcdf_find_variable(&work->netcdf, gb_netcdf_text_attribute(&work->netcdf, time, "bounds").text);
    const bool bounded = bounds && gb_netcdf_is_numeric(bounds) && bounds->rank == 2 &&
                         bounds->dimensions[0] == work->row_dimension &&
                         bounds->dimensions[1] != work->row_dimension &&
                         gb_netcdf_length_of(&work->netcdf, bounds->dimensions[1]) == 2 &&
                         work->source->stamps == GB_STAMPS_FROM_HEADER;
    if (bounded) {
        work->bounds = bounds;
        bounds->is_time = true;
        bounds->axis = time->axis;
        work->end = *bounds;
        work->end.start[1] = 1;
        memcpy(bounds->name, time->name, sizeof time->name);
        (void)snprintf(work->end.name, sizeof work->end.name, "end");
    }
    work->time = time;
    work->columns[work->column_count++] = bounded ? bounds : time;
    return GB_OK;
}

/* What marks place `index` of a dimension: the value of `labels`, or without those the index itself. */
static gb_status read_label(const converter *work, const gb_netcdf_variable *labels, size_t index,
                            gb_netcdf_text *label, gb_error *error) {
    const size_t start[] = {index, 0};
    size_t count[] = {1, 0};
    double number = (double)index;
    *label = (gb_netcdf_text){""};
    if (labels && labels->type == NC_CHAR) {
        count[1] =
            gb_size_min(gb_netcdf_length_of(&work->netcdf, labels->dimensions[1]), GB_NETCDF_TEXT_BYTES);
        return gb_netcdf_check(
            &work->netcdf,
            work->netcdf.call.nc_get_vara_text(work->netcdf.file, labels->id, start, count, label->text),
            error);
    }
    if (labels && labels->type == NC_STRING) {
        char *string = NULL;
        GB_TRY(gb_netcdf_check(
            &work->netcdf,
            work->netcdf.call.nc_get_vara_string(work->netcdf.file, labels->id, start, count, &string),
            error));
        (void)snprintf(label->text, sizeof label->text, "%s", string ? string : "");
        return gb_netcdf_check(&work->netcdf, work->netcdf.call.nc_free_string(1, &string), error);
    }
    if (labels) {
        GB_TRY(gb_netcdf_check(
            &work->netcdf,
            work->netcdf.call.nc_get_vara_double(work->netcdf.file, labels->id, start, count, &number),
            error));
        number = gb_netcdf_unpack(labels, number);
    }
    (void)snprintf(label->text, sizeof label->text, "%.*g", labels && labels->type == NC_FLOAT ? 7 : 12,
                   number);
    return GB_OK;
}

static const gb_netcdf_variable *labels_along(const converter *work, int dimension, const char *name) {
    const gb_netcdf_variable *labels = gb_netcdf_find_variable(&work->netcdf, name);
    const bool fits = labels && labels->dimensions[0] == dimension &&
                      labels->rank == (labels->type == NC_CHAR ? 2 : 1) && labels->type <= NC_STRING;
    return fits ? labels : NULL;
}

/* 0 for the same label; INFINITY where the two cannot be compared. */
static double distance_between(const char *label, const char *wanted) {
    double numbers[2];
    if (gb_span_same(gb_span_trim(gb_span_of(label)), gb_span_of(wanted)))
        return 0;
    if (gb_number_parse(gb_span_of(label), '.', &numbers[0]) &&
        gb_number_parse(gb_span_of(wanted), '.', &numbers[1]))
        return fabs(numbers[0] - numbers[1]);
    return INFINITY;
}

static gb_status find_place(const converter *work, const gb_netcdf_variable *labels, size_t length,
                            const gb_row_filter *filter, size_t *place, gb_error *error) {
    gb_netcdf_text nearest = {""};
    double least = INFINITY;
    for (*place = 0; *place < gb_size_min(length, MOST_LABELS); ++*place) {
        gb_netcdf_text label;
        GB_TRY(read_label(work, labels, *place, &label, error));
        const double distance = distance_between(label.text, filter->value);
        if (distance == 0)
            return GB_OK;
        if (distance < least || !*place) {
            least = distance;
            nearest = label;
        }
    }
    return GB_REFUSE(error, "%s: has no %s '%s': set %s.where to one that it has, %s '%s'", work->netcdf.path,
                     filter->column, filter->value, work->source->key,
                     isinf(least) ? "such as" : "of which the nearest is", nearest.text);
}

static gb_status ask_for_place(const converter *work, const gb_netcdf_variable *of, int dimension,
                               const char *name, gb_error *error) {
    const size_t length = gb_netcdf_length_of(&work->netcdf, dimension);
    gb_netcdf_text shown[MOST_LISTED + 1] = {{""}};
    for (size_t i = 0; i < gb_size_min(length, MOST_LISTED); i++)
        GB_TRY(read_label(work, labels_along(work, dimension, name), i, &shown[i], error));
    gb_error_set(
        error,
        "%s: '%s' has %zu values of '%s' in each row: choose one with %s.where, such as {%s: %s}; they are",
        work->netcdf.path, of->name, length, name, work->source->key, name, shown[0].text);
    for (size_t i = 0; i < length && i <= MOST_LISTED; i++)
        gb_error_set(error, "%s%s %.40s", error->message, i ? "," : "",
                     i < MOST_LISTED ? shown[i].text : "...");
    return GB_BAD_INPUT;
}

/* `where` names the dimension, or a variable that labels it. Leaves `*chosen` false if it needs and has none.
 */
static gb_status choose_place(converter *work, gb_netcdf_variable *of, int axis, bool needed, bool *chosen,
                              gb_error *error) {
    const gb_source *source = work->source;
    const int dimension = of->dimensions[axis];
    char name[NC_MAX_NAME + 1];
    size_t length = 0;
    size_t choices = 0;
    GB_TRY(gb_netcdf_check(&work->netcdf,
                           work->netcdf.call.nc_inq_dim(work->netcdf.file, dimension, name, &length), error));
    for (size_t i = 0; i < source->filter_count; i++) {
        const gb_row_filter *filter = &source->filters[i];
        const gb_netcdf_variable *labels = labels_along(work, dimension, filter->column);
        if (!labels && !gb_span_same(gb_span_of(name), gb_span_of(filter->column)))
            continue;
        const size_t before = of->start[axis];
        GB_TRY(find_place(work, labels, length, filter, &of->start[axis], error));
        if (choices++ && of->start[axis] != before)
            return GB_REFUSE(error, "%s: %s.where chooses several values of '%s': choose one",
                             work->netcdf.path, source->key, name);
        work->places[i] = filter->value;
    }
    *chosen = choices || length == 1;
    return *chosen || !needed ? GB_OK : ask_for_place(work, of, dimension, name, error);
}

/* Without `column`, any variable might be the one that is meant. */
static bool is_needed(const converter *work, const gb_netcdf_variable *of) {
    const gb_names named = work->source->columns;
    for (size_t i = 0; i < named.count; i++)
        if (gb_span_alike(gb_span_of(named.items[i]), gb_span_of(of->name)))
            return true;
    return !named.count && !gb_span_has_word(gb_span_of(of->name), "bnds|bounds");
}

/* Adds the variables of values, or else those of other times, which the reader of tables then weighs. */
static gb_status add_columns(converter *work, bool times, gb_error *error) {
    for (gb_netcdf_variable *next = work->netcdf.variables;
         next < work->netcdf.variables + work->netcdf.variable_count; next++) {
        int along_rows = 0;
        for (int axis = 0; axis < next->rank; axis++)
            along_rows += next->dimensions[axis] == work->row_dimension;
        bool chosen = along_rows == 1 && gb_netcdf_is_numeric(next) && counts_time(work, next) == times &&
                      next != work->time && next != work->bounds && (!times || parse_axis(work, next));
        for (int axis = 0; axis < next->rank && chosen; axis++)
            if (next->dimensions[axis] != work->row_dimension)
                GB_TRY(choose_place(work, next, axis, !times && is_needed(work, next), &chosen, error));
        if (chosen)
            work->columns[work->column_count++] = next;
    }
    return GB_OK;
}

static gb_status choose_columns(converter *work, gb_error *error) {
    GB_TRY(add_columns(work, false, error));
    if (work->column_count == work->timed)
        return GB_REFUSE(error, "%s: has no variable of numbers along its rows%s%s", work->netcdf.path,
                         work->source->columns.count ? " by that name: check " : ": export the data as CSV",
                         work->source->columns.count ? "`column`" : "");
    if (work->timed && !work->source->time_columns.count)
        GB_TRY(add_columns(work, true, error));
    if (work->bounds)
        work->columns[work->column_count++] = &work->end;
    return GB_OK;
}

/* CF's times are in UTC. Only the user can say that an attribute which names another zone is meant for them.
 */
static gb_status add_remarks(converter *work, gb_arena *arena, gb_location *table, gb_error *error) {
    for (size_t i = 0; i < work->column_count; i++)
        if (!work->columns[i]->is_time)
            GB_TRY(gb_netcdf_remark_on_values(&work->netcdf, work->columns[i], i, arena, table, error));
    const gb_netcdf_text zone =
        work->timed ? gb_netcdf_zone_attribute(&work->netcdf, work->time) : (gb_netcdf_text){""};
    const bool may_be_local = *zone.text && !work->time->axis.has_zone;
    work->zone = may_be_local && work->source->timezone ? "" : "Z";
    if (!may_be_local || work->source->timezone)
        return GB_OK;
    return gb_location_remark(
        arena, table, GB_EVERY_COLUMN, error,
        "the times are read in UTC, though the attribute %s names another zone; set %s.timezone to be sure",
        zone.text, work->source->key);
}

/* A chosen place also gets a column, so that `where` finds there what it names. */
static void end_line(const converter *work, bool is_header, gb_text *line) {
    for (size_t i = 0; i < work->source->filter_count; i++)
        if (work->places[i]) {
            const char *cell = is_header ? work->source->filters[i].column : work->places[i];
            gb_text_append(line, "\t", 1);
            gb_row_add_text(line, cell, strlen(cell));
        }
    gb_text_append(line, "\n", 1);
}

static void add_header(const converter *work, gb_text *line) {
    for (size_t i = 0; i < work->column_count; i++) {
        const gb_netcdf_text unit = gb_netcdf_unit(&work->netcdf, work->columns[i]);
        gb_text_add(line, "%s", i ? "\t" : "");
        gb_row_add_text(line, work->columns[i]->name, strlen(work->columns[i]->name));
        if (*unit.text && !work->columns[i]->is_time) {
            gb_text_add(line, " [");
            gb_row_add_text(line, unit.text, strlen(unit.text));
            gb_text_add(line, "]");
        }
    }
    end_line(work, true, line);
}

static gb_status read_block(const converter *work, gb_netcdf_variable *of, size_t first, size_t rows,
                            gb_error *error) {
    size_t count[GB_NETCDF_MOST_DIMENSIONS];
    for (int axis = 0; axis < of->rank; axis++) {
        const bool along_rows = of->dimensions[axis] == work->row_dimension;
        of->start[axis] = along_rows ? first : of->start[axis];
        count[axis] = along_rows ? rows : 1;
    }
    return gb_netcdf_check(
        &work->netcdf,
        work->netcdf.call.nc_get_vara_double(work->netcdf.file, of->id, of->start, count, of->block), error);
}

static void add_row(const converter *work, size_t row, gb_text *line) {
    if (work->bounds && work->bounds->block[row] > work->end.block[row]) { /* as where time descends */
        const double later = work->bounds->block[row];
        work->bounds->block[row] = work->end.block[row];
        work->end.block[row] = later;
    }
    for (size_t i = 0; i < work->column_count; i++) {
        const double value = gb_netcdf_unpack(work->columns[i], work->columns[i]->block[row]);
        gb_text_add(line, "%s", i ? "\t" : "");
        if (work->columns[i]->is_time)
            gb_time_axis_add(&work->columns[i]->axis, value, work->zone, line);
        else if (isfinite(value))
            gb_row_add_number(line, value);
        else
            gb_text_add(line, "NaN");
    }
    end_line(work, false, line);
}

static gb_status write_rows(converter *work, gb_scratch_file *scratch, gb_error *error) {
    const size_t block_rows = gb_size_min(work->rows, BLOCK_VALUES / gb_size_max(work->column_count, 1));
    if ((double)work->rows * (double)work->column_count > GB_MAX_KEPT_VALUES)
        return GB_REFUSE(error,
                         "%s: has more than the limit of %d values at one place: keep only the variables and "
                         "times that are needed",
                         work->netcdf.path, GB_MAX_KEPT_VALUES);
    for (size_t i = 0; i < work->column_count; i++)
        GB_NEW(&work->netcdf.arena, work->columns[i]->block, block_rows, error);
    gb_text line = {.arena = &work->netcdf.arena};
    add_header(work, &line);
    for (size_t row = 0; row < work->rows; row++) {
        for (size_t i = 0; i < work->column_count && row % block_rows == 0; i++)
            GB_TRY(read_block(work, work->columns[i], row, gb_size_min(block_rows, work->rows - row), error));
        add_row(work, row % block_rows, &line);
        GB_TRY(gb_scratch_write_text(scratch, work->netcdf.path, &line, error));
    }
    return GB_OK;
}

static gb_status convert(converter *work, gb_unpacking *job, gb_location *table, gb_error *error) {
    GB_TRY(gb_netcdf_list_variables(&work->netcdf, error));
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(&work->netcdf.arena, work->columns, work->netcdf.variable_count + 1, error);
    GB_NEW(&work->netcdf.arena, work->places, work->source->filter_count, error);
    GB_TRY(choose_rows(work, error));
    GB_TRY(choose_columns(work, error));
    GB_TRY(add_remarks(work, job->arena, table, error));
    return write_rows(work, job->scratch, error);
}

gb_status gb_netcdf_convert(gb_unpacking *job, const gb_location *file, gb_location *table, gb_error *error) {
    converter work = {.source = job->source, .netcdf.path = file->path};
    const uint64_t start = job->scratch->size;
    gb_mapping mapping;
    *table = (gb_location){.path = file->path, .disk_path = file->disk_path, .made_from = "NetCDF"};
    GB_TRY(gb_netcdf_load_library(&work.netcdf, error));
    GB_TRY(gb_location_map(file, &mapping, error));
    gb_status status = gb_netcdf_open(&work.netcdf, mapping.bytes, mapping.size, error);
    if (status == GB_OK) {
        status = convert(&work, job, table, error);
        (void)work.netcdf.call.nc_close(work.netcdf.file);
    }
    gb_mapping_close(&mapping);
    gb_arena_free(&work.netcdf.arena);
    return status == GB_OK ? gb_scratch_locate(job->scratch, start, table, error) : status;
}

#else

gb_status gb_netcdf_convert(gb_unpacking *job, const gb_location *file, gb_location *table, gb_error *error) {
    (void)job, (void)table;
    return GB_REFUSE(error,
                     "%s: is NetCDF or HDF5, and this gustbid was built without netCDF: install "
                     "libnetcdf-dev and build again, or export the variable as CSV, for example in Python "
                     "with xarray.open_dataset(PATH)[NAME].to_dataframe().to_csv(\"data.csv\")",
                     file->path);
}

#endif
