// With φ the Laplacian's inverse of a defect b, the pressure is shift φ + u·∇φ + ω b / diagonal:
// Cahouet and Chabard's sum, with the convection of Kay, Loghin and Wathen. The diagonal stands in
// for viscosity over mass, and also finds the pressures on walls that few velocities feel.
#include "solver/fem/schur.h"

#include "proto/base/memory.h"
#include "solver/fem/solution.h"

static const double DIAGONAL_SHARE = 0.8; // ω
// The convection is left out beyond this many cells a step, since shift + u·∇ has a null mode that
// reaches so far from an inlet.
static const double MOST_COURANT = 3;

void schur_create(const Poisson *poisson, Schur *schur) {
    int count = poisson->pattern.size;
    *schur = (Schur){.poisson = poisson,
                     .convection = memory_array(poisson->pattern.start[count], sizeof(float)),
                     .volumes = memory_array(count, sizeof(double)),
                     .compliances = memory_array(count, sizeof(double)),
                     .convected = memory_array(count, sizeof(double))};
}

void schur_destroy(Schur *schur) {
    free(schur->convection);
    free(schur->volumes);
    free(schur->compliances);
    free(schur->convected);
}

static void add_cell(Schur *schur, const double *state, double shift, const Basis *centroid,
                     int c) {
    const Divergence *divergence = schur->poisson->divergence;
    const Space *space = divergence->constraints->space;
    const Simplex *simplex = space->element.simplex;
    const int *members = subset_cell(&divergence->pressures, c);
    LinearCell cell = poisson_cell(space, centroid, c);
    Vector nodal[MAX_CELL_NODES];
    solution_gather(space, state, FIELD_VELOCITY, simplex->node_count,
                    mesh_cell(space->mesh, space->cells[c]), nodal);
    Vector velocity = sample_value(simplex, centroid, nodal);
    double rate = 0;
    for (int v = 0; v < simplex->vertex_count; v++)
        rate += fabs(vector_dot(velocity, cell.gradients[v])) / 2;
    velocity = vector_scale(fmin(1, MOST_COURANT * shift / rate), velocity);
    for (int v = 0; v < simplex->vertex_count; v++) {
        schur->volumes[members[v]] += cell.volume;
        for (int w = 0; w < simplex->vertex_count; w++)
            schur->convection[subset_place(&schur->poisson->pattern, members[v], members[w])] +=
                (float)(cell.volume * vector_dot(velocity, cell.gradients[w]));
    }
}

PetscErrorCode schur_set(Schur *schur, const double *state, double shift,
                         const double *inverse_diagonals, bool *singular) {
    const Divergence *divergence = schur->poisson->divergence;
    const Space *space = divergence->constraints->space;
    const Subset *pressures = &divergence->pressures;
    Basis centroid = element_centroid(space->element.simplex);
    PetscCall(PetscArrayzero(schur->convection, schur->poisson->pattern.start[pressures->count]));
    PetscCall(PetscArrayzero(schur->volumes, pressures->count));
    for (int c = 0; c < space->cell_count; c++)
        add_cell(schur, state, shift, &centroid, c);
    divergence_diagonal(divergence, inverse_diagonals, schur->compliances);
    PetscCall(subset_collect(pressures, ITEM_NUMBER, schur->volumes));
    PetscCall(subset_collect(pressures, ITEM_NUMBER, schur->compliances));
    double unset = 0; // pressures that no free velocity feels
    for (int i = 0; i < pressures->owned_count; i++)
        unset += !isnormal(schur->compliances[i]);
    PetscCall(space_max(space, &unset, 1));
    *singular = unset > 0;
    return 0;
}

PetscErrorCode schur_find_pressure(const Schur *schur, double shift, const double *defects,
                                   const double *potentials, double *result) {
    const Subset *pressures = &schur->poisson->divergence->pressures;
    const Pattern *pattern = &schur->poisson->pattern;
    for (int row = 0; row < pattern->size; row++) {
        double sum = 0; // of differences, so that the level costs no digits
        for (int i = pattern->start[row]; i < pattern->start[row + 1]; i++)
            sum += schur->convection[i] * (potentials[pattern->columns[i]] - potentials[row]);
        schur->convected[row] = sum;
    }
    PetscCall(subset_collect(pressures, ITEM_NUMBER, schur->convected));
    for (int i = 0; i < pressures->owned_count; i++)
        result[pressures->entries[i]] = shift * potentials[i] +
                                        schur->convected[i] / schur->volumes[i] +
                                        DIAGONAL_SHARE * defects[i] / schur->compliances[i];
    return 0;
}
