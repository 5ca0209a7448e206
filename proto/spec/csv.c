// The separator is the one that finds numbers in most rows. Rows above the first such row are a
// title or a header. Whatever could be read in two ways is refused.
#include "proto/spec/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/limits.h"

enum { LONGEST_NUMBER = 400, SNIFFED_ROWS = 2000 };

static const char SEPARATORS[] = "\t;| ,"; // on a tie, the earlier
static const char MINUS_SIGN[] = "\u2212";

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

typedef struct {
    int time, value;                        // columns, from 0
    bool chosen;                            // by the user
    int line_of[CELL_COMMA_OR_GROUPED + 1]; // where a sample first had each kind of cell
} Layout;

// The length of the space, tab, no-break space or byte-order mark at `text`.
static size_t blank_length(const char *text) {
    static const char *const blanks[] = {" ", "\t", "\u00A0", "\u202F", "\uFEFF"};
    for (size_t i = 0; i < sizeof blanks / sizeof *blanks; i++)
        if (*text == *blanks[i] && !strncmp(text, blanks[i], strlen(blanks[i])))
            return strlen(blanks[i]);
    return 0;
}

static CellKind number_kind(const char *text, const char *comma) {
    if (!comma)
        return strchr(text, '.') ? CELL_POINT : CELL_WHOLE;
    const char *digits = text + strspn(text, "+-");
    bool as_thousands = *digits != '0' && comma > digits && comma - digits <= 3 &&
                        strlen(comma + 1) == 3 && !strpbrk(comma, "eE");
    return as_thousands ? CELL_COMMA_OR_GROUPED : CELL_COMMA;
}

static Cell classify(char *text) {
    if (!*text)
        return (Cell){.kind = CELL_EMPTY};
    char *comma = strchr(text, ','), *end;
    if (!text[strspn(text, "0123456789+-.,eE")] && (!comma || isdigit((unsigned char)comma[1]))) {
        CellKind kind = number_kind(text, comma);
        if (comma)
            *comma = '.';
        double value = strtod(text, &end);
        if (!*end && isfinite(value))
            return (Cell){kind, value};
    }
    size_t length = strlen(text);
    bool grouped = length > 4 && strspn(text + 1, "0123456789.,' ") == length - 1 &&
                   strchr("-123456789", *text) && isdigit((unsigned char)text[length - 1]) &&
                   strspn(text + 1 + strspn(text + 1, "0123456789") + !!strpbrk(text + 1, ".,' "),
                          "0123456789") == 3;
    return (Cell){.kind = grouped ? CELL_GROUPED : CELL_TEXT};
}

// Copies the cell without its outer blanks, and with plain spaces and minus signs.
static Cell read_cell(const char *start, const char *end) {
    char text[LONGEST_NUMBER + 1];
    size_t length = 0, trimmed = 0;
    while (start < end && length < LONGEST_NUMBER) {
        size_t blank = blank_length(start);
        if (blank || *start == '"') {
            start += blank ? blank : 1;
            if (length)
                text[length++] = ' ';
            continue;
        }
        bool minus = !strncmp(start, MINUS_SIGN, strlen(MINUS_SIGN));
        text[length++] = (char)(minus ? '-' : *start);
        start += minus ? strlen(MINUS_SIGN) : 1;
        trimmed = length;
    }
    text[trimmed] = '\0';
    return start < end ? (Cell){.kind = CELL_TEXT} : classify(text);
}

// A quote protects separators up to its partner on the same line.
static const char *cell_end(const char *text, char separator) {
    for (; *text && !strchr("\r\n", *text); text++) {
        if (*text == separator || (separator == ' ' && *text == '\t'))
            break;
        size_t quoted = *text == '"' ? strcspn(text + 1, "\"\r\n") + 1 : 0;
        if (text[quoted] == '"')
            text += quoted;
    }
    return text;
}

static bool next_row(Rows *rows) {
    const char *text = rows->next;
    if (!*text)
        return false;
    rows->line++;
    rows->cell_count = rows->number_count = 0;
    rows->blank = true;
    while (*text && !strchr("\r\n", *text)) {
        const char *end = cell_end(text, rows->separator);
        if (*text == '#' && rows->blank && !rows->cell_count && !isupper((unsigned char)text[1])) {
            text += strcspn(text, "\r\n"); // a comment, unlike a spreadsheet's #N/A
            break;
        }
        Cell cell = read_cell(text, end);
        if (rows->cell_count < LIMIT_COLUMNS && (cell.kind || rows->separator != ' ')) {
            rows->cells[rows->cell_count++] = cell;
            rows->number_count += cell.kind >= CELL_GROUPED;
            rows->blank &= cell.kind == CELL_EMPTY;
        }
        text = *end && !strchr("\r\n", *end) ? end + 1 : end;
    }
    rows->next = text + (!strncmp(text, "\r\n", 2) ? 2 : *text != '\0');
    return true;
}

static char find_separator(const char *text) {
    char best = ',';
    int most = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        Rows rows = {.next = text, .separator = *separator};
        int count = 0;
        while (count < SNIFFED_ROWS && next_row(&rows))
            count += rows.number_count >= 2;
        // A few rows that split in another way are faults to report, not a better reading.
        if (count > 2 * most) {
            most = count;
            best = *separator;
        }
    }
    return best;
}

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
    while (next_row(&rows))
        if (rows.number_count >= 2) {
            layout->time = next_number(&rows, 0);
            layout->value = next_number(&rows, layout->time + 1);
            return true;
        }
    return false;
}

// A row that has a time is a sample, even a damaged one, unless that number is all there is.
static bool is_heading(const Rows *rows, const Layout *layout) {
    return cell_at(rows, layout->time).kind < CELL_GROUPED ||
           (rows->cell_count == 1 && rows->cells[0].kind == CELL_WHOLE && rows->cells[0].value > 0);
}

// A last heading with a number for its value may as well be a first sample with a damaged time.
static char *skip_headings(Rows *rows, const Layout *layout) {
    int doubtful_line = 0;
    for (Rows ahead = *rows; next_row(&ahead) && is_heading(&ahead, layout);) {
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
    if (!next_row(&ahead) || ahead.cell_count != 2 || ahead.cells[0].kind != CELL_WHOLE ||
        ahead.cells[1].kind != CELL_WHOLE || ahead.cells[0].value < 2 || layout->time != 0)
        return NULL;
    Rows first = ahead;
    int count = 0;
    while (count <= LIMIT_SAMPLES && next_row(&ahead)) {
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
                             "\"columns\": [1, 2], or, if its commas are decimal, separate the "
                             "columns with semicolons",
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

char *csv_read_samples(const char *text, const int *columns, Samples *samples) {
    Rows rows = {.next = text, .separator = find_separator(text)};
    Layout layout = {0};
    if (!find_columns(rows, &layout))
        return memory_format("has no row with a time and a value; %s",
                             strpbrk(text, "\r\n") ? "both must be plain numbers, without units"
                                                   : "give the text of the CSV file, not its name");
    if (columns)
        layout = (Layout){.time = columns[0] - 1, .value = columns[1] - 1, .chosen = true};
    char *fault = skip_headings(&rows, &layout);
    if (!fault)
        fault = skip_counts(&rows, &layout);
    while (!fault && next_row(&rows))
        if (!rows.blank)
            fault = read_sample(&rows, &layout, samples);
    return fault ? fault : check_decimal_mark(&layout, rows.separator);
}
