#include "solver/fem/traps.h"

#include "solver/boundary/kind.h"

static bool is_open(const BoundarySpec *boundary, int dimension) {
    Hold hold = boundary_hold(boundary);
    bool leaves_free = false;
    for (int k = 0; k < dimension; k++)
        leaves_free |= !hold.normal && !hold.given[k];
    return leaves_free;
}

PetscErrorCode traps_find(const Enclosures *enclosures, bool *found) {
    const Space *space = enclosures->space;
    const Domain *domain = space->domain;
    const int *body_of = domain->bodies.of_vertex;
    bool *open;
    PetscCall(PetscCalloc1(domain->bodies.count, &open));
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const Facets *facets = &domain->boundaries[b];
        if (!is_open(&space->spec->boundaries[b], space->element.dimension))
            continue;
        for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++)
            if (space->holds_cell[facet->cell] && !domain->solid[facet->cell])
                open[body_of[mesh_cell(space->mesh, facet->cell)[0]]] = true;
    }
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, open, domain->bodies.count, MPI_C_BOOL, MPI_LOR, space->comm));
    *found = false;
    for (int cell = 0; cell < space->mesh->cell_count && space->spec->has_solid; cell++) {
        int vertex = mesh_cell(space->mesh, cell)[0];
        if (space->holds_cell[cell] && !domain->solid[cell]) // rigid walls make it an enclosure
            *found |= !open[body_of[vertex]] && enclosures->of_vertex[vertex] < 0;
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 1, MPI_C_BOOL, MPI_LOR, space->comm));
    return PetscFree(open);
}
