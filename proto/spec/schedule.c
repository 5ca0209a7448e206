// The `time` section. Defaults that follow from `end` are written into the resolved spec, so a job
// that is extended keeps its step bounds.
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"
#include "proto/spec/times.h"

static const double DEFAULT_ACCURACY = 1e-3, DEFAULT_TOLERANCE = 1e-3;
static const double ZERO_STABLE_RATIO = 1 + M_SQRT2; // of one BDF2 step to the last
static const double FOREVER = 1e9; // the time of a steady state, long after any ramp
static const Range DURATION = {1e-30, 1e30, false, false};
static const char *const ACCURACY_RIVALS[] = {"tolerance", "relative_tolerance", "dt", NULL};
enum { DEFAULT_FEWEST_STEPS = 20, DEFAULT_MOST_STEPS = 100000, DEFAULT_CYCLES = 20 };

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
    double step = node.json ? read_time_value(node, POSITIVE) : 0;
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
    double span = node_member(section, "dt").json ? 0 : time->end;
    double whole = time->period != 0 ? time->period : time->end;
    double low = read_time_value(smallest, POSITIVE), high = read_step(largest, span);
    if (!largest.json) {
        high = fmax(tidy_time(whole / DEFAULT_FEWEST_STEPS), low);
        node_default(section, "dt_max", canonical_number(high));
    }
    if (!smallest.json) {
        low = tidy_time(fmin(whole / DEFAULT_MOST_STEPS, high / 100));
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

static void read_steps(Node section, TimeSpec *time) {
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

static double read_duration(Node node) {
    bool negative = json_is_number(node.json) && json_number_value(node.json) <= 0;
    return read_time_value(node, negative ? POSITIVE : DURATION);
}

static bool read_switch(Node node) {
    if (!json_is_boolean(node.json))
        node_wrong_type(node, "true or false");
    return json_is_true(node.json);
}

// A case or a resolved spec brings settings for steps. They are checked, and get no defaults.
static void read_steady(Node section, TimeSpec *time) {
    node_forbid(section, "period", "cannot stand beside `steady`; keep one");
    Node unused = {section.reader, json_deep_copy(section.json), section.pointer};
    read_steps(unused, &(TimeSpec){.end = read_duration(node_member(unused, "end"))});
    json_decref(unused.json);
    *time = (TimeSpec){.end = FOREVER, .dt = FOREVER, .steady = true};
    time->check_stability = read_switch(node_default(section, "check_stability", json_true()));
}

double time_after_cycles(const TimeSpec *time, int cycles) {
    return tidy_time(cycles * time->period);
}

// 0 after a fault.
static int read_cycle_limit(Node end, double period) {
    double cycles =
        end.json ? floor(read_duration(end) / period * (1 + TIME_RESOLUTION)) : DEFAULT_CYCLES;
    if (cycles < 2)
        node_fault(end, "is the limit of a run with a `period`, and must leave room for two cycles "
                        "at least; raise it, or leave it out");
    if (cycles > LIMIT_CYCLES)
        node_fault(end, "allows %.6g cycles, over the limit of %d", cycles, LIMIT_CYCLES);
    return period > 0 && cycles >= 2 && cycles <= LIMIT_CYCLES ? (int)cycles : 0;
}

// Steps land on the end of each cycle, and on each breakpoint's phase in all cycles.
static void repeat_breakpoints(Node node, int cycles, TimeSpec *time) {
    size_t listed = time->breakpoint_count, count = 0;
    if (listed > 0 && time->breakpoints[listed - 1] > time->period * (1 + TIME_RESOLUTION))
        node_fault(node, "are repeated in each cycle, so they must lie within the first, up to %g",
                   time->period);
    if (listed * (size_t)cycles > LIMIT_BREAKPOINTS) {
        node_fault(node, "come to %zu in %d cycles, over the limit of %d", listed * (size_t)cycles,
                   cycles, LIMIT_BREAKPOINTS);
        return;
    }
    double *times = reader_array(node.reader, (listed + 1) * (size_t)cycles, sizeof *times);
    double margin = TIME_COINCIDENT * fmin(time->period, time->dt > 0 ? time->dt : time->dt_min);
    for (int cycle = 0; cycle < cycles; cycle++) {
        for (size_t i = 0; i < listed && time->breakpoints[i] < time->period - 2 * margin; i++)
            times[count++] = tidy_time(cycle * time->period + time->breakpoints[i]);
        times[count++] = time_after_cycles(time, cycle + 1);
    }
    time->breakpoints = times;
    time->breakpoint_count = count;
}

static void read_periodic(Node section, TimeSpec *time) {
    time->period = read_duration(node_member(section, "period"));
    int cycles = read_cycle_limit(node_member(section, "end"), time->period);
    time->end = cycles ? time_after_cycles(time, cycles) : NAN;
    read_steps(section, time);
    repeat_breakpoints(node_member(section, "breakpoints"), cycles, time);
    time->cycle_tolerance = read_setting(section, "cycle_tolerance",
                                         time->accuracy > 0 ? time->accuracy : DEFAULT_ACCURACY,
                                         (Range){0, 1, true, true});
    time->accelerate = read_switch(node_default(section, "accelerate", json_true()));
    if (time->accelerate)
        node_forbid(section, "reference_dt",
                    "cannot follow the leaps between cycles; add \"accelerate\": false");
}

void read_time(Node root, TimeSpec *time) {
    Node section = node_required(root, "time", "at least its \"end\"");
    time->end = NAN;
    if (!read_object(section, NAMES("end", "steady", "check_stability", "period", "cycle_tolerance",
                                    "accelerate", "accuracy", "method", "estimator", "tolerance",
                                    "relative_tolerance", "dt_min", "dt_max", "kappa_min",
                                    "kappa_max", "kappa_safety", "alpha", "max_attempts",
                                    "breakpoints", "dt", "reference_dt")))
        return;
    bool steady = read_switch(node_member(section, "steady"));
    bool periodic = node_member(section, "period").json != NULL;
    if (!node_member(section, "steady").json)
        node_forbid(section, "check_stability", "needs \"steady\": true");
    else if (!steady)
        read_switch(node_member(section, "check_stability"));
    if (!periodic) {
        node_forbid(section, "cycle_tolerance", "needs a `period`");
        node_forbid(section, "accelerate", "needs a `period`");
    }
    if (steady) {
        read_steady(section, time);
    } else if (periodic) {
        read_periodic(section, time);
    } else {
        time->end = read_duration(node_required(
            section, "end",
            "the time at which the run ends, unless it is `steady` or has a `period`"));
        read_steps(section, time);
    }
}
