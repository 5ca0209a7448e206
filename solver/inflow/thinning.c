// The speeds minimise a convex energy, so Newton's method with a search along each update finds
// them from anywhere.
#include "solver/inflow/thinning.h"

#include <stdlib.h>

#include "proto/base/memory.h"
#include "solver/physics/viscosity.h"

enum { MOST_ITERATIONS = 200, MOST_HALVINGS = 40 };
static const double SETTLED = 1e-9;         // an update, against the speeds
static const double LEAST_STIFFNESS = 1e-6; // against the viscosity, where the stress falls
static const double OVERSHOOT = 0.5;        // of the energy's slope, against that at the start

typedef struct {
    ThinningFlow flow;
    Stiffness *stiffness; // at the latest speeds,
    double *rows;         // and the residual there
    double *work;
} Search;

static Stiffness stiffness_at(const ViscosityLaw *law, Vector gradient) {
    double rate = vector_length(gradient);
    Viscosity viscosity = viscosity_at(law, (Tensor){{{0, rate}, {rate, 0}}});
    double least_bend = (LEAST_STIFFNESS - 1) * viscosity.value / (rate * rate);
    return (Stiffness){viscosity.value, fmax(2 * viscosity.slope, least_bend), gradient};
}

static void evaluate(const Search *search, const double *speeds) {
    ThinningFlow flow = search->flow;
    const Section *section = flow.section;
    int points = section->element->side.count;
    for (int i = 0; i < section->cell_count * points; i++)
        search->stiffness[i] =
            stiffness_at(flow.law, section_gradient(section, i / points, i % points, speeds));
    section_stress(section, search->stiffness, speeds, search->rows);
    if (flow.inertia == 0)
        return;
    double *change = section_copy(section, speeds);
    section_add(section, change, -1, flow.before);
    section_mass(section, change, search->work);
    section_add(section, search->rows, flow.inertia, search->work);
    free(change);
}

// Takes off as much of an excess that carries no flow as lowers the energy.
static void descend(const Search *search, const double *excess, double *speeds) {
    const Section *section = search->flow.section;
    double slope = section_dot(section, search->rows, excess), share = 1;
    section_add(section, speeds, -share, excess);
    evaluate(search, speeds);
    for (int i = 0; i < MOST_HALVINGS && slope > 0 &&
                    section_dot(section, search->rows, excess) < -OVERSHOOT * slope;
         i++) {
        share /= 2;
        section_add(section, speeds, share, excess);
        evaluate(search, speeds);
    }
}

// The first update brings the flow to its rate, and the others keep it there.
static bool iterate(const Search *search, double rate, double *speeds) {
    const Section *section = search->flow.section;
    bool settled = false;
    evaluate(search, speeds);
    for (int i = 0; i < MOST_ITERATIONS && !settled; i++) {
        SectionFactors *factors = section_factor(section, search->flow.inertia, search->stiffness);
        if (!factors)
            return false;
        double *excess = section_copy(section, search->rows);
        section_solve(factors, excess, section_dot(section, section->flows, speeds) - rate);
        section_release(factors);
        settled = section_dot(section, excess, excess) <=
                  SETTLED * SETTLED * section_dot(section, speeds, speeds);
        if (i > 0 && !settled) {
            descend(search, excess, speeds);
        } else {
            section_add(section, speeds, -1, excess);
            evaluate(search, speeds);
        }
        free(excess);
    }
    return settled;
}

void thinning_solve(ThinningFlow flow, double *speeds, Failure *failure) {
    const Section *section = flow.section;
    size_t points = (size_t)section->cell_count * section->element->side.count;
    Search search = {flow, memory_array(points, sizeof(Stiffness)), section_array(section),
                     section_array(section)};
    double rate = flow_rate_at(flow.rate, flow.t, failure);
    if (!failure_occurred(failure) && !iterate(&search, rate, speeds))
        failure_set(failure, FAILURE_FATAL, "inflow_profile",
                    "At t = %.6g no profile of the inlet \"%.200s\" was found for this viscosity. "
                    "Check that its shear stress rises with the shear rate, or give "
                    "\"profile\": \"plug\"",
                    flow.t, flow.rate.boundary->name);
    free(search.stiffness);
    free(search.rows);
    free(search.work);
}
