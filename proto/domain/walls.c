// Finds the walls: where the fluid sticks and nothing passes through.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"

enum { SCOUT_FACETS = 64, SCOUT_TIMES = 64 };
// Of the speed, on average. The facets of a turning cylinder are not quite along its motion.
static const double MOST_CROSSING = 0.05;

typedef struct {
    double across, speed; // summed over facets and times
} Motion;

static void add_motion(const Mesh *mesh, const BoundarySpec *boundary, Facet facet, double t,
                       Motion *motion) {
    Point center = side_center(mesh, facet), normal = side_normal(mesh, facet), velocity = {0};
    for (int k = 0; k < mesh->dimension; k++)
        velocity.at[k] = expression_evaluate(boundary->value[k], center.at, t);
    if (!isfinite(point_length(velocity)))
        return;
    motion->across += fabs(point_dot(velocity, normal));
    motion->speed += point_length(velocity) * point_length(normal);
}

static bool is_wall(const Mesh *mesh, const BoundarySpec *boundary, Facets facets, double end) {
    if (boundary->kind != BOUNDARY_VELOCITY)
        return false;
    bool varies = false;
    for (int k = 0; k < mesh->dimension; k++) {
        if (!boundary->value[k])
            return false;
        varies |= expression_varies_in_time(boundary->value[k]);
    }
    Motion motion = {0};
    for (int f = 0; f < facets.count; f++) {
        int times = varies && f % (1 + facets.count / SCOUT_FACETS) == 0 ? SCOUT_TIMES : 1;
        // Multiples of the golden ratio fall in step with no period.
        for (int i = 1; i <= times; i++)
            add_motion(mesh, boundary, facets.items[f], end * fmod(i * 0.6180339887498949, 1),
                       &motion);
    }
    // What has yet to move may be an inlet that opens later.
    return motion.speed > 0 ? motion.across <= MOST_CROSSING * motion.speed : !varies;
}

static void add_facet(Facets *wall, Facet facet) {
    if ((wall->count & (wall->count - 1)) == 0) // the room doubles
        wall->items = memory_resize(wall->items, 2 * (size_t)wall->count + 1, sizeof facet);
    wall->items[wall->count++] = facet;
}

void place_walls(Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    bool *taken = memory_array(mesh->facet_count, sizeof *taken);
    for (size_t b = 0; b < spec->boundary_count; b++) {
        Facets facets = domain->boundaries[b];
        if (!is_wall(mesh, &spec->boundaries[b], facets, spec->time.end))
            continue;
        for (int f = 0; f < facets.count; f++) {
            int facet = mesh_side_facet(mesh, facets.items[f].cell, facets.items[f].side);
            if (!taken[facet] && fluid_sides(domain, facet) == 1 && !is_on_axis(mesh, spec, facet))
                add_facet(&domain->walls[b], facet_from_fluid(domain, facet));
            taken[facet] = true;
        }
    }
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (!taken[facet] && !mesh_is_outer(mesh, facet) && fluid_sides(domain, facet) == 1)
            add_facet(&domain->walls[spec->boundary_count], facet_from_fluid(domain, facet));
    free(taken);
}

static bool is_a_boundary(const Spec *spec, const char *name) {
    for (size_t b = 0; b < spec->boundary_count; b++)
        if (strcmp(spec->boundaries[b].name, name) == 0)
            return true;
    return false;
}

char *wall_name(const Spec *spec, size_t wall) {
    if (wall < spec->boundary_count)
        return memory_text(spec->boundaries[wall].name);
    char *name = memory_text("interface");
    for (int number = 2; is_a_boundary(spec, name); number++) {
        free(name);
        name = memory_format("interface %d", number);
    }
    return name;
}
