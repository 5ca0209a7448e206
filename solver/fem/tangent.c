#include "solver/fem/tangent.h"

#include "proto/job/linear_choice.h"
#include "solver/algebra/instruction_set.h"
#include "solver/element/sample.h"

static TangentMaker *const MAKERS[SET_COUNT] = {
    tangent_baseline,
#ifdef __x86_64__
    tangent_avx2,
    tangent_avx512,
#endif
};

Tangent *tangent_create(const Space *space) {
    const Spec *spec = space->spec;
    bool suits = space->element.dimension == 3 && !spec->has_solid && !spec->fluid.stabilised;
    return suits && job_solves_iteratively(spec, space->domain) ? MAKERS[instruction_set()](space)
                                                                : NULL;
}

TangentMap tangent_map(const Space *space, int cell, int point) {
    const Basis *basis = &space->element.cell.points[point];
    Place place = sample_place(&space->element, space->mesh, cell, basis);
    TangentMap map = {.determinant = place.volume / basis->weight};
    memcpy(map.inverse, place.inverse.at, sizeof map.inverse);
    return map;
}
