#include "solver/fem/model.h"

#include "solver/fem/arrays.h"
#include "solver/fem/initial.h"
#include "solver/fem/inspection.h"
#include "solver/fem/monitors.h"
#include "solver/fem/traps.h"
#include "solver/fem/wall_shear.h"

struct Model {
    Assembly assembly;
    Preconditioner preconditioner;
    Monitors monitors;
    WallShear wall_shear;
    System system;
    Inspection inspection;
};

static PetscErrorCode constrain(void *context, const Stage *stage, Vec state, Failure *failure) {
    return assembly_constrain(&((Model *)context)->assembly, stage, state, failure);
}

static PetscErrorCode residual(void *context, const Stage *stage, Vec state, Vec direction,
                               Vec result, Failure *failure) {
    return assembly_residual(&((Model *)context)->assembly, stage, state, direction, result,
                             failure);
}

static PetscErrorCode factor(void *context, const Stage *stage, Vec state, void **factors,
                             Failure *failure) {
    if (!*factors)
        PetscCall(PetscCalloc(sizeof(FlowFactors), factors));
    return preconditioner_factor(&((Model *)context)->preconditioner, stage, state, *factors,
                                 failure);
}

static PetscErrorCode precondition(void *context, void *factors, const Stage *stage, Vec rows,
                                   Vec result) {
    return preconditioner_apply(&((Model *)context)->preconditioner, factors, stage->shift, rows,
                                result);
}

static PetscErrorCode change(void *context, Vec direction, Vec result) {
    return assembly_change(&((Model *)context)->assembly, direction, result);
}

static PetscErrorCode release(void *context, void *factors) {
    (void)context;
    PetscCall(preconditioner_release(factors));
    return PetscFree(factors);
}

static PetscErrorCode add_background(void *context, double t, double factor, Vec state) {
    return background_add(&((Model *)context)->assembly.background, t, factor, state);
}

static PetscErrorCode convection(void *context, Vec state, double *speed, double *acceleration) {
    const Assembly *assembly = &((Model *)context)->assembly;
    const double *values;
    double largest[2];
    PetscCall(space_read(&assembly->space, state, &values));
    assembly->volume->find_convection(assembly->volume, values, largest);
    PetscCall(space_end_read(state, &values));
    PetscCall(space_max(&assembly->space, largest, 2));
    *speed = largest[0];
    *acceleration = largest[1];
    return 0;
}

static PetscErrorCode norms(void *context, Vec vector, double sizes[FIELD_COUNT]) {
    return assembly_norms(&((Model *)context)->assembly, vector, sizes);
}

PetscErrorCode model_create(MPI_Comm comm, const Spec *spec, const Domain *domain, Model **model) {
    PetscCall(PetscNew(model));
    Model *made = *model;
    const Space *space = &made->assembly.space;
    PetscCall(assembly_create(comm, spec, domain, &made->assembly));
    made->monitors = monitors_create(&made->assembly);
    PetscCall(wall_shear_create(&made->assembly, &made->wall_shear));
    PetscCall(preconditioner_create(&made->assembly, &made->preconditioner));
    PetscCall(inspection_create(&made->preconditioner, &made->inspection));
    made->system =
        (System){.context = made,
                 .layout = space->layout,
                 .field_count = spec_field_count(spec),
                 .undamped = spec->has_solid,
                 .constrain = constrain,
                 .residual = residual,
                 .factor = factor,
                 .precondition = precondition,
                 .change = made->preconditioner.rough ? change : NULL,
                 .release = release,
                 .add_background = made->assembly.background.present ? add_background : NULL,
                 .convection = convection,
                 .norms = norms};
    PetscCall(PetscArraycpy(made->system.field_start, space->field_start, FIELD_COUNT + 1));
    PetscCall(VecDuplicate(space->layout, &made->system.weights));
    return space_weights(space, made->system.weights);
}

PetscErrorCode model_destroy(Model **model) {
    Model *old = *model;
    if (!old)
        return 0;
    if (old->monitors.assembly)
        monitors_destroy(&old->monitors);
    PetscCall(wall_shear_destroy(&old->wall_shear));
    PetscCall(VecDestroy(&old->system.weights));
    PetscCall(inspection_destroy(&old->inspection));
    PetscCall(preconditioner_destroy(&old->preconditioner));
    PetscCall(assembly_destroy(&old->assembly));
    return PetscFree(*model);
}

const System *model_system(const Model *model) {
    return &model->system;
}

const Space *model_space(const Model *model) {
    return &model->assembly.space;
}

const WallShear *model_wall_shear(const Model *model) {
    return &model->wall_shear;
}

PetscErrorCode model_initial_state(Model *model, Vec state, const BoundarySpec **impulsive,
                                   Failure *failure) {
    return initial_state(&model->preconditioner, state, impulsive, failure);
}

PetscErrorCode model_traps_fluid(const Model *model, bool *traps) {
    return traps_find(&model->assembly.enclosures, traps);
}

PetscErrorCode model_halt_solid(const Model *model, Vec state) {
    const Constraints *constraints = &model->assembly.constraints;
    double *values;
    PetscCall(VecGetArray(state, &values));
    for (int i = 0; i < constraints->driven_count; i++)
        values[constraints->driven[i].velocity] = 0;
    return VecRestoreArray(state, &values);
}

PetscErrorCode model_monitors(Model *model, double t, Vec state, Vec rate,
                              double (*values)[MONITOR_WIDTH]) {
    return monitors_read(&model->monitors, t, state, rate, values);
}

PetscErrorCode model_find_backflow(Model *model, Vec state, const BoundarySpec **outlet) {
    return traffic_find_backflow(&model->inspection.traffic, state, outlet);
}

PetscErrorCode model_inspect(Model *model, double t, Vec state, Warnings *found) {
    return inspection_run(&model->inspection, t, state, found);
}

PetscErrorCode model_archive(Model *model, const Archive *archive) {
    return inspection_archive(&model->inspection, archive);
}

Leak model_leak(const Model *model) {
    return model->assembly.enclosures.leak;
}

int model_array_names(const Model *model, NodalArray arrays[FIELD_COUNT]) {
    return arrays_name(&model->assembly, arrays);
}

PetscErrorCode model_arrays(const Model *model, double t, Vec state,
                            NodalArray arrays[FIELD_COUNT]) {
    return arrays_fill(&model->assembly, t, state, arrays);
}
