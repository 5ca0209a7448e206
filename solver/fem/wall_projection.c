#include "solver/fem/wall_projection.h"

#include "proto/base/memory.h"

// Scaled by its lumped form, the mass matrix has eigenvalues from 1/4 to 1 on any mesh; curved
// sides need a margin. So Chebyshev's iteration takes no inner products, and this many sweeps leave
// 10⁻⁸ of the lumped projection's error.
static const double LEAST_EIGENVALUE = 0.2;
enum { SWEEPS = 20 };

// All are per node, and start as zero.
typedef struct {
    double *inverse_areas; // stays zero at the middles of edges
    Vector *moments, *step, *product;
} Work;

// The vertices of the edge whose middle this is; NULL for a vertex.
static const int *ends_of(const WallMesh *walls, int i) {
    const Mesh *mesh = walls->space->mesh;
    int edge = walls->nodes[i] - mesh->vertex_count;
    return edge < 0 ? NULL : mesh->edges[edge].vertices;
}

void wall_fill_middles(const WallMesh *walls, Vector *values) {
    for (int i = 0; i < walls->node_count; i++) {
        const int *ends = ends_of(walls, i);
        if (ends)
            values[i] = vector_scale(
                0.5, vector_add(values[walls->of_node[ends[0]]], values[walls->of_node[ends[1]]]));
    }
}

// A vertex's linear function is its quadratic one, and half of those of its edges.
static PetscErrorCode make_linear(const WallMesh *walls, Vector *moments) {
    for (int i = 0; i < walls->node_count; i++) {
        const int *ends = ends_of(walls, i);
        for (int k = 0; k < 2 && ends; k++) {
            Vector *end = &moments[walls->of_node[ends[k]]];
            *end = vector_add_scaled(*end, 0.5, moments[i]);
        }
    }
    return wall_mesh_sum(walls, moments);
}

static PetscErrorCode multiply(const WallMesh *walls, const SideMass *masses, const Vector *values,
                               Vector *product) {
    int count = walls->space->element.dimension;
    PetscCall(PetscArrayzero(product, walls->node_count));
    for (int s = 0; s < walls->side_count; s++) {
        const int *nodes = walls->sides[s].nodes;
        for (int a = 0; a < count; a++)
            for (int b = 0; b < count; b++)
                product[nodes[a]] =
                    vector_add_scaled(product[nodes[a]], masses[s].at[a][b], values[nodes[b]]);
    }
    return wall_mesh_sum(walls, product);
}

static PetscErrorCode lump(const WallMesh *walls, const SideMass *masses, const Work *work,
                           Vector *values) {
    PetscCall(PetscArraycpy(work->moments, values, walls->node_count));
    PetscCall(make_linear(walls, work->moments));
    for (int i = 0; i < walls->node_count; i++)
        values[i] = vector_axis(0);
    PetscCall(multiply(walls, masses, values, work->product));
    for (int i = 0; i < walls->node_count; i++) {
        if (!ends_of(walls, i))
            work->inverse_areas[i] = 1 / work->product[i].at[0];
        values[i] = vector_scale(work->inverse_areas[i], work->moments[i]);
    }
    return 0;
}

static PetscErrorCode sharpen(const WallMesh *walls, const SideMass *masses, const Work *work,
                              Vector *values) {
    double middle = (1 + LEAST_EIGENVALUE) / 2, spread = 1 - middle, gain = 1 / middle;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        PetscCall(multiply(walls, masses, values, work->product));
        for (int i = 0; i < walls->node_count; i++) {
            Vector missing = vector_subtract(work->moments[i], work->product[i]);
            work->step[i] = vector_add_scaled(vector_scale(gain * middle - 1, work->step[i]),
                                              gain * work->inverse_areas[i], missing);
            values[i] = vector_add(values[i], work->step[i]);
        }
        gain = 1 / (middle - gain * spread * spread / (sweep == 0 ? 2 : 4));
    }
    return 0;
}

PetscErrorCode wall_project(const WallMesh *walls, const SideMass *masses, Projection projection,
                            Vector *values) {
    size_t count = walls->node_count;
    Vector *room = memory_array(3 * count, sizeof *room);
    Work work = {memory_array(count, sizeof(double)), room, room + count, room + 2 * count};
    PetscErrorCode error = lump(walls, masses, &work, values);
    if (!error && projection == PROJECTION_SHARP)
        error = sharpen(walls, masses, &work, values);
    free(work.inverse_areas);
    free(room);
    return error;
}
