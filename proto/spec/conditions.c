// The `boundaries` and `initial` sections.
#include <string.h>

#include "proto/spec/outlets.h"
#include "proto/spec/sections.h"

static const char NEEDS_SOLID[] = "only a job with a `solid` has a displacement";

static bool read_switch(Node node) {
    if (!json_is_boolean(node.json))
        node_wrong_type(node, "true or false");
    return json_is_true(node.json);
}

// A null component is left free.
static void read_prescribed(Node node, Expression *value[3]) {
    size_t count = read_components(node), free_count = 0;
    for (size_t i = 0; i < count; i++) {
        Node component = node_item(node, i);
        if (json_is_null(component.json))
            free_count++;
        else
            value[i] = read_expression(component);
    }
    if (count && free_count == count)
        node_fault(node, "prescribes nothing; for a free boundary give \"pressure\": 0");
}

static void read_support(Node node, BoundarySpec *boundary) {
    if (!read_object(node, NAMES("stiffness", "damping", "pressure", "normal_only")))
        return;
    SupportSpec *support = &boundary->support;
    support->stiffness =
        read_constant(node_required(node, "stiffness", "the stress per unit of displacement, or 0"),
                      NOT_NEGATIVE);
    support->damping = read_constant(node_default(node, "damping", json_integer(0)), NOT_NEGATIVE);
    boundary->value[0] = read_expression(node_default(node, "pressure", json_integer(0)));
    support->normal_only = read_switch(node_default(node, "normal_only", json_false()));
}

static void read_inflow(Node node, BoundarySpec *boundary) {
    Node rate = node_member(node, "inflow");
    boundary->value[0] = read_expression(rate);
    if (boundary->value[0] && expression_varies_in_space(boundary->value[0]))
        node_fault(rate, "is the flow rate through the whole inlet, and so must not use x, y or z; "
                         "for a profile of your own give `velocity`");
    int profile = read_choice(node_default(node, "profile", json_string("developed")),
                              NAMES("developed", "plug", "womersley"));
    boundary->profile = profile < 0 ? PROFILE_DEVELOPED : (InflowProfile)profile;
}

static double read_backflow(Node node) {
    if (json_is_number(node.json))
        return read_number(node, (Range){.low = 0, .high = 1});
    if (!json_is_boolean(node.json))
        node_wrong_type(node, "true, false or a number from 0 to 1");
    return json_is_true(node.json);
}

static void read_where(Node node, BoundarySpec *boundary) {
    const char *text = json_string_value(node.json);
    if (!text)
        node_wrong_type(node, "a formula such as \"x < 1e-9\", or \"elsewhere\"");
    else if (!strcmp(text, "elsewhere"))
        boundary->elsewhere = true;
    else
        boundary->where = read_expression(node);
    if (boundary->where && expression_varies_in_time(boundary->where))
        node_fault(node, "must not use t: a boundary keeps its place");
}

static void read_condition(Node node, BoundarySpec *boundary) {
    Node value = node_member(node, NAMES(BOUNDARY_KEYS)[boundary->kind]);
    switch (boundary->kind) {
    case BOUNDARY_PRESSURE:
        boundary->value[0] = read_expression(value);
        break;
    case BOUNDARY_TRACTION:
        read_vector(value, boundary->value);
        break;
    case BOUNDARY_WINDKESSEL:
        read_windkessel(value, boundary);
        break;
    case BOUNDARY_VELOCITY:
    case BOUNDARY_DISPLACEMENT:
        read_prescribed(value, boundary->value);
        break;
    case BOUNDARY_SLIP:
        if (!json_is_true(value.json))
            node_fault(value, "must be true; a wall without slip is \"velocity\": [0, 0]");
        break;
    case BOUNDARY_INFLOW:
        read_inflow(node, boundary);
        break;
    case BOUNDARY_RESISTANCE:
        boundary->windkessel.proximal_resistance = read_constant(value, NOT_NEGATIVE);
        break;
    case BOUNDARY_FLOW_SHARE:
        boundary->flow_share.share = read_constant(value, (Range){.low = 0, .high = 1});
        break;
    case BOUNDARY_SUPPORT:
        read_support(value, boundary);
        break;
    }
}

static void check_companions(Node node, const Spec *spec, const BoundarySpec *boundary) {
    static const char NEEDS_OPENING[] =
        "applies only to a pressure, traction, windkessel, resistance or flow_share boundary";
    BoundaryKind kind = boundary->kind;
    if (kind != BOUNDARY_INFLOW)
        node_forbid(node, "profile", "applies only to an `inflow`");
    if (boundary->backflow > 0 && !boundary_is_open(kind))
        node_forbid(node, "backflow", NEEDS_OPENING);
    if (boundary->developed && !boundary_is_open(kind))
        node_forbid(node, "developed", NEEDS_OPENING);
    if (!spec->has_solid) {
        node_forbid(node, "displacement", NEEDS_SOLID);
        node_forbid(node, "support", "only a job with a `solid` has a wall to support");
    }
}

// A viscosity law brings the symmetric stress with it, which must not change what an open boundary
// means. A traction is the stress itself, whichever that is.
static bool read_developed(Node node, const Spec *spec, BoundaryKind kind) {
    bool by_default = spec->fluid.law && boundary_is_open(kind) &&
                      (kind != BOUNDARY_TRACTION || spec->fluid.gradient_at_openings);
    return read_switch(by_default ? node_default(node, "developed", json_true())
                                  : node_member(node, "developed"));
}

static void read_boundary(Node node, const Spec *spec, BoundarySpec *boundary) {
    if (!read_object(node, NAMES(BOUNDARY_KEYS, "profile", "backflow", "developed", "where")))
        return;
    boundary->backflow = read_backflow(node_member(node, "backflow"));
    read_where(node_member(node, "where"), boundary);
    int kind = node_one_of(node, NAMES(BOUNDARY_KEYS));
    if (kind < 0)
        return;
    boundary->kind = (BoundaryKind)kind;
    read_condition(node, boundary);
    boundary->developed = read_developed(node, spec, boundary->kind);
    check_companions(node, spec, boundary);
}

void read_boundaries(Node root, Spec *spec) {
    Node section = node_member(root, "boundaries");
    size_t count = read_map(section);
    spec->boundaries = reader_array(root.reader, count, sizeof *spec->boundaries);
    const char *name, *elsewhere = NULL;
    json_t *entry;
    json_object_foreach(count ? section.json : NULL, name, entry) {
        Node node = node_member(section, name);
        BoundarySpec *boundary = &spec->boundaries[spec->boundary_count++];
        boundary->name = name;
        read_boundary(node, spec, boundary);
        if (boundary->elsewhere && elsewhere)
            node_fault(node_member(node, "where"), "\"%s\" is \"elsewhere\" already", elsewhere);
        else if (boundary->elsewhere)
            elsewhere = name;
    }
    review_flow_shares(section, spec);
}

void read_initial(Node root, Spec *spec) {
    Node node = node_member(root, "initial");
    if (!read_object(node, NAMES("velocity", "displacement")))
        return;
    read_vector(node_member(node, "velocity"), spec->initial.velocity);
    if (spec->has_solid)
        read_vector(node_member(node, "displacement"), spec->initial.displacement);
    else
        node_forbid(node, "displacement", NEEDS_SOLID);
}
