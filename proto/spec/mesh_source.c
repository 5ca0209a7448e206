// The `mesh` section: where the mesh comes from, and the shapes of a geometry.
#include <string.h>

#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

static const double DEFAULT_GROWTH = 0.3;
static const char ID_CHARACTERS[] =
    "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";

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

static void read_sides(Node node, Shape *shape) {
    size_t count = read_array(node, 3, LIMIT_CORNERS, "an array with a name for each side");
    if (count && shape->corner_count && count != shape->corner_count)
        node_fault(node, "has %zu names for %zu sides; side i runs from corner i to the next",
                   count, shape->corner_count);
    if (count)
        shape->side_names = reader_array(node.reader, count, sizeof *shape->side_names);
    for (size_t i = 0; i < count; i++) {
        Node side = node_item(node, i);
        shape->side_names[i] = json_is_null(side.json) ? shape->name : read_outline_name(side);
    }
}

static void read_circle(Node node, Shape *shape) {
    if (!read_object(node, NAMES("center", "radius")))
        return;
    read_coordinates(node_required(node, "center", "a point [x, y]"), 2, shape->center);
    shape->radius = read_constant(node_required(node, "radius", "the radius"), POSITIVE);
}

static void read_shape(Node node, bool has_solid, size_t *corners_left, Shape *shape) {
    if (!read_object(node, NAMES("polygon", "circle", "as", "name", "sides", "size")))
        return;
    Node role = node_default(node, "as", json_string("fluid")), size = node_member(node, "size");
    int choice = read_choice(role, NAMES("fluid", "solid", "hole"));
    shape->role = choice < 0 ? SHAPE_FLUID : (ShapeRole)choice;
    if (shape->role == SHAPE_SOLID && !has_solid)
        node_fault(role, "a solid shape needs the `solid` section; a rigid obstacle is a \"hole\"");
    shape->name = read_outline_name(node_member(node, "name"));
    shape->size = size.json ? read_constant(size, POSITIVE) : 0;
    int kind = node_one_of(node, NAMES("polygon", "circle"));
    if (kind == 0) {
        read_corners(node_member(node, "polygon"), corners_left, shape);
        read_sides(node_member(node, "sides"), shape);
    } else if (kind == 1) {
        read_circle(node_member(node, "circle"), shape);
        node_forbid(node, "sides", "a circle has no sides; use `name`");
    }
}

static void read_geometry(Node node, bool has_solid, MeshSpec *mesh) {
    Node shapes = node_member(node, "geometry");
    mesh->shape_count = read_array(shapes, 1, LIMIT_SHAPES, "an array of polygons and circles");
    mesh->shapes = reader_array(node.reader, mesh->shape_count, sizeof *mesh->shapes);
    mesh->dimension = mesh->shape_count ? 2 : 0;
    size_t corners_left = LIMIT_CORNERS;
    bool has_fluid = false;
    for (size_t i = 0; i < mesh->shape_count; i++) {
        read_shape(node_item(shapes, i), has_solid, &corners_left, &mesh->shapes[i]);
        has_fluid |= mesh->shapes[i].role == SHAPE_FLUID;
    }
    if (mesh->shape_count && !has_fluid)
        node_fault(shapes, "needs a shape with \"as\": \"fluid\"");
    mesh->size = read_constant(node_required(node, "size", "the size of the elements"), POSITIVE);
    mesh->growth = read_number(node_default(node, "growth", json_real(DEFAULT_GROWTH)),
                               (Range){0, 10, true, false});
}

static const char *read_id(Node node) {
    const char *id = read_text(node, LIMIT_NAME_LENGTH);
    if (id && id[strspn(id, ID_CHARACTERS)])
        node_fault(node, "must be the id that POST /api/v1/meshes returned: letters, digits, - "
                         "and _");
    return id;
}

static const char *read_file_name(Node node, SpecOrigin origin) {
    if (origin == SPEC_FROM_COMMAND_LINE)
        return read_text(node, LIMIT_TEXT_LENGTH);
    node_fault(node, "the server reads no paths; upload the mesh with POST /api/v1/meshes and "
                     "give its \"id\"");
    return NULL;
}

// Gravity across the axis would be taken for a force that pushes outwards all round.
static void check_body_force(Node material, Expression *const force[3]) {
    if (force[1] && !expression_is_zero(force[1]) && !expression_varies_in_space(force[1]))
        node_fault(node_item(node_member(material, "body_force"), 1),
                   "is radial in an axisymmetric job, where gravity can act only along x; if a "
                   "force away from the axis is meant, write it as a formula in y");
}

// Has no default, so that specs resolve as they did before there was this key.
static void read_axisymmetry(Node root, Node node, Spec *spec) {
    if (!json_is_boolean(node.json))
        node_wrong_type(node, "true or false");
    if (!json_is_true(node.json))
        return;
    spec->mesh.axisymmetric = true;
    node_claim_dimension(node, 2, "turns a 2D mesh about the x axis; remove it");
    check_body_force(node_member(root, "fluid"), spec->fluid.body_force);
    check_body_force(node_member(root, "solid"), spec->solid.body_force);
}

void read_mesh(Node root, SpecOrigin origin, Spec *spec) {
    MeshSpec *mesh = &spec->mesh;
    Node node = node_required(root, "mesh", "a file, an id or a geometry");
    if (!read_object(node, NAMES("file", "id", "geometry", "size", "growth", "scale", "refine",
                                 "axisymmetric")))
        return;
    int source = node_one_of(node, NAMES("file", "id", "geometry"));
    if (source == MESH_FROM_FILE)
        mesh->file = read_file_name(node_member(node, "file"), origin);
    if (source == MESH_FROM_UPLOAD)
        mesh->id = read_id(node_member(node, "id"));
    if (source == MESH_FROM_GEOMETRY) {
        read_geometry(node, spec->has_solid, mesh);
    } else if (source >= 0) {
        node_forbid(node, "size", "applies only to a `geometry`; `refine` makes any mesh finer");
        node_forbid(node, "growth", "applies only to a `geometry`");
    }
    mesh->source = source < 0 ? MESH_FROM_FILE : (MeshSource)source;
    mesh->scale = read_constant(node_default(node, "scale", json_integer(1)), POSITIVE);
    mesh->refine = read_integer(node_default(node, "refine", json_integer(0)), 0, LIMIT_REFINE);
    read_axisymmetry(root, node_member(node, "axisymmetric"), spec);
}
