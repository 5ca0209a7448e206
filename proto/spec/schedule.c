// The `time` section. Defaults that follow from `end` are written into the resolved spec, so a job
// that is extended keeps its step bounds.
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"
#include "proto/spec/times.h"

static const double DEFAULT_ACCURACY = 1e-3, DEFAULT_TOLERANCE = 1e-3;
static const double ZERO_STABLE_RATIO = 1 + M_SQRT2; // of one BDF2 step to the last
static const Range DURATION = {1e-30, 1e30, false, false};
static const char *const ACCURACY_RIVALS[] = {"tolerance", "relative_tolerance", "dt", NULL};
enum { DEFAULT_FEWEST_STEPS = 20, DEFAULT_MOST_STEPS = 100000 };

// A default that follows from a bad value is NaN, and leaves the member absent.
static double read_setting(Node section, const char *key, double fallback, Range range) {
    return read_number(node_default(section, key, canonical_number(fallback)), range);
}

static bool asks_for_accuracy(Node section) {
    bool has_rival = false;
    for (const char *const *key = ACCURACY_RIVALS; *key; key++)
        has_rival |= node_member(section, *key).json != NULL;
    return node_member(section, "accuracy").json || !has_rival;
}

// A resolved spec has either an accuracy or both tolerances. So if it has the former and a rival,
// a program has added the rival to a job's spec, as it could before there were accuracies.
void drop_superseded_accuracy(json_t *spec) {
    json_t *time = json_object_get(spec, "time");
    bool resolved = json_object_get(spec, "format") && json_object_get(time, "max_attempts");
    bool absolute = json_object_get(time, "tolerance"),
         relative = json_object_get(time, "relative_tolerance");
    if (resolved && (absolute || relative || json_object_get(time, "dt")) &&
        !(absolute && relative))
        json_object_del(time, "accuracy");
}

static void read_accuracy(Node section, TimeSpec *time) {
    time->accuracy = read_setting(section, "accuracy", DEFAULT_ACCURACY, (Range){0, 1, true, true});
    for (const char *const *key = ACCURACY_RIVALS; *key; key++)
        node_forbid(section, *key,
                    "cannot stand beside `accuracy`, which chooses the steps and their tolerances; "
                    "keep one");
}

static void read_tolerances(Node section, TimeSpec *time) {
    Node node = node_default(section, "tolerance", json_real(DEFAULT_TOLERANCE));
    bool per_field = json_is_object(node.json) &&
                     read_object(node, NAMES("velocity", "pressure", "displacement"));
    double shared = per_field ? DEFAULT_TOLERANCE : read_number(node, POSITIVE);
    for (Field field = 0; field < FIELD_COUNT; field++)
        time->tolerance[field] =
            per_field ? read_setting(node, field_name(field), shared, POSITIVE) : shared;
    time->relative_tolerance =
        read_setting(section, "relative_tolerance", 0, (Range){0, 1, false, true});
}

// A step that the run can never exceed; 0 if it is absent.
static double read_step(Node node, double end) {
    double step = node.json ? read_number(node, POSITIVE) : 0;
    if (step > 0 && end / step > LIMIT_STEPS * (1 + TIME_RESOLUTION)) {
        node_fault(node, "needs %.3g steps to reach the end at %g, over the limit of %d",
                   end / step, end, LIMIT_STEPS);
        return NAN;
    }
    return step;
}

static void read_step_bounds(Node section, TimeSpec *time) {
    Node smallest = node_member(section, "dt_min"), largest = node_member(section, "dt_max");
    // Constant steps ignore the bounds, so those that a case brings along need not suit the end.
    double end = time->end, span = node_member(section, "dt").json ? 0 : end;
    double low = read_number(smallest, POSITIVE), high = read_step(largest, span);
    if (!largest.json) {
        high = fmax(tidy_time(end / DEFAULT_FEWEST_STEPS), low);
        node_default(section, "dt_max", canonical_number(high));
    }
    if (!smallest.json) {
        low = tidy_time(fmin(end / DEFAULT_MOST_STEPS, high / 100));
        node_default(section, "dt_min", canonical_number(low));
    }
    if (low > high)
        node_fault(smallest, "is %g, more than dt_max, which is %g", low, high);
    if (low < TIME_RESOLUTION * span)
        node_fault(smallest, "must be at least %g of `end`, or steps are lost in rounding",
                   TIME_RESOLUTION);
    time->dt_min = low;
    time->dt_max = high;
}

static void read_controller(Node section, TimeSpec *time) {
    Range share = {0, 1, true, false};
    time->kappa_min = read_setting(section, "kappa_min", 0.1, (Range){0, 1, true, true});
    time->kappa_max = read_setting(section, "kappa_max", time->accuracy != 0 ? 2 : 1.5,
                                   (Range){.low = 1, .high = INFINITY});
    if (time->kappa_max > ZERO_STABLE_RATIO)
        node_fault(node_member(section, "kappa_max"),
                   "is %g, but BDF2 is only stable while a step is at most 1 + √2 = 2.414 times "
                   "the last",
                   time->kappa_max);
    time->kappa_safety = read_setting(section, "kappa_safety", 0.9, share);
    time->alpha = read_setting(section, "alpha", 0.7, share);
    time->max_attempts =
        read_integer(node_default(section, "max_attempts", json_integer(5)), 1, LIMIT_ATTEMPTS);
}

void read_time(Node root, TimeSpec *time) {
    Node section = node_required(root, "time", "at least its \"end\"");
    time->end = NAN;
    if (!read_object(section, NAMES("end", "accuracy", "method", "estimator", "tolerance",
                                    "relative_tolerance", "dt_min", "dt_max", "kappa_min",
                                    "kappa_max", "kappa_safety", "alpha", "max_attempts",
                                    "breakpoints", "dt", "reference_dt")))
        return;
    Node end = node_required(section, "end", "the time at which the run ends");
    time->end = read_number(end, json_number_value(end.json) > 0 ? DURATION : POSITIVE);
    bool whole_run = asks_for_accuracy(section);
    int method =
        read_choice(node_default(section, "method", json_string(whole_run ? "auto" : "bdf2")),
                    NAMES("bdf2", "auto"));
    int estimator = read_choice(node_default(section, "estimator", json_string("li")),
                                NAMES("li", "implicit", "both"));
    time->method = method < 0 ? METHOD_BDF2 : (TimeMethod)method;
    time->estimator = estimator < 0 ? ESTIMATOR_LI : (Estimator)estimator;
    (whole_run ? read_accuracy : read_tolerances)(section, time);
    read_step_bounds(section, time);
    read_controller(section, time);
    time->breakpoints = read_times(node_member(section, "breakpoints"), LIMIT_BREAKPOINTS, POSITIVE,
                                   &time->breakpoint_count);
    time->dt = read_step(node_member(section, "dt"), time->end);
    time->reference_dt = read_step(node_member(section, "reference_dt"), time->end);
}

double time_after_cycles(const TimeSpec *time, int cycles) {
    return tidy_time(cycles * time->period);
}
