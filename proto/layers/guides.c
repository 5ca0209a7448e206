// Where each vertex may go. A border is any boundary of the fluid that gets no layers. Vertices
// slide along flat borders, such as an inlet or the axis, and the layers end at all others.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/layers/plan.h"
#include "proto/mesh/cell.h"

static const double FLAT = 1e-6; // an angle
// Of the angle between a wall's normal and the way in which its layers rise.
static const double LEAST_COSINE = 0.1, COSINE_OF_LONGEST_RISE = 0.5;

// Facets meet at ridges: vertices in a plane, edges in space. A ridge is known by its own node.
typedef struct {
    int wall_count, border_count;
    Facet wall, border; // the last of each
    int label;          // of that border
} Ridge;

typedef struct {
    Plan *plan;
    int *labels;       // for each facet: 1 + its group, or 0
    Ridge *ridges;     // for each node
    bool *meets_ridge; // for each vertex: whether it is on a ridge of a wall and a border
} Survey;

static Point unit(Point a) {
    return point_scaled(a, 1 / point_length(a));
}

static Point side_point(const Mesh *mesh, Facet facet, int k) {
    return mesh_point(mesh, mesh_side_node(mesh, facet, k));
}

Point guide_allow(const Guide *guide, Point move) {
    if (guide->is_pinned)
        return (Point){0};
    for (int i = 0; i < guide->barred_count; i++)
        move = point_along(move, -point_dot(move, guide->barred[i]), guide->barred[i]);
    return move;
}

static void bar(Guide *guide, Point normal, int dimension) {
    Point rest = guide_allow(guide, normal);
    if (point_length(rest) <= FLAT)
        return;
    if (guide->barred_count == dimension - 1)
        guide->is_pinned = true;
    else
        guide->barred[guide->barred_count++] = unit(rest);
}

// The ridge across from the facet's vertex k.
static Ridge *ridge_across(const Survey *survey, Facet facet, int k) {
    const Mesh *mesh = survey->plan->mesh;
    int node = mesh->dimension == 2
                   ? 1 - k
                   : simplex_middle(mesh_simplex(mesh)->side, (k + 1) % 3, (k + 2) % 3);
    return &survey->ridges[mesh_side_node(mesh, facet, node)];
}

static bool is_border(const Survey *survey, int facet) {
    const Plan *plan = survey->plan;
    return plan_touches_fluid(plan, facet) && !plan->is_wall[facet] &&
           (survey->labels[facet] || !plan_is_within_fluid(plan, facet));
}

static void count_at_ridges(Survey *survey, int facet) {
    Facet side = plan_fluid_side(survey->plan, facet);
    for (int k = 0; k < survey->plan->mesh->dimension; k++) {
        Ridge *ridge = ridge_across(survey, side, k);
        if (survey->plan->is_wall[facet]) {
            ridge->wall_count++;
            ridge->wall = side;
        } else {
            ridge->border_count++;
            ridge->border = side;
            ridge->label = survey->labels[facet];
        }
    }
}

static bool is_flat(const Mesh *mesh, Facet facet, Point normal) {
    for (int k = mesh->dimension; k < mesh_simplex(mesh)->side->node_count; k++) {
        Point away = point_minus(side_point(mesh, facet, k), side_point(mesh, facet, 0));
        if (fabs(point_dot(unit(away), normal)) > FLAT)
            return false;
    }
    return true;
}

// Along the edge from the facet's vertex k to its vertex `to`, where that starts.
static Point tangent(const Mesh *mesh, Facet facet, int k, int to) {
    Point start = side_point(mesh, facet, k);
    Point middle = side_point(mesh, facet, simplex_middle(mesh_simplex(mesh)->side, k, to));
    return point_along(point_minus(start, side_point(mesh, facet, to)), 4,
                       point_minus(middle, start));
}

// The curved facet's normal into the fluid at its vertex k, as long as its angle there is wide.
static Point corner_normal(const Mesh *mesh, Facet facet, int k) {
    if (mesh->dimension == 2)
        return point_scaled(unit(point_cross(Z_AXIS, tangent(mesh, facet, k, 1 - k))), k ? -1 : 1);
    Point a = tangent(mesh, facet, k, (k + 2) % 3), b = tangent(mesh, facet, k, (k + 1) % 3);
    Point normal = point_cross(a, b);
    return point_scaled(unit(normal), atan2(point_length(normal), point_dot(a, b)));
}

// False where the layers would slide off the border, or the border's own outline would move.
static bool may_slide(const Survey *survey, int facet, Facet side, int across) {
    const Mesh *mesh = survey->plan->mesh;
    const Ridge *ridge = ridge_across(survey, side, across);
    if (ridge->wall_count) {
        Point onwards = point_minus(side_point(mesh, side, across),
                                    side_point(mesh, side, (across + 1) % mesh->dimension));
        return point_dot(onwards, side_normal(mesh, ridge->wall)) < 0;
    }
    Point turn = point_cross(unit(side_normal(mesh, side)), unit(side_normal(mesh, ridge->border)));
    return ridge->border_count > 1 &&
           (ridge->label == survey->labels[facet] || point_length(turn) > FLAT);
}

static void keep_border(Survey *survey, int facet) {
    const Plan *plan = survey->plan;
    const Mesh *mesh = plan->mesh;
    Facet side = plan_fluid_side(plan, facet);
    Point normal = unit(side_normal(mesh, side));
    bool has_solid = !mesh_is_outer(mesh, facet) && !plan_is_within_fluid(plan, facet);
    bool is_fixed = has_solid || !is_flat(mesh, side, normal);
    for (int k = 0; k < mesh->dimension; k++) {
        int vertex = mesh_side_node(mesh, side, k);
        Guide *guide = &plan->guides[vertex];
        bar(guide, normal, mesh->dimension);
        for (int across = 0; across < mesh->dimension; across++) {
            if (across == k)
                continue;
            guide->is_pinned |= is_fixed || !may_slide(survey, facet, side, across);
            survey->meets_ridge[vertex] |= ridge_across(survey, side, across)->wall_count > 0;
        }
    }
}

static void keep_borders(Plan *plan) {
    const Mesh *mesh = plan->mesh;
    Survey survey = {plan, memory_array(mesh->facet_count, sizeof(int)),
                     memory_array(mesh->node_count, sizeof(Ridge)),
                     memory_array(mesh->vertex_count, sizeof(bool))};
    for (int g = 0; g < mesh->group_count; g++)
        for (int i = 0; i < mesh->groups[g].member_count; i++)
            if (mesh->groups[g].kind == GROUP_BOUNDARY)
                survey.labels[mesh->groups[g].members[i]] = 1 + g;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (plan->is_wall[facet] || is_border(&survey, facet))
            count_at_ridges(&survey, facet);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (is_border(&survey, facet))
            keep_border(&survey, facet);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        Guide *guide = &plan->guides[vertex];
        guide->is_pinned |= guide->is_on_wall && guide->barred_count && !survey.meets_ridge[vertex];
    }
    free(survey.labels);
    free(survey.ridges);
    free(survey.meets_ridge);
}

static void add_normals(Plan *plan, Facet wall) {
    for (int k = 0; k < plan->mesh->dimension; k++) {
        Guide *guide = &plan->guides[mesh_side_node(plan->mesh, wall, k)];
        guide->is_on_wall = true;
        guide->rise = point_along(guide->rise, 1, corner_normal(plan->mesh, wall, k));
    }
}

static void lower_cosines(const Plan *plan, Facet wall, double *cosines) {
    for (int k = 0; k < plan->mesh->dimension; k++) {
        int vertex = mesh_side_node(plan->mesh, wall, k);
        Point normal = unit(corner_normal(plan->mesh, wall, k));
        cosines[vertex] = fmin(cosines[vertex], point_dot(plan->guides[vertex].rise, normal));
    }
}

// Layers rise along the mean of the normals, and further at a corner, as a mitre does.
void guides_find(Plan *plan) {
    const Mesh *mesh = plan->mesh;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (plan->is_wall[facet])
            add_normals(plan, plan_fluid_side(plan, facet));
    keep_borders(plan);
    double *cosines = memory_array(mesh->vertex_count, sizeof *cosines);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        Guide *guide = &plan->guides[vertex];
        Point rise = guide_allow(guide, guide->rise);
        cosines[vertex] = point_length(rise) > FLAT;
        guide->rise = cosines[vertex] > 0 ? unit(rise) : (Point){0};
    }
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (plan->is_wall[facet])
            lower_cosines(plan, plan_fluid_side(plan, facet), cosines);
    double whole = layers_thickness(plan->spec, plan->spec->count);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        Guide *guide = &plan->guides[vertex];
        guide->rise = point_scaled(guide->rise, 1 / fmax(cosines[vertex], COSINE_OF_LONGEST_RISE));
        guide->thickness = cosines[vertex] >= LEAST_COSINE ? whole : 0;
    }
    free(cosines);
}
