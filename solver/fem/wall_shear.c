#include "solver/fem/wall_shear.h"

#include "proto/base/memory.h"
#include "solver/fem/assembly.h"
#include "solver/fem/wall_projection.h"

// Integrals against the quadratic functions of the walls' nodes.
typedef struct {
    Vector *shear;      // by the velocity's gradient
    Vector *correction; // what the residual adds to that
    Vector *normals;
    SideMass *masses;
} Moments;

static bool ends_on_wall(const WallMesh *walls, Facet facet) {
    const Mesh *mesh = walls->space->mesh;
    for (int k = 0; k < mesh->dimension; k++)
        if (walls->of_node[mesh_side_node(mesh, facet, k)] >= 0)
            return true;
    return false;
}

static Facets find_sides(const WallMesh *walls) {
    const Space *space = walls->space;
    const Mesh *mesh = space->mesh;
    bool *is_wall = memory_array(mesh->facet_count, sizeof *is_wall);
    Facets found = {memory_array(walls->side_count, sizeof(Facet)), 0};
    for (const WallSide *side = walls->sides; side < walls->sides + walls->side_count; side++) {
        is_wall[mesh_side_facet(mesh, side->facet.cell, side->facet.side)] = true;
        found.items[found.count++] = side->facet;
    }
    for (int c = 0; c < space->cell_count; c++)
        for (int side = 0; side <= mesh->dimension; side++) {
            Facet facet = {space->cells[c], side};
            if (!facet_bounds_fluid(space->domain, facet) ||
                is_wall[mesh_side_facet(mesh, facet.cell, side)] || !ends_on_wall(walls, facet))
                continue;
            found.items = memory_resize(found.items, found.count + 1, sizeof facet);
            found.items[found.count++] = facet;
        }
    free(is_wall);
    return found;
}

PetscErrorCode wall_shear_create(Assembly *assembly, WallShear *shear) {
    const Space *space = &assembly->space;
    *shear = (WallShear){.assembly = assembly};
    PetscCall(wall_mesh_create(space, &shear->walls));
    shear->sides = traction_sides_create(space, find_sides(&shear->walls));
    bool *nodes = memory_array(space->mesh->node_count, sizeof *nodes);
    for (int i = 0; i < shear->walls.node_count; i++)
        nodes[shear->walls.nodes[i]] = true;
    assembly->volume->watch(assembly->volume, CELLS_AT_WALLS, nodes);
    free(nodes);
    return 0;
}

PetscErrorCode wall_shear_destroy(WallShear *shear) {
    traction_sides_destroy(&shear->sides);
    return wall_mesh_destroy(&shear->walls);
}

// `forces` are per quadrature point.
static void add_moments(const WallMesh *walls, Facet facet, const Vector *forces, Vector *moments) {
    const Element *element = &walls->space->element;
    for (int k = 0; k < element->simplex->side->node_count; k++) {
        int i = walls->of_node[mesh_side_node(walls->space->mesh, facet, k)];
        if (i < 0)
            continue;
        Vector sum = moments[i];
        for (int q = 0; q < element->side.count; q++)
            sum = vector_add_scaled(sum, element->side.points[q].quadratic[k], forces[q]);
        moments[i] = sum;
    }
}

static void add_geometry(const Element *element, const WallSide *side, int point, Vector normal,
                         Vector *normals, SideMass *mass) {
    const Basis *basis = &element->side.points[point];
    for (int a = 0; a < element->simplex->side->node_count; a++) {
        bool is_vertex = a < element->dimension; // whose quadratic function has no weight
        normals[side->nodes[a]] = vector_add_scaled(
            normals[side->nodes[a]], is_vertex ? basis->linear[a] : basis->quadratic[a], normal);
    }
    double area = vector_length(normal);
    for (int a = 0; a < element->dimension; a++)
        for (int b = 0; b < element->dimension; b++)
            mass->at[a][b] += area * basis->linear[a] * basis->linear[b];
}

static void add_side(const WallShear *shear, int s, const Fields *fields, Moments *moments) {
    const WallMesh *walls = &shear->walls;
    const Element *element = &walls->space->element;
    Facet facet = shear->sides.facets.items[s];
    SideTractions found;
    side_tractions(&shear->sides, s, fields->state, &found);
    if (fields->rate)
        add_moments(walls, facet, found.solved, moments->correction);
    if (s >= walls->side_count)
        return;
    add_moments(walls, facet, found.shear, moments->shear);
    for (int q = 0; q < element->side.count; q++)
        add_geometry(element, &walls->sides[s], q, found.normals[q], moments->normals,
                     &moments->masses[s]);
}

static void subtract_residual(const WallShear *shear, const Fields *fields, Vector *moments) {
    const WallMesh *walls = &shear->walls;
    const Space *space = walls->space;
    const Volume *volume = shear->assembly->volume;
    double *rows = memory_array(space->local_size, sizeof *rows);
    volume->add_residual(volume, CELLS_AT_WALLS, fields, rows);
    for (int i = 0; i < walls->node_count; i++) {
        const double *row = rows + space->index[FIELD_VELOCITY][walls->nodes[i]];
        moments[i] = vector_subtract(moments[i], vector_at(row, space->element.dimension));
    }
    free(rows);
}

static PetscErrorCode find_shear(const WallShear *shear, const Fields *fields, Moments *moments,
                                 Vector *values) {
    const WallMesh *walls = &shear->walls;
    for (int s = 0; s < shear->sides.facets.count; s++)
        add_side(shear, s, fields, moments);
    if (fields->rate)
        subtract_residual(shear, fields, moments->correction);
    PetscCall(wall_mesh_sum(walls, moments->normals));
    PetscCall(wall_project(walls, moments->masses, PROJECTION_SHARP, moments->shear));
    // The correction carries the noise of uneven cells, which a sharp projection would magnify.
    PetscCall(wall_project(walls, moments->masses, PROJECTION_LUMPED, moments->correction));
    for (int i = 0; i < walls->node_count; i++) // the correction across a wall is the pressure's
        values[i] = vector_reject(vector_add(moments->shear[i], moments->correction[i]),
                                  vector_unit(moments->normals[i]));
    wall_fill_middles(walls, values);
    for (int i = 0; i < walls->node_count; i++)
        values[i] = vector_reject(values[i], vector_unit(moments->normals[i]));
    return 0;
}

PetscErrorCode wall_shear_read(const WallShear *shear, double t, Vec state, Vec rate,
                               Vector *values) {
    FieldVectors vectors = {state, rate, NULL};
    Fields fields;
    // Data that fail between two steps are for a step to report, if one ever meets them.
    PetscCall(assembly_set_time(shear->assembly, t, &(Failure){0}));
    PetscCall(assembly_read(shear->assembly, vectors, 0, &fields));
    size_t count = shear->walls.node_count;
    Vector *room = memory_array(3 * count, sizeof *room);
    Moments moments = {room, room + count, room + 2 * count,
                       memory_array(shear->walls.side_count, sizeof(SideMass))};
    PetscErrorCode error = find_shear(shear, &fields, &moments, values);
    free(room);
    free(moments.masses);
    PetscCall(error);
    return assembly_end_read(vectors, &fields);
}
