// The cross-section of an inlet, with quadratic elements for the speed along its duct.
//
// An array has a value per node of the section. Every rank holds all of it.
#pragma once

#include "solver/element/side.h"

typedef struct {
    int nodes[MAX_SIDE_NODES]; // of the section
    struct SectionPoint {
        double area;
        Vector gradients[MAX_SIDE_NODES]; // of the nodes' functions
    } points[MAX_SIDE_POINTS];
} SectionCell;

typedef struct {
    const Element *element;
    SectionCell *cells;
    int cell_count, node_count;
    bool *pinned;  // the speed is zero there
    double *flows; // that a unit of speed carries in; 0 where it is pinned
} Section;

// The side as seen along a unit vector. Leaves `nodes` to the caller.
SectionCell section_cell(const Side *side, Vector direction);

static inline int section_cell_nodes(const Section *section) {
    return section->element->simplex->side->node_count;
}

// New arrays, to be freed. The first is zero.
double *section_array(const Section *section);
double *section_copy(const Section *section, const double *values);
double section_dot(const Section *section, const double *a, const double *b);
// a += factor × b
void section_add(const Section *section, double *a, double factor, const double *b);
Vector section_gradient(const Section *section, int cell, int point, const double *speeds);

// The shear stress at a point is the viscosity times the gradient. A change g of the gradient adds
// viscosity g + bend (along·g) along. An array has one per point of each cell, and NULL stands for
// a viscosity of 1.
typedef struct {
    double viscosity, bend;
    Vector along;
} Stiffness;

// The integrals of each node's function times the speed, and of its gradient times the stress.
void section_mass(const Section *section, const double *speeds, double *rows);
void section_stress(const Section *section, const Stiffness *stiffness, const double *speeds,
                    double *rows);

// The factors of inertia × mass + the change of the stress, with the pinned nodes held.
typedef struct SectionFactors SectionFactors;

// Some node must carry flow, and every connected part have a pinned one. NULL if the matrix is not
// positive definite.
SectionFactors *section_factor(const Section *section, double inertia, const Stiffness *stiffness);
// Turns loads into speeds, under the pressure gradient with which those carry the given flow.
void section_solve(SectionFactors *factors, double *values, double flow);
void section_release(SectionFactors *factors);
