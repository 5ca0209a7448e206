// Richardson extrapolation and Roache's grid convergence index, from one quantity on three meshes.
#pragma once

// Below this ratio of element sizes, what two meshes differ by is mostly chance.
#define GCI_LEAST_RATIO 1.1

typedef enum {
    GCI_CONVERGING,  // the changes keep their sign and shrink
    GCI_UNCHANGED,   // they are round-off
    GCI_OSCILLATING, // they change sign and shrink
    GCI_DIVERGING,   // they do not shrink
} GciVerdict;

// What the verdict does not allow is NAN.
typedef struct {
    GciVerdict verdict;
    double order, extrapolated;
    double band; // the true value should lie within this of the finest mesh's
    double band_order, safety_factor;
} Gci;

// How many times larger the elements of the coarser mesh are.
double gci_ratio(int fine_cells, int coarse_cells, int dimension);

// Both lists begin with the finest mesh. `ratios[i]` is that of meshes i and i + 1.
Gci gci_estimate(const double values[3], const double ratios[2]);
