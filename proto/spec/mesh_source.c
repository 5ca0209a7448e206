// The `mesh` section: where the mesh comes from, and how it is used.
#include <string.h>

#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

static const char ID_CHARACTERS[] =
    "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";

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
    if (!read_object(node, NAMES("file", "id", "geometry", "size", "growth", "layers", "scale",
                                 "refine", "axisymmetric")))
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
        node_forbid(node, "layers", "applies only to a `geometry`");
    }
    mesh->source = source < 0 ? MESH_FROM_FILE : (MeshSource)source;
    mesh->scale = read_constant(node_default(node, "scale", json_integer(1)), POSITIVE);
    mesh->refine = read_integer(node_default(node, "refine", json_integer(0)), 0, LIMIT_REFINE);
    read_axisymmetry(root, node_member(node, "axisymmetric"), spec);
}
