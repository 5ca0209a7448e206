// Laws of viscosity, and the materials of a solid's regions.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "proto/base/memory.h"
#include "proto/spec/spec.h"

#define WATER "'fluid': {'density': 2, 'dynamic_viscosity': 1}, "
#define LAW(formula) "'fluid': {'density': 2, 'dynamic_viscosity': '" formula "'}"

static Spec *parse(const char *members, Diagnostics *faults) {
    char *text = memory_format("{'mesh': {'id': 'a1'}, 'time': {'end': 1}, %s}", members);
    for (char *c = text; (c = strchr(c, '\''));)
        *c = '"';
    json_t *json = json_loads(text, 0, NULL);
    Spec *spec = spec_parse(json, SPEC_FROM_NETWORK, faults);
    json_decref(json);
    free(text);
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
    if (faults.count != 1 || strcmp(last->pointer, pointer) != 0 || !strstr(last->detail, cause))
        fail_msg("%s\n%zu, last %s: %s", members, faults.count, last->pointer, last->detail);
    diagnostics_clear(&faults);
}

static void the_table_has_seven_digits_of_its_formula(void **unused) {
    (void)unused;
    Spec *cross = accept_spec(LAW("0.003 + 0.05/(1 + shear_rate^1.028)"));
    Spec *casson = accept_spec(LAW("(0.06 + sqrt(0.005/shear_rate))^2"));
    assert_true(cross->fluid.symmetric_stress && cross->warnings.count == 0);
    for (int i = 0; i < 4000; i++) {
        double rate = i == 0 ? 0 : 1e-10 * pow(1.0123, i);
        double bounded = 0.003 + 0.05 / (1 + pow(rate, 1.028));
        double floored = pow(0.06 + sqrt(0.005 / hypot(rate, 1e-3)), 2);
        assert_true(fabs(fluid_spec_viscosity(&cross->fluid, rate) / bounded - 1) < 1e-7);
        assert_true(fabs(fluid_spec_viscosity(&casson->fluid, rate) / floored - 1) < 1e-7);
    }
    assert_true(fabs(fluid_spec_viscosity(&cross->fluid, INFINITY) - 0.003) < 1e-12);
    spec_free(cross);
    spec_free(casson);
}

static void a_jump_is_crossed_without_overshoot(void **unused) {
    (void)unused;
    Spec *spec = accept_spec(LAW("shear_rate < 3 ? 1 : 1e-6"));
    for (int i = 0; i < 2000; i++) {
        double value = fluid_spec_viscosity(&spec->fluid, 2.9 + 1e-4 * i);
        assert_true(value > 0.999e-6 && value < 1 + 1e-12);
    }
    assert_string_equal(spec->warnings.items[0].code, "falling_shear_stress");
    spec_free(spec);
}

static void a_law_with_a_limit_at_rest_needs_no_floor(void **unused) {
    (void)unused;
    Spec *spec = accept_spec(
        "'fluid': {'density': 2, 'kinematic_viscosity': '1 + asinh(shear_rate)/shear_rate'}");
    assert_true(spec->fluid.law->floor == 0);
    assert_true(fabs(fluid_spec_viscosity(&spec->fluid, 0) - 4) < 1e-12);
    spec_free(spec);
}

static void a_bad_law_is_refused_with_its_cause(void **unused) {
    (void)unused;
    const char *pointer = "/fluid/dynamic_viscosity";
    assert_only_fault(LAW("1 - shear_rate/128"), pointer, "is 0 at a shear_rate of 128");
    assert_only_fault(LAW("sqrt(shear_rate - 5)"), pointer, "has no value at a shear_rate of 1,");
    assert_only_fault(LAW("exp(shear_rate)"), pointer, "is inf");
    assert_only_fault(LAW("t*shear_rate"), pointer, "not x, y, z or t");
    assert_only_fault(LAW("1/shearrate"), pointer, "did you mean \"shear_rate\"");
}

static void a_region_takes_from_the_solid_what_it_leaves_out(void **unused) {
    (void)unused;
    Spec *spec = accept_spec(WATER "'solid': {'density': 3, 'young': 5, 'poisson': 0.25, "
                                   "'regions': {'a': {'young': 10, 'model': 'neo-hookean'}, "
                                   "'b': {'lambda': 7, 'mu': 8, 'density': 9}}}");
    const SolidMaterial *found = spec->solid.materials;
    assert_int_equal(spec->solid.material_count, 3);
    assert_true(found[0].mu == 2 && found[0].model == SOLID_SAINT_VENANT_KIRCHHOFF);
    assert_true(found[1].mu == 4 && found[1].density == 3 && found[1].model == SOLID_NEO_HOOKEAN);
    assert_true(found[2].lambda == 7 && found[2].density == 9 && found[2].model == found[0].model);
    spec_free(spec);
    assert_only_fault(WATER "'solid': {'density': 1, 'regions': {'a': {'young': 1}}}",
                      "/solid/regions/a/poisson", "Poisson");
    assert_only_fault(WATER "'solid': {'density': -1, 'mu': 1, 'lambda': 1, 'regions': {'a': {}}}",
                      "/solid/density", "greater than 0");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_has_seven_digits_of_its_formula),
        cmocka_unit_test(a_jump_is_crossed_without_overshoot),
        cmocka_unit_test(a_law_with_a_limit_at_rest_needs_no_floor),
        cmocka_unit_test(a_bad_law_is_refused_with_its_cause),
        cmocka_unit_test(a_region_takes_from_the_solid_what_it_leaves_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
