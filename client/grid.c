#include "client/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "client/terminal.h"
#include "proto/base/memory.h"
#include "proto/job/json_text.h"

enum { WIDEST_CELL = 40, GAP = 2 };

Grid *grid_create(void) {
    return json_pack("[[]]");
}

void grid_row(Grid *grid) {
    json_array_append_new(grid, json_array());
}

static int begins_character(char byte) {
    return (byte & 0xc0) != 0x80;
}

void grid_text(Grid *grid, const char *text) {
    int length = 0;
    for (int width = 0; text[length] && (width += begins_character(text[length])) <= WIDEST_CELL;)
        length++;
    char *cell = memory_format("%.*s%s", length, text, text[length] ? "…" : "");
    json_array_append_new(json_array_get(grid, json_array_size(grid) - 1), json_string_lossy(cell));
    free(cell);
}

void grid_number(Grid *grid, double number, int digits) {
    char text[JSON_NUMBER_SIZE];
    snprintf(text, sizeof text, "%.*g", digits, number);
    grid_text(grid, isnan(number) ? "" : text);
}

static const char *cell_at(const Grid *grid, size_t row, size_t column) {
    const char *text = json_string_value(json_array_get(json_array_get(grid, row), column));
    return text ? text : "";
}

static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++)
        width += begins_character(*text);
    return width;
}

// 0 if it is left out.
static int column_width(const Grid *grid, size_t column) {
    int widest = 0;
    for (size_t row = json_array_size(grid); row-- > 0 && (row > 0 || widest > 0);) {
        int width = width_of(cell_at(grid, row, column));
        widest = width > widest ? width : widest;
    }
    return widest;
}

void grid_print(Grid *grid) {
    size_t rows = json_array_size(grid), columns = json_array_size(json_array_get(grid, 0));
    int *widths = memory_array(columns, sizeof *widths);
    for (size_t column = 0; column < columns; column++)
        widths[column] = column_width(grid, column);
    for (size_t row = 0; row < rows && rows > 1; row++) {
        char *line = memory_text("");
        for (size_t column = 0, owed = 0; column < columns; column++) {
            const char *cell = widths[column] ? cell_at(grid, row, column) : "";
            if (*cell) {
                char *longer = memory_format("%s%*s%s", line, (int)owed, "", cell);
                free(line);
                line = longer;
                owed = 0;
            }
            owed += widths[column] ? (size_t)(widths[column] + GAP - width_of(cell)) : 0;
        }
        say(stdout, "%s", line);
        free(line);
    }
    free(widths);
    json_decref(grid);
}
