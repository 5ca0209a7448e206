#include "server/study/gci.h"

#include <math.h>
#include <stdbool.h>

enum { BISECTIONS = 100 };

static const double ROUND_OFF = 1e-9; // of the value; the solver leaves about as much
static const double LEAST_ORDER = 0.1, MOST_ORDER = 40;
// On these elements pressures and stresses converge with order 2, and nothing with more than 4.
// An order near those shows that the meshes are fine enough to trust, and any other that they are
// not. Unstructured meshes show high orders by chance, so the band never counts on more than 2.
static const double FORMAL_ORDER = 2, BEST_ORDER = 4, ORDER_SLACK = 0.1;
static const double SAFETY_IF_TRUSTED = 1.25, SAFETY_OTHERWISE = 3;

double gci_ratio(int fine_cells, int coarse_cells, int dimension) {
    return pow((double)fine_cells / coarse_cells, 1.0 / dimension);
}

// The coarse change over the fine one, if the error is C h^order. It rises with the order.
static double shrinkage(const double ratios[2], double order) {
    return pow(ratios[0], order) * (pow(ratios[1], order) - 1) / (pow(ratios[0], order) - 1);
}

static double observed_order(const double ratios[2], double observed_shrinkage) {
    double low = LEAST_ORDER, high = MOST_ORDER;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(shrinkage(ratios, middle) < observed_shrinkage ? &low : &high) = middle;
    }
    return high;
}

Gci gci_estimate(const double values[3], const double ratios[2]) {
    double fine = values[0] - values[1], coarse = values[1] - values[2];
    Gci gci = {GCI_DIVERGING, NAN, NAN, NAN, NAN, NAN};
    double noise = ROUND_OFF * fabs(values[0]);
    if (fabs(fine) <= noise && fabs(coarse) <= noise)
        return (Gci){GCI_UNCHANGED, NAN, values[0], noise, NAN, NAN};
    if (fabs(coarse) <= fabs(fine) * shrinkage(ratios, LEAST_ORDER))
        return gci;
    if (fine != 0 && (fine < 0) != (coarse < 0)) {
        double half_range = fmax(fabs(fine), fabs(coarse)) / 2;
        return (Gci){GCI_OSCILLATING, NAN, NAN, SAFETY_OTHERWISE * half_range, NAN,
                     SAFETY_OTHERWISE};
    }
    gci.verdict = GCI_CONVERGING;
    gci.order = observed_order(ratios, fabs(coarse / fine));
    gci.extrapolated = values[0] + fine / (pow(ratios[0], gci.order) - 1);
    bool is_trusted = gci.order >= FORMAL_ORDER * (1 - ORDER_SLACK) &&
                      gci.order <= BEST_ORDER * (1 + ORDER_SLACK);
    gci.safety_factor = is_trusted ? SAFETY_IF_TRUSTED : SAFETY_OTHERWISE;
    gci.band_order = fmin(gci.order, FORMAL_ORDER);
    // Two fine meshes that agree better than they can have done so by chance.
    double change = fmax(fabs(fine), fabs(coarse) / shrinkage(ratios, BEST_ORDER));
    gci.band = gci.safety_factor * change / (pow(ratios[0], gci.band_order) - 1);
    return gci;
}
