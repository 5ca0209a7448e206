#include "solver/fem/space.h"

#include <math.h>
#include <petscsf.h>

#include "proto/base/memory.h"
#include "proto/mesh/ordering.h"
#include "solver/boundary/kind.h"

typedef struct {
    int rank;
    bool *has_pressure; // per node of the mesh
} Numbering;

static bool is_ghost(const Space *space, int rank, int node) {
    return space->domain->placing && space->domain->placing->owners[node].rank != rank;
}

// Numbers a field's owned or ghost nodes in the order in which the cells meet them.
static void number_field(Space *space, const Numbering *numbering, Field field, bool ghosts) {
    if ((int)field >= spec_field_count(space->spec))
        return;
    for (int c = 0; c < space->cell_count; c++)
        for (int a = 0; a < space->element.simplex->node_count; a++) {
            int node = mesh_cell(space->mesh, space->cells[c])[a];
            if (space->index[field][node] >= 0 ||
                is_ghost(space, numbering->rank, node) != ghosts ||
                (field == FIELD_PRESSURE && !numbering->has_pressure[node]))
                continue;
            space->index[field][node] = space->local_size;
            space->local_size += space_components(space, field);
        }
}

static void number_unknowns(Space *space, int rank) {
    const Mesh *mesh = space->mesh;
    Numbering numbering = {rank, memory_array(mesh->node_count, sizeof(bool))};
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        numbering.has_pressure[vertex] = space->domain->bodies.of_vertex[vertex] >= 0;
    for (Field field = 0; field < FIELD_COUNT; field++) {
        space->index[field] = memory_array(mesh->node_count, sizeof(int));
        for (int node = 0; node < mesh->node_count; node++)
            space->index[field][node] = -1;
    }
    for (int ghosts = 0; ghosts < 2; ghosts++) {
        for (Field field = 0; field < FIELD_COUNT; field++) {
            if (!ghosts)
                space->field_start[field] = space->local_size;
            else if (field == FIELD_DISPLACEMENT)
                space->ghost_displacement_start = space->local_size;
            number_field(space, &numbering, field, ghosts);
            if (field == FIELD_PRESSURE && ghosts == (rank != 0)) {
                space->own_index = space->local_size;
                space->local_size += space->own_size;
            }
        }
        if (!ghosts)
            space->owned_size = space->field_start[FIELD_COUNT] = space->local_size;
    }
    free(numbering.has_pressure);
}

// From the nodes that ranks own to their ghosts.
static PetscErrorCode link_ghosts(const Space *space, PetscSF *link) {
    const NodeOwner *owners = space->domain->placing->owners;
    PetscInt count = 0, *ghosts;
    PetscSFNode *origins;
    PetscCall(PetscMalloc1(space->local_size - space->owned_size, &ghosts));
    PetscCall(PetscMalloc1(space->local_size - space->owned_size, &origins));
    for (int node = 0; node < space->mesh->node_count; node++)
        if (space->index[FIELD_VELOCITY][node] >= space->owned_size) {
            ghosts[count] = node;
            origins[count++] = (PetscSFNode){owners[node].rank, owners[node].node};
        }
    PetscCall(PetscSFCreate(space->comm, link));
    return PetscSFSetGraph(*link, space->mesh->node_count, count, ghosts, PETSC_OWN_POINTER,
                           origins, PETSC_OWN_POINTER);
}

// Asks the owners for the global numbers of a field's ghosts.
static PetscErrorCode find_ghosts(const Space *space, PetscSF link, Field field,
                                  PetscInt first_owned, PetscInt *ghosts) {
    const int *index = space->index[field];
    PetscInt *global;
    PetscCall(PetscCalloc1(space->mesh->node_count, &global));
    for (int node = 0; node < space->mesh->node_count; node++)
        if (space_owns(space, index[node]))
            global[node] = first_owned + index[node];
    PetscCall(PetscSFBcastBegin(link, MPIU_INT, global, global, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(link, MPIU_INT, global, global, MPI_REPLACE));
    for (int node = 0; node < space->mesh->node_count; node++)
        for (int k = 0; k < space_components(space, field) && index[node] >= space->owned_size; k++)
            ghosts[index[node] - space->owned_size + k] = global[node] + k;
    return PetscFree(global);
}

static PetscErrorCode number_ghosts(const Space *space, PetscInt *ghosts) {
    PetscInt owned_end, own = space->own_index;
    PetscSF link;
    PetscCallMPI(MPI_Scan(&space->owned_size, &owned_end, 1, MPIU_INT, MPI_SUM, space->comm));
    PetscCall(link_ghosts(space, &link));
    for (Field field = 0; field < FIELD_COUNT; field++)
        PetscCall(find_ghosts(space, link, field, owned_end - space->owned_size, ghosts));
    PetscCallMPI(MPI_Bcast(&own, 1, MPIU_INT, 0, space->comm));
    for (int k = 0; k < space->own_size; k++)
        if (!space_owns(space, space->own_index))
            ghosts[space->own_index - space->owned_size + k] = own + k;
    return PetscSFDestroy(&link);
}

static PetscErrorCode create_layout(Space *space) {
    PetscInt ghost_count = space->local_size - space->owned_size, *ghosts;
    PetscCall(PetscCalloc1(ghost_count, &ghosts));
    if (space->distributed)
        PetscCall(number_ghosts(space, ghosts));
    PetscCall(VecCreateGhost(space->comm, space->owned_size, PETSC_DETERMINE, ghost_count, ghosts,
                             &space->layout));
    return PetscFree(ghosts);
}

static void list_owned_nodes(Space *space) {
    int most = space->field_start[FIELD_PRESSURE] / space->element.dimension;
    Rows *nodes = &space->nodes;
    *nodes = (Rows){space->comm, space->domain->whole.node_count, 0,
                    memory_array(most, sizeof(int)), memory_array(most, sizeof(int))};
    for (int node = 0; node < space->mesh->node_count; node++)
        if (space_owns_node(space, node)) {
            nodes->numbers[nodes->count] = domain_node_number(space->domain, node);
            nodes->places[nodes->count++] = node;
        }
}

static void find_solid_nodes(Space *space) {
    const Mesh *mesh = space->mesh;
    space->in_solid = memory_array(mesh->node_count, sizeof *space->in_solid);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int a = 0; a < space->element.simplex->node_count && space->domain->solid[cell]; a++)
            space->in_solid[mesh_cell(mesh, cell)[a]] = true;
}

static void place_own_unknowns(Space *space) {
    const Spec *spec = space->spec;
    space->own_of_boundary = memory_array(spec->boundary_count, sizeof(int));
    int next = space->own_index;
    for (size_t b = 0; b < spec->boundary_count; b++) {
        space->own_of_boundary[b] = next;
        next += boundary_type(&spec->boundaries[b])->own.count;
    }
}

PetscErrorCode space_create(MPI_Comm comm, const Spec *spec, const Domain *domain, Space *space) {
    int rank;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    *space = (Space){.comm = comm,
                     .distributed = domain->placing != NULL,
                     .spec = spec,
                     .domain = domain,
                     .mesh = domain->mesh,
                     .element = element_of(mesh_simplex(domain->mesh), spec->mesh.axisymmetric),
                     .holds_cell = memory_array(domain->mesh->cell_count, sizeof(bool))};
    space->cells = mesh_order_cells(domain->mesh, domain->placing ? domain->placing->is_own : NULL,
                                    &space->cell_count);
    for (int c = 0; c < space->cell_count; c++)
        space->holds_cell[space->cells[c]] = true;
    find_solid_nodes(space);
    for (size_t b = 0; b < spec->boundary_count; b++)
        space->own_size += boundary_type(&spec->boundaries[b])->own.count;
    number_unknowns(space, rank);
    place_own_unknowns(space);
    list_owned_nodes(space);
    return create_layout(space);
}

PetscErrorCode space_destroy(Space *space) {
    free(space->cells);
    free(space->holds_cell);
    free(space->in_solid);
    free(space->own_of_boundary);
    for (Field field = 0; field < FIELD_COUNT; field++)
        free(space->index[field]);
    rows_destroy(&space->nodes);
    return VecDestroy(&space->layout);
}

// A ghosted vector keeps its ghosts right after its owned entries, so its array is the local one.
PetscErrorCode space_read(const Space *space, Vec vector, const double **values) {
    *values = NULL;
    if (vector && space->distributed) {
        PetscCall(VecGhostUpdateBegin(vector, INSERT_VALUES, SCATTER_FORWARD));
        PetscCall(VecGhostUpdateEnd(vector, INSERT_VALUES, SCATTER_FORWARD));
    }
    return vector ? VecGetArrayRead(vector, values) : 0;
}

PetscErrorCode space_end_read(Vec vector, const double **values) {
    return vector ? VecRestoreArrayRead(vector, values) : 0;
}

PetscErrorCode space_assemble(const Space *space, Vec vector, double **values) {
    PetscCall(VecGetArray(vector, values));
    return PetscArrayzero(*values, space->local_size);
}

PetscErrorCode space_end_assemble(const Space *space, Vec vector, double **values) {
    PetscCall(VecRestoreArray(vector, values));
    if (space->distributed) {
        PetscCall(VecGhostUpdateBegin(vector, ADD_VALUES, SCATTER_REVERSE));
        PetscCall(VecGhostUpdateEnd(vector, ADD_VALUES, SCATTER_REVERSE));
    }
    return 0;
}

double *space_field_at_nodes(const Space *space, const double *values, Field field, int columns) {
    double *rows = memory_array(space->mesh->node_count, columns * sizeof *rows);
    for (int node = 0; node < space->mesh->node_count; node++)
        if (space->index[field][node] >= 0)
            memcpy(rows + (size_t)node * columns, values + space->index[field][node],
                   space_components(space, field) * sizeof *rows);
    return rows;
}

// Up to a vector's worth of columns travel in the velocity's entries.
static PetscErrorCode sum_as_velocity(const Space *space, Vec carrier, int count, int stride,
                                      double *rows) {
    const int *index = space->index[FIELD_VELOCITY];
    double *shares;
    const double *sums;
    PetscCall(space_assemble(space, carrier, &shares));
    for (int node = 0; node < space->mesh->node_count; node++)
        if (index[node] >= 0)
            memcpy(shares + index[node], rows + (size_t)node * stride, count * sizeof *rows);
    PetscCall(space_end_assemble(space, carrier, &shares));
    PetscCall(space_read(space, carrier, &sums));
    for (int node = 0; node < space->mesh->node_count; node++)
        if (index[node] >= 0)
            memcpy(rows + (size_t)node * stride, sums + index[node], count * sizeof *rows);
    return space_end_read(carrier, &sums);
}

PetscErrorCode space_sum_at_nodes(const Space *space, int columns, double *rows) {
    if (!space->distributed)
        return 0;
    int width = space->element.dimension;
    Vec carrier;
    PetscCall(VecDuplicate(space->layout, &carrier));
    for (int k = 0; k < columns; k += width)
        PetscCall(sum_as_velocity(space, carrier, PetscMin(width, columns - k), columns, rows + k));
    return VecDestroy(&carrier);
}

PetscErrorCode space_sum(const Space *space, double *values, int count) {
    if (space->distributed && count > 0)
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, space->comm));
    return 0;
}

PetscErrorCode space_max(const Space *space, double *values, int count) {
    if (space->distributed)
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, space->comm));
    return 0;
}

bool space_any(const Space *space, bool holds) {
    if (space->distributed)
        PetscCallAbort(space->comm,
                       MPI_Allreduce(MPI_IN_PLACE, &holds, 1, MPI_C_BOOL, MPI_LOR, space->comm));
    return holds;
}

// Sets `first` to the lowest rank that `has` something, or to INT_MAX.
static PetscErrorCode find_first_rank(const Space *space, bool has, int *first) {
    *first = INT_MAX;
    if (has)
        PetscCallMPI(MPI_Comm_rank(space->comm, first));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, first, 1, MPI_INT, MPI_MIN, space->comm));
    return 0;
}

PetscErrorCode space_share_first(const Space *space, bool *has, void *item, size_t size) {
    if (!space->distributed)
        return 0;
    int first;
    PetscCall(find_first_rank(space, *has, &first));
    *has = first != INT_MAX;
    if (*has)
        PetscCallMPI(MPI_Bcast(item, (int)size, MPI_BYTE, first, space->comm));
    return 0;
}

PetscErrorCode space_share_failure(const Space *space, Failure *failure) {
    return space_share_first(space, &(bool){failure_occurred(failure)}, failure, sizeof *failure);
}

PetscErrorCode space_share_warnings(const Space *space, Warnings *warnings, size_t known) {
    if (!space->distributed)
        return 0;
    struct {
        Warning warning;
        char message[2048];
    } first = {0};
    bool has = warnings->count > known;
    if (has) {
        first.warning = warnings->items[known];
        snprintf(first.message, sizeof first.message, "%s", first.warning.message);
    }
    while (warnings->count > known)
        free(warnings->items[--warnings->count].message);
    PetscCall(space_share_first(space, &has, &first, sizeof first));
    if (has)
        warnings_add(warnings, first.warning.code, "%s", first.message);
    return 0;
}

// Each node's share of a cell, in proportion to the diagonal of the P2 mass matrix.
static void find_shares(const Element *element, double shares[MAX_CELL_NODES]) {
    double total = 0;
    for (const Basis *at = element->cell.points; at < element->cell.points + element->cell.count;
         at++)
        for (int a = 0; a < element->simplex->node_count; a++) {
            shares[a] += at->weight * at->quadratic[a] * at->quadratic[a];
            total += at->weight * at->quadratic[a] * at->quadratic[a];
        }
    for (int a = 0; a < element->simplex->node_count; a++)
        shares[a] /= total;
}

PetscErrorCode space_weights(const Space *space, Vec weights) {
    const Element *element = &space->element;
    Basis centroid = element_centroid(element->simplex);
    double *mass, shares[MAX_CELL_NODES] = {0};
    find_shares(element, shares);
    PetscCall(space_assemble(space, weights, &mass));
    for (int c = 0; c < space->cell_count; c++) {
        int cell = space->cells[c];
        double volume = sample_place(element, space->mesh, cell, &centroid).volume;
        for (int a = 0; a < element->simplex->node_count; a++) {
            int node = mesh_cell(space->mesh, cell)[a];
            for (int k = 0; k < element->dimension; k++) {
                mass[space->index[FIELD_VELOCITY][node] + k] += shares[a] * volume;
                if (space->spec->has_solid)
                    mass[space->index[FIELD_DISPLACEMENT][node] + k] += shares[a] * volume;
            }
            if (a <= element->dimension && !space->domain->solid[cell])
                mass[space->index[FIELD_PRESSURE][node]] += centroid.linear[a] * volume;
        }
    }
    PetscCall(space_end_assemble(space, weights, &mass));
    return VecSqrtAbs(weights);
}
