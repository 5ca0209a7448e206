#include "solver/inflow/rate.h"

#include "solver/element/given.h"

enum { SAMPLES = 1024 };
// Its multiples fill an interval evenly, and fall in step with no period.
static const double GOLDEN = 0.6180339887498949;
static const double SAME = 1e-6; // of the size

double flow_rate_at(FlowRate rate, double t, Failure *failure) {
    GivenAt at = {"boundary", rate.boundary->name, .t = t};
    return rate.share * given_value(rate.boundary->value[0], at, failure);
}

// A value that is not finite is left for a step to report.
static double sample(FlowRate rate, double t) {
    return flow_rate_at(rate, t, &(Failure){0});
}

double flow_rate_size(FlowRate rate, const TimeSpec *time) {
    double size = 0;
    for (int i = 0; i < SAMPLES; i++)
        size = fmax(size, fabs(sample(rate, time->end * fmod(i * GOLDEN, 1))));
    return size;
}

bool flow_rate_repeats(FlowRate rate, const TimeSpec *time) {
    double slight = SAME * flow_rate_size(rate, time);
    for (int i = 0; i < SAMPLES && time->period > 0; i++) {
        double t = time->period * fmod(i * GOLDEN, 1);
        if (fabs(sample(rate, t + time->period) - sample(rate, t)) > slight)
            return false;
    }
    return time->period > 0;
}
