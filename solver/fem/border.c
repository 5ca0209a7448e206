#include "solver/fem/border.h"

#include <petscblaslapack.h>

#include "proto/base/memory.h"
#include "solver/element/sample.h"

enum { COLUMN, ROW, SIDES };

static const Space *space_of(const Border *border) {
    return border->poisson->divergence->constraints->space;
}

static int pressure_count(const Border *border) {
    return border->poisson->divergence->pressures.owned_count;
}

static double *strip(const Border *border, double *strips, int own, int side) {
    return strips + (size_t)(SIDES * own + side) * pressure_count(border);
}

void border_create(const Poisson *poisson, Border *border) {
    int size = poisson->divergence->constraints->space->own_size;
    size_t strips = (size_t)SIDES * size * poisson->divergence->pressures.owned_count;
    *border = (Border){.poisson = poisson,
                       .size = size,
                       .matrix = memory_array((size_t)size * size, sizeof(double)),
                       .pivots = memory_array(size, sizeof(PetscBLASInt)),
                       .values = memory_array(size, sizeof(double)),
                       .couplings = memory_array(strips, sizeof(double)),
                       .responses = memory_array(strips, sizeof(double))};
}

void border_destroy(Border *border) {
    free(border->links);
    free(border->matrix);
    free(border->pivots);
    free(border->values);
    free(border->couplings);
    free(border->responses);
}

void border_begin(Border *border) {
    border->link_count = 0;
    memset(border->matrix, 0, (size_t)border->size * border->size * sizeof(double));
}

static void add_link(Border *border, Link link) {
    const Divergence *divergence = border->poisson->divergence;
    int count = border->link_count++;
    if ((count & (count - 1)) == 0)
        border->links = memory_resize(border->links, 2 * count + 1, sizeof link);
    link.force = divergence_free_part(divergence, link.velocity, link.force);
    link.term = divergence_free_part(divergence, link.velocity, link.term);
    border->links[count] = link;
}

static int own_at(const Border *border, int entry) {
    int own = entry - space_of(border)->own_index;
    return own >= 0 && own < border->size ? own : -1;
}

void border_add(Border *border, int size, const int *entries, const double *values) {
    for (int j = 0; j < size; j++) {
        int own = own_at(border, entries[j]);
        for (int i = 0; i < size && own >= 0; i++) {
            Link link = {border->poisson->divergence->velocities.of_entries[entries[i]], own,
                         .force = {{0}}};
            if (own_at(border, entries[i]) >= 0)
                border->matrix[own * border->size + own_at(border, entries[i])] +=
                    values[i * size + j];
            for (int k = 0; k < space_of(border)->element.dimension && link.velocity >= 0; k++) {
                link.force.at[k] = values[(i + k) * size + j];
                link.term.at[k] = values[j * size + i + k];
            }
            if (link.velocity >= 0)
                add_link(border, link);
        }
    }
}

// The Laplacian is solved again only if the coupling has changed, which is rare.
static PetscErrorCode find_response(const Border *border, int own, int side) {
    const Poisson *poisson = border->poisson;
    const Divergence *divergence = poisson->divergence;
    double *coupling = memory_array(divergence->pressures.count, sizeof *coupling);
    size_t bytes = pressure_count(border) * sizeof *coupling;
    for (const Link *link = border->links; link < border->links + border->link_count; link++)
        for (int end = 0; end < 2 && link->own == own; end++)
            coupling[poisson->ends[link->velocity][end]] +=
                0.5 / divergence->masses[link->velocity] *
                vector_dot(divergence->exposures[link->velocity],
                           side == COLUMN ? link->force : link->term);
    PetscCall(subset_collect(&divergence->pressures, ITEM_NUMBER, coupling));
    double changed = memcmp(coupling, strip(border, border->couplings, own, side), bytes) != 0;
    PetscCall(space_max(space_of(border), &changed, 1));
    if (changed > 0) {
        memcpy(strip(border, border->couplings, own, side), coupling, bytes);
        PetscCall(poisson_solve_exactly(poisson, coupling));
        memcpy(strip(border, border->responses, own, side), coupling, bytes);
    }
    free(coupling);
    return 0;
}

static double dot(const Border *border, const double *a, const double *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < pressure_count(border); i++)
        sum += a[i] * b[i];
    return sum;
}

// This rank's part of one column of the complement, less the own unknowns' matrix.
static PetscErrorCode add_complement(const Border *border, int own, double *column) {
    const Divergence *divergence = border->poisson->divergence;
    Vector *forces = memory_array(divergence->velocities.count, sizeof *forces);
    for (const Link *link = border->links; link < border->links + border->link_count; link++)
        if (link->own == own)
            forces[link->velocity] = vector_add(forces[link->velocity], link->force);
    PetscCall(subset_total(&divergence->velocities, ITEM_VECTOR, forces));
    for (const Link *link = border->links; link < border->links + border->link_count; link++)
        column[link->own] +=
            vector_dot(link->term, forces[link->velocity]) / divergence->masses[link->velocity];
    free(forces);
    for (int row = 0; row < border->size; row++)
        column[row] -= dot(border, strip(border, border->couplings, row, ROW),
                           strip(border, border->responses, own, COLUMN));
    return 0;
}

static PetscErrorCode find_level(Border *border) {
    const Divergence *divergence = border->poisson->divergence;
    Vector *forces = memory_array(divergence->velocities.count, sizeof *forces);
    enum { UNBALANCED, LARGEST, BEARER, FIGURES };
    double figures[FIGURES] = {[BEARER] = -1};
    for (const Link *link = border->links; link < border->links + border->link_count; link++) {
        forces[link->velocity] = vector_add(forces[link->velocity], link->force);
        if (vector_length(link->force) > 0)
            figures[BEARER] = fmax(figures[BEARER], link->own);
    }
    PetscCall(subset_collect(&divergence->velocities, ITEM_VECTOR, forces));
    for (int i = 0; i < divergence->velocities.owned_count; i++) {
        Vector rest = vector_add(forces[i], divergence->exposures[i]);
        figures[UNBALANCED] = fmax(figures[UNBALANCED], vector_length(rest));
        figures[LARGEST] = fmax(figures[LARGEST], vector_length(forces[i]));
    }
    free(forces);
    PetscCall(space_max(space_of(border), figures, FIGURES));
    border->level = figures[UNBALANCED] < 1e-3 * figures[LARGEST] ? (int)figures[BEARER] : -1;
    return 0;
}

PetscErrorCode border_factor(Border *border, double shift, bool *singular) {
    PetscBLASInt size = border->size, status = 0;
    border->level = -1;
    if (size == 0)
        return 0;
    PetscCall(find_level(border));
    for (int i = 0; i < SIDES * size; i++)
        PetscCall(find_response(border, i / SIDES, i % SIDES));
    for (int i = 0; i < size * size; i++)
        border->matrix[i] *= -shift;
    for (int own = 0; own < size; own++)
        PetscCall(add_complement(border, own, border->matrix + (size_t)own * size));
    PetscCall(space_sum(space_of(border), border->matrix, size * size));
    LAPACKgetrf_(&size, &size, border->matrix, &size, border->pivots, &status);
    *singular |= status != 0;
    return 0;
}

PetscErrorCode border_solve(const Border *border, const double *rows, const Quad *velocities,
                            const double *defects) {
    const Space *space = space_of(border);
    PetscBLASInt size = border->size, one = 1, status;
    if (size == 0)
        return 0;
    for (int own = 0; own < size; own++)
        border->values[own] =
            -dot(border, strip(border, border->responses, own, ROW), defects) -
            (space_owns(space, space->own_index) ? rows[space->own_index + own] : 0);
    for (const Link *link = border->links; link < border->links + border->link_count; link++)
        border->values[link->own] +=
            vector_dot(link->term, quad_vector(velocities[link->velocity]));
    PetscCall(space_sum(space, border->values, size));
    LAPACKgetrs_("N", &size, &one, border->matrix, &size, border->pivots, border->values, &size,
                 &status);
    return 0;
}

double border_level(const Border *border) {
    return border->level < 0 ? 0 : border->values[border->level];
}

void border_add_pressures(const Border *border, double *pressures) {
    for (int own = 0; own < border->size; own++) {
        const double *response = strip(border, border->responses, own, COLUMN);
        for (int i = 0; i < pressure_count(border); i++)
            pressures[i] -= border->values[own] * response[i];
    }
}

void border_add_forces(const Border *border, Quad *forces) {
    double factor = 1 / border->poisson->divergence->scale;
    for (const Link *link = border->links; link < border->links + border->link_count; link++)
        forces[link->velocity] += quad_of(
            vector_scale(factor * (border->values[link->own] - border_level(border)), link->force));
}
