// A step far shorter than its neighbours divides their round-off by its length, which shows as a
// spike in the pressure.
#include "solver/stepper/landing.h"

#include <math.h>

static const double NO_STEP =
    1e-2; // of the resolution: what rounding may add to the end of a resumed run
static const double STRETCH = 1e-6; // of a step, to take up round-off

static double resolution(const TimeSpec *options) {
    return TIME_COINCIDENT * fmin(options->end, options->dt > 0 ? options->dt : options->dt_min);
}

static double first_breakpoint_after(const TimeSpec *options, double t) {
    size_t low = 0, high = options->breakpoint_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (options->breakpoints[middle] > t)
            high = middle;
        else
            low = middle + 1;
    }
    return low < options->breakpoint_count ? options->breakpoints[low] : INFINITY;
}

double landing_next_stop(const TimeSpec *options, double t) {
    double breakpoint = first_breakpoint_after(options, t + resolution(options));
    return breakpoint < options->end - resolution(options) ? breakpoint : options->end;
}

double landing_breakpoint(const TimeSpec *options, double t) {
    double before = t == options->end ? t - resolution(options) : t;
    double breakpoint = first_breakpoint_after(options, nextafter(before, 0));
    return breakpoint <= t ? breakpoint : 0;
}

bool landing_at_end(const TimeSpec *options, double t) {
    return options->end - t < NO_STEP * resolution(options);
}

Plan landing_approach(double t, double dt, double stop) {
    double left = stop - t;
    if (left < dt * (1 + STRETCH))
        return (Plan){.t = stop, .dt = left, .sensitivity = 1};
    dt = fmin(dt, left / 2);
    return (Plan){.t = t + dt, .dt = dt, .sensitivity = 1};
}
