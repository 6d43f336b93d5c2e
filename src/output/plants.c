#include "output/plants.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "output/escape.h"
#include "output/sentence.h"

enum { MOST_PLANTS_DRAWN = 30, BAR_HEIGHT_PX = 22 };

static const char group[] = "/plants";

#define ROW(member) GB_FIELD(gb_plant_row, member)
enum { CASE, WIND_SET, PLANT, RISK_LIMIT, COLUMNS = 9 };
static const gb_field columns[COLUMNS] = {
    {"case", "1", GB_MEMBER(gb_plant_row, case_index)},
    {ROW(wind_set), .description = "Empty where the bids are the same in every wind set"},
    {ROW(plant), .description = "A plant on its own, or the pool", .heading = "Plant"},
    {ROW(risk_limit), .units = "1"},
    {ROW(mean_reserve_mw), .units = "MW", .description = "The reserve bid, averaged over all periods",
     .heading = "Mean reserve (MW)", .decimals = 2},
    {ROW(unavailability), .units = "1",
     .description = "The share of the time sold in which the reserve fails", .heading = "Share failed",
     .decimals = 3},
    {ROW(reserve_gain), .units = "currency", .description = "Revenue less that of energy alone",
     .heading = "Gain from reserve"},
    {ROW(revenue), .units = "currency", .heading = "Revenue"},
    {ROW(rated_mw), .units = "MW", .heading = "Rated power (MW)", .decimals = GB_AS_NEEDED}};

gb_status gb_plant_table_add(gb_arena *arena, gb_plant_table *table, gb_plant_row row, gb_error *error) {
    GB_RESERVE(arena, table->rows, table->capacity, table->count + 1, error);
    table->rows[table->count++] = row;
    return GB_OK;
}

static void add_column(gb_sheet *sheet, const gb_plant_row *rows, size_t index) {
    gb_field column = columns[index];
    if (column.units) {
        gb_sheet_add_field(sheet, column, rows, sizeof *rows);
        return;
    }
    const char **texts = gb_arena_alloc(sheet->arena, sheet->rows, sizeof *texts);
    for (size_t row = 0; texts && row < sheet->rows; row++)
        texts[row] = index == PLANT ? rows[row].plant : rows[row].wind_set;
    sheet->failed = sheet->failed || !texts;
    column.texts = texts;
    gb_sheet_add(sheet, column);
}

void gb_plant_table_store(gb_arena *arena, const gb_plant_table *table, gb_h5 *file) {
    gb_sheet sheet = {.arena = arena, .rows = table->count};
    if (!table->count)
        return;
    for (size_t c = 0; c < COLUMNS; c++)
        add_column(&sheet, table->rows, c);
    gb_sheet_store(&sheet, file, group);
}

static bool is_pool(const gb_plant_row *row) {
    return !strcmp(row->plant, GB_POOL_NAME);
}

gb_status gb_plant_table_load(gb_arena *arena, gb_h5 *file, size_t case_count, gb_plant_table *table,
                              gb_error *error) {
    if (!gb_h5_has(file, group))
        return GB_OK;
    for (size_t c = 0; c < COLUMNS; c++) {
        gb_field column = columns[c];
        GB_TRY(gb_sheet_load_column(arena, file, group, true, &table->count, &column, error));
        if (!c)
            GB_NEW(arena, table->rows, table->count, error);
        for (size_t row = 0; row < table->count; row++)
            memcpy((char *)&table->rows[row] + column.offset,
                   column.units ? (const void *)&column.numbers[row] : (const void *)&column.texts[row],
                   column.bytes);
    }
    bool sound = table->count && !is_pool(table->rows) && is_pool(&table->rows[table->count - 1]);
    for (size_t row = 0; row < table->count; row++)
        sound = sound && table->rows[row].case_index >= 0 && table->rows[row].case_index < (double)case_count;
    return sound ? GB_OK : gb_h5_refuse(file, group, "does not match its cases and pools", error);
}

gb_status gb_plant_table_stage_csv(const gb_plant_table *table, const gb_sheet *keys, size_t stride,
                                   gb_folder *folder, gb_error *error) {
    gb_sheet sheet = {.arena = keys->arena, .rows = table->count, .failed = keys->failed};
    if (!table->count)
        return GB_OK;
    add_column(&sheet, table->rows, CASE);
    for (size_t key = 0; key < keys->column_count && !sheet.failed; key++)
        gb_sheet_add_picked(&sheet, keys->columns[key], sheet.columns[CASE].numbers, stride);
    for (size_t c = WIND_SET; c < COLUMNS; c++)
        add_column(&sheet, table->rows, c);
    return gb_sheet_stage_csv(&sheet, folder, "plants.csv", error);
}

/* The plants of one comparison, with the pool's row after them, and their sums. */
typedef struct {
    const gb_plant_row *plants, *pool;
    size_t count;
    gb_plant_row apart;
    bool has_other_sets;
} comparison;

static comparison compare(const gb_plant_view *view) {
    const gb_plant_row *rows = view->table->rows;
    comparison found = {.apart = {.plant = "all apart", .unavailability = NAN}};
    for (const gb_plant_row *row = rows, *first = rows; rows && row < rows + view->table->count; row++) {
        if (!is_pool(row))
            continue;
        const bool same_case = row->case_index == rows->case_index;
        const bool same_set = !strcmp(row->wind_set, rows->wind_set);
        found.has_other_sets |= same_case && !same_set;
        if (!found.pool ||
            (same_case && same_set &&
             fabs(row->risk_limit - view->risk_limit) < fabs(found.pool->risk_limit - view->risk_limit))) {
            found.plants = first;
            found.pool = row;
        }
        first = row + 1;
    }
    for (const gb_plant_row *row = found.plants; row < found.pool; row++, found.count++) {
        found.apart.mean_reserve_mw += row->mean_reserve_mw;
        found.apart.reserve_gain += row->reserve_gain;
        found.apart.revenue += row->revenue;
        found.apart.rated_mw += row->rated_mw;
    }
    return found;
}

static void add_setting(const gb_plant_view *view, const comparison *shown, gb_text *text) {
    gb_text_add(text, " a risk limit of %g%%", 100 * shown->pool->risk_limit);
    if (view->swept)
        gb_text_add(text, " in case %g", shown->pool->case_index);
    if (shown->has_other_sets)
        gb_text_add(text, " with %s", shown->pool->wind_set);
}

static int money_decimals(const comparison *shown) {
    return fabs(shown->pool->revenue) >= 5000 ? 0 : 2;
}

void gb_plants_answer(const gb_plant_view *view, gb_text *answer) {
    const comparison shown = compare(view);
    if (shown.count < 2)
        return;
    const double added_mw = shown.pool->mean_reserve_mw - shown.apart.mean_reserve_mw;
    const double added = shown.pool->revenue - shown.apart.revenue;
    const int decimals = gb_decimals_for(fmax(shown.pool->mean_reserve_mw, shown.apart.mean_reserve_mw), 3);
    gb_text text = {.arena = answer->arena};
    gb_text_add(&text, "At");
    add_setting(view, &shown, &text);
    gb_text_add(&text,
                ", pooling %s %s MW of reserve %s the mean of %s MW that the %zu plants sell apart, and %s ",
                added_mw >= 0 ? "adds" : "takes", gb_digits_grouped(fabs(added_mw), decimals).text,
                added_mw >= 0 ? "to" : "from", gb_digits_grouped(shown.apart.mean_reserve_mw, decimals).text,
                shown.count, added >= 0 ? "adds" : "takes");
    gb_sentence_add_money(&text, fabs(added), NAN, view->currency);
    gb_text_add(&text, " %s their %srevenue.", added >= 0 ? "to" : "from", view->promised ? "promised " : "");
    gb_sentence_add(answer, &text);
}

void gb_plants_terminal(const gb_plant_view *view, gb_text *terminal) {
    gb_text sentence = {.arena = terminal->arena};
    gb_plants_answer(view, &sentence);
    terminal->failed = terminal->failed || sentence.failed;
    if (!sentence.length)
        return;
    gb_text_add(terminal, "\n");
    gb_escape(terminal, GB_FOR_TERMINAL, gb_text_string(&sentence));
    gb_text_add(terminal, "\n");
}

/* `rows` has the plants, then their sum and the pool. Shares of the rated power put them all on one scale. */
static void draw(const gb_plant_row *rows, size_t count, const char *caption, gb_page *page) {
    enum { MOST_BARS = MOST_PLANTS_DRAWN + 2 };
    const size_t bars = gb_size_min(count, MOST_BARS);
    const char *names[MOST_BARS];
    double place[MOST_BARS], reserve_pct[MOST_BARS], failed_pct[MOST_BARS];
    for (size_t bar = 0; bar < bars; bar++) {
        const gb_plant_row *row = &rows[bar + 2 < bars ? bar : count - bars + bar];
        names[bars - 1 - bar] = row->plant;
        place[bar] = (double)(bars - 1 - bar);
        reserve_pct[bar] = 100 * row->mean_reserve_mw / row->rated_mw;
        failed_pct[bar] = 100 * row->unavailability;
    }
    gb_figure figure = {.arena = page->html.arena,
                        .name = "plants",
                        .title = "Each plant on its own, and the pool",
                        .caption = caption,
                        .least_panel_height_px = (double)(BAR_HEIGHT_PX * bars)};
    for (size_t panel = 0; panel < 2; panel++) {
        const double *values = panel ? failed_pct : reserve_pct;
        gb_figure_panel(
            &figure, NULL,
            (gb_axis){.label = panel ? "Failed (% of the time sold)" : "Mean reserve (% of rated power)",
                      .from_zero = true},
            (gb_axis){.label = "Plant", .categories = names, .category_count = bars});
        gb_figure_add(&figure, (gb_layer){GB_MARK_SIDE_BARS, "Alone", 0, .count = bars - 1, values, place,
                                          .width = 0.7});
        gb_figure_add(&figure, (gb_layer){GB_MARK_SIDE_BARS, "Pooled", 1, .count = 1, values + bars - 1,
                                          place + bars - 1, .width = 0.7});
    }
    gb_figure_add(&figure, (gb_layer){GB_MARK_VERTICAL, "Risk limit", GB_STYLE_INK, true, .count = 1,
                                      .x = &(double){100 * rows->risk_limit}});
    gb_page_figure(page, &figure);
}

void gb_plants_page(const gb_plant_view *view, gb_page *page) {
    const comparison shown = compare(view);
    gb_sheet sheet = {.arena = page->html.arena, .rows = shown.count + 2};
    if (shown.count < 2)
        return;
    gb_plant_row *rows = gb_arena_alloc(sheet.arena, sheet.rows, sizeof *rows);
    if (!rows) {
        page->html.failed = true;
        return;
    }
    memcpy(rows, shown.plants, shown.count * sizeof *rows);
    rows[shown.count] = shown.apart;
    rows[shown.count + 1] = *shown.pool;
    for (size_t c = PLANT; c < COLUMNS; c++)
        if (c != RISK_LIMIT)
            add_column(&sheet, rows, c);
    for (gb_field *column = sheet.columns; column < sheet.columns + sheet.column_count; column++)
        if (column->units && !strcmp(column->units, "currency"))
            column->decimals = money_decimals(&shown);
    gb_text caption = {.arena = sheet.arena};
    gb_text_add(&caption, "At");
    add_setting(view, &shown, &caption);
    gb_text_add(
        &caption,
        ". Each plant bids by the same method, on the same days and prices.%s plants.csv has every limit.",
        shown.count > MOST_PLANTS_DRAWN ? " Only the first plants are drawn." : "");
    gb_page_heading(page, "What pooling adds");
    draw(rows, sheet.rows, gb_text_string(&caption), page);
    gb_page_sheet(page, &sheet);
}
