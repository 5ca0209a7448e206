// The map of a quadratic simplex, its validity and its inverse.
#include "proto/mesh/cell.h"

#include <math.h>

enum { NEWTON_ITERATIONS = 30, MOST_HALVINGS = 500 };

// origin + Σ linear[i] Rᵢ + Σ square[i][j] Rᵢ Rⱼ, over i ≤ j, in the reference coordinates R.
typedef struct {
    const Simplex *simplex;
    int dimension;
    Point origin, linear[MAX_DIMENSION], square[MAX_DIMENSION][MAX_DIMENSION];
} Map;

// That of a plane cell keeps z, so that it has the same determinant.
typedef struct {
    Point columns[3];
} Jacobian;

static Point reference_vertex(int vertex) {
    return (Point){{vertex == 1, vertex == 2, vertex == 3}};
}

Point reference_node(const Simplex *simplex, int node) {
    if (node < simplex->vertex_count)
        return reference_vertex(node);
    const int *ends = simplex->edges[node - simplex->vertex_count];
    return point_between(reference_vertex(ends[0]), reference_vertex(ends[1]));
}

Point reference_center(const Simplex *simplex) {
    double share = 1.0 / simplex->vertex_count;
    return point_of((double[]){share, share, share}, simplex->dimension);
}

static Map map_of(const Mesh *mesh, int cell) {
    const Simplex *simplex = mesh_simplex(mesh);
    const int *nodes = mesh_cell(mesh, cell);
    Map map = {simplex, mesh->dimension, .origin = mesh_point(mesh, nodes[0])};
    Point from_origin[MAX_CELL_NODES] = {0}; // keeps the digits of a cell that is far away
    for (int k = 0; k < simplex->node_count; k++)
        from_origin[k] = point_minus(mesh_point(mesh, nodes[k]), map.origin);
    for (int i = 0; i < map.dimension; i++) {
        Point end = from_origin[i + 1], middle = from_origin[simplex_middle(simplex, 0, i + 1)];
        map.linear[i] = point_minus(point_scaled(middle, 4), end);
        map.square[i][i] = point_along(point_scaled(end, 2), -4, middle);
        for (int j = i + 1; j < map.dimension; j++) {
            Point across = point_minus(from_origin[simplex_middle(simplex, i + 1, j + 1)], middle);
            across = point_minus(across, from_origin[simplex_middle(simplex, 0, j + 1)]);
            map.square[i][j] = map.square[j][i] = point_scaled(across, 4);
        }
    }
    return map;
}

static Point value(const Map *map, Point reference) {
    Point sum = {0};
    for (int i = 0; i < map->dimension; i++) {
        Point factor = map->linear[i];
        for (int j = i; j < map->dimension; j++)
            factor = point_along(factor, reference.at[j], map->square[i][j]);
        sum = point_along(sum, reference.at[i], factor);
    }
    return point_along(map->origin, 1, sum);
}

static Jacobian jacobian_at(const Map *map, Point reference) {
    Jacobian jacobian = {.columns[2] = Z_AXIS};
    for (int i = 0; i < map->dimension; i++) {
        Point *column = &jacobian.columns[i];
        *column = point_along(map->linear[i], 2 * reference.at[i], map->square[i][i]);
        for (int j = 0; j < map->dimension; j++)
            if (j != i)
                *column = point_along(*column, reference.at[j], map->square[i][j]);
    }
    return jacobian;
}

static Point slope(const Jacobian *jacobian, Point direction) {
    Point sum = {0};
    for (int i = 0; i < 3; i++)
        sum = point_along(sum, direction.at[i], jacobian->columns[i]);
    return sum;
}

Point cell_point(const Mesh *mesh, int cell, Point reference) {
    Map map = map_of(mesh, cell);
    return value(&map, reference);
}

Point cell_center(const Mesh *mesh, int cell) {
    return cell_point(mesh, cell, reference_center(mesh_simplex(mesh)));
}

// A simplex within the reference one.
typedef struct {
    Point corners[MAX_CELL_VERTICES];
} Part;

typedef enum { POSITIVE, NOT_POSITIVE, UNDECIDED } Sign;

// The determinant is a mean of its Bernstein coefficients. Each of those sums the determinants
// whose columns come from the Jacobians at one choice of corners, in any order.
static Sign sign_on(const Map *map, const Part *part) {
    int count = map->dimension + 1;
    Jacobian at[MAX_CELL_VERTICES];
    for (int a = 0; a < count; a++) {
        at[a] = jacobian_at(map, part->corners[a]);
        if (!(point_determinant(at[a].columns[0], at[a].columns[1], at[a].columns[2]) > 0))
            return NOT_POSITIVE;
    }
    static const int DIGIT[MAX_CELL_VERTICES] = {0, 1, 4, 16}; // their sum tells the choice
    double coefficients[3 * 16 + 1] = {0};
    for (int b = 0; b < count; b++)
        for (int c = 0; c < (map->dimension == 3 ? count : 1); c++) {
            Point across = point_cross(at[b].columns[1], at[c].columns[2]);
            for (int a = 0; a < count; a++)
                coefficients[DIGIT[a] + DIGIT[b] + DIGIT[c]] += point_dot(at[a].columns[0], across);
        }
    for (size_t i = 0; i < sizeof coefficients / sizeof *coefficients; i++)
        if (coefficients[i] < 0)
            return UNDECIDED;
    return POSITIVE;
}

static const int *longest_edge(const Simplex *simplex, const Part *part) {
    const int *longest = simplex->edges[0];
    for (int edge = 1; edge < simplex->edge_count; edge++) {
        const int *ends = simplex->edges[edge];
        if (point_distance(part->corners[ends[0]], part->corners[ends[1]]) >
            point_distance(part->corners[longest[0]], part->corners[longest[1]]))
            longest = ends;
    }
    return longest;
}

// A determinant that stays undecided is as good as 0 somewhere.
static bool is_positive(const Map *map, const Part *part, int *halvings_left) {
    Sign sign = sign_on(map, part);
    if (sign != UNDECIDED || --*halvings_left < 0)
        return sign == POSITIVE;
    const int *ends = longest_edge(map->simplex, part);
    for (int k = 0; k < 2; k++) {
        Part half = *part;
        half.corners[ends[k]] = point_between(part->corners[ends[0]], part->corners[ends[1]]);
        if (!is_positive(map, &half, halvings_left))
            return false;
    }
    return true;
}

bool cell_is_valid(const Mesh *mesh, int cell) {
    Map map = map_of(mesh, cell);
    Part whole;
    for (int vertex = 0; vertex < MAX_CELL_VERTICES; vertex++)
        whole.corners[vertex] = reference_vertex(vertex);
    return is_positive(&map, &whole, &(int){MOST_HALVINGS});
}

double cell_evenness(const Mesh *mesh, int cell) {
    Map map = map_of(mesh, cell);
    double least = INFINITY, most = 0;
    for (int vertex = 0; vertex <= mesh->dimension; vertex++) {
        Jacobian at = jacobian_at(&map, reference_vertex(vertex));
        double determinant = point_determinant(at.columns[0], at.columns[1], at.columns[2]);
        least = fmin(least, determinant);
        most = fmax(most, determinant);
    }
    return least / most;
}

static double taxicab(Point a) {
    return fabs(a.at[0]) + fabs(a.at[1]) + fabs(a.at[2]);
}

static bool is_inside(Point reference) {
    const double *at = reference.at;
    return at[0] >= 0 && at[1] >= 0 && at[2] >= 0 && at[0] + at[1] + at[2] <= 1;
}

// The shares of three vectors that add up to `sum`.
static Point solve(const Point columns[3], Point sum) {
    double whole = point_determinant(columns[0], columns[1], columns[2]);
    return (Point){{point_determinant(sum, columns[1], columns[2]) / whole,
                    point_determinant(columns[0], sum, columns[2]) / whole,
                    point_determinant(columns[0], columns[1], sum) / whole}};
}

static bool invert(const Map *map, Point point, Point *reference) {
    *reference = reference_center(map->simplex);
    for (int i = 0; i < NEWTON_ITERATIONS; i++) {
        Jacobian jacobian = jacobian_at(map, *reference);
        Point step = solve(jacobian.columns, point_minus(point, value(map, *reference)));
        *reference = point_along(*reference, 1, step);
        if (taxicab(step) < 1e-8)
            return true;
    }
    return false;
}

// The search for the place on a cell's outline that is nearest to a point.
typedef struct {
    Map map;
    Point point, reference;
    double distance;
} Nearest;

static void consider(Nearest *nearest, Point reference) {
    double distance = point_distance(value(&nearest->map, reference), nearest->point);
    if (distance < nearest->distance) {
        nearest->distance = distance;
        nearest->reference = reference;
    }
}

static void project_on_edge(Nearest *nearest, int start, int end) {
    Point from = reference_vertex(start), direction = point_minus(reference_vertex(end), from);
    Point at = from;
    double share = 0.5, before = NAN;
    for (int i = 0; i < NEWTON_ITERATIONS && share != before; i++) {
        at = point_along(from, share, direction);
        Jacobian jacobian = jacobian_at(&nearest->map, at);
        Point tangent = slope(&jacobian, direction);
        double along = point_dot(point_minus(nearest->point, value(&nearest->map, at)), tangent);
        before = share;
        share = fmin(1, fmax(0, share + along / point_dot(tangent, tangent)));
    }
    consider(nearest, at);
}

// Finds nothing if the nearest place is on one of the face's edges.
static void project_on_face(Nearest *nearest, const int vertices[3]) {
    Point from = reference_vertex(vertices[0]),
          u = point_minus(reference_vertex(vertices[1]), from);
    Point v = point_minus(reference_vertex(vertices[2]), from);
    Point shares = {{1.0 / 3, 1.0 / 3}}, at = from, step = Z_AXIS;
    for (int i = 0; i < NEWTON_ITERATIONS && taxicab(step) > 1e-13; i++) {
        at = point_along(point_along(from, shares.at[0], u), shares.at[1], v);
        Jacobian jacobian = jacobian_at(&nearest->map, at);
        Point frame[3] = {slope(&jacobian, u), slope(&jacobian, v)};
        frame[2] = point_cross(frame[0], frame[1]);
        step = point_of(solve(frame, point_minus(nearest->point, value(&nearest->map, at))).at, 2);
        shares = point_along(shares, 1, step);
    }
    if (is_inside(shares))
        consider(nearest, at);
}

static void project_on_side(Nearest *nearest, int side) {
    const Simplex *shape = nearest->map.simplex->side;
    const int *vertices = nearest->map.simplex->sides[side];
    for (int edge = 0; edge < shape->edge_count; edge++)
        project_on_edge(nearest, vertices[shape->edges[edge][0]], vertices[shape->edges[edge][1]]);
    if (shape->dimension == 2)
        project_on_face(nearest, vertices);
}

static bool is_far(const Map *map, Point point) {
    double reach = 0;
    for (int i = 0; i < map->dimension; i++) {
        reach += taxicab(map->linear[i]);
        for (int j = i; j < map->dimension; j++)
            reach += taxicab(map->square[i][j]);
    }
    Point away = point_minus(point, map->origin);
    return fabs(away.at[0]) > reach || fabs(away.at[1]) > reach || fabs(away.at[2]) > reach;
}

double cell_locate(const Mesh *mesh, int cell, Point point, Point *reference) {
    Nearest nearest = {map_of(mesh, cell), point, .distance = INFINITY};
    if (is_far(&nearest.map, point))
        return INFINITY;
    if (invert(&nearest.map, point, reference) && is_inside(*reference))
        return 0;
    for (int side = 0; side <= mesh->dimension; side++)
        project_on_side(&nearest, side);
    *reference = nearest.reference;
    return nearest.distance;
}

double side_distance(const Mesh *mesh, Facet facet, Point point) {
    Nearest nearest = {map_of(mesh, facet.cell), point, .distance = INFINITY};
    project_on_side(&nearest, facet.side);
    return nearest.distance;
}

Point side_center(const Mesh *mesh, Facet facet) {
    Point middle = mesh_point(mesh, mesh_side_node(mesh, facet, mesh->dimension));
    if (mesh->dimension == 2)
        return middle;
    Point sum = {0}; // of the nodes, weighted as their basis functions are at the centroid
    for (int k = 0; k < MAX_SIDE_NODES; k++)
        sum = point_along(sum, k < MAX_SIDE_VERTICES ? -1 : 4,
                          point_minus(mesh_point(mesh, mesh_side_node(mesh, facet, k)), middle));
    return point_along(middle, 1.0 / 9, sum);
}

Point side_normal(const Mesh *mesh, Facet facet) {
    Point first = mesh_point(mesh, mesh_side_node(mesh, facet, 0));
    Point along = point_minus(mesh_point(mesh, mesh_side_node(mesh, facet, 1)), first);
    if (mesh->dimension == 2)
        return point_cross(along, Z_AXIS);
    Point across = point_minus(mesh_point(mesh, mesh_side_node(mesh, facet, 2)), first);
    return point_scaled(point_cross(along, across), 0.5);
}
