// The `monitors` section.
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

static bool read_field(Node node, bool has_solid, Field *field) {
    int choice = read_choice(node, NAMES(field_name(FIELD_VELOCITY), field_name(FIELD_PRESSURE),
                                         field_name(FIELD_DISPLACEMENT)));
    if (choice == FIELD_DISPLACEMENT && !has_solid)
        node_fault(node, "only a job with a `solid` has a displacement");
    if (choice >= 0)
        *field = (Field)choice;
    return choice >= 0;
}

static void read_boundary_names(Node node, MonitorSpec *monitor) {
    bool several = json_is_array(node.json);
    size_t count = several ? read_array(node, 1, LIMIT_ENTRIES, "at least one boundary") : 1;
    monitor->boundaries = reader_array(node.reader, count, sizeof *monitor->boundaries);
    monitor->boundary_count = count;
    for (size_t i = 0; i < count; i++)
        monitor->boundaries[i] = read_group(several ? node_item(node, i) : node);
}

static void read_normal(Node node, double normal[3]) {
    size_t known = node.reader->fault_count;
    read_point(node, normal);
    double length = hypot(hypot(normal[0], normal[1]), normal[2]);
    if (length == 0 && node.json && node.reader->fault_count == known)
        node_fault(node, "is zero; give the direction in which a flow counts as positive");
    for (int k = 0; k < 3; k++)
        normal[k] /= length;
}

static const CutSpec *read_cut(Node node) {
    CutSpec *cut = reader_array(node.reader, 1, sizeof *cut);
    if (!read_object(node, NAMES("point", "normal", "whole")))
        return cut;
    read_point(node_required(node, "point", "a point of the cut, in the fluid"), cut->point);
    read_normal(node_required(node, "normal", "the direction across the cut"), cut->normal);
    Node whole = node_default(node, "whole", json_false());
    if (!json_is_boolean(whole.json))
        node_wrong_type(whole, "true or false");
    cut->whole = json_is_true(whole.json);
    return cut;
}

static void read_exact(Node node, MonitorSpec *monitor) {
    if (field_is_vector(monitor->field))
        read_vector(node, monitor->exact);
    else
        monitor->exact[0] = read_expression(node);
}

static void read_monitor(Node node, bool has_solid, MonitorSpec *monitor) {
    if (!read_object(node, NAMES(MONITOR_KEYS, "at", "exact")))
        return;
    int kind = node_one_of(node, NAMES(MONITOR_KEYS));
    if (kind < 0)
        return;
    monitor->kind = (MonitorKind)kind;
    Node subject = node_member(node, NAMES(MONITOR_KEYS)[kind]);
    if (kind == MONITOR_PROBE) {
        read_field(subject, has_solid, &monitor->field);
        read_point(node_required(node, "at", "the point to probe"), monitor->at);
    } else if (kind == MONITOR_ERROR) {
        Node exact = node_required(node, "exact", "the exact solution");
        if (read_field(subject, has_solid, &monitor->field))
            read_exact(exact, monitor);
    } else if (json_is_object(subject.json) &&
               (kind == MONITOR_FLOW_RATE || kind == MONITOR_MEAN_PRESSURE)) {
        monitor->cut = read_cut(subject);
    } else {
        read_boundary_names(subject, monitor);
    }
    if (kind != MONITOR_PROBE)
        node_forbid(node, "at", "applies only to a `probe`");
    if (kind != MONITOR_ERROR)
        node_forbid(node, "exact", "applies only to an `error`");
}

void read_monitors(Node root, Spec *spec) {
    Node section = node_member(root, "monitors");
    size_t count = read_map(section);
    spec->monitors = reader_array(root.reader, count, sizeof *spec->monitors);
    const char *name;
    json_t *entry;
    json_object_foreach(count ? section.json : NULL, name, entry) {
        MonitorSpec *monitor = &spec->monitors[spec->monitor_count++];
        monitor->name = name;
        read_monitor(node_member(section, name), spec->has_solid, monitor);
    }
}
