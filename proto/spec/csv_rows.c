#include "proto/spec/csv_rows.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SNIFFED_ROWS = 2000 };

static const char SEPARATORS[] = "\t;| ,"; // on a tie, the earlier
static const char MINUS_SIGN[] = "\u2212";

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

bool cell_copy(const char *start, const char *end, char text[LONGEST_CELL + 1]) {
    size_t length = 0, trimmed = 0;
    while (start < end && length < LONGEST_CELL) {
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
    return start >= end;
}

static Cell read_cell(const char *start, const char *end) {
    char text[LONGEST_CELL + 1];
    return cell_copy(start, end, text) ? classify(text) : (Cell){.kind = CELL_TEXT};
}

// A quote protects separators up to its partner on the same line.
const char *cell_end(const char *text, char separator) {
    for (; *text && !strchr("\r\n", *text); text++) {
        if (*text == separator || (separator == ' ' && *text == '\t'))
            break;
        size_t quoted = *text == '"' ? strcspn(text + 1, "\"\r\n") + 1 : 0;
        if (text[quoted] == '"')
            text += quoted;
    }
    return text;
}

bool rows_next(Rows *rows) {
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

Rows rows_of(const char *text) {
    char best = ',';
    int most = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        Rows rows = {.next = text, .separator = *separator};
        int count = 0;
        while (count < SNIFFED_ROWS && rows_next(&rows))
            count += rows.number_count >= 2;
        // A few rows that split in another way are faults to report, not a better reading.
        if (count > 2 * most) {
            most = count;
            best = *separator;
        }
    }
    return (Rows){.next = text, .separator = best};
}
