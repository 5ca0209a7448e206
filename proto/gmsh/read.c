// Turns the elements of a Gmsh file into a checked mesh.
#include "proto/gmsh/read.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"
#include "proto/gmsh/foreign.h"
#include "proto/gmsh/msh.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/words.h"

static const double LARGEST_COORDINATE = 1e30;
static const double FLAT = 1e-6;        // the spread of z that is allowed, relative to the mesh
static const double DEGENERATE = 1e-12; // a cell's height, relative to its longest edge

typedef struct {
    MshFile file;
    const Simplex *simplex; // of the file's highest dimension
    int count;              // of the elements of that dimension
    Mesh *mesh;
    int *vertex_of_node;  // -1 if no cell has it as a corner
    int *cell_of_element; // shared by repeats of an element
    Diagnostics *faults;
} Builder;

static int *element_nodes(const Builder *builder, int element) {
    return msh_element(&builder->file, builder->simplex->dimension, element);
}

static bool choose_dimension(Builder *builder) {
    builder->simplex = simplex_of(builder->file.elements[3].count ? 3 : 2);
    builder->count = (int)builder->file.elements[builder->simplex->dimension].count;
    if (builder->count == 0)
        diagnostics_add(builder->faults, "/mesh",
                        "the mesh has no triangles or tetrahedra; mesh it with gmsh -2 or -3, and "
                        "if it has physical groups add a Physical Surface or Volume, since Gmsh "
                        "then saves only their elements");
    return builder->count > 0;
}

static bool check_coordinates(const Builder *builder) {
    MeshBox box = EMPTY_BOX;
    const int *nodes = element_nodes(builder, 0);
    for (size_t i = 0; i < (size_t)builder->count * builder->simplex->node_count; i++) {
        if (nodes[i] < 0)
            continue;
        const MshNode *node = &builder->file.nodes[nodes[i]];
        for (int k = 0; k < 3; k++)
            if (!(fabs(node->at[k]) <= LARGEST_COORDINATE)) {
                diagnostics_add(builder->faults, "/mesh",
                                "node %" PRIu64 " has the coordinate %g; mend the geometry and "
                                "mesh again",
                                node->tag, node->at[k]);
                return false;
            }
        box_include(&box, point_of(node->at, 3));
    }
    if (builder->simplex->dimension == 3 || box.high[2] - box.low[2] <= FLAT * box_extent(box))
        return true;
    diagnostics_add(builder->faults, "/mesh",
                    "the mesh has no tetrahedra and is not flat: z runs from %g to %g; for a 3D "
                    "job, add a Physical Volume and mesh it with gmsh -3; for a 2D one, draw or "
                    "rotate the geometry into the x-y plane",
                    box.low[2], box.high[2]);
    return false;
}

static Point file_point(const Builder *builder, int node) {
    return point_of(builder->file.nodes[node].at, builder->simplex->dimension);
}

static void take_vertices(Builder *builder) {
    const MshFile *file = &builder->file;
    int *vertex = builder->vertex_of_node = memory_array(file->node_count, sizeof *vertex);
    for (int element = 0; element < builder->count; element++)
        for (int k = 0; k < builder->simplex->vertex_count; k++)
            vertex[element_nodes(builder, element)[k]] = true;
    int count = 0;
    for (size_t n = 0; n < file->node_count; n++)
        vertex[n] = vertex[n] ? count++ : -1;
    builder->mesh = mesh_create(builder->simplex->dimension, count, builder->count);
    for (size_t n = 0; n < file->node_count; n++)
        if (vertex[n] >= 0)
            mesh_move_node(builder->mesh, vertex[n], file_point(builder, (int)n));
}

static void swap(int *a, int *b) {
    int first = *a;
    *a = *b;
    *b = first;
}

static void turn_over(const Simplex *simplex, int *nodes) {
    swap(&nodes[1], &nodes[2]);
    for (int other = 0; other < simplex->vertex_count; other += 3)
        swap(&nodes[simplex_middle(simplex, 1, other)], &nodes[simplex_middle(simplex, 2, other)]);
}

static bool orient(const Builder *builder, int *nodes) {
    int dimension = builder->simplex->dimension;
    Point corners[MAX_CELL_VERTICES] = {file_point(builder, nodes[0])};
    Point edges[3] = {[2] = Z_AXIS};
    double squares = 0;
    for (int k = 0; k < dimension; k++) {
        corners[k + 1] = file_point(builder, nodes[k + 1]);
        edges[k] = point_minus(corners[k + 1], corners[0]);
        squares += point_dot(edges[k], edges[k]);
    }
    double measure = point_determinant(edges[0], edges[1], edges[2]);
    if (fabs(measure) <= DEGENERATE * squares * (dimension == 3 ? sqrt(squares) : 1)) {
        const Words *words = words_for(dimension);
        diagnostics_add(builder->faults, "/mesh",
                        "the %s %s has no %s; remove repeated points or %ss there (Coherence) and "
                        "mesh again",
                        words->cell, words_points(dimension, corners, dimension + 1).text,
                        dimension == 2 ? "area" : "volume", words->border);
        return false;
    }
    if (measure < 0)
        turn_over(builder->simplex, nodes);
    return true;
}

// For each element, the first in the file with the same corners.
static int *find_originals(const Builder *builder) {
    int count = builder->count;
    size_t width = builder->simplex->vertex_count;
    int *corners = memory_array(count, width * sizeof *corners);
    for (int element = 0; element < count; element++) {
        for (size_t k = 0; k < width; k++)
            corners[element * width + k] =
                builder->vertex_of_node[element_nodes(builder, element)[k]];
        sort_vertices(corners + element * width, (int)width);
    }
    int *order = order_rows(corners, count, (int)width, builder->mesh->vertex_count);
    int *original = memory_array(count, sizeof *original);
    for (int i = 0; i < count; i++) {
        bool repeat = i && memcmp(corners + order[i] * width, corners + order[i - 1] * width,
                                  width * sizeof *corners) == 0;
        original[order[i]] = repeat ? original[order[i - 1]] : order[i];
    }
    free(order);
    free(corners);
    return original;
}

static bool take_cells(Builder *builder) {
    Mesh *mesh = builder->mesh;
    for (int element = 0; element < builder->count; element++)
        if (!orient(builder, element_nodes(builder, element)))
            return false;
    int *cell = builder->cell_of_element = find_originals(builder);
    mesh->cell_count = 0;
    for (int element = 0; element < builder->count; element++) {
        if (cell[element] != element) {
            cell[element] = cell[cell[element]];
            continue;
        }
        cell[element] = mesh->cell_count++;
        for (int k = 0; k <= mesh->dimension; k++)
            mesh_cell(mesh, cell[element])[k] =
                builder->vertex_of_node[element_nodes(builder, element)[k]];
    }
    if (mesh->cell_count > MESH_CELL_LIMIT)
        diagnostics_add(builder->faults, "/mesh",
                        "the mesh has %d %s, and the limit is %d; use a coarser one",
                        mesh->cell_count, words_for(mesh->dimension)->cells, MESH_CELL_LIMIT);
    return mesh->cell_count <= MESH_CELL_LIMIT;
}

static void take_curves(const Builder *builder) {
    const Simplex *simplex = builder->simplex;
    for (int element = 0, cell = 0; element < builder->count; element++) {
        const int *nodes = element_nodes(builder, element);
        if (builder->cell_of_element[element] != cell)
            continue; // a repeat
        for (int k = simplex->vertex_count; k < simplex->node_count && nodes[k] >= 0; k++)
            mesh_bend_edge(builder->mesh, mesh_cell(builder->mesh, cell)[k],
                           file_point(builder, nodes[k]));
        cell++;
    }
}

static void take_groups(Builder *builder) {
    int dimension = builder->simplex->dimension;
    int count = (int)builder->file.elements[dimension - 1].count;
    int *facet_of_element = memory_array(count, sizeof *facet_of_element);
    for (int element = 0; element < count; element++) {
        int vertices[MAX_SIDE_VERTICES];
        for (int k = 0; k < dimension; k++)
            vertices[k] =
                builder->vertex_of_node[msh_element(&builder->file, dimension - 1, element)[k]];
        facet_of_element[element] = mesh_find_facet(builder->mesh, vertices);
    }
    msh_build_groups(builder->mesh, &builder->file, facet_of_element, builder->cell_of_element);
    free(facet_of_element);
}

static bool build(Builder *builder) {
    if (!choose_dimension(builder) || !check_coordinates(builder))
        return false;
    take_vertices(builder);
    if (!take_cells(builder) || !mesh_connect(builder->mesh, builder->faults))
        return false;
    take_curves(builder);
    take_groups(builder);
    return true;
}

static void refuse_size(Diagnostics *faults) {
    diagnostics_add(faults, "/mesh",
                    "the mesh file is over the limit of %d MB; use a coarser mesh, or save it in "
                    "binary (-bin)",
                    MESH_FILE_LIMIT >> 20);
}

static Mesh *parse(const char *bytes, size_t size, const char *path, Diagnostics *faults) {
    if (size > MESH_FILE_LIMIT) {
        refuse_size(faults);
        return NULL;
    }
    Builder builder = {.faults = faults};
    if (!msh_read(size ? bytes : "", size, path, &builder.file, faults) || !build(&builder)) {
        mesh_free(builder.mesh);
        builder.mesh = NULL;
    }
    msh_clear(&builder.file);
    free(builder.vertex_of_node);
    free(builder.cell_of_element);
    return builder.mesh;
}

static Mesh *unless_folded(Mesh *mesh, Diagnostics *faults) {
    for (int cell = 0; mesh && cell < mesh->cell_count; cell++) {
        if (cell_is_valid(mesh, cell))
            continue;
        diagnostics_add(faults, "/mesh",
                        "a curved edge turns the %s at %s inside out; use a smaller size there, or "
                        "in Gmsh set Mesh.HighOrderOptimize = 2",
                        words_for(mesh->dimension)->cell,
                        words_point(mesh->dimension, cell_center(mesh, cell)).text);
        mesh_free(mesh);
        return NULL;
    }
    return mesh;
}

Mesh *mesh_parse_folded(const char *bytes, size_t size, Diagnostics *faults) {
    return parse(bytes, size, NULL, faults);
}

Mesh *mesh_parse(const char *bytes, size_t size, Diagnostics *faults) {
    return unless_folded(parse(bytes, size, NULL, faults), faults);
}

static void refuse_unreadable(const char *path, int error, Diagnostics *faults) {
    char *command = foreign_command(path, "FOLDER");
    if (error == EFBIG)
        refuse_size(faults);
    else if (error == EISDIR)
        diagnostics_add(faults, "/mesh",
                        "cannot read the mesh %s: it is a directory; if it is SimVascular's "
                        "mesh-complete, %s",
                        path, command);
    else
        diagnostics_add(faults, "/mesh", "cannot read the mesh %s: %s", path, strerror(error));
    free(command);
}

Mesh *mesh_read(const char *path, Diagnostics *faults) {
    size_t size;
    char *bytes = file_read(path, MESH_FILE_LIMIT, &size);
    if (!bytes) {
        refuse_unreadable(path, errno, faults);
        return NULL;
    }
    Mesh *mesh = unless_folded(parse(bytes, size, path, faults), faults);
    free(bytes);
    return mesh;
}
