#include "solver/output/table.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/csv_cell.h"
#include "proto/base/file.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

enum { WHOLE = -1 }; // in place of a component

// Shows event[key], event[key][member] or event[key][member][component].
typedef struct {
    char *title;
    const char *key, *member;
    int component;
} Column;

struct Table {
    Folder *folder;
    Column *columns;
    size_t column_count;
    int descriptor;
    off_t size; // up to the end of the last whole row
    char *row;  // room for one
};

static bool has_title(const Table *table, const char *title) {
    for (size_t c = 0; c < table->column_count; c++)
        if (strcmp(table->columns[c].title, title) == 0)
            return true;
    return false;
}

static void add_column(Table *table, Column column) {
    while (has_title(table, column.title)) { // a monitor called "t", say
        bool is_monitor = strcmp(column.key, "monitors") == 0;
        char *longer = memory_format(is_monitor ? "monitor_%s" : "%s_", column.title);
        free(column.title);
        column.title = longer;
    }
    table->columns = memory_resize(table->columns, table->column_count + 1, sizeof column);
    table->columns[table->column_count++] = column;
}

static void add_plain_column(Table *table, const char *key) {
    add_column(table, (Column){memory_text(key), key, NULL, WHOLE});
}

static void add_field_columns(Table *table, const Spec *spec, const char *prefix, const char *key) {
    for (int f = 0; f < spec_field_count(spec); f++)
        add_column(table, (Column){memory_format("%s_%s", prefix, field_name(f)), key,
                                   field_name(f), WHOLE});
}

static void add_monitor_columns(Table *table, const Spec *spec, const Domain *domain,
                                const char *suffix, const char *key) {
    for (size_t m = 0; m < spec->monitor_count; m++) {
        const char *name = spec->monitors[m].name;
        int components = domain->monitors[m].components;
        if (components == 1)
            add_column(table, (Column){memory_format("%s%s", name, suffix), key, name, WHOLE});
        for (int k = 0; k < components && components > 1; k++)
            add_column(table,
                       (Column){memory_format("%s_%c%s", name, 'x' + k, suffix), key, name, k});
    }
}

static void choose_columns(Table *table, const Spec *spec, const Domain *domain) {
    static const char *const plain[] = {"step",    "t",      "dt",           "order",
                                        "attempt", "forced", "wall_seconds", "newton_iterations",
                                        "estimate"};
    for (size_t i = 0; i < sizeof plain / sizeof *plain; i++)
        add_plain_column(table, plain[i]);
    add_field_columns(table, spec, "error", "errors");
    if (spec->time.estimator == ESTIMATOR_BOTH) {
        add_plain_column(table, "estimate_implicit");
        add_field_columns(table, spec, "error_implicit", "errors_implicit");
    }
    if (spec->time.reference_dt > 0)
        add_field_columns(table, spec, "reference_error", "reference_errors");
    add_field_columns(table, spec, "norm", "norms");
    add_monitor_columns(table, spec, domain, "", "monitors");
    if (spec->time.accuracy > 0) { // last, so that they take no monitor's title
        add_field_columns(table, spec, "accuracy", "accuracy");
        add_monitor_columns(table, spec, domain, "_error", "monitor_errors");
    }
}

static char *header_text(const Table *table) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        abort(); // out of memory, as in memory.h
    for (size_t c = 0; c < table->column_count; c++) {
        csv_cell_write(out, table->columns[c].title);
        fputc(c + 1 < table->column_count ? ',' : '\n', out);
    }
    fclose(out);
    return text;
}

// The length of the header and the whole rows up to `step`; 0 if the file has no such header.
static off_t length_to_keep(const char *path, const char *header, int step) {
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    size_t capacity = strlen(header);
    char *line = memory_array(capacity, 1);
    bool ours = fread(line, capacity, 1, file) == 1 && memcmp(line, header, capacity) == 0;
    off_t kept = ours ? (off_t)capacity : 0;
    for (ssize_t length; ours && (length = getline(&line, &capacity, file)) > 0; kept += length) {
        long row_step = strtol(line, NULL, 10);
        if (row_step < 1 || row_step > step || line[length - 1] != '\n')
            break;
    }
    free(line);
    fclose(file);
    return kept;
}

static void append_text(Table *table, const char *text, size_t size) {
    if (folder_check(table->folder, JOB_STEPS, file_write_all(table->descriptor, text, size)))
        table->size += (off_t)size;
    else
        folder_check(table->folder, JOB_STEPS, ftruncate(table->descriptor, table->size) == 0);
}

Table *table_open(Folder *folder, const Spec *spec, const Domain *domain, int step) {
    Table *table = memory_array(1, sizeof *table);
    *table = (Table){.folder = folder, .descriptor = -1};
    if (!folder_writable(folder))
        return table;
    choose_columns(table, spec, domain);
    table->row = memory_array(table->column_count, JSON_NUMBER_SIZE + 1);
    char *path = job_path(folder->path, JOB_STEPS), *header = header_text(table);
    table->size = length_to_keep(path, header, step);
    table->descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    bool opened = table->descriptor >= 0 && ftruncate(table->descriptor, table->size) == 0;
    if (folder_check(folder, JOB_STEPS, opened) && table->size == 0)
        append_text(table, header, strlen(header));
    free(header);
    free(path);
    return table;
}

// A null is an empty cell, and a boolean is 0 or 1.
static char *put_cell(char *end, const Column *column, const json_t *step_fields) {
    const json_t *value = json_object_get(step_fields, column->key);
    if (column->member)
        value = json_object_get(value, column->member);
    if (column->component != WHOLE)
        value = json_array_get(value, (size_t)column->component);
    if (json_is_number(value))
        end += strlen(json_text_number(end, json_number_value(value)));
    else if (json_is_boolean(value))
        *end++ = json_is_true(value) ? '1' : '0';
    return end;
}

void table_append(Table *table, const json_t *step_fields) {
    if (!folder_writable(table->folder))
        return;
    char *end = table->row;
    for (size_t c = 0; c < table->column_count; c++) {
        end = put_cell(end, &table->columns[c], step_fields);
        *end++ = c + 1 < table->column_count ? ',' : '\n';
    }
    append_text(table, table->row, (size_t)(end - table->row));
}

void table_close(Table *table) {
    if (!table)
        return;
    if (table->descriptor >= 0)
        close(table->descriptor);
    for (size_t c = 0; c < table->column_count; c++)
        free(table->columns[c].title);
    free(table->columns);
    free(table->row);
    free(table);
}
