// The assembled equations, boundary terms included: their derivative, and its approximate inverse.
#include "solver/fem/model.h"
#include "tests/unit/solver/dae.h"

#define FLOW(outlet)                                                                               \
    "{\"mesh\": {\"file\": \"tests/data/meshes/step-coarse.msh\"}, \"time\": {\"end\": 1},"        \
    " \"fluid\": {\"density\": 1.3, \"kinematic_viscosity\": 0.05, \"body_force\": [\"y\", 1]},"   \
    " \"boundaries\": {\"inlet\": {\"velocity\": [0, 0]}, \"wall\": {\"velocity\": [0, 0]},"       \
    " \"outlet\": " outlet "}}"

static const char WINDKESSEL[] =
    FLOW("{\"backflow\": true, \"windkessel\": {\"proximal_resistance\": 2,"
         " \"distal_resistance\": 9, \"capacitance\": 0.1, \"distal_pressure\": 4}}");
static const char RESISTANCE[] = FLOW("{\"resistance\": 7}");
static const char CLOSED[] = FLOW("{\"velocity\": [0, null]}");

// Inviscid enough for the drag on a rippling inflow, with a wall that slips.
static const char RIPPLING[] =
    "{\"mesh\": {\"file\": \"tests/data/meshes/step-coarse.msh\"}, \"time\": {\"end\": 1},"
    " \"fluid\": {\"density\": 1.3, \"kinematic_viscosity\": 0.002},"
    " \"boundaries\": {\"inlet\": {\"pressure\": 7}, \"wall\": {\"slip\": true},"
    " \"outlet\": {\"pressure\": 3}}}";

// Both open boundaries are `developed` by default.
static const char THINNING[] =
    "{\"mesh\": {\"file\": \"tests/data/meshes/branch-coarse.msh\"}, \"time\": {\"end\": 1},"
    " \"fluid\": {\"density\": 1.3, \"dynamic_viscosity\": \"0.1 + 1/(1 + shear_rate^2/9)^0.3\"},"
    " \"boundaries\": {\"inlet\": {\"inflow\": 1}, \"wall\": {\"velocity\": [0, 0, 0]},"
    " \"outlet\": {\"pressure\": 3}, \"branch\": {\"flow_share\": 0.3}}}";

#define ITERATED(fluid)                                                                            \
    "{\"mesh\": {\"file\": \"tests/data/meshes/branch-coarse.msh\"}, \"time\": {\"end\": 1},"      \
    " \"solver\": {\"linear\": \"iterative\"}, \"fluid\": {\"density\": 1.3, " fluid "},"          \
    " \"boundaries\": {\"inlet\": {\"inflow\": 1}, \"wall\": {\"velocity\": [0, 0, 0]},"           \
    " \"outlet\": {\"pressure\": 3}, \"branch\": {\"resistance\": 2}}}"

static const char ITERATED_PLAIN[] = ITERATED("\"dynamic_viscosity\": 0.1");
static const char ITERATED_THINNING[] =
    ITERATED("\"dynamic_viscosity\": \"0.1 + 1/(1 + shear_rate^2/9)^0.3\"");
static const char ITERATED_STABILISED[] =
    ITERATED("\"dynamic_viscosity\": 0.01, \"stabilisation\": true");

#define LEAFLETS(root)                                                                             \
    "{\"mesh\": {\"file\": \"tests/data/meshes/leaflets-coarse.msh\"}, \"time\": {\"end\": 1},"    \
    " \"fluid\": {\"region\": \"fluid\", \"density\": 1, \"kinematic_viscosity\": 0.035,"          \
    " \"body_force\": [2, -9]},"                                                                   \
    " \"solid\": {\"region\": \"solid\", \"model\": \"saint-venant-kirchhoff\", \"density\": 1.1," \
    " \"lambda\": 80, \"mu\": 40, \"mesh_motion\": \"stiffened\"},"                                \
    " \"initial\": {\"displacement\": [\"0.2 * (1.25 - abs(y - 1.25))^2\", 0]},"                   \
    " \"boundaries\": {\"inlet\": {\"pressure\": 5}, \"wall\": {\"velocity\": [0, 0]},"            \
    " \"outlet\": {\"traction\": [1, 2], \"backflow\": 0.5}, \"clamp\": " root "}}"

static const char CLAMPED[] = LEAFLETS("{\"displacement\": [0, 0]}");
static const char SHIFTED[] = LEAFLETS("{\"displacement\": [\"t/100\", 0]}");
static const char PRESSED[] = LEAFLETS("{\"pressure\": 50}");

static const char SUPPORTED[] =
    LEAFLETS("{\"support\": {\"stiffness\": 900, \"damping\": 4, \"pressure\": 50}}");

// The inlet and the outlet stretch with the wall.
static const char STRETCHING[] =
    "{\"mesh\": {\"file\": \"tests/data/meshes/soft-tube.msh\", \"axisymmetric\": true},"
    " \"time\": {\"end\": 1}, \"initial\": {\"displacement\": [0, \"0.1 * y\"]},"
    " \"fluid\": {\"density\": 1, \"dynamic_viscosity\": \"2 + 9/(1 + shear_rate^2/9)^0.3\"},"
    " \"solid\": {\"density\": 1.1, \"lambda\": 8, \"mu\": 4},"
    " \"boundaries\": {\"inlet\": {\"inflow\": 1}, \"outlet\": {\"resistance\": 3},"
    " \"clamp\": {\"displacement\": [0, null]}}}";

typedef struct {
    Spec *spec;
    Domain *domain;
    Model *model;
    const System *system;
    Stage stage;
    Vec state, direction, work[3];
} Fixture;

#define SUCCEED(call) assert_int_equal(call, 0)

static void randomize(Vec vector, double size) {
    PetscInt count;
    double *values;
    SUCCEED(VecGetLocalSize(vector, &count));
    SUCCEED(VecGetArray(vector, &values));
    for (PetscInt i = 0; i < count; i++)
        values[i] = size * (2 * drand48() - 1);
    SUCCEED(VecRestoreArray(vector, &values));
}

static void constrain(const Fixture *fixture, Vec state) {
    Failure failure = {0};
    SUCCEED(fixture->system->constrain(fixture->model, &fixture->stage, state, &failure));
    assert_false(failure_occurred(&failure));
}

// A rough flow around the initial displacement, and a direction that keeps the constraints.
static void choose_vectors(Fixture *fixture) {
    const BoundarySpec *impulsive;
    Failure failure = {0};
    srand48(7);
    SUCCEED(model_initial_state(fixture->model, fixture->state, &impulsive, &failure));
    SUCCEED(VecAXPBY(fixture->stage.history, -fixture->stage.shift, 0, fixture->state));
    randomize(fixture->direction, 1e-3);
    SUCCEED(VecAXPY(fixture->state, fixture->spec->has_solid ? 1 : 1e3, fixture->direction));
    constrain(fixture, fixture->state);
    randomize(fixture->direction, 1);
    SUCCEED(VecAXPY(fixture->direction, 1, fixture->state));
    constrain(fixture, fixture->direction);
    SUCCEED(VecAXPY(fixture->direction, -1, fixture->state));
}

static Fixture open_fixture(const char *text) {
    Diagnostics faults = {0};
    json_t *json = json_loads(text, 0, NULL);
    Fixture fixture = {.spec = spec_parse(json, SPEC_FROM_COMMAND_LINE, &faults)};
    json_decref(json);
    assert_non_null(fixture.spec);
    fixture.domain = domain_create(fixture.spec, fixture.spec->mesh.file, &faults);
    assert_non_null(fixture.domain);
    SUCCEED(model_create(PETSC_COMM_WORLD, fixture.spec, fixture.domain, &fixture.model));
    fixture.system = model_system(fixture.model);
    fixture.stage = (Stage){.t = 0.1, .shift = 30};
    Vec *vectors[] = {&fixture.stage.history, &fixture.state,   &fixture.direction,
                      &fixture.work[0],       &fixture.work[1], &fixture.work[2]};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++)
        SUCCEED(VecDuplicate(fixture.system->layout, vectors[i]));
    choose_vectors(&fixture);
    return fixture;
}

static void close_fixture(Fixture *fixture) {
    SUCCEED(VecDestroy(&fixture->stage.history));
    SUCCEED(VecDestroy(&fixture->state));
    SUCCEED(VecDestroy(&fixture->direction));
    for (int i = 0; i < 3; i++)
        SUCCEED(VecDestroy(&fixture->work[i]));
    SUCCEED(model_destroy(&fixture->model));
    domain_free(fixture->domain);
    spec_free(fixture->spec);
}

static void residual(const Fixture *fixture, Vec state, Vec direction, Vec result) {
    Failure failure = {0};
    SUCCEED(fixture->system->residual(fixture->model, &fixture->stage, state, direction, result,
                                      &failure));
    assert_false(failure_occurred(&failure));
}

// Leaves J direction in work[0].
static void apply_jacobian(const Fixture *fixture) {
    residual(fixture, fixture->state, fixture->direction, fixture->work[0]);
    residual(fixture, fixture->state, NULL, fixture->work[1]);
    SUCCEED(VecAXPY(fixture->work[0], -1, fixture->work[1]));
}

// Overwrites `found`.
static double relative_gap(Vec found, Vec expected) {
    double gap, size;
    SUCCEED(VecAXPY(found, -1, expected));
    SUCCEED(VecNorm(found, NORM_INFINITY, &gap));
    SUCCEED(VecNorm(expected, NORM_INFINITY, &size));
    return gap / size;
}

static void the_jacobian_is_the_slope_of_the_residual(void **text) {
    const double step = 1e-7;
    Fixture fixture = open_fixture(*text);
    SUCCEED(VecZeroEntries(fixture.work[2]));
    for (int side = -1; side <= 1; side += 2) {
        SUCCEED(VecWAXPY(fixture.work[0], side * step, fixture.direction, fixture.state));
        residual(&fixture, fixture.work[0], NULL, fixture.work[1]);
        SUCCEED(VecAXPY(fixture.work[2], side / (2 * step), fixture.work[1]));
    }
    apply_jacobian(&fixture);
    assert_between(relative_gap(fixture.work[2], fixture.work[0]), 0, 1e-7);
    close_fixture(&fixture);
}

static void fresh_factors_invert_a_flow_jacobian(void **text) {
    Fixture fixture = open_fixture(*text);
    const System *system = fixture.system;
    void *factors = NULL;
    Failure failure = {0};
    SUCCEED(system->factor(fixture.model, &fixture.stage, fixture.state, &factors, &failure));
    assert_false(failure_occurred(&failure));
    apply_jacobian(&fixture);
    SUCCEED(system->precondition(fixture.model, factors, &fixture.stage, fixture.work[0],
                                 fixture.work[1]));
    assert_between(relative_gap(fixture.work[1], fixture.direction), 0, 1e-3);
    SUCCEED(system->release(fixture.model, factors));
    close_fixture(&fixture);
}

static void the_krylov_method_gets_that_jacobian(void **text) {
    Fixture fixture = open_fixture(*text);
    apply_jacobian(&fixture);
    SUCCEED(fixture.system->change(fixture.model, fixture.direction, fixture.work[1]));
    assert_between(relative_gap(fixture.work[1], fixture.work[0]), 0, 1e-5);
    close_fixture(&fixture);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)WINDKESSEL),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)CLOSED),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)CLAMPED),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)PRESSED),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)SHIFTED),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)RIPPLING),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)RESISTANCE),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)THINNING),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)SUPPORTED),
        cmocka_unit_test_prestate(the_jacobian_is_the_slope_of_the_residual, (void *)STRETCHING),
        cmocka_unit_test_prestate(fresh_factors_invert_a_flow_jacobian, (void *)WINDKESSEL),
        cmocka_unit_test_prestate(fresh_factors_invert_a_flow_jacobian, (void *)RESISTANCE),
        cmocka_unit_test_prestate(fresh_factors_invert_a_flow_jacobian, (void *)THINNING),
        cmocka_unit_test_prestate(fresh_factors_invert_a_flow_jacobian, (void *)CLOSED),
        cmocka_unit_test_prestate(fresh_factors_invert_a_flow_jacobian, (void *)RIPPLING),
        cmocka_unit_test_prestate(the_krylov_method_gets_that_jacobian, (void *)ITERATED_PLAIN),
        cmocka_unit_test_prestate(the_krylov_method_gets_that_jacobian, (void *)ITERATED_THINNING),
        cmocka_unit_test_prestate(the_krylov_method_gets_that_jacobian,
                                  (void *)ITERATED_STABILISED),
    };
    return cmocka_run_group_tests(tests, dae_setup, dae_teardown);
}
