// Finds the cells that hold the points of the profiles.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

// How far outside a cell a point may lie, as a share of the cell's reach. Curved sides miss a
// round wall by a little, and flat ones by more, where a line from wall to wall has its ends.
static const double SLACK = 5e-3, SLACK_AT_ENDS = 0.15;
static const double BULGE = 1.5; // a curved cell stays within so many times its nodes' reach

typedef struct {
    const Domain *domain;
    const ProfileSpec *profile;
    ProfilePoint *points;
    double *distances; // of each point from its cell
} Search;

static Point position_of(const ProfileSpec *profile, int point) {
    Point from = point_of(profile->from, 3), to = point_of(profile->to, 3);
    int last = profile->point_count - 1;
    return point == last ? to : point_along(from, (double)point / last, point_minus(to, from));
}

static double reach_of(const Mesh *mesh, int cell, Point center) {
    double reach = 0;
    for (int k = 0; k < mesh_simplex(mesh)->node_count; k++)
        reach = fmax(reach, point_distance(center, mesh_point(mesh, mesh_cell(mesh, cell)[k])));
    return reach;
}

static void try_point(const Search *search, int point, int cell, double reach) {
    const ProfileSpec *profile = search->profile;
    ProfilePoint *found = &search->points[point];
    Point reference = {0};
    double distance =
        cell_locate(search->domain->mesh, cell, point_of(found->position, 3), &reference);
    bool is_end = point == 0 || point == profile->point_count - 1;
    if (distance > (is_end ? SLACK_AT_ENDS : SLACK) * reach)
        return;
    if (search->domain->solid[cell]) // a point of the interface is the fluid's, and has a pressure
        distance += 2 * SLACK * reach;
    if (found->cell < 0 || distance < search->distances[point]) {
        found->cell = cell;
        memcpy(found->reference, reference.at, sizeof reference.at);
        search->distances[point] = distance;
    }
}

// Tries the points that lie in a ball about the cell.
static void try_cell(const Search *search, int cell) {
    const Mesh *mesh = search->domain->mesh;
    const ProfileSpec *profile = search->profile;
    int last = profile->point_count - 1;
    Point from = point_of(profile->from, 3), center = cell_center(mesh, cell);
    Point stride = point_scaled(point_minus(point_of(profile->to, 3), from), 1.0 / last);
    double reach = reach_of(mesh, cell, center), spacing = point_length(stride);
    double middle = point_dot(point_minus(center, from), stride) / (spacing * spacing);
    if (!(point_distance(center, point_along(from, middle, stride)) <= BULGE * reach))
        return;
    double half = BULGE * reach / spacing;
    int first = (int)fmin(last + 1, fmax(0, ceil(middle - half)));
    for (int point = first; point <= last && point <= middle + half; point++)
        try_point(search, point, cell, reach);
}

static void place_profile(const Placement *placement, const ProfileSpec *profile,
                          ProfilePoint *points) {
    const Mesh *mesh = placement->domain->mesh;
    Search search = {placement->domain, profile, points,
                     memory_array(profile->point_count, sizeof(double))};
    for (int point = 0; point < profile->point_count; point++) {
        Point at = position_of(profile, point);
        points[point] = (ProfilePoint){.cell = -1, .position = {at.at[0], at.at[1], at.at[2]}};
    }
    for (int cell = 0; cell < mesh->cell_count; cell++)
        try_cell(&search, cell);
    free(search.distances);
    for (int point = 0; point < profile->point_count; point++)
        if (points[point].cell >= 0)
            return;
    char *pointer = placement_pointer("output/profiles", profile->name, NULL);
    diagnostics_add(placement->faults, pointer,
                    "none of its points is in the mesh, which after `scale` lies within %s",
                    words_span(mesh).text);
    free(pointer);
}

void place_profiles(const Placement *placement) {
    const OutputSpec *output = &placement->spec->output;
    Domain *domain = placement->domain;
    for (size_t p = 0; p < output->profile_count; p++) {
        int first = domain->profile_point_count;
        domain->profile_point_count += output->profiles[p].point_count;
        domain->profile_points = memory_resize(domain->profile_points, domain->profile_point_count,
                                               sizeof(ProfilePoint));
        place_profile(placement, &output->profiles[p], domain->profile_points + first);
    }
}
