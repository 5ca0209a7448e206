// Slices the fluid with a plane. Each cell is sliced as if it were straight, and the piece bends
// with it, so that a slice meets a curved wall exactly.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

static const double IN_THE_PLANE = 1e-9; // of the mesh's extent

typedef struct {
    const Domain *domain;
    const double *heights; // per vertex, above the plane
    bool level_is_above;   // the side on which the vertices in the plane count
} Slicer;

typedef struct {
    Slice slice;
    double distance; // from the plane's point
    double on_rim;   // the size of the pieces that lie in the fluid's boundary
} Candidate;

static double *measure_heights(const Mesh *mesh, const CutSpec *cut, double tolerance) {
    Point origin = point_of(cut->point, mesh->dimension);
    Point normal = point_of(cut->normal, mesh->dimension);
    double *heights = memory_array(mesh->vertex_count, sizeof *heights);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double height = point_dot(normal, point_minus(mesh_point(mesh, vertex), origin));
        heights[vertex] = fabs(height) > tolerance ? height : 0;
    }
    return heights;
}

static bool is_above(const Slicer *slicer, int vertex) {
    double height = slicer->heights[vertex];
    return height == 0 ? slicer->level_is_above : height > 0;
}

static bool straddles(const Slicer *slicer, const int *vertices, int count) {
    int above = 0;
    for (int k = 0; k < count; k++)
        above += is_above(slicer, vertices[k]);
    return above > 0 && above < count;
}

static bool is_fluid(const Domain *domain, int cell) {
    return cell >= 0 && !domain->solid[cell];
}

static bool is_sliced(const Slicer *slicer, int cell) {
    const Mesh *mesh = slicer->domain->mesh;
    return is_fluid(slicer->domain, cell) &&
           straddles(slicer, mesh_cell(mesh, cell), mesh->dimension + 1);
}

// Turns the piece's normal towards `upwards`. One without area is left out.
static void add_piece(Slice *slice, int dimension, int cell, const Point *corners, Point upwards) {
    Point normal = point_cross(point_minus(corners[1], corners[0]),
                               dimension == 2 ? Z_AXIS : point_minus(corners[2], corners[0]));
    double sense = point_dot(normal, upwards);
    if (sense == 0)
        return;
    SlicePiece piece = {.cell = cell};
    memcpy(piece.normal, point_scaled(normal, copysign(1, sense)).at, sizeof piece.normal);
    for (int k = 0; k < dimension; k++)
        memcpy(piece.corners[k], corners[k].at, sizeof corners[k].at);
    if ((slice->count & (slice->count - 1)) == 0) // the room doubles
        slice->items = memory_resize(slice->items, 2 * (size_t)slice->count + 1, sizeof piece);
    slice->items[slice->count++] = piece;
}

static void slice_cell(const Slicer *slicer, int cell, Slice *slice) {
    const Mesh *mesh = slicer->domain->mesh;
    const Simplex *simplex = mesh_simplex(mesh);
    const int *vertices = mesh_cell(mesh, cell);
    Point corners[4] = {0}, upwards = {0};
    int count = 0;
    for (int low = 0; low < simplex->vertex_count; low++)
        for (int high = 0; high < simplex->vertex_count; high++) {
            if (is_above(slicer, vertices[low]) || !is_above(slicer, vertices[high]))
                continue;
            double below = slicer->heights[vertices[low]], above = slicer->heights[vertices[high]];
            Point start = reference_node(simplex, low);
            upwards = point_minus(reference_node(simplex, high), start);
            corners[count++] = point_along(start, below / (below - above), upwards);
        }
    // Four corners come in the order of a strip of two triangles.
    for (int first = 0; first + mesh->dimension <= count; first++)
        add_piece(slice, mesh->dimension, cell, corners + first, upwards);
}

static double size_on_rim(const Slicer *slicer, int cell) {
    const Mesh *mesh = slicer->domain->mesh;
    for (int side = 0; side <= mesh->dimension; side++) {
        bool level = !is_fluid(slicer->domain, mesh_neighbour(mesh, cell, side));
        for (int k = 0; k < mesh->dimension; k++)
            level &= slicer->heights[mesh_side_node(mesh, (Facet){cell, side}, k)] == 0;
        if (level)
            return point_length(side_normal(mesh, (Facet){cell, side}));
    }
    return 0;
}

// -1 if no cell has a piece.
static int nearest_cell(const Slicer *slicer, Point point, double *nearest) {
    const Mesh *mesh = slicer->domain->mesh;
    int found = -1;
    *nearest = INFINITY;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!is_sliced(slicer, cell))
            continue;
        double distance = fmin(cell_locate(mesh, cell, point, &(Point){0}),
                               point_distance(cell_center(mesh, cell), point));
        if (distance < *nearest) {
            *nearest = distance;
            found = cell;
        }
    }
    return found;
}

// Marks the cells that can be reached from `first` without leaving the plane or the fluid.
static void spread(const Slicer *slicer, int first, bool *reached) {
    const Mesh *mesh = slicer->domain->mesh;
    int *waiting = memory_array(mesh->cell_count, sizeof *waiting), count = 0;
    waiting[count++] = first;
    reached[first] = true;
    while (count > 0) {
        int cell = waiting[--count];
        for (int side = 0; side <= mesh->dimension; side++) {
            int next = mesh_neighbour(mesh, cell, side);
            const int *vertices = mesh->facets[mesh_side_facet(mesh, cell, side)].vertices;
            if (!is_fluid(slicer->domain, next) || reached[next] ||
                !straddles(slicer, vertices, mesh->dimension))
                continue;
            reached[next] = true;
            waiting[count++] = next;
        }
    }
    free(waiting);
}

static Candidate try_slicer(const Slicer *slicer, const CutSpec *cut) {
    const Mesh *mesh = slicer->domain->mesh;
    Candidate made = {0};
    int first = nearest_cell(slicer, point_of(cut->point, mesh->dimension), &made.distance);
    bool *reached = memory_array(mesh->cell_count, sizeof *reached);
    if (first >= 0)
        spread(slicer, first, reached);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (cut->whole ? is_sliced(slicer, cell) : reached[cell]) {
            slice_cell(slicer, cell, &made.slice);
            made.on_rim += size_on_rim(slicer, cell);
        }
    free(reached);
    if (made.slice.count == 0)
        made.distance = INFINITY;
    return made;
}

// A plane through vertices is taken just to one side of them: the side on which the point has fluid
// beside it, as at an inlet, or else the one that takes in less of the boundary, as at a step.
static bool is_better(const Candidate *a, const Candidate *b, double tolerance) {
    if (fmax(a->distance, b->distance) > 2 * fmin(a->distance, b->distance) + tolerance)
        return a->distance < b->distance;
    return a->on_rim < b->on_rim;
}

static bool lies_on_axis(const Spec *spec, const CutSpec *cut, double tolerance) {
    return spec->mesh.axisymmetric && fabs(cut->normal[0]) < IN_THE_PLANE &&
           fabs(cut->point[1]) <= tolerance;
}

Slice place_slice(const Placement *placement, const CutSpec *cut, const char *pointer) {
    const Mesh *mesh = placement->domain->mesh;
    double tolerance = IN_THE_PLANE * box_extent(mesh_box(mesh));
    double *heights = measure_heights(mesh, cut, tolerance);
    Candidate sides[2];
    for (int k = 0; k < 2; k++)
        sides[k] = try_slicer(&(Slicer){placement->domain, heights, k == 0}, cut);
    free(heights);
    int best = is_better(&sides[1], &sides[0], tolerance);
    free(sides[!best].slice.items);
    if (lies_on_axis(placement->spec, cut, tolerance))
        diagnostics_add(placement->faults, pointer,
                        "this cut is the axis, which has no area; a cut across the flow has the "
                        "normal [1, 0]");
    else if (sides[best].slice.count == 0)
        diagnostics_add(placement->faults, pointer,
                        "the cut through %s misses the fluid; after `scale` the mesh lies within "
                        "%s",
                        words_point(mesh->dimension, point_of(cut->point, mesh->dimension)).text,
                        words_span(mesh).text);
    return sides[best].slice;
}
