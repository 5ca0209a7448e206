// The `parameters` and `waveforms` sections: the names that formulas may use.
#include "proto/spec/csv.h"
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

static void read_arrays(Node node, Samples *samples) {
    Node times = node_required(node, "t", "the times of the samples, or `csv` instead");
    Node values = node_required(node, "values", "a value for each time");
    node_forbid(node, "columns", "applies only to `csv`");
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

static void read_csv(Node node, Samples *samples) {
    Node csv = node_member(node, "csv"), chosen = node_member(node, "columns");
    node_forbid(node, "t", "cannot stand beside `csv`; keep one");
    node_forbid(node, "values", "cannot stand beside `csv`; keep one");
    int columns[2];
    size_t count = read_array(chosen, 2, 2, "the column numbers [time, value]");
    for (size_t i = 0; i < count; i++)
        columns[i] = read_integer(node_item(chosen, i), 1, LIMIT_COLUMNS);
    const char *text = json_string_value(csv.json);
    if (text)
        node_take_fault(csv, csv_read_samples(text, count ? columns : NULL, samples));
    else
        node_wrong_type(csv, "the text of a CSV file");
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

static Waveform *read_waveform(Node node) {
    size_t faults_before = node.reader->fault_count;
    if (!read_object(node, NAMES("t", "values", "csv", "columns", "period", "time_scale",
                                 "value_scale", "harmonics")))
        return NULL;
    Node period = node_member(node, "period");
    double length = period.json ? read_constant(period, POSITIVE) : 0;
    Samples samples = {0};
    if (node_member(node, "csv").json)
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

// A name whose definition is bad is still declared, or every use of it would be a second fault.
static void declare(Node node, Symbol symbol) {
    Scope *scope = &node.reader->scope;
    const char *fault = formula_name_fault(symbol.name);
    if (fault)
        node_fault(node, "%s", fault);
    else if (formula_symbol(scope, symbol.name))
        node_fault(node, "a parameter has this name already");
    else
        scope->items[scope->count++] = symbol;
}

void read_scope(Node root) {
    Node parameters = node_member(root, "parameters"), waveforms = node_member(root, "waveforms");
    size_t parameter_count = read_map(parameters), waveform_count = read_map(waveforms);
    root.reader->scope.items =
        reader_array(root.reader, parameter_count + waveform_count, sizeof(Symbol));
    const char *name;
    json_t *entry;
    json_object_foreach(parameter_count ? parameters.json : NULL, name, entry) {
        Node node = node_member(parameters, name);
        double value = read_number(node, ANY_NUMBER);
        declare(node, (Symbol){.name = name, .value = isnan(value) ? 1 : value});
    }
    json_object_foreach(waveform_count ? waveforms.json : NULL, name, entry) {
        Node node = node_member(waveforms, name);
        declare(node, (Symbol){.name = name, .is_waveform = true, .waveform = read_waveform(node)});
    }
}
