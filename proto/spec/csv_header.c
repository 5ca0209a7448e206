// The header is a row that holds the names asked for, since a title, notes and a row of units may
// stand around it.
#include "proto/spec/csv_header.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"

enum { MOST_HEADINGS = 1000 }; // rows in which the header is sought

typedef struct {
    int line, count;
    char names[LIMIT_COLUMNS][LONGEST_CELL + 1];
} Header;

typedef enum { UNLIKE, ALIKE_WITHOUT_UNIT, ALIKE_IN_ANY_CASE, THE_SAME } Likeness;

// A header may be a comment, as NumPy, gnuplot and COMSOL write it.
static const char *skip_comment_mark(const char *line, char separator) {
    const char *mark = line + (strncmp(line, "\uFEFF", strlen("\uFEFF")) ? 0 : strlen("\uFEFF"));
    bool is_own_column = separator != ' ' && *mark && mark[1] == separator;
    return strspn(mark, "#%") && !is_own_column ? mark + strspn(mark, "#%") : line;
}

static void split_header(const char *line, char separator, Header *header) {
    header->count = 0;
    for (const char *start = skip_comment_mark(line, separator), *end;
         header->count < LIMIT_COLUMNS; start = end + 1) {
        char *name = header->names[header->count];
        end = cell_end(start, separator);
        // Between spaces, `Time (s)` is one name.
        while (separator == ' ' && *end == ' ' && end > start && strspn(end + 1, "(["))
            end = cell_end(end + 1, separator);
        cell_copy(start, end, name);
        header->count += *name || separator != ' ';
        if (!*end || strchr("\r\n", *end))
            break;
    }
}

static Likeness likeness(const char *name, const char *wanted) {
    if (!strcasecmp(name, wanted))
        return strcmp(name, wanted) ? ALIKE_IN_ANY_CASE : THE_SAME;
    size_t length = strlen(wanted);
    if (strncasecmp(name, wanted, length) != 0)
        return UNLIKE;
    return strspn(name + length + strspn(name + length, " "), "([") ? ALIKE_WITHOUT_UNIT : UNLIKE;
}

// The column most like the name, or -1. `*rival` is another that is just as like it, or -1.
static int find_name(const Header *header, const char *typed, int *rival) {
    char wanted[LONGEST_CELL + 1];
    cell_copy(typed, typed + strlen(typed), wanted);
    Likeness best = UNLIKE;
    int place = *rival = -1;
    for (int i = 0; i < header->count; i++) {
        Likeness own = likeness(header->names[i], wanted);
        if (own > best) {
            best = own;
            place = i;
            *rival = -1;
        } else if (own == best && own != UNLIKE) {
            *rival = i;
        }
    }
    return place;
}

static int count_found(const Header *header, const CsvColumn columns[2]) {
    int found = 0;
    for (int i = 0; i < 2; i++)
        found += columns[i].name && find_name(header, columns[i].name, &(int){0}) >= 0;
    return found;
}

static int count_named(const Header *header) {
    int count = 0;
    for (int i = 0; i < header->count; i++)
        count += header->names[i][0] != '\0';
    return count;
}

// Of the rows with most of the names, the last. If none has any, the fullest is the one to quote.
static bool is_better(const Header *header, const Header *best, const CsvColumn columns[2]) {
    int found = count_found(header, columns), most = count_found(best, columns);
    return found || most ? found >= most : count_named(header) > count_named(best);
}

// Leaves `rows` after the best row. Returns the number of columns of the first sample below it.
static int choose_header(Rows *rows, const CsvColumn columns[2], Header *best) {
    Header *header = memory_array(1, sizeof *header);
    int asked = (columns[0].name != NULL) + (columns[1].name != NULL);
    Rows ahead = *rows;
    for (const char *line = ahead.next; rows_next(&ahead); line = ahead.next) {
        bool has_numbers = ahead.number_count >= 2;
        // A title may hold numbers too, but after its words.
        bool is_sample = has_numbers && ahead.cells[0].kind != CELL_TEXT;
        if (is_sample || (has_numbers && count_found(best, columns) == asked))
            break;
        if (has_numbers || ahead.line > MOST_HEADINGS)
            continue;
        header->line = ahead.line;
        split_header(line, rows->separator, header);
        if (is_better(header, best, columns)) {
            *best = *header;
            *rows = ahead;
        }
    }
    free(header);
    int width = ahead.number_count >= 2 ? ahead.cell_count : 0;
    while (width > 0 && ahead.cells[width - 1].kind == CELL_EMPTY)
        width--;
    return width;
}

static char *refuse_unknown(const Header *header, const char *wanted) {
    const char *names[LIMIT_COLUMNS];
    size_t count = 0;
    for (int i = 0; i < header->count; i++)
        if (header->names[i][0])
            names[count++] = header->names[i];
    if (count == 0)
        return memory_format("has no header to name a column \"%s\"; give the columns' numbers, "
                             "such as [1, 2]",
                             wanted);
    char *list = names_list(names, count);
    char *fault = memory_format("has no column \"%s\"; line %d has %s", wanted, header->line, list);
    free(list);
    return fault;
}

static char *place_name(const Header *header, const char *wanted, int *place) {
    int rival;
    *place = find_name(header, wanted, &rival);
    if (*place < 0)
        return refuse_unknown(header, wanted);
    if (rival >= 0)
        return memory_format("line %d: \"%s\" could be column %d or %d; give its whole name, or "
                             "its number",
                             header->line, wanted, *place + 1, rival + 1);
    return NULL;
}

char *csv_find_header(Rows *rows, const CsvColumn columns[2], int places[2]) {
    Header *header = memory_array(1, sizeof *header);
    int width = choose_header(rows, columns, header);
    char *fault = NULL;
    for (int i = 0; i < 2 && !fault; i++)
        if (columns[i].name)
            fault = place_name(header, columns[i].name, &places[i]);
    // R leaves its column of row names out of the header, and a space may lie within a name.
    if (!fault && width &&
        (rows->separator == ' ' ? header->count != width : header->count < width))
        fault = memory_format("line %d has %d names for %d columns, so it is unclear which is "
                              "which; give the columns' numbers",
                              header->line, header->count, width);
    if (!fault && places[0] == places[1])
        fault = memory_format("`columns` gives column %d for both the time and the value",
                              places[0] + 1);
    free(header);
    return fault;
}
