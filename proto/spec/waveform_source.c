// An entry of `waveforms`: where its samples come from, and how they are used.
#include "proto/spec/csv.h"
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

static void read_arrays(Node node, Samples *samples) {
    Node times = node_required(node, "t", "the times of the samples, or a `file` or `csv` instead");
    Node values = node_required(node, "values", "a value for each time");
    node_forbid(node, "columns", "applies only to a `file` or `csv`");
    size_t count = read_array(times, 2, LIMIT_SAMPLES, "an array of at least 2 times");
    size_t value_count = read_array(values, 2, LIMIT_SAMPLES, "an array of at least 2 values");
    if (count && value_count && count != value_count)
        node_fault(values, "has %zu values for %zu times", value_count, count);
    for (size_t i = 0; i < count; i++) {
        Node time = node_item(times, i);
        double t = read_number(time, ANY_NUMBER);
        if (i && t <= samples->t[i - 1])
            node_fault(time, "the times must rise, but %g follows %g", t, samples->t[i - 1]);
        samples_append(samples, t, read_number(node_item(values, i), ANY_NUMBER));
    }
}

static CsvColumn read_column(Node node) {
    if (json_is_string(node.json))
        return (CsvColumn){.name = read_text(node, LIMIT_NAME_LENGTH), .number = 1};
    if (json_is_number(node.json))
        return (CsvColumn){.number = read_integer(node, 1, LIMIT_COLUMNS)};
    node_wrong_type(node, "a column's name or number");
    return (CsvColumn){.number = 1};
}

static void read_csv(Node node, Samples *samples) {
    Node csv = node_member(node, "csv"), chosen = node_member(node, "columns");
    node_forbid(node, "t", "cannot stand beside a `file` or `csv`; keep one");
    node_forbid(node, "values", "cannot stand beside a `file` or `csv`; keep one");
    size_t faults_before = node.reader->fault_count;
    CsvColumn columns[2];
    size_t count = read_array(chosen, 2, 2, "the columns [time, value], by name or number");
    for (size_t i = 0; i < count; i++)
        columns[i] = read_column(node_item(chosen, i));
    const char *text = json_string_value(csv.json);
    if (!text)
        node_wrong_type(csv, "the text of a CSV file");
    else if (node.reader->fault_count == faults_before)
        node_take_fault(csv, csv_read_samples(text, count ? columns : NULL, samples));
}

// spec_parse_file() has replaced every `file` that may be read.
static void refuse_file(Node node) {
    if (read_text(node, LIMIT_TEXT_LENGTH))
        node_fault(node, "the server reads no paths; give the file's text as \"csv\", or send the "
                         "spec with `rubato run`, which does that");
}

static void scale_samples(Node node, Samples *samples) {
    Node times = node_member(node, "time_scale"), values = node_member(node, "value_scale");
    double time_scale = times.json ? read_constant(times, POSITIVE) : 1;
    double value_scale = values.json ? read_constant(values, ANY_NUMBER) : 1;
    for (size_t i = 0; i < samples->count; i++) {
        samples->t[i] *= time_scale;
        samples->values[i] *= value_scale;
    }
}

static void release_waveform(void *waveform) {
    waveform_free(waveform);
}

Waveform *read_waveform(Node node) {
    size_t faults_before = node.reader->fault_count;
    if (!read_object(node, NAMES("t", "values", "file", "csv", "columns", "period", "time_scale",
                                 "value_scale", "harmonics")))
        return NULL;
    Node period = node_member(node, "period");
    double length = period.json ? read_constant(period, POSITIVE) : 0;
    Samples samples = {0};
    if (node_member(node, "file").json)
        refuse_file(node_member(node, "file"));
    else if (node_member(node, "csv").json)
        read_csv(node, &samples);
    else
        read_arrays(node, &samples);
    scale_samples(node, &samples);
    Node smoothing = node_member(node, "harmonics");
    int harmonics = read_integer(smoothing, 1, LIMIT_HARMONICS);

    Waveform *waveform = NULL;
    if (node.reader->fault_count == faults_before) {
        char *fault;
        waveform = waveform_create(&samples, length, &fault);
        node_take_fault(node, fault);
        reader_keep(node.reader, waveform, release_waveform);
    }
    if (waveform && smoothing.json)
        node_take_fault(smoothing, waveform_smooth(waveform, harmonics));
    samples_clear(&samples);
    return waveform;
}
