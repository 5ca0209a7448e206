#include "solver/fem/stiffness.h"

#include "proto/base/memory.h"
#include "proto/mesh/box_tree.h"
#include "solver/element/side.h"
#include "solver/physics/mesh_motion.h"

typedef struct {
    Vector *items;
    int count;
} Points;

// The nodes of this rank's sides where the fluid meets the solid, or else the outside.
static Points fluid_outline(const Space *space, bool at_solid) {
    const Mesh *mesh = space->mesh;
    const Simplex *simplex = mesh_simplex(mesh);
    Points outline = {memory_array(mesh->node_count, sizeof(Vector)), 0};
    bool *listed = memory_array(mesh->node_count, sizeof *listed);
    for (int c = 0; c < space->cell_count; c++)
        for (int side = 0; side < simplex->vertex_count; side++) {
            Facet facet = {space->cells[c], side};
            if (!facet_bounds_fluid(space->domain, facet) ||
                facet_touches_solid(space->domain, facet) != at_solid)
                continue;
            for (int k = 0; k < simplex->side->node_count; k++) {
                int node = mesh_side_node(mesh, facet, k);
                if (!listed[node])
                    outline.items[outline.count++] = node_position(mesh, node);
                listed[node] = true;
            }
        }
    free(listed);
    return outline;
}

// Gives every rank a tree of the points of one.
static BoxTree *share_points(const Space *space, Points own, int from) {
    int rank, count = own.count;
    MPI_Comm_rank(space->comm, &rank);
    PetscCallAbort(space->comm, MPI_Bcast(&count, 1, MPI_INT, from, space->comm));
    Vector *points = rank == from ? own.items : memory_array(count, sizeof *points);
    PetscCallAbort(space->comm,
                   MPI_Bcast(points, count * (int)sizeof *points, MPI_BYTE, from, space->comm));
    MeshBox *boxes = memory_array(count, sizeof *boxes);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < MAX_DIMENSION; k++)
            boxes[i].low[k] = boxes[i].high[k] = points[i].at[k];
    BoxTree *tree = box_tree_create(boxes, count);
    free(boxes);
    if (rank != from)
        free(points);
    return tree;
}

// The squared distance from each of this rank's cells. The ranks' outlines come one at a time, so
// that none holds them all.
static double *squares_to_outline(const Space *space, const Vector *centres, bool at_solid) {
    Points outline = fluid_outline(space, at_solid);
    double *squares = memory_array(space->cell_count, sizeof *squares);
    int rank_count;
    MPI_Comm_size(space->comm, &rank_count);
    for (int from = 0; from < rank_count; from++) {
        BoxTree *tree = share_points(space, outline, from);
        for (int c = 0; c < space->cell_count; c++)
            squares[c] = box_tree_least_square(tree, centres[c].at, from ? squares[c] : INFINITY);
        box_tree_free(tree);
    }
    free(outline.items);
    return squares;
}

double *stiffness_of_cells(const Space *space) {
    if (!space->spec->has_solid || !space->spec->solid.stiffened_mesh)
        return NULL;
    Basis centroid = element_centroid(space->element.simplex);
    Vector *centres = memory_array(space->cell_count, sizeof *centres);
    for (int c = 0; c < space->cell_count; c++)
        centres[c] =
            sample_place(&space->element, space->mesh, space->cells[c], &centroid).position;
    double *solid = squares_to_outline(space, centres, true);
    double *wall = squares_to_outline(space, centres, false);
    double *stiffness = memory_array(space->mesh->cell_count, sizeof *stiffness);
    for (int c = 0; c < space->cell_count; c++)
        stiffness[space->cells[c]] =
            isinf(wall[c]) ? 1 : mesh_motion_stiffness(sqrt(solid[c]), sqrt(wall[c]));
    free(centres);
    free(solid);
    free(wall);
    return stiffness;
}
