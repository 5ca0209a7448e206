// A spec's `mesh`.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum { SHAPE_FLUID, SHAPE_SOLID, SHAPE_HOLE } ShapeRole;

typedef enum {
    SHAPE_POLYGON,
    SHAPE_CIRCLE,
    SHAPE_BOX,
    SHAPE_CYLINDER,
    SHAPE_SPHERE,
    SHAPE_REVOLVED
} ShapeKind;
#define SHAPE_KEYS "polygon", "circle", "box", "cylinder", "sphere", "revolve"

// Each shape covers the earlier ones where they overlap.
typedef struct {
    ShapeKind kind;
    ShapeRole role;
    const char *region; // of a solid shape: a second name for what remains of it; may be NULL
    const char *name;   // names what remains of its outline; may be NULL
    // Of a polygon or, as (along, from) the axis, of a cylinder or a revolved outline.
    double (*corners)[2]; // in order, not closed
    size_t corner_count;
    bool smooth;             // whether splines run through its gentle corners
    const char **side_names; // NULL, or one per side, overriding `name`
    size_t side_name_count;
    double from[3], to[3]; // a box's lowest and highest corners, or two points of the axis
    double center[3], radius;
    double size; // element size along its outline; 0 for the mesh's
} Shape;

static inline int shape_dimension(const Shape *shape) {
    return shape->kind == SHAPE_POLYGON || shape->kind == SHAPE_CIRCLE ? 2 : 3;
}

// Thin cells in the fluid, along the outlines of these names.
typedef struct {
    const char **walls;
    size_t wall_count;
    int count;           // 0 for none
    double first, ratio; // the thickness at the wall, and that of each layer over the one before
} LayerSpec;

typedef enum { MESH_FROM_FILE, MESH_FROM_UPLOAD, MESH_FROM_GEOMETRY } MeshSource;

typedef struct {
    MeshSource source;
    const char *file; // as written, relative to the spec
    const char *id;
    Shape *shapes;
    size_t shape_count;
    double size;   // element size of a geometry, before `scale`
    double growth; // how fast the size grows with distance from a finer outline
    LayerSpec layers;
    double scale;
    int refine;        // times that every edge is halved
    bool axisymmetric; // about the x axis, with y as the radius
    int dimension;     // 0 if only the mesh can tell
} MeshSpec;
