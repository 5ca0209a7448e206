#include "proto/job/linear_choice.h"

// Beyond these, factors in space take gigabytes and minutes. In the plane they always win. A solid
// adds unknowns that are not factored, and costs more iterations.
static const long MOST_FACTORED = 250000, MOST_FACTORED_WITH_SOLID = 600000;
// Steps in time suit the iterations of a rigid fluid so well that they win much sooner.
static const long MOST_FACTORED_IN_TIME = 20000;

bool job_solves_iteratively(const Spec *spec, const Domain *domain) {
    if (spec->linear_solver != LINEAR_AUTO)
        return spec->linear_solver == LINEAR_ITERATIVE;
    long most = spec->has_solid     ? MOST_FACTORED_WITH_SOLID
                : spec->time.steady ? MOST_FACTORED
                                    : MOST_FACTORED_IN_TIME;
    return domain->mesh->dimension == 3 && domain->unknowns > most;
}
