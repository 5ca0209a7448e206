// Any bytes give faults or a study within the limits, whose members leave its spec as it was.
#include <assert.h>
#include <stdint.h>

#include "proto/spec/spec.h"
#include "server/study/plan.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MEMBERS_TRIED = 4 };

static void check_members(const Plan *plan) {
    size_t count = json_array_size(plan->rows);
    assert(count > 0 && count <= STUDY_MEMBERS &&
           json_array_size(plan->pointers) <= STUDY_POINTERS);
    json_t *before = json_deep_copy(plan->spec);
    for (size_t i = 0; i < count && i < MEMBERS_TRIED; i++) {
        Diagnostics faults = {0};
        json_t *spec = plan_member(plan, i, &faults);
        assert((spec == NULL) == (faults.count > 0));
        json_decref(spec);
        diagnostics_clear(&faults);
    }
    assert(json_equal(before, plan->spec));
    json_decref(before);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    json_error_t error;
    json_t *body = spec_decode((const char *)data, size, &error);
    if (!body)
        return 0;
    Diagnostics faults = {0};
    Plan plan;
    plan_read(&plan, body, &faults);
    if (faults.count == 0)
        check_members(&plan);
    plan_clear(&plan);
    diagnostics_clear(&faults);
    json_decref(body);
    return 0;
}
