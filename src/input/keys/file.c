/* `file` and its companions, wherever they stand. */
#include "input/schema.h"

const gb_key gb_file_keys[] = {
    {"file", GB_KEY_PATH | GB_KEY_LIST,
     .help = "A text table, an xlsx workbook, NetCDF, JSON, ENTSO-E's XML or an archive of them: a path, a "
             "glob, or a list."},
    {"sheet", GB_KEY_TEXT, .otherwise = "the only sheet with numbers",
     .help = "A workbook's sheet: its name, or its number from 1. In JSON, the key of a list."},
    {"member", GB_KEY_TEXT, .otherwise = "all tables, if they have dates",
     .help = "The files to take from an archive: a name, or a glob such as `\"*_2024*.csv\"`."},
    {"column", GB_KEY_TEXT | GB_KEY_LIST, .otherwise = "the only column that fits",
     .help = "The column's name in any letter case, or its number from 1. A list names the components of a "
             "speed, or the columns of a table."},
    {"time_column", GB_KEY_TEXT | GB_KEY_LIST, .otherwise = "found in the file",
     .help = "The column of time stamps, or the columns that make one up. `none` ignores the stamps."},
    {"time_format", GB_KEY_TEXT, .otherwise = "found in the file",
     .help = "`day_first`, `month_first`, `year_first`, `epoch`, `excel`, elapsed `seconds`, `minutes` or "
             "`hours`, or a pattern such as `\"%d/%m/%Y %H:%M\"`."},
    {"timezone", GB_KEY_TEXT, .otherwise = "the zone that the file states, else UTC",
     .help = "The zone of stamps that carry no offset: a name such as `Europe/Copenhagen`, or `\"+01:00\"`."},
    {"stamps", GB_KEY_WORD, .choices = "start end", .otherwise = "`end` if the file shows it, else `start`",
     .help = "Whether a stamp marks the start or the end of its row's interval."},
    {"unit", GB_KEY_TEXT | GB_KEY_LIST, .otherwise = "the header's unit, else what the values show",
     .help = "Hz or mHz; m/s, km/h, knots or mph; W, kW, MW, GW, kWh, MWh, pu or %; a price per MWh or kWh. "
             "A reserve price also names its time: `EUR/MW/h`, `EUR/MW/4h`, or `EUR/MW/row`."},
    {"step_s", GB_KEY_NUMBER, .range = "[0.001, 604800]", .unit = "s", .otherwise = "found from the stamps",
     .help = "The time from one row to the next. A file without stamps needs it."},
    {"where", GB_KEY_PAIRS,
     .help = "Keeps only the rows with these values, such as `{PriceArea: DK2}`. A list allows several, "
             "and so does a final `*`. In NetCDF it also chooses a place or height."},
    {"max_gap_s", GB_KEY_NUMBER, .range = "[0, 86400]", .fallback = "60", .unit = "s",
     .help = "A recording's gaps up to this length are bridged; a period with a longer one is dropped."},
    {"missing", GB_KEY_NUMBER | GB_KEY_WORD | GB_KEY_LIST, .choices = "none",
     .otherwise = "-999 and similar codes", .help = "The numbers that stand for a missing value, or `none`."},
    {"decimal", GB_KEY_WORD, .choices = "point comma", .otherwise = "found in the file",
     .help = "The decimal mark."},
    {"encoding", GB_KEY_TEXT, .otherwise = "UTF-8, UTF-16, UTF-32 or Windows-1252, as found",
     .help = "Any encoding that `iconv -l` lists."},
    {0},
};
