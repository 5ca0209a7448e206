// The leaves of a spec: numbers, names, formulas, and vectors of them.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/limits.h"
#include "proto/spec/reader.h"

json_t *canonical_number(double value) {
    bool whole = fabs(value) < 1e15 && value == floor(value);
    return whole ? json_integer((json_int_t)value) : json_real(value);
}

size_t text_length(const char *text) {
    size_t length = 0;
    for (; *text; text++)
        length += ((unsigned char)*text & 0xC0) != 0x80;
    return length;
}

static double check_range(Node node, double value, Range range) {
    if ((range.excludes_low ? value > range.low : value >= range.low) &&
        (range.excludes_high ? value < range.high : value <= range.high))
        return value;
    const char *above = range.excludes_low ? "greater than" : "at least";
    const char *below = range.excludes_high ? "less than" : "at most";
    if (isinf(range.high))
        node_fault(node, "must be %s %g, not %.12g", above, range.low, value);
    else
        node_fault(node, "must be %s %g and %s %g, not %.12g", above, range.low, below, range.high,
                   value);
    return NAN;
}

double read_number(Node node, Range range) {
    if (json_is_number(node.json))
        return check_range(node, json_number_value(node.json), range);
    node_wrong_type(node, "a number");
    return NAN;
}

double read_constant(Node node, Range range) {
    if (!json_is_string(node.json))
        return read_number(node, range);
    Expression *expression = read_expression(node);
    if (!expression)
        return NAN;
    if (!expression_varies_in_time(expression) && !expression_varies_in_space(expression))
        return check_range(node, expression_evaluate(expression, NULL, 0), range);
    node_fault(node, "must be constant: it may use parameters, but not x, y, z or t");
    return NAN;
}

int read_integer(Node node, int low, int high) {
    double value = read_number(node, (Range){.low = low, .high = high});
    if (value == floor(value))
        return (int)value;
    if (!isnan(value))
        node_fault(node, "must be a whole number, not %.12g", value);
    return low;
}

const char *read_text(Node node, size_t longest) {
    const char *text = json_string_value(node.json);
    if (!text)
        node_wrong_type(node, "a string");
    else if (!*text)
        node_fault(node, "must not be empty");
    else if (text_length(text) > longest)
        node_fault(node, "is longer than the limit of %zu characters", longest);
    else
        return text;
    return NULL;
}

const char *read_group(Node node) {
    if (!json_is_integer(node.json))
        return read_text(node, LIMIT_NAME_LENGTH);
    char *name = memory_format("%" JSON_INTEGER_FORMAT, json_integer_value(node.json));
    reader_keep(node.reader, name, free);
    return name;
}

int read_choice(Node node, const char *const *names) {
    const char *text = read_text(node, LIMIT_NAME_LENGTH);
    if (!text)
        return -1;
    for (int i = 0; names[i]; i++)
        if (!strcmp(names[i], text))
            return i;
    node_unknown(node, "choice", text, names);
    return -1;
}

static void release_expression(void *expression) {
    expression_free(expression);
}

Expression *read_expression(Node node) {
    Expression *expression = NULL;
    char *fault = NULL;
    if (json_is_number(node.json))
        expression = expression_constant(json_number_value(node.json));
    else if (json_is_string(node.json))
        expression = expression_compile(json_string_value(node.json), &node.reader->scope, &fault);
    else
        node_wrong_type(node, "a number or a formula");
    node_take_fault(node, fault);
    if (expression)
        reader_keep(node.reader, expression, release_expression);
    if (expression && expression_varies_in_time(expression))
        reader_note_signal(node.reader, expression);
    if (expression && expression_uses_z(expression))
        node_claim_dimension(node, 3,
                             "uses z, which is neither a coordinate there nor a parameter");
    return expression;
}

void read_coordinates(Node node, int count, double *point) {
    bool sound =
        read_array(node, count, count, count == 2 ? "a point [x, y]" : "a point [x, y, z]");
    for (int i = 0; i < count; i++)
        point[i] = sound ? read_constant(node_item(node, i), ANY_NUMBER) : NAN;
}

void read_point(Node node, double point[3]) {
    int count = json_array_size(node.json) == 3 ? 3 : 2;
    if (!read_array(node, count, count, "a point [x, y] or [x, y, z]"))
        return;
    read_coordinates(node, count, point);
    node_claim_dimension(node, count,
                         count == 2 ? "has two coordinates; give a point [x, y, z]"
                                    : "has three coordinates; give a point [x, y]");
}

size_t read_components(Node node) {
    int count = json_array_size(node.json) == 3 ? 3 : 2;
    if (!read_array(node, count, count, "two components [a, b], or three in 3D"))
        return 0;
    node_claim_dimension(node, count,
                         count == 2 ? "has two components; give three, [a, b, c]"
                                    : "has three components; give two components [a, b]");
    return count;
}

void read_vector(Node node, Expression *vector[3]) {
    for (size_t i = 0, count = read_components(node); i < count; i++)
        vector[i] = read_expression(node_item(node, i));
}
