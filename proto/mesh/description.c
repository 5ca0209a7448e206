// The figures by which a user can tell that a job is the one they meant.
#include "proto/mesh/domain.h"

json_t *domain_describe(const Domain *domain, const Spec *spec) {
    (void)spec;
    return json_pack("{sI si}", "unknowns", (json_int_t)domain->unknowns, "cells",
                     domain->mesh->cell_count);
}
