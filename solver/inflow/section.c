#include "solver/inflow/section.h"

#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>

#include "proto/base/memory.h"

struct SectionFactors {
    const Section *section;
    cholmod_common common;
    cholmod_factor *factor;
    double *driven; // the speeds under a unit pressure gradient
};

SectionCell section_cell(const Side *side, Vector direction) {
    SectionCell cell = {0};
    for (int q = 0; q < side->point_count; q++) {
        const Basis *basis = &side->element->side.points[q];
        Slopes tangents = {{vector_reject(side->tangents[q].along[0], direction),
                            vector_reject(side->tangents[q].along[1], direction)}};
        Slopes duals = slopes_dual(tangents);
        cell.points[q].area = vector_length(normal_of(tangents));
        for (int a = 0; a < side->node_count; a++)
            cell.points[q].gradients[a] =
                vector_add_scaled(vector_scale(basis->weight * basis->slope[a][0], duals.along[0]),
                                  basis->slope[a][1], duals.along[1]);
    }
    return cell;
}

double *section_array(const Section *section) {
    return memory_array(section->node_count, sizeof(double));
}

double *section_copy(const Section *section, const double *values) {
    return memcpy(section_array(section), values, section->node_count * sizeof *values);
}

double section_dot(const Section *section, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < section->node_count; i++)
        sum += a[i] * b[i];
    return sum;
}

void section_add(const Section *section, double *a, double factor, const double *b) {
    for (int i = 0; i < section->node_count; i++)
        a[i] += factor * b[i];
}

Vector section_gradient(const Section *section, int cell, int point, const double *speeds) {
    const SectionCell *at = &section->cells[cell];
    Vector gradient = {0};
    for (int a = 0; a < section_cell_nodes(section); a++)
        gradient =
            vector_add_scaled(gradient, speeds[at->nodes[a]], at->points[point].gradients[a]);
    return gradient;
}

void section_mass(const Section *section, const double *speeds, double *rows) {
    const Rule *rule = &section->element->side;
    memset(rows, 0, section->node_count * sizeof *rows);
    for (const SectionCell *cell = section->cells; cell < section->cells + section->cell_count;
         cell++)
        for (int q = 0; q < rule->count; q++) {
            double speed = 0;
            for (int a = 0; a < section_cell_nodes(section); a++)
                speed += rule->points[q].quadratic[a] * speeds[cell->nodes[a]];
            for (int a = 0; a < section_cell_nodes(section); a++)
                rows[cell->nodes[a]] += cell->points[q].area * rule->points[q].quadratic[a] * speed;
        }
}

static Stiffness stiffness_at(const Section *section, const Stiffness *stiffness, int cell,
                              int point) {
    return stiffness ? stiffness[cell * section->element->side.count + point]
                     : (Stiffness){.viscosity = 1};
}

void section_stress(const Section *section, const Stiffness *stiffness, const double *speeds,
                    double *rows) {
    memset(rows, 0, section->node_count * sizeof *rows);
    for (int c = 0; c < section->cell_count; c++)
        for (int q = 0; q < section->element->side.count; q++) {
            const struct SectionPoint *point = &section->cells[c].points[q];
            Vector stress = vector_scale(stiffness_at(section, stiffness, c, q).viscosity,
                                         section_gradient(section, c, q, speeds));
            for (int a = 0; a < section_cell_nodes(section); a++)
                rows[section->cells[c].nodes[a]] +=
                    point->area * vector_dot(point->gradients[a], stress);
        }
}

static double coupling(const Section *section, int cell, int a, int b, double inertia,
                       const Stiffness *stiffness) {
    const Rule *rule = &section->element->side;
    double sum = 0;
    for (int q = 0; q < rule->count; q++) {
        const struct SectionPoint *point = &section->cells[cell].points[q];
        Stiffness at = stiffness_at(section, stiffness, cell, q);
        sum +=
            point->area * (inertia * rule->points[q].quadratic[a] * rule->points[q].quadratic[b] +
                           at.viscosity * vector_dot(point->gradients[a], point->gradients[b]) +
                           at.bend * vector_dot(at.along, point->gradients[a]) *
                               vector_dot(at.along, point->gradients[b]));
    }
    return sum;
}

static void add_entry(cholmod_triplet *entries, int row, int column, double value) {
    ((int *)entries->i)[entries->nnz] = row;
    ((int *)entries->j)[entries->nnz] = column;
    ((double *)entries->x)[entries->nnz++] = value;
}

// CHOLMOD adds up repeated entries, and moves each into the triangle that it keeps.
static cholmod_sparse *assemble(const Section *section, double inertia, const Stiffness *stiffness,
                                cholmod_common *common) {
    size_t size = section->node_count, nodes = section_cell_nodes(section);
    cholmod_triplet *entries = memory_required(cholmod_allocate_triplet(
        size, size, size + section->cell_count * nodes * nodes, 1, CHOLMOD_REAL, common));
    for (int i = 0; i < section->node_count; i++)
        add_entry(entries, i, i, section->pinned[i]);
    for (int c = 0; c < section->cell_count; c++)
        for (int a = 0; a < (int)nodes; a++)
            for (int b = 0; b <= a; b++) {
                int row = section->cells[c].nodes[a], column = section->cells[c].nodes[b];
                if (!section->pinned[row] && !section->pinned[column])
                    add_entry(entries, row, column, coupling(section, c, a, b, inertia, stiffness));
            }
    cholmod_sparse *matrix = memory_required(cholmod_triplet_to_sparse(entries, 0, common));
    cholmod_free_triplet(&entries, common);
    return matrix;
}

static void apply_inverse(SectionFactors *factors, double *values) {
    const Section *section = factors->section;
    size_t size = section->node_count;
    for (size_t i = 0; i < size; i++)
        values[i] = section->pinned[i] ? 0 : values[i];
    cholmod_dense loads = {
        .nrow = size, .ncol = 1, .nzmax = size, .d = size, .x = values, .xtype = CHOLMOD_REAL};
    cholmod_dense *speeds =
        memory_required(cholmod_solve(CHOLMOD_A, factors->factor, &loads, &factors->common));
    memcpy(values, speeds->x, size * sizeof *values);
    cholmod_free_dense(&speeds, &factors->common);
}

SectionFactors *section_factor(const Section *section, double inertia, const Stiffness *stiffness) {
    SectionFactors *factors = memory_array(1, sizeof *factors);
    cholmod_common *common = &factors->common;
    factors->section = section;
    cholmod_start(common);
    common->print = 0;
    common->supernodal = CHOLMOD_SIMPLICIAL; // needs no BLAS, whose rounding may differ by rank
    common->final_ll = true;
    cholmod_sparse *matrix = assemble(section, inertia, stiffness, common);
    factors->factor = memory_required(cholmod_analyze(matrix, common));
    cholmod_factorize(matrix, factors->factor, common);
    bool definite = common->status == CHOLMOD_OK;
    cholmod_free_sparse(&matrix, common);
    if (!definite) {
        section_release(factors);
        return NULL;
    }
    factors->driven = section_copy(section, section->flows);
    apply_inverse(factors, factors->driven);
    return factors;
}

void section_solve(SectionFactors *factors, double *values, double flow) {
    const Section *section = factors->section;
    apply_inverse(factors, values);
    double missing = flow - section_dot(section, section->flows, values);
    section_add(section, values, missing / section_dot(section, section->flows, factors->driven),
                factors->driven);
}

void section_release(SectionFactors *factors) {
    if (factors) {
        cholmod_free_factor(&factors->factor, &factors->common);
        cholmod_finish(&factors->common);
        free(factors->driven);
    }
    free(factors);
}
