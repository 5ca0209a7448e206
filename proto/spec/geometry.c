// The shapes of a mesh's `geometry`.
#include <string.h>

#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

static const double DEFAULT_GROWTH = 0.3;

// A .msh file has no way to escape these characters in the name of a group.
static const char *read_outline_name(Node node) {
    const char *name = read_text(node, LIMIT_IDENTIFIER_LENGTH);
    for (const char *c = name; c && *c; c++)
        if ((unsigned char)*c < ' ' || *c == '"' || *c == '\\') {
            node_fault(node, "must not hold quotes, backslashes or control characters");
            return NULL;
        }
    return name;
}

static const char *read_region(Node node, ShapeRole role) {
    const char *name = read_outline_name(node);
    if (name && role != SHAPE_SOLID)
        node_fault(node, "names a part of the solid, so the shape needs \"as\": \"solid\"");
    else if (name && (!strcmp(name, "fluid") || !strcmp(name, "solid")))
        node_fault(node, "is the name of the whole %s; choose another", name);
    return name;
}

static bool same_point(const double a[2], const double b[2]) {
    return a[0] == b[0] && a[1] == b[1];
}

static void read_corners(Node node, size_t *corners_left, Shape *shape) {
    size_t count = read_array(node, 3, LIMIT_CORNERS, "an array of at least 3 corners [x, y]");
    if (count > *corners_left) {
        node_fault(node, "takes the geometry over the limit of %d corners", LIMIT_CORNERS);
        return;
    }
    *corners_left -= count;
    shape->corners = reader_array(node.reader, count, sizeof *shape->corners);
    for (size_t i = 0; i < count; i++) {
        Node corner = node_item(node, i);
        read_coordinates(corner, 2, shape->corners[i]);
        if (i && same_point(shape->corners[i], shape->corners[i - 1]))
            node_fault(corner, "repeats the corner before it");
    }
    bool closed = count && same_point(shape->corners[0], shape->corners[count - 1]);
    shape->corner_count = count - closed;
    if (shape->corner_count == 2)
        node_fault(node, "needs at least 3 different corners");
}

// Formulas such as 1 + cos(pi) miss the axis by round-off.
static void check_radii(Node node, Shape *shape) {
    double widest = 0;
    for (size_t i = 0; i < shape->corner_count; i++)
        widest = fmax(widest, shape->corners[i][1]);
    for (size_t i = 0; i < shape->corner_count; i++)
        if (fabs(shape->corners[i][1]) <= 1e-9 * widest)
            shape->corners[i][1] = 0;
        else if (shape->corners[i][1] < 0)
            node_fault(
                node_item(node_item(node, i), 1),
                "is a radius and cannot be negative; give only the outline above the x axis");
}

// `wanted` is 0 if it is not known.
static void read_sides(Node node, size_t wanted, const char *order, Shape *shape) {
    size_t count = read_array(node, 1, LIMIT_CORNERS, "an array with a name for each side");
    if (count && wanted && count != wanted)
        node_fault(node, "has %zu names for %zu sides; %s", count, wanted, order);
    if (count) // a cylinder has its axis as one more
        shape->side_names = reader_array(node.reader, count + 1, sizeof *shape->side_names);
    shape->side_name_count = count;
    for (size_t i = 0; i < count; i++) {
        Node side = node_item(node, i);
        shape->side_names[i] = json_is_null(side.json) ? shape->name : read_outline_name(side);
    }
}

static void read_round(Node node, Shape *shape) {
    if (!read_object(node, NAMES("center", "radius")))
        return;
    int dimension = shape_dimension(shape);
    read_coordinates(
        node_required(node, "center", dimension == 2 ? "a point [x, y]" : "a point [x, y, z]"),
        dimension, shape->center);
    shape->radius = read_constant(node_required(node, "radius", "the radius"), POSITIVE);
}

static void read_box(Node node, Shape *shape) {
    if (!read_object(node, NAMES("from", "to")))
        return;
    double from[3], to[3];
    read_coordinates(node_required(node, "from", "a corner [x, y, z]"), 3, from);
    read_coordinates(node_required(node, "to", "the opposite corner [x, y, z]"), 3, to);
    for (int k = 0; k < 3; k++) {
        if (from[k] == to[k])
            node_fault(node, "has no width along %c; `from` and `to` are opposite corners",
                       'x' + k);
        shape->from[k] = fmin(from[k], to[k]);
        shape->to[k] = fmax(from[k], to[k]);
    }
}

static void read_cylinder(Node node, Shape *shape) {
    if (!read_object(node, NAMES("from", "to", "radius")))
        return;
    const double *from = shape->from, *to = shape->to;
    read_coordinates(node_required(node, "from", "the center [x, y, z] of one end"), 3,
                     shape->from);
    read_coordinates(node_required(node, "to", "the center [x, y, z] of the other end"), 3,
                     shape->to);
    shape->radius = read_constant(node_required(node, "radius", "the radius"), POSITIVE);
    double length = hypot(hypot(to[0] - from[0], to[1] - from[1]), to[2] - from[2]);
    if (length == 0)
        node_fault(node, "has no length; `from` and `to` are the centers of its two ends");
    shape->corner_count = 4;
    shape->corners = reader_array(node.reader, shape->corner_count, sizeof *shape->corners);
    shape->corners[1][1] = shape->corners[2][1] = shape->radius;
    shape->corners[2][0] = shape->corners[3][0] = length;
}

static void read_form(Node node, size_t *corners_left, Shape *shape) {
    Node form = node_member(node, NAMES(SHAPE_KEYS)[shape->kind]),
         sides = node_member(node, "sides");
    Node smooth = node_member(node, "smooth");
    switch (shape->kind) {
    case SHAPE_POLYGON:
    case SHAPE_REVOLVED:
        read_corners(form, corners_left, shape);
        read_sides(sides, shape->corner_count, "side i runs from corner i to the next", shape);
        if (!json_is_boolean(smooth.json))
            node_wrong_type(smooth, "true or false");
        shape->smooth = json_is_true(smooth.json);
        if (shape->kind == SHAPE_REVOLVED)
            check_radii(form, shape);
        shape->to[0] = 1;
        return;
    case SHAPE_CIRCLE:
    case SHAPE_SPHERE:
        read_round(form, shape);
        node_forbid(node, "sides",
                    shape->kind == SHAPE_CIRCLE ? "a circle has no sides; use `name`"
                                                : "a sphere has no sides; use `name`");
        break;
    case SHAPE_BOX:
        read_box(form, shape);
        read_sides(sides, 6, "they are at the lowest and highest x, then y, then z", shape);
        break;
    case SHAPE_CYLINDER:
        read_cylinder(form, shape);
        read_sides(sides, 3, "they are the end at `from`, the mantle, and the end at `to`", shape);
        break;
    }
    node_forbid(node, "smooth", "applies only to the corners of a `polygon` or `revolve`");
}

// False if not even its kind is known.
static bool read_shape(Node node, bool has_solid, size_t *corners_left, Shape *shape) {
    if (!read_object(node, NAMES(SHAPE_KEYS, "as", "region", "name", "sides", "size", "smooth")))
        return false;
    Node role = node_default(node, "as", json_string("fluid")), size = node_member(node, "size");
    int choice = read_choice(role, NAMES("fluid", "solid", "hole"));
    shape->role = choice < 0 ? SHAPE_FLUID : (ShapeRole)choice;
    if (shape->role == SHAPE_SOLID && !has_solid)
        node_fault(role, "a solid shape needs the `solid` section; a rigid obstacle is a \"hole\"");
    shape->region = read_region(node_member(node, "region"), shape->role);
    shape->name = read_outline_name(node_member(node, "name"));
    shape->size = size.json ? read_constant(size, POSITIVE) : 0;
    int kind = node_one_of(node, NAMES(SHAPE_KEYS));
    if (kind < 0)
        return false;
    shape->kind = (ShapeKind)kind;
    read_form(node, corners_left, shape);
    return true;
}

void read_geometry(Node node, bool has_solid, MeshSpec *mesh) {
    Node shapes = node_member(node, "geometry");
    mesh->shape_count = read_array(shapes, 1, LIMIT_SHAPES, "an array of shapes");
    mesh->shapes = reader_array(node.reader, mesh->shape_count, sizeof *mesh->shapes);
    size_t corners_left = LIMIT_CORNERS;
    bool has_fluid = false;
    for (size_t i = 0; i < mesh->shape_count; i++) {
        Node item = node_item(shapes, i);
        if (read_shape(item, has_solid, &corners_left, &mesh->shapes[i])) {
            int dimension = shape_dimension(&mesh->shapes[i]);
            mesh->dimension = mesh->dimension ? mesh->dimension : dimension;
            if (dimension != mesh->dimension)
                node_fault(item,
                           "is a shape in %dD among ones in %dD; polygons and circles do not mix "
                           "with the others",
                           dimension, mesh->dimension);
        }
        has_fluid |= mesh->shapes[i].role == SHAPE_FLUID;
    }
    if (mesh->shape_count && !has_fluid)
        node_fault(shapes, "needs a shape with \"as\": \"fluid\"");
    mesh->size = read_constant(node_required(node, "size", "the size of the elements"), POSITIVE);
    mesh->growth = read_number(node_default(node, "growth", json_real(DEFAULT_GROWTH)),
                               (Range){0, 10, true, false});
    read_layers(node_member(node, "layers"), mesh);
}
