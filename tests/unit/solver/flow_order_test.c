// On a flow, one linear correction of the BDF2 solution is as good as implicit BDF3. The elements
// hold this flow exactly, so all its error comes from the time step.
#include "proto/base/memory.h"
#include "solver/fem/model.h"
#include "solver/stepper/trial.h"
#include "tests/unit/solver/dae.h"

#define VELOCITY(t) "[\"sin(3*" t ")*y^2/25\", \"cos(2*" t ")\"]"

static const char JOB[] =
    "{\"mesh\": {\"file\": \"tests/data/meshes/step-coarse.msh\"}, \"parameters\": {\"t0\": %.17g},"
    " \"fluid\": {\"density\": 1, \"kinematic_viscosity\": 0.5, \"body_force\": ["
    "  \"(3*cos(3*t)*y^2 + sin(3*t)*(2*cos(2*t)*y - 1))/25 + sin(t)\", \"-2*sin(2*t)\"]},"
    " \"boundaries\": {\"all\": {\"where\": \"elsewhere\", \"velocity\": %s}},"
    " \"initial\": {\"velocity\": %s},"
    " \"monitors\": {\"u\": {\"error\": \"velocity\", \"exact\": %s},"
    "  \"p\": {\"error\": \"pressure\", \"exact\": \"sin(t)*x\"}},"
    " \"time\": {\"end\": 1, \"tolerance\": 1e-9, \"estimator\": \"%s\"}}";

#define SUCCEED(call) assert_int_equal(call, 0)

typedef struct {
    Spec *spec;
    Domain *domain;
    Model *model;
} Flow;

// Its initial state is the exact one at time t0.
static Flow open_flow(double t0, const char *estimator) {
    Diagnostics faults = {0};
    char *text = memory_format(JOB, t0, VELOCITY("t"), VELOCITY("t0"), VELOCITY("t"), estimator);
    json_t *json = json_loads(text, 0, NULL);
    Flow flow = {.spec = spec_parse(json, SPEC_FROM_COMMAND_LINE, &faults)};
    json_decref(json);
    free(text);
    assert_non_null(flow.spec);
    flow.domain = domain_create(flow.spec, flow.spec->mesh.file, &faults);
    assert_non_null(flow.domain);
    SUCCEED(model_create(PETSC_COMM_WORLD, flow.spec, flow.domain, &flow.model));
    return flow;
}

static void close_flow(Flow flow) {
    SUCCEED(model_destroy(&flow.model));
    domain_free(flow.domain);
    spec_free(flow.spec);
}

static void push_exact_state(History *history, double t, Vec *state) {
    const BoundarySpec *impulsive;
    Flow flow = open_flow(t, "li");
    SUCCEED(model_initial_state(flow.model, *state, &impulsive, &(Failure){0}));
    SUCCEED(history_push(history, t, 2, state));
    close_flow(flow);
}

typedef struct {
    double velocity, pressure;
} Errors;

// After one corrected step of size h from exact states at uneven times.
static Errors corrected_errors(const char *estimator, double h) {
    const double t = 0.3, gaps[] = {3.1, 1.8, 1};
    Flow flow = open_flow(0, estimator);
    const System *system = model_system(flow.model);
    History history;
    Trial trial;
    SUCCEED(history_create(system, system->layout, &history));
    SUCCEED(trial_create(&history, &flow.spec->time, &trial));
    for (int j = 0; j < 3; j++)
        push_exact_state(&history, t - gaps[j] * h, &trial.state);

    Attempt attempt = {0};
    Plan plan = {.t = t, .dt = h, .order = 2, .estimated = true, .sensitivity = 1};
    SUCCEED(trial_run(&trial, &plan, &attempt));
    assert_false(failure_occurred(&attempt.failure));
    double monitors[2][MONITOR_WIDTH];
    SUCCEED(VecAXPY(trial.state, 1, trial.correction));
    SUCCEED(model_monitors(flow.model, t, trial.state, NULL, monitors));

    SUCCEED(trial_release(&trial));
    SUCCEED(history_release(&history));
    close_flow(flow);
    return (Errors){monitors[0][0], monitors[1][0]};
}

static void one_correction_has_the_order_of_implicit_bdf3(void **state) {
    (void)state;
    Errors coarse = corrected_errors("li", 0.01), fine = corrected_errors("li", 0.005);
    Errors implicit = corrected_errors("implicit", 0.005);
    assert_near(log2(coarse.velocity / fine.velocity), 4, 0.1); // local
    assert_near(log2(coarse.pressure / fine.pressure), 3, 0.1); // pressure loses one
    assert_near(fine.velocity / implicit.velocity, 1, 0.01);
    assert_near(fine.pressure / implicit.pressure, 1, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_correction_has_the_order_of_implicit_bdf3)};
    return cmocka_run_group_tests(tests, dae_setup, dae_teardown);
}
