#include "plan/wind/layout.h"

#include "base/portable_math.h"
#include "input/file/text/span.h"
#include "input/keys/file.h"
#include "input/table.h"

#define SECTION "turbine.layout"
enum { MOST_TURBINES = 10000, EAST = 0, NORTH = 1 };
static const double METRES_PER_DEGREE = 111195, NEAREST_M = 10, FARTHEST_M = 500e3;

static const char *const degree_words[2] = {"lon|long|lng|longitude|längengrad", "lat|latitude|breitengrad"};
static const char *const metre_words[2] = {"x|east|easting|eastings|utmx|xcoord|rechtswert",
                                           "y|north|northing|northings|utmy|ycoord|hochwert"};

/* Sets `columns` if exactly one column has each side's words. */
static bool find_pair(const gb_header *header, const char *const words[2], size_t columns[2]) {
    size_t found[2] = {0};
    for (size_t i = 0; i < header->count; i++)
        for (size_t side = 0; side < 2; side++)
            if (gb_name_has_word(header->names[i], words[side])) {
                columns[side] = i;
                found[side]++;
            }
    return found[EAST] == 1 && found[NORTH] == 1 && columns[EAST] != columns[NORTH];
}

static gb_status name_columns(const gb_planner *planner, const gb_header *header, gb_source *source,
                              gb_column_request requests[2], gb_error *error) {
    if (source->columns.count == 2) {
        for (size_t side = 0; side < 2; side++)
            requests[side].name = source->columns.items[side];
        source->columns = (gb_names){0};
        return GB_OK;
    }
    size_t columns[2] = {0, 1};
    const bool bare = header->count == 2 && !*header->names[0];
    if (source->columns.count ||
        !(bare || find_pair(header, degree_words, columns) || find_pair(header, metre_words, columns)))
        return GB_REFUSE_KEY(
            &planner->study, SECTION, error,
            "a layout needs two columns, such as x and y or Longitude and Latitude: name them as "
            "`column: [east, north]`");
    for (size_t side = 0; side < 2; side++)
        GB_TRY(gb_string_format(planner->arena, &requests[side].name, error, "%zu", columns[side] + 1));
    return GB_OK;
}

/* Metres in the table's unit, or 0 for degrees. */
static gb_status find_unit(const gb_planner *planner, const gb_header *header, const gb_table *table,
                           gb_names stated, double *metres, gb_error *error) {
    static const struct {
        const char *words;
        double metres;
    } units[] = {
        {"m|metre|metres|meter|meters", 1}, {"km", 1000}, {"ft|feet", 0.3048}, {"deg|degree|degrees|°", 0}};
    const char *unit = stated.count ? stated.items[0] : "";
    for (size_t i = 0; i < header->count && !*unit; i++)
        unit = *header->names[i] && !strcmp(header->names[i], table->names[EAST]) ? header->units[i] : "";
    for (size_t i = 0; i < GB_COUNT(units); i++)
        if (gb_name_has_word(*unit ? unit : table->names[EAST], units[i].words)) {
            *metres = units[i].metres;
            return GB_OK;
        }
    if (stated.count)
        return GB_REFUSE_KEY(&planner->study, SECTION ".unit", error, "must be m, km, ft or degrees");
    *metres = !gb_name_has_word(table->names[EAST], degree_words[EAST]) &&
              !gb_name_has_word(table->names[EAST], degree_words[NORTH]);
    return GB_OK;
}

/* On a plane through the first turbine, which is good to 1% across 100 km. */
static gb_status project(const gb_table *table, double *east, double *north, gb_error *error) {
    for (size_t i = 0; i < table->rows; i++)
        if (fabs(north[i]) > 90 || fabs(east[i]) > 360)
            return GB_REFUSE(error,
                             "%s:%zu: %g and %g are no longitude and latitude: correct them, or set " SECTION
                             ".unit to m",
                             table->paths[i], table->lines[i], east[i], north[i]);
    const double east_per_degree = METRES_PER_DEGREE * gb_phasor_of(north[0] / 360).cosine;
    for (size_t i = table->rows; i-- > 0;) {
        east[i] = east_per_degree * remainder(east[i] - east[0], 360);
        north[i] = METRES_PER_DEGREE * (north[i] - north[0]);
    }
    return GB_OK;
}

static gb_status check_distances(const gb_planner *planner, const gb_table *table,
                                 const gb_farm_layout *layout, gb_error *error) {
    double widest_m = 0;
    for (size_t i = 0; i < layout->count; i++)
        for (size_t j = 0; j < i; j++) {
            const double east_m = layout->east_m[i] - layout->east_m[j];
            const double north_m = layout->north_m[i] - layout->north_m[j];
            const double apart_m = sqrt(east_m * east_m + north_m * north_m);
            if (apart_m < NEAREST_M || apart_m > FARTHEST_M)
                return GB_REFUSE(
                    error,
                    "%s:%zu: this turbine is %.3g m from that of line %zu: give each turbine of one "
                    "farm once, and set " SECTION ".unit if these are km or degrees",
                    table->paths[i], table->lines[i], apart_m, table->lines[j]);
            widest_m = apart_m > widest_m ? apart_m : widest_m;
        }
    return gb_input_log_note(planner->log, SECTION, error, "%zu turbine%s, up to %.0f m apart", layout->count,
                             layout->count == 1 ? "" : "s", widest_m);
}

static gb_status make_layout(const gb_planner *planner, void *part, gb_error *error) {
    static const double no_fills[1];
    gb_column_request requests[2] = {{.key = SECTION ".column"}, {.key = SECTION ".column"}};
    gb_source source;
    gb_header header;
    gb_table table;
    double metres;
    GB_TRY(gb_source_from_study(planner->arena, &planner->study, SECTION, &source, error));
    const gb_names stated_units = source.units;
    source.units = (gb_names){0};
    source.fills = source.fills ? source.fills : no_fills; /* -999 is a fine coordinate */
    GB_TRY(gb_header_read(planner->arena, &source, &header, error));
    GB_TRY(name_columns(planner, &header, &source, requests, error));
    GB_TRY(gb_table_read(planner->arena, &source, requests, 2, planner->log, &table, error));
    GB_TRY(gb_table_require_complete(&table, error));
    if (table.rows > MOST_TURBINES)
        return GB_REFUSE_KEY(&planner->study, SECTION ".file", error, "has %zu turbines; the limit is %d",
                             table.rows, MOST_TURBINES);
    GB_TRY(find_unit(planner, &header, &table, stated_units, &metres, error));
    const bool north_first = gb_name_has_word(table.names[EAST], degree_words[NORTH]);
    double *east = table.values[north_first];
    double *north = table.values[!north_first];
    if (metres == 0)
        GB_TRY(project(&table, east, north, error));
    for (size_t i = table.rows; metres > 0 && i-- > 0;) {
        east[i] = metres * (east[i] - east[0]);
        north[i] = metres * (north[i] - north[0]);
    }
    *(gb_farm_layout *)part = (gb_farm_layout){table.rows, east, north};
    return check_distances(planner, &table, part, error);
}

gb_status gb_plan_farm_layout(const gb_planner *planner, const gb_farm_layout **layout, gb_error *error) {
    GB_PLAN_ONCE(planner, make_layout, layout, error);
}
