// Makes and measures meshes for the tests.
#include "tests/unit/proto/mesh_fixtures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"
#include "proto/mesh/geometry.h"
#include "proto/mesh/gmsh.h"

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

const MeshGroup *fixture_group(const Mesh *mesh, int dimension, const char *name) {
    for (int g = 0; g < mesh->group_count; g++)
        if (mesh->groups[g].dimension == dimension && !strcmp(mesh->groups[g].name, name))
            return &mesh->groups[g];
    fail_msg("no group %s of dimension %d", name, dimension);
    abort();
}

static double triangle_area(const double *a, const double *b, const double *c) {
    return ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
}

// A parabolic segment is four thirds of its inscribed triangle.
static double cell_area(const Mesh *mesh, int cell) {
    const int *n = mesh->cells[cell];
    double(*at)[2] = mesh->nodes, area = triangle_area(at[n[0]], at[n[1]], at[n[2]]);
    for (int side = 0; side < 3; side++)
        area += 4 * triangle_area(at[n[side]], at[n[3 + side]], at[n[(side + 1) % 3]]) / 3;
    return area;
}

static double edge_length(const Mesh *mesh, int edge) {
    const double *a = mesh->nodes[mesh->edges[edge].vertices[0]];
    const double *b = mesh->nodes[mesh->edges[edge].vertices[1]];
    const double *m = mesh->nodes[mesh->vertex_count + edge];
    double length = 0;
    for (int point = 0; point < 64; point++) { // Gauss's two-point rule on 32 parts
        double s = (2 * (point >> 1) - 31 + (point % 2 ? 1 : -1) / sqrt(3)) / 32, weight = 1.0 / 32;
        length += weight * hypot((b[0] - a[0]) / 2 + s * (a[0] + b[0] - 2 * m[0]),
                                 (b[1] - a[1]) / 2 + s * (a[1] + b[1] - 2 * m[1]));
    }
    return length;
}

double fixture_measure(const Mesh *mesh, int dimension, const char *name) {
    const MeshGroup *group = fixture_group(mesh, dimension, name);
    double sum = 0;
    for (int i = 0; i < group->member_count; i++)
        sum += (dimension == 1 ? edge_length : cell_area)(mesh, group->members[i]);
    return sum;
}

void assert_well_formed(const Mesh *mesh) {
    assert_int_equal(mesh->node_count, mesh->vertex_count + mesh->edge_count);
    int *uses = memory_array(mesh->node_count, sizeof *uses);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        assert_true(cell_area(mesh, cell) > 0);
        for (int side = 0; side < 3; side++) {
            const int *n = mesh->cells[cell];
            const MeshEdge *edge = &mesh->edges[n[3 + side] - mesh->vertex_count];
            int a = n[side], b = n[(side + 1) % 3];
            assert_true(edge->vertices[a > b] == a && edge->vertices[a < b] == b);
            assert_true(edge->cells[0] == cell || edge->cells[1] == cell);
            uses[a]++;
            uses[n[3 + side]]++;
        }
    }
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        assert_true(uses[vertex] > 0);
    for (int edge = 0; edge < mesh->edge_count; edge++)
        assert_int_equal(uses[mesh->vertex_count + edge], 1 + (mesh->edges[edge].cells[1] >= 0));
    for (int g = 0; g < mesh->group_count; g++)
        for (int i = 1; i < mesh->groups[g].member_count; i++)
            assert_true(mesh->groups[g].members[i - 1] < mesh->groups[g].members[i]);
    free(uses);
}
