// CSV text as rows of cells, each with what kind of number it holds.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/spec/limits.h"

enum { LONGEST_CELL = 4 * LIMIT_NAME_LENGTH }; // in bytes

typedef enum {
    CELL_EMPTY,
    CELL_TEXT,
    CELL_GROUPED, // digits with thousands separators
    CELL_WHOLE,
    CELL_POINT,
    CELL_COMMA,
    CELL_COMMA_OR_GROUPED, // 1,234
} CellKind;

typedef struct {
    CellKind kind;
    double value;
} Cell;

typedef struct {
    const char *next; // the text still to read
    char separator;
    int line;
    Cell cells[LIMIT_COLUMNS];
    int cell_count, number_count; // grouped digits count as numbers
    bool blank;
} Rows;

// Before the first row. The separator is the one that finds numbers in most rows.
Rows rows_of(const char *text);
// False at the end of the text.
bool rows_next(Rows *rows);

// Where the cell that starts at `text` ends.
const char *cell_end(const char *text, char separator);
// Without its quotes and outer blanks, and with plain spaces and minus signs; false if too long.
bool cell_copy(const char *start, const char *end, char text[LONGEST_CELL + 1]);
