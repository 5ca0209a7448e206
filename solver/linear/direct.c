#include "proto/base/memory.h"
#include "solver/linear/inverse.h"
#include "solver/lu/lu.h"

typedef struct {
    Inverse interface;
    LuPlan **plan;
    Lu *lu;
} Direct;

static PetscErrorCode set_up(Inverse *inverse, Mat matrix, bool *singular) {
    Direct *direct = (Direct *)inverse;
    if (!*direct->plan)
        PetscCall(lu_plan_create(matrix, direct->plan));
    PetscCall(lu_factor(*direct->plan, matrix, &direct->lu, singular));
    inverse->fell_back = !*singular && lu_is_fallback(direct->lu);
    return 0;
}

static PetscErrorCode apply(Inverse *inverse, const double *right_side, double *solution) {
    return lu_solve(((Direct *)inverse)->lu, right_side, solution);
}

static PetscErrorCode destroy(Inverse *inverse) {
    PetscCall(lu_destroy(&((Direct *)inverse)->lu));
    free(inverse);
    return 0;
}

Inverse *inverse_direct(LuPlan **plan) {
    Direct *direct = memory_array(1, sizeof *direct);
    *direct =
        (Direct){.interface = {.set_up = set_up, .apply = apply, .destroy = destroy}, .plan = plan};
    return &direct->interface;
}
