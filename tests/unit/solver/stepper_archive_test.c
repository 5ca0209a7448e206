// A stepper that is saved and loaded between any two attempts repeats the same arithmetic.
#include "tests/unit/solver/dae.h"

enum { MAX_ENTRIES = 64, MAX_LENGTH = 8 };

typedef struct {
    bool loading;
    int count;
    char names[MAX_ENTRIES][32];
    double values[MAX_ENTRIES][MAX_LENGTH];
} Memory;

static PetscErrorCode copy_numbers(void *context, const char *name, double *values, int count) {
    Memory *memory = context;
    int entry = 0;
    while (entry < memory->count && strcmp(memory->names[entry], name))
        entry++;
    assert_int_equal(entry < memory->count, memory->loading); // every name is used once
    if (memory->loading)
        return PetscArraycpy(values, memory->values[entry], count);
    assert_true(memory->count++ < MAX_ENTRIES && count <= MAX_LENGTH);
    PetscCall(PetscStrncpy(memory->names[entry], name, sizeof memory->names[entry]));
    return PetscArraycpy(memory->values[entry], values, count);
}

static PetscErrorCode copy_vector(void *context, const char *name, Vec vector) {
    double *values;
    PetscInt size;
    PetscCall(VecGetLocalSize(vector, &size));
    PetscCall(VecGetArray(vector, &values));
    PetscCall(copy_numbers(context, name, values, size));
    return VecRestoreArray(vector, &values);
}

static void move_to_new_stepper(DaeRun *run) {
    Memory memory = {0};
    Archive archive = {.context = &memory, .numbers = copy_numbers, .vector = copy_vector};
    assert_int_equal(stepper_archive(run->stepper, &archive), 0);
    assert_int_equal(stepper_destroy(&run->stepper), 0);
    assert_int_equal(VecSet(run->system.layout, NAN), 0);
    assert_int_equal(stepper_create(&run->system, &run->options, run->system.layout, &run->stepper),
                     0);
    memory.loading = archive.loading = true;
    assert_int_equal(stepper_archive(run->stepper, &archive), 0);
}

static TimeSpec options_of(int method, double end) {
    TimeSpec options = dae_options(method == 2 ? METHOD_AUTO : METHOD_BDF2, end, 1e-2);
    options.dt = method ? 0 : 0.03;
    return options;
}

static double interpolated_pressure(const DaeRun *run) {
    double t = stepper_time(run->stepper) - 1e-7;
    assert_int_equal(stepper_interpolate(run->stepper, t, run->system.layout), 0);
    return dae_entry(run->system.layout, run->dae.velocities + run->dae.pressures - 1);
}

static void check_resumes(Dae dae, TimeSpec options) {
    DaeRun *straight = dae_start(dae, options), *resumed = dae_start(dae, options);
    while (!stepper_finished(straight->stepper)) {
        const Attempt *expected = dae_attempt(straight), *actual = dae_attempt(resumed);
        move_to_new_stepper(resumed);
        assert_true(actual->t == expected->t && actual->estimate.ratio == expected->estimate.ratio);
        assert_int_equal(actual->step, expected->step);
        assert_int_equal(actual->attempt, expected->attempt);
        assert_true(interpolated_pressure(resumed) == interpolated_pressure(straight));
    }
    assert_int_equal(stepper_work(resumed->stepper).solves, stepper_work(straight->stepper).solves);
    dae_free(straight);
    dae_free(resumed);
}

static void resuming_changes_nothing(void **state) {
    (void)state;
    for (int method = 0; method < 3; method++) {
        TimeSpec options = options_of(method, 2);
        options.breakpoints = (double[]){0.4};
        options.breakpoint_count = 1;
        check_resumes(dae_pipe(dae_kinked_inflow), options);
    }
    check_resumes(dae_oscillator(200, 3), dae_options(METHOD_AUTO, 2, 1e-3));
}

static void a_finished_run_can_be_extended(void **state) {
    (void)state;
    for (int method = 0; method < 3; method++) {
        DaeRun *straight = dae_run(dae_pipe(dae_smooth_inflow), options_of(method, 0.8));
        DaeRun *run = dae_run(dae_pipe(dae_smooth_inflow), options_of(method, 0.4));
        run->options.end = 0.8;
        move_to_new_stepper(run);
        dae_finish(run);
        assert_true(run->last->t == 0.8);
        assert_near(run->accepted, straight->accepted, 3);
        assert_between(run->error[FIELD_PRESSURE], 0, 1.1 * straight->error[FIELD_PRESSURE]);
        dae_free(straight);
        dae_free(run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resuming_changes_nothing),
        cmocka_unit_test(a_finished_run_can_be_extended),
    };
    return cmocka_run_group_tests(tests, dae_setup, dae_teardown);
}
