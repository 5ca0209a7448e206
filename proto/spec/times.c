#include "proto/spec/times.h"

#include <stdio.h>
#include <stdlib.h>

double tidy_time(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    return strtod(text, NULL);
}

double read_time_value(Node node, Range range) {
    double value = read_constant(node, range);
    return json_is_string(node.json) ? tidy_time(value) : value;
}

static int compare_times(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double *read_times(Node node, size_t most, Range wanted, size_t *count) {
    size_t listed = read_array(node, 0, most, "an array of times"), kept = 0;
    double *times = reader_array(node.reader, listed, sizeof *times);
    for (size_t i = 0; i < listed; i++) {
        double t = read_time_value(node_item(node, i), NOT_NEGATIVE);
        if (t <= wanted.high && (t > 0 || !wanted.excludes_low))
            times[kept++] = t;
    }
    qsort(times, kept, sizeof *times, compare_times);
    *count = 0;
    for (size_t i = 0; i < kept; i++)
        if (i == 0 || times[i] > times[i - 1])
            times[(*count)++] = times[i];
    return times;
}
