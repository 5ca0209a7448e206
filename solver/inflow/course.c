#include "solver/inflow/course.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "solver/inflow/thinning.h"

enum { MOST_CYCLES = 50 };
// Of a step's first-order error, and of what a cycle changes, against the largest speeds.
static const double TOLERANCE = 1e-4;
static const double SHORTEST = 1e-10, LONGEST = 1e-3; // steps, as shares of the run
// That of Alexander's L-stable Runge-Kutta method of two stages.
static const double DIAGONAL = 1 - M_SQRT1_2;

typedef struct {
    double t, *speeds;
} Station;

struct Course {
    ThinningFlow flow;
    double density, end;
    double size; // the norm of the speeds at the largest flow rate
    Station *stations;
    int station_count;
    double dt; // to be tried next
};

static double distance(const Section *section, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < section->node_count; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(sum);
}

static double in_tolerances(const Course *course, const double *speeds, const double *others) {
    const Section *section = course->flow.section;
    double gap = distance(section, speeds, others);
    double size = fmax(course->size, sqrt(section_dot(section, speeds, speeds)));
    return gap > 0 ? gap / (TOLERANCE * size) : 0;
}

// Returns the step's error in tolerances.
static double step(const Course *course, Station from, double t, double *speeds, Failure *failure) {
    ThinningFlow flow = course->flow;
    const Section *section = flow.section;
    double *before = section_copy(section, from.speeds), *guess = section_array(section);
    flow.inertia =
        course->density / (DIAGONAL * fmax(t - from.t, SHORTEST * SHORTEST * course->end));
    flow.before = before;
    flow.t = from.t + DIAGONAL * (t - from.t);
    memcpy(speeds, before, section->node_count * sizeof *speeds);
    thinning_solve(flow, speeds, failure);
    for (int i = 0; i < section->node_count; i++) {
        double change = (speeds[i] - before[i]) / DIAGONAL;
        speeds[i] = guess[i] = before[i] + change;
        before[i] += (1 - DIAGONAL) * change;
    }
    flow.t = t;
    thinning_solve(flow, speeds, failure);
    double error = in_tolerances(course, speeds, guess);
    free(before);
    free(guess);
    return error;
}

static void try_next_station(Course *course, Failure *failure) {
    Station last = course->stations[course->station_count - 1];
    // The rate may have no value beyond the run.
    double t = last.t < course->end ? fmin(last.t + course->dt, course->end) : last.t + course->dt;
    Station next = {t, section_array(course->flow.section)};
    double error = step(course, last, next.t, next.speeds, failure);
    double shortest = SHORTEST * course->end;
    if (failure_occurred(failure) || (error > 1 && course->dt > shortest)) {
        free(next.speeds);
    } else {
        int count = course->station_count++;
        if ((count & (count - 1)) == 0)
            course->stations = memory_resize(course->stations, 2 * (size_t)count, sizeof next);
        course->stations[count] = next;
    }
    if (!failure_occurred(failure))
        course->dt = fmin(fmax(course->dt * fmin(3, fmax(0.2, 0.8 / sqrt(error))), shortest),
                          LONGEST * course->end);
}

void course_find_speeds(Course *course, double t, double *speeds, Failure *failure) {
    while (course->stations[course->station_count - 1].t < t && !failure_occurred(failure))
        try_next_station(course, failure);
    int last = course->station_count - 1;
    while (last > 0 && course->stations[last].t >= t)
        last--;
    if (!failure_occurred(failure))
        step(course, course->stations[last], t, speeds, failure);
}

static void forget_stations(Course *course) {
    while (course->station_count > 0)
        free(course->stations[--course->station_count].speeds);
}

static void start_from(Course *course, const double *speeds) {
    forget_stations(course);
    course->stations[course->station_count++] =
        (Station){0, section_copy(course->flow.section, speeds)};
    course->dt = LONGEST * course->end;
}

// A failure is left for a step to report.
static void settle_into_cycle(Course *course, double period) {
    double *speeds = section_array(course->flow.section);
    Failure failure = {0};
    for (int cycle = 0; cycle < MOST_CYCLES; cycle++) {
        course_find_speeds(course, period, speeds, &failure);
        if (failure_occurred(&failure) ||
            in_tolerances(course, speeds, course->stations[0].speeds) <= 1)
            break;
        start_from(course, speeds);
    }
    free(speeds);
}

Course *course_create(const Spec *spec, const Section *section, FlowRate rate, const double *steady,
                      const double *initial) {
    Course *course = memory_array(1, sizeof *course);
    *course = (Course){.flow = {section, spec->fluid.law, rate},
                       .density = spec->fluid.density,
                       .end = spec->time.end,
                       .size = flow_rate_size(rate, &spec->time) *
                               sqrt(section_dot(section, steady, steady)),
                       .stations = memory_array(1, sizeof(Station))};
    start_from(course, initial);
    if (flow_rate_repeats(rate, &spec->time))
        settle_into_cycle(course, spec->time.period);
    return course;
}

void course_destroy(Course *course) {
    if (!course)
        return;
    forget_stations(course);
    free(course->stations);
    free(course);
}
