// Whole specs: defaults, patches, faults, limits and encodings. The JSON here has ' for ".
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "proto/base/memory.h"
#include "proto/spec/spec.h"

#define FLOW "'mesh': {'id': 'a1'}, 'fluid': {'density': 2, 'dynamic_viscosity': 1}, "
#define STEP "'case': 'cfd-300', "

static json_t *decode(const char *members) {
    char *text = memory_format("{%s}", members);
    for (char *c = text; (c = strchr(c, '\''));)
        *c = '"';
    json_error_t error;
    json_t *json = spec_decode(text, strlen(text), &error);
    if (!json)
        fail_msg("%s: %s", text, error.text);
    free(text);
    return json;
}

static Spec *parse(const char *members, Diagnostics *faults) {
    json_t *json = decode(members);
    Spec *spec = spec_parse(json, SPEC_FROM_NETWORK, faults);
    json_decref(json);
    return spec;
}

static Spec *accept_spec(const char *members) {
    Diagnostics faults = {0};
    Spec *spec = parse(members, &faults);
    if (!spec)
        fail_msg("%s: %s", faults.items[0].pointer, faults.items[0].detail);
    return spec;
}

static void assert_only_fault(const char *members, const char *pointer, const char *cause) {
    Diagnostics faults = {0};
    assert_null(parse(members, &faults));
    const Diagnostic *last = &faults.items[faults.count - 1];
    if (faults.count != 1 || strcmp(last->pointer, pointer) || !strstr(last->detail, cause))
        fail_msg("%s\n%zu, last %s: %s", members, faults.count, last->pointer, last->detail);
    diagnostics_clear(&faults);
}

static void defaults_follow_from_the_end(void **state) {
    (void)state;
    Spec *spec = accept_spec(FLOW "'time': {'end': 3}");
    const TimeSpec *time = &spec->time;
    assert_true(time->dt_min == 3e-5 && time->dt_max == 0.15 && time->dt == 0);
    assert_true(time->accuracy == 1e-3 && time->alpha == 0.7);
    assert_true(time->method == METHOD_AUTO && time->estimator == ESTIMATOR_LI);
    assert_true(spec->fluid.kinematic_viscosity == 0.5 && !spec->fluid.symmetric_stress);
    assert_int_equal(spec->output.time_count, 51);
    assert_true(spec->output.times[0] == 0 && spec->output.times[50] == 3);
    spec_free(spec);

    spec = accept_spec(FLOW "'time': {'end': 1, 'dt_min': 0.5}");
    assert_true(spec->time.dt_max == 0.5);
    spec_free(spec);
    spec = accept_spec(FLOW "'time': {'end': 1, 'dt_max': 1e-6}");
    assert_true(spec->time.dt_min == 1e-8);
    spec_free(spec);
}

static void parameters_follow_those_that_they_use(void **state) {
    (void)state;
    Spec *spec =
        accept_spec("'case': 'cavity', 'fluid': {'kinematic_viscosity': '1/Re'},"
                    "'parameters': {'Re': 'U*D/nu', 'D': '2*z', 'z': 4, 'nu': '1/U', 'U': 2}");
    assert_true(spec->fluid.kinematic_viscosity == 1.0 / 32);
    json_object_set_new(json_object_get(spec->json, "parameters"), "U", json_integer(4));
    Spec *varied = spec_parse(spec->json, SPEC_FROM_NETWORK, &(Diagnostics){0});
    assert_true(varied->fluid.kinematic_viscosity == 1.0 / 128);
    spec_free(varied);
    spec_free(spec);
}

static void constant_steps_ignore_the_step_bounds_of_a_case(void **state) {
    (void)state;
    Spec *spec = accept_spec(STEP "'time': {'end': 1e9, 'dt': 1e9}");
    assert_true(spec->time.dt == 1e9);
    spec_free(spec);
    assert_only_fault(STEP "'time': {'end': 1e7}", "/time/dt_max", "limit of 10000000");
}

static void a_patch_replaces_alternatives_and_keeps_the_rest(void **state) {
    (void)state;
    Spec *spec = accept_spec(
        "'case': 'fsi-h2', 'mesh': {'id': 'a1'}, 'fluid': {'dynamic_viscosity': 7, 'density': 2},"
        "'solid': {'young': 2.5, 'poisson': 0.25}, 'time': {'tolerance': {'pressure': 5}},"
        "'boundaries': {'inlet': {'velocity': ['y', null]}, 'outlet': {'backflow': true}},"
        "'monitors': {'u_gap': null, 'd_tip': {'force': 7}, 'p_upstream': {'at': [2, 1]}}");
    assert_null(json_object_get(spec->json, "case"));
    assert_true(spec->mesh.source == MESH_FROM_UPLOAD && spec->fluid.kinematic_viscosity == 3.5);
    const SolidMaterial *solid = spec->solid.materials;
    assert_true(solid->mu == 1 && solid->lambda == 1 && solid->density == 1.1);
    assert_true(spec->time.tolerance[0] == 1e-3 && spec->time.tolerance[FIELD_PRESSURE] == 5);
    const BoundarySpec *inlet = &spec->boundaries[0], *outlet = &spec->boundaries[3];
    assert_true(inlet->kind == BOUNDARY_VELOCITY && inlet->value[0] && !inlet->value[1]);
    assert_true(outlet->kind == BOUNDARY_PRESSURE && outlet->backflow == 1);
    assert_int_equal(spec->monitor_count, 2);
    assert_true(spec->monitors[0].field == FIELD_PRESSURE && spec->monitors[0].at[0] == 2);
    assert_string_equal(spec->monitors[1].boundaries[0], "7");
    spec_free(spec);

    spec = accept_spec("'case': 'flag', 'output': {'times': [1, 0.5, 1, 99]},"
                       "'parameters': {'mu_s': 5}");
    assert_int_equal(spec->output.time_count, 2);
    assert_true(spec->output.times[0] == 0.5 && spec->solid.materials[0].lambda == 20);
    spec_free(spec);

    spec = accept_spec(
        "'case': 'stenosis', 'waveforms': {'mean_velocity': {'t': [0, 0.4], 'values': [1, 3]}},"
        "'boundaries': {'wall': {'pressure': 'mean_velocity(t)'},"
        "               'outlet': {'windkessel': {'capacitance': 4}}}");
    assert_true(fabs(expression_evaluate(spec->boundaries[1].value[0], NULL, 1.2) - 3) < 1e-14);
    assert_true(spec->boundaries[3].windkessel.capacitance == 4);
    assert_true(spec->boundaries[3].windkessel.distal_resistance > 0);
    spec_free(spec);
}

static void every_case_resolves_to_a_spec_that_resolves_to_itself(void **state) {
    (void)state;
    json_t *cases = spec_cases(), *written;
    const char *name;
    assert_int_equal(json_object_size(cases), 9);
    json_object_foreach(cases, name, written) {
        Diagnostics faults = {0};
        json_t *request = json_pack("{ss}", "case", name);
        Spec *named = spec_parse(request, SPEC_FROM_NETWORK, &faults);
        Spec *copied = spec_parse(written, SPEC_FROM_NETWORK, &faults);
        Spec *again = spec_parse(named->json, SPEC_FROM_NETWORK, &faults);
        assert_int_equal(faults.count, 0);
        assert_true(json_equal(named->json, copied->json) && json_equal(named->json, again->json));
        spec_free(named);
        spec_free(copied);
        spec_free(again);
        json_decref(request);
    }
    json_decref(cases);
}

static Spec *extend(const Spec *spec, double end, Diagnostics *faults) {
    json_object_set_new(json_object_get(spec->json, "time"), "end", json_real(end));
    return spec_parse(spec->json, SPEC_FROM_NETWORK, faults);
}

static void an_extended_job_keeps_its_snapshots_and_step_bounds(void **state) {
    (void)state;
    static const char *const jobs[] = {FLOW "'time': {'end': 0.7}",
                                       FLOW "'time': {'end': 1}, 'output': {'interval': 0.3}",
                                       FLOW "'time': {'end': 0.3}, 'output': {'interval': 0.1}"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        Diagnostics faults = {0};
        Spec *spec = accept_spec(jobs[i]), *longer = extend(spec, 2.5, &faults);
        assert_true(longer->output.time_count > spec->output.time_count);
        assert_memory_equal(longer->output.times, spec->output.times,
                            spec->output.time_count * sizeof(double));
        assert_true(longer->time.dt_min == spec->time.dt_min);
        assert_null(extend(spec, 5000, &faults));
        assert_string_equal(faults.items[0].pointer, "/output/interval");
        diagnostics_clear(&faults);
        spec_free(spec);
        spec_free(longer);
    }
}

static void every_bad_field_is_named_at_once(void **state) {
    (void)state;
    Diagnostics faults = {0};
    assert_null(parse(STEP "'rank': 2, 'fluid': {'density': -1}, 'time': {'end': true},"
                           "'boundaries': {'a/b~': {'velocity': [0, 't=1']}}",
                      &faults));
    static const char *const pointers[] = {"/rank", "/fluid/density",
                                           "/boundaries/a~1b~0/velocity/1", "/time/end"};
    assert_int_equal(faults.count, 4);
    for (size_t i = 0; i < 4; i++)
        assert_string_equal(faults.items[i].pointer, pointers[i]);
    diagnostics_clear(&faults);
}

static void one_slip_gives_one_fault_with_its_cause(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"'case': 'cfd300'", "/case", "did you mean \"cfd-300\""},
        {STEP "'time': {'tolerence': 1}", "/time/tolerence", "did you mean \"tolerance\""},
        {STEP "'time': {'kappa_max': 10}", "/time/kappa_max", "1 + √2"},
        {STEP "'time': {'dt_max': 1e-5}", "/time/dt_min", "more than dt_max"},
        {STEP "'time': {'dt': 1e-9}", "/time/dt", "limit of 10000000"},
        {STEP "'time': {'reference_dt': 1e-9}", "/time/reference_dt", "limit of 10000000"},
        {STEP "'time': {'dt_min': 1e-300}", "/time/dt_min", "lost in rounding"},
        {STEP "'time': {'end': null}", "/time/end", "is missing"},
        {STEP "'output': {'interval': 1e-300}", "/output/interval", "limit of 10001"},
        {STEP "'mesh': {'file': 'step.msh'}", "/mesh/file", "reads no paths"},
        {STEP "'mesh': {'id': '../step'}", "/mesh/id", "letters, digits"},
        {STEP "'mesh': {'id': 'a', 'size': 1}", "/mesh/size", "only to a `geometry`"},
        {STEP "'ranks': 1.5", "/ranks", "whole number"},
        {STEP "'ranks': 100000000000000000000", "/ranks", "at most 4096"},
        {STEP "'format': 2", "/format", "format 1 only"},
        {STEP "'parameters': {'t': 1}", "/parameters/t", "already has a meaning"},
        {STEP "'fluid': {'density': '1 + t'}", "/fluid/density", "must be constant"},
        {STEP "'initial': {'displacement': [0, 0]}", "/initial/displacement", "`solid`"},
        {STEP "'boundaries': {'wall': {'where': 'x < t'}}", "/boundaries/wall/where", "not use t"},
        {STEP "'boundaries': {'wall': {'where': 'elsewhere'}, 'inlet': {'where': 'elsewhere'}}",
         "/boundaries/wall/where", "\"inlet\" is \"elsewhere\" already"},
        {STEP "'boundaries': {'wall': {'pressure': 0, 'traction': [0, 0]}}", "/boundaries/wall",
         "keep one"},
        {STEP "'tags': [[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]", "", "limit of 16 levels"},
        {"'case': 'cavity', 'parameters': {'Re': 'high'}", "/parameters/Re", "unknown name"},
        {STEP "'parameters': {'a': 'b', 'b': '2*c', 'c': 'd + 1', 'd': 'b', 'e': '1/(a - 1)'}",
         "/parameters/b", "depends on itself (b -> c -> d -> b)"},
        {STEP "'mesh': {'layers': {'along': ['wall', 'wal'], 'first': 0.1}}",
         "/mesh/layers/along/1", "did you mean \"wall\""},
        {STEP "'mesh': {'layers': {'along': 'wall', 'first': 1e-6}}", "/mesh/layers/first",
         "before `scale`"},
        {STEP "'parameters': {'a': 'a + 1'}", "/parameters/a", "(a -> a)"},
        {STEP "'parameters': {'a': '1/(b - 1)', 'b': '2*t'}", "/parameters/b", "must be constant"},
        {STEP "'parameters': {'a': '1/b', 'b': 0}", "/parameters/a", "no finite value"},
        {STEP "'parameters': {'a': 'q(0)'}, 'waveforms': {'q': {'csv': '0,1\\n1,2'}}",
         "/parameters/a", "not the waveform \"q\""},
        {STEP "'waveforms': {'q': {'file': 'tests/data/waveforms/plain.csv'}}", "/waveforms/q/file",
         "the server reads no paths"},
        {"'case': 'stenosis', 'waveforms': {'mean_velocity': {'csv': '0,1\\n0,2'}}",
         "/waveforms/mean_velocity/csv", "line 2"},
        {"'case': 'flag', 'solid': {'young': 1, 'poisson': 0.5}", "/solid/poisson",
         "less than 0.5"},
        {STEP "'mesh': {'geometry': [{'polygon': [[0, 0], [1, 0], [0, 1]], 'name': 'a\\nb'}]}",
         "/mesh/geometry/0/name", "control characters"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_only_fault(cases[i][0], cases[i][1], cases[i][2]);
}

static void shapes_and_vectors_must_suit_their_dimension(void **state) {
    (void)state;
#define SHAPES(list)                                                                               \
    "'fluid': {'density': 1, 'dynamic_viscosity': 1}, 'time': {'end': 1}, 'mesh': {'size': 1, "    \
    "'geometry': [" list "]}"
#define BALL "{'sphere': {'center': [0, 0, 0], 'radius': 1}}"
    static const char *const cases[][3] = {
        {SHAPES(BALL ", {'circle': {'center': [0, 0], 'radius': 1}}"), "/mesh/geometry/1",
         "do not mix"},
        {SHAPES("{'sphere': {'center': [0, 0], 'radius': 1}}"), "/mesh/geometry/0/sphere/center",
         "[x, y, z]"},
        {SHAPES("{'box': {'from': [0, 0, 1], 'to': [1, 1, 1]}}"), "/mesh/geometry/0/box",
         "no width along z"},
        {SHAPES("{'box': {'from': [0, 0, 0], 'to': [1, 1, 1]}, 'sides': ['a', 'b', 'c']}"),
         "/mesh/geometry/0/sides", "3 names for 6 sides"},
        {SHAPES("{'cylinder': {'from': [1, 1, 1], 'to': [1, 1, 1], 'radius': 1}}"),
         "/mesh/geometry/0/cylinder", "no length"},
        {SHAPES("{'revolve': [[0, 0], [1, -1], [1, 1]]}"), "/mesh/geometry/0/revolve/1/1",
         "is a radius"},
        {SHAPES(BALL) ", 'initial': {'velocity': [0, 0]}", "/initial/velocity", "the mesh is 3D"},
        {STEP "'initial': {'velocity': [0, 0, 0]}", "/initial/velocity", "the mesh is 2D"},
        {STEP "'initial': {'velocity': ['z', 0]}", "/initial/velocity/0", "uses z"},
        {STEP "'mesh': {'axisymmetric': true}, 'fluid': {'body_force': [0, -9.81]}",
         "/fluid/body_force/1", "only along x"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_only_fault(cases[i][0], cases[i][1], cases[i][2]);
}

static void a_plane_spec_resolves_without_the_keys_of_3d(void **state) {
    (void)state;
    Spec *spec = accept_spec(STEP "'parameters': {'z': 2}, 'initial': {'velocity': ['z*x', 0]}");
    const json_t *mesh = json_object_get(spec->json, "mesh");
    assert_null(json_object_get(mesh, "axisymmetric"));
    assert_null(json_object_get(json_array_get(json_object_get(mesh, "geometry"), 0), "smooth"));
    assert_true(expression_evaluate(spec->initial.velocity[0], (double[]){3, 0}, 0) == 6);
    spec_free(spec);
}

static void a_polygon_may_repeat_its_first_corner(void **state) {
    (void)state;
    Spec *spec =
        accept_spec(STEP "'mesh': {'geometry': [{'name': 'wall', 'sides': ['a', null, 'c'],"
                         "'polygon': [[0, 0], [1, 0], [0, '1/2'], [0, 0]]}]}");
    const Shape *shape = spec->mesh.shapes;
    assert_true(shape->corner_count == 3 && shape->corners[2][1] == 0.5);
    assert_string_equal(shape->side_names[1], "wall");
    spec_free(spec);
}

static void assert_decodes(const void *bytes, size_t size) {
    json_t *json = spec_decode(bytes, size, NULL);
    assert_string_equal(json_string_value(json_object_get(json, "name")), "é🌊");
    json_decref(json);
}

static void any_unicode_encoding_is_the_same_job(void **state) {
    (void)state;
    static const char narrow[] = "\uFEFF{\"name\": \"é🌊\"}";
    uint16_t wide[] = u"\uFEFF{\"name\": \"é🌊\"}";
    const uint32_t widest[] = U"\uFEFF{\"name\": \"é🌊\"}";
    assert_decodes(narrow, sizeof narrow - 1);
    assert_decodes(widest, sizeof widest - 4);
    for (int order = 0; order < 2; order++) {
        assert_decodes(wide, sizeof wide - 2);
        assert_decodes(wide + 1, sizeof wide - 4);
        for (size_t i = 0; i < sizeof wide / 2; i++)
            wide[i] = __builtin_bswap16(wide[i]);
    }
    json_error_t error;
    assert_null(spec_decode((const char *)wide, sizeof wide - 3, &error));
    assert_non_null(strstr(error.text, "UTF-16"));
    static const char repeated[] = "{\"a\": 1,\n \"a\": 2}";
    assert_null(spec_decode(repeated, strlen(repeated), &error));
    assert_true(error.line == 2 && strstr(error.text, "duplicate"));
}

static void slips_in_the_json_are_explained(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"// notes\n{}", "no comments"},
                                           {"{\"a\": 1, # note\n}", "no comments"},
                                           {"{\"a\": 1,\n}", "no comma before"},
                                           {"{\"a\": [1, ]}", "no comma before"},
                                           {"{\"csv\": \"t\\u0000\"}", "UTF-16 file"},
                                           {"{\"a\": \"\xE9\"}", "not UTF-8"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        json_error_t error;
        assert_null(spec_decode(cases[i][0], strlen(cases[i][0]), &error));
        if (!strstr(error.text, cases[i][1]))
            fail_msg("%s: %s", cases[i][0], error.text);
    }
}

static void whole_numbers_may_have_a_point(void **state) {
    (void)state;
    Spec *bare = accept_spec(STEP "'ranks': 2, 'time': {'end': 3}");
    Spec *pointed = accept_spec(STEP "'ranks': 2.0, 'time': {'end': 3.0}");
    assert_true(pointed->ranks == 2 && bare->time.end == 3);
    assert_true(json_equal(bare->json, pointed->json));
    spec_free(bare);
    spec_free(pointed);
}

// Returns the request if every parse of it gave the one expected fault.
static void *parse_repeatedly(void *request) {
    bool same = true;
    for (int i = 0; i < 20; i++) {
        Diagnostics faults = {0};
        spec_free(spec_parse(request, SPEC_FROM_NETWORK, &faults));
        same &= faults.count == 1 && strstr(faults.items[0].detail, "too few arguments");
        diagnostics_clear(&faults);
    }
    return same ? request : NULL;
}

static void threads_may_parse_one_request_at_once(void **state) {
    (void)state;
    json_t *request = decode("'case': 'stenosis', 'fluid': {'density': 'pow(2)'}");
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, parse_repeatedly, request);
    for (int i = 0; i < 4; i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
    json_decref(request);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_follow_from_the_end),
        cmocka_unit_test(parameters_follow_those_that_they_use),
        cmocka_unit_test(constant_steps_ignore_the_step_bounds_of_a_case),
        cmocka_unit_test(a_patch_replaces_alternatives_and_keeps_the_rest),
        cmocka_unit_test(every_case_resolves_to_a_spec_that_resolves_to_itself),
        cmocka_unit_test(an_extended_job_keeps_its_snapshots_and_step_bounds),
        cmocka_unit_test(every_bad_field_is_named_at_once),
        cmocka_unit_test(one_slip_gives_one_fault_with_its_cause),
        cmocka_unit_test(shapes_and_vectors_must_suit_their_dimension),
        cmocka_unit_test(a_plane_spec_resolves_without_the_keys_of_3d),
        cmocka_unit_test(a_polygon_may_repeat_its_first_corner),
        cmocka_unit_test(any_unicode_encoding_is_the_same_job),
        cmocka_unit_test(slips_in_the_json_are_explained),
        cmocka_unit_test(whole_numbers_may_have_a_point),
        cmocka_unit_test(threads_may_parse_one_request_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
