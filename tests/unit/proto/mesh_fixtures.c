// Makes and measures meshes for the tests.
#include "tests/unit/proto/mesh_fixtures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"
#include "proto/gmsh/geometry.h"
#include "proto/gmsh/gmsh.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"

void check_near(double got, double wanted, double tolerance, const char *what) {
    if (!(fabs(got - wanted) <= tolerance))
        fail_msg("%s is %.15g, not %.15g within %g", what, got, wanted, tolerance);
}

static void print_faults(const Diagnostics *faults) {
    for (size_t i = 0; i < faults->count; i++)
        print_error("%s: %s\n", faults->items[i].pointer, faults->items[i].detail);
}

void assert_fault(const Diagnostics *faults, const char *pointer, const char *words) {
    for (size_t i = 0; i < faults->count; i++)
        if (!strcmp(faults->items[i].pointer, pointer) && strstr(faults->items[i].detail, words))
            return;
    print_faults(faults);
    fail_msg("no fault at %s says: %s", pointer, words);
}

void assert_no_faults(const Diagnostics *faults) {
    print_faults(faults);
    assert_int_equal(faults->count, 0);
}

char *fixture_gmsh(const char *script, size_t *size) {
    Diagnostics faults = {0};
    char *bytes = gmsh_run(script, 120, NULL, size, &faults);
    assert_no_faults(&faults);
    return bytes;
}

static json_t *decode(const char *members) {
    char *text = memory_format("{%s}", members);
    for (char *c = strchr(text, '\''); c; c = strchr(c, '\''))
        *c = '"';
    json_error_t error;
    json_t *json = json_loads(text, 0, &error);
    free(text);
    if (!json)
        fail_msg("%s at column %d", error.text, error.column);
    return json;
}

static Spec *parse_spec(const char *members) {
    json_t *given = decode(members);
    json_t *json = json_object_get(given, "case")
                       ? json_object()
                       : decode("'fluid': {'density': 1, 'kinematic_viscosity': 1},"
                                "'time': {'end': 1}, 'mesh': {}");
    json_object_update_recursive(json, given);
    json_t *mesh = json_object_get(json, "mesh");
    if (!json_object_get(mesh, "geometry") && !json_object_get(mesh, "file"))
        json_object_set_new(mesh, "file", json_string("unread.msh"));
    Diagnostics faults = {0};
    Spec *spec = spec_parse(json, SPEC_FROM_COMMAND_LINE, &faults);
    assert_no_faults(&faults);
    json_decref(given);
    json_decref(json);
    return spec;
}

Laid fixture_lay(const char *msh, const char *members) {
    Laid laid = {.spec = parse_spec(members)};
    const MeshSpec *mesh = &laid.spec->mesh;
    if (!msh && mesh->file) {
        laid.domain = domain_create(laid.spec, mesh->file, &laid.faults);
        return laid;
    }
    char path[] = "/tmp/rubato-mesh-XXXXXX";
    close(mkstemp(path));
    if (msh ? file_replace(path, msh, strlen(msh)) : geometry_write_mesh(mesh, path, &laid.faults))
        laid.domain = domain_create(laid.spec, path, &laid.faults);
    unlink(path);
    assert_true((laid.domain != NULL) == (laid.faults.count == 0));
    return laid;
}

void fixture_clear(Laid *laid) {
    domain_free(laid->domain);
    spec_free(laid->spec);
    diagnostics_clear(&laid->faults);
}

const MeshGroup *fixture_group(const Mesh *mesh, GroupKind kind, const char *name) {
    for (int g = 0; g < mesh->group_count; g++)
        if (mesh->groups[g].kind == kind && !strcmp(mesh->groups[g].name, name))
            return &mesh->groups[g];
    fail_msg("no group %s of kind %d", name, kind);
    abort();
}

// How much a cell's map stretches the simplex with these corners, at a place in it. Central
// differences are exact for it.
static double stretch(const Mesh *mesh, int cell, const Point *corners, int dimension,
                      Point shares) {
    Point at = corners[0], along[3] = {0};
    for (int k = 0; k < dimension; k++)
        at = point_along(at, shares.at[k], point_minus(corners[k + 1], corners[0]));
    for (int k = 0; k < dimension; k++) {
        Point step = point_minus(corners[k + 1], corners[0]);
        along[k] = point_minus(cell_point(mesh, cell, point_along(at, 0.5, step)),
                               cell_point(mesh, cell, point_along(at, -0.5, step)));
    }
    if (dimension == mesh->dimension)
        return point_determinant(along[0], along[1], dimension == 3 ? along[2] : Z_AXIS);
    return point_length(dimension == 1 ? along[0] : point_cross(along[0], along[1]));
}

// Gauss's three-point rule, on a cube that is collapsed onto the simplex. A line is cut into parts,
// since its stretch is no polynomial.
static double measure(const Mesh *mesh, int cell, const int *vertices, int dimension) {
    Point corners[MAX_CELL_VERTICES] = {0};
    for (int k = 0; k <= dimension; k++)
        corners[k] = reference_node(mesh_simplex(mesh), vertices[k]);
    int parts = dimension == 1 ? 16 : 1, per_axis = 3 * parts;
    double sum = 0;
    for (int point = 0; point < pow(per_axis, dimension); point++) {
        Point shares = {0};
        double weight = 1, left = 1;
        for (int k = 0, rest = point; k < dimension; k++, rest /= per_axis) {
            int part = rest % per_axis / 3, node = rest % 3;
            shares.at[k] = left * (part + 0.5 + (node - 1) * sqrt(0.15)) / parts;
            weight *= left * (node == 1 ? 8.0 : 5.0) / 18 / parts;
            left -= shares.at[k];
        }
        sum += weight * stretch(mesh, cell, corners, dimension, shares);
    }
    return sum;
}

static double cell_measure(const Mesh *mesh, int cell) {
    return measure(mesh, cell, (int[]){0, 1, 2, 3}, mesh->dimension);
}

static double facet_measure(const Mesh *mesh, int facet) {
    Facet seen = mesh_facet_from(mesh, facet, 0);
    return measure(mesh, seen.cell, mesh_simplex(mesh)->sides[seen.side], mesh->dimension - 1);
}

double fixture_measure(const Mesh *mesh, GroupKind kind, const char *name) {
    const MeshGroup *group = fixture_group(mesh, kind, name);
    double sum = 0;
    for (int i = 0; i < group->member_count; i++)
        sum += (kind == GROUP_BOUNDARY ? facet_measure : cell_measure)(mesh, group->members[i]);
    return sum;
}

static void assert_connected(const Mesh *mesh, int cell) {
    const Simplex *simplex = mesh_simplex(mesh);
    const int *nodes = mesh_cell(mesh, cell);
    for (int e = 0; e < simplex->edge_count; e++) {
        const MeshEdge *edge = &mesh->edges[nodes[simplex->vertex_count + e] - mesh->vertex_count];
        int a = nodes[simplex->edges[e][0]], b = nodes[simplex->edges[e][1]];
        assert_true(edge->vertices[a > b] == a && edge->vertices[a < b] == b);
    }
    for (int side = 0; side <= mesh->dimension; side++) {
        int facet = mesh_side_facet(mesh, cell, side), vertices[MAX_SIDE_VERTICES];
        for (int k = 0; k < mesh->dimension; k++)
            vertices[k] = mesh_side_node(mesh, (Facet){cell, side}, k);
        assert_int_equal(mesh_find_facet(mesh, vertices), facet);
        assert_true(mesh->facets[facet].cells[0] == cell || mesh->facets[facet].cells[1] == cell);
    }
}

void assert_well_formed(const Mesh *mesh) {
    assert_int_equal(mesh->node_count, mesh->vertex_count + mesh->edge_count);
    int *uses = memory_array(mesh->node_count, sizeof *uses), sides = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        assert_true(cell_is_valid(mesh, cell));
        assert_connected(mesh, cell);
        for (int k = 0; k < mesh_simplex(mesh)->node_count; k++)
            uses[mesh_cell(mesh, cell)[k]]++;
    }
    for (int node = 0; node < mesh->node_count; node++)
        assert_true(uses[node] > 0);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        sides += mesh_is_outer(mesh, facet) ? 1 : 2;
    assert_int_equal(sides, (mesh->dimension + 1) * mesh->cell_count);
    for (int g = 0; g < mesh->group_count; g++)
        for (int i = 1; i < mesh->groups[g].member_count; i++)
            assert_true(mesh->groups[g].members[i - 1] < mesh->groups[g].members[i]);
    free(uses);
}
