// What the steps of inserting layers share. All numbers are those of the mesh without layers.
#pragma once

#include "proto/mesh/point.h"
#include "proto/spec/mesh_source.h"

// How a vertex may move without changing any boundary but the walls.
typedef struct {
    Point barred[2]; // directions, of unit length and at right angles
    int barred_count;
    bool is_pinned, is_on_wall;
    Point rise;       // from a wall, through layers of unit thickness
    double thickness; // of all layers here; 0 where they end
} Guide;

typedef struct {
    const Mesh *mesh;
    const LayerSpec *spec;
    bool *is_fluid; // for each cell
    bool *is_wall;  // for each facet: whether it gets layers
    Guide *guides;  // for each vertex
    Point *shifts;  // for each vertex of the fluid
} Plan;

// The facet as its cell of fluid sees it; it must have one.
static inline Facet plan_fluid_side(const Plan *plan, int facet) {
    return mesh_facet_from(plan->mesh, facet, !plan->is_fluid[plan->mesh->facets[facet].cells[0]]);
}

static inline bool plan_touches_fluid(const Plan *plan, int facet) {
    const int *cells = plan->mesh->facets[facet].cells;
    return plan->is_fluid[cells[0]] || (cells[1] >= 0 && plan->is_fluid[cells[1]]);
}

static inline bool plan_is_within_fluid(const Plan *plan, int facet) {
    const int *cells = plan->mesh->facets[facet].cells;
    return plan->is_fluid[cells[0]] && cells[1] >= 0 && plan->is_fluid[cells[1]];
}

// Of the first `count` layers together.
double layers_thickness(const LayerSpec *spec, int count);

void guides_find(Plan *plan);
// What is left of a movement.
Point guide_allow(const Guide *guide, Point move);

// Sets the shifts: the layers' height on the walls, fading smoothly into the fluid. Each cell
// resists in proportion to its `stiffness`.
void shifts_find(Plan *plan, const double *stiffness);
// The signed area or volume of the simplex of a cell's vertices.
double straight_measure(const Mesh *mesh, int cell);

// The mesh with layers. Its first cells are the old ones. `*parents` is the old cell that each was
// made from or lies against; free() it.
Mesh *layer_cells_build(const Plan *plan, int **parents);
