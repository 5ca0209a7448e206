// Rows above the first with two numbers are a title or a header. Whatever could be read in two ways
// is refused.
#include "proto/spec/csv.h"

#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/csv_header.h"
#include "proto/spec/csv_rows.h"

typedef struct {
    int time, value;                        // columns, from 0
    bool chosen;                            // by the user
    int line_of[CELL_COMMA_OR_GROUPED + 1]; // where a sample first had each kind of cell
} Layout;

static Cell cell_at(const Rows *rows, int column) {
    return column < rows->cell_count ? rows->cells[column] : (Cell){.kind = CELL_EMPTY};
}

static int next_number(const Rows *rows, int column) {
    while (column < rows->cell_count && rows->cells[column].kind < CELL_GROUPED)
        column++;
    return column;
}

// The first two columns of numbers in the first row that has two.
static bool find_columns(Rows rows, Layout *layout) {
    while (rows_next(&rows))
        if (rows.number_count >= 2) {
            layout->time = next_number(&rows, 0);
            layout->value = next_number(&rows, layout->time + 1);
            return true;
        }
    return false;
}

// Leaves a header that names them behind, with all that is above it.
static char *choose_columns(Rows *rows, const CsvColumn columns[2], Layout *layout) {
    int found[2] = {columns[0].number - 1, columns[1].number - 1};
    char *fault = columns[0].name || columns[1].name ? csv_find_header(rows, columns, found) : NULL;
    *layout = (Layout){.time = found[0], .value = found[1], .chosen = true};
    return fault;
}

// A row that has a time is a sample, even a damaged one, unless that number is all there is.
static bool is_heading(const Rows *rows, const Layout *layout) {
    return cell_at(rows, layout->time).kind < CELL_GROUPED ||
           (rows->cell_count == 1 && rows->cells[0].kind == CELL_WHOLE && rows->cells[0].value > 0);
}

// A last heading with a number for its value may as well be a first sample with a damaged time.
static char *skip_headings(Rows *rows, const Layout *layout) {
    int doubtful_line = 0;
    for (Rows ahead = *rows; rows_next(&ahead) && is_heading(&ahead, layout);) {
        rows->next = ahead.next;
        rows->line = ahead.line;
        if (!ahead.blank)
            doubtful_line = cell_at(&ahead, layout->value).kind >= CELL_GROUPED ? ahead.line : 0;
    }
    if (!doubtful_line)
        return NULL;
    return memory_format("line %d has a value, but no plain number for its time in column %d; "
                         "correct the time, or remove the row",
                         doubtful_line, layout->time + 1);
}

// SimVascular's .flow files start with the number of samples and that of Fourier modes.
static char *skip_counts(Rows *rows, const Layout *layout) {
    Rows ahead = *rows;
    if (!rows_next(&ahead) || ahead.cell_count != 2 || ahead.cells[0].kind != CELL_WHOLE ||
        ahead.cells[1].kind != CELL_WHOLE || ahead.cells[0].value < 2 || layout->time != 0)
        return NULL;
    Rows first = ahead;
    int count = 0;
    while (count <= LIMIT_SAMPLES && rows_next(&ahead)) {
        Cell time = cell_at(&ahead, 0);
        if (!ahead.blank && count++ == 0 &&
            (time.kind < CELL_WHOLE || time.value >= first.cells[0].value))
            return NULL;
    }
    if (count > 0 && count != first.cells[0].value)
        return memory_format("line %d: the times must rise from %g; if that line is SimVascular's "
                             "count of samples and modes, delete it, since %d samples follow",
                             first.line, first.cells[0].value, count);
    if (count > 0)
        *rows = first;
    return NULL;
}

static char *check_cell(const Rows *rows, int column, Layout *layout) {
    CellKind kind = cell_at(rows, column).kind;
    if (!layout->line_of[kind])
        layout->line_of[kind] = rows->line;
    if (kind > CELL_GROUPED)
        return NULL;
    static const char *const causes[] = {
        [CELL_EMPTY] = "is empty; fill it in, or remove the row",
        [CELL_TEXT] = "is not a plain number; below the header, leave out units and notes",
        [CELL_GROUPED] = "has thousands separators; save the numbers without them",
    };
    return memory_format("line %d, column %d %s", rows->line, column + 1, causes[kind]);
}

static char *read_sample(const Rows *rows, Layout *layout, Samples *samples) {
    if (!layout->chosen && rows->number_count > 2)
        return memory_format("line %d has %d numbers; choose the time and the value with "
                             "\"columns\": [1, 2] or by their names, or, if its commas are "
                             "decimal, separate the columns with semicolons",
                             rows->line, rows->number_count);
    char *fault = check_cell(rows, layout->time, layout);
    if (fault || (fault = check_cell(rows, layout->value, layout)))
        return fault;
    double t = cell_at(rows, layout->time).value;
    if (samples->count && t <= samples->t[samples->count - 1])
        return memory_format("line %d: the times must rise, but %g follows %g; if they are not in "
                             "column %d, set `columns`",
                             rows->line, t, samples->t[samples->count - 1], layout->time + 1);
    if (samples->count == LIMIT_SAMPLES)
        return memory_format("has more than the limit of %d samples", LIMIT_SAMPLES);
    samples_append(samples, t, cell_at(rows, layout->value).value);
    return NULL;
}

static char *check_decimal_mark(const Layout *layout, char separator) {
    int point = layout->line_of[CELL_POINT], comma = layout->line_of[CELL_COMMA];
    int unclear = layout->line_of[CELL_COMMA_OR_GROUPED];
    if (point && (comma || unclear))
        return memory_format("line %d has a point in a number and line %d a comma; use one decimal "
                             "mark and no thousands separators",
                             point, comma ? comma : unclear);
    if (unclear && !comma && separator != ';')
        return memory_format("line %d has a comma that could mark decimals or thousands; use "
                             "decimal points and no thousands separators",
                             unclear);
    return NULL;
}

char *csv_read_samples(const char *text, const CsvColumn *columns, Samples *samples) {
    Rows rows = rows_of(text);
    Layout layout = {0};
    if (!*text)
        return memory_text("is empty");
    if (!find_columns(rows, &layout))
        return memory_format(
            "has no row with a time and a value; %s",
            strpbrk(text, "\r\n")
                ? "both must be plain numbers, without units"
                : "give the text of the CSV file, not its name, which goes in `file`");
    char *fault = columns ? choose_columns(&rows, columns, &layout) : NULL;
    if (!fault)
        fault = skip_headings(&rows, &layout);
    if (!fault)
        fault = skip_counts(&rows, &layout);
    while (!fault && rows_next(&rows))
        if (!rows.blank)
            fault = read_sample(&rows, &layout, samples);
    return fault ? fault : check_decimal_mark(&layout, rows.separator);
}
