// A break shows as a disagreement between the cubics that fit a signal on its two sides.
#include "solver/stepper/forcing.h"

#include <float.h>
#include <math.h>
#include <stddef.h>

enum { DERIVATIVES = 3 };           // the value is the first
static const double SPACING = 1e-5; // of the cubics' points, as a share of the run
// A derivative jumps if it changes by this share of itself, plus that of its size over the run.
static const double OF_ITSELF = 1e-2, OF_THE_RUN[DERIVATIVES] = {1e-7, 1e-4, 1e-1};

double signal_value(const Signal *signal, double t) {
    return expression_evaluate(signal->expression, signal->at, t);
}

// From points at t, t + step ..., in units of the step's length.
static void one_sided(const Signal *signal, double t, double step, double result[DERIVATIVES]) {
    double g[4];
    for (int i = 0; i < 4; i++)
        g[i] = signal_value(signal, t + i * step);
    result[0] = g[0];
    result[1] = copysign(1, step) * (-11 * g[0] + 18 * g[1] - 9 * g[2] + 2 * g[3]) / 6;
    result[2] = 2 * g[0] - 5 * g[1] + 4 * g[2] - g[3];
}

Break signal_break(const Signal *signal, double t, double end) {
    double step = fmin(SPACING * end, t / 4), left[DERIVATIVES], right[DERIVATIVES];
    one_sided(signal, just_before(t), -step, left);
    one_sided(signal, just_after(t), step, right);
    for (int k = 0; k < DERIVATIVES; k++) {
        double own = k ? OF_ITSELF * (fabs(left[k]) + fabs(right[k])) : 0;
        double slight = OF_THE_RUN[k] * signal->range * pow(step / end, k);
        if (fabs(right[k] - left[k]) > own + slight + 1e3 * DBL_EPSILON * signal->size)
            return (Break)fmax(BREAK_IMPULSE, BREAK_JUMP + k - (int)signal->kind);
    }
    return BREAK_NONE;
}

Break forcing_break(const Forcing *forcing, double t, const Signal **culprit) {
    Break worst = BREAK_NONE;
    for (int s = 0; s < forcing->count; s++) {
        Break found = signal_break(&forcing->signals[s], t, forcing->end);
        if (found < worst && culprit)
            *culprit = &forcing->signals[s];
        worst = found < worst ? found : worst;
    }
    return worst;
}

const Signal *forcing_find_change(const Forcing *forcing, double first, double second, double span,
                                  double share) {
    enum { SAMPLES = 1000 };
    const double golden = 0.6180339887498949; // its multiples fall in step with no period
    for (const Signal *signal = forcing->signals; signal < forcing->signals + forcing->count;
         signal++) {
        double change = 0;
        for (int i = 1; i <= SAMPLES; i++) {
            double phase = span * fmod(i * golden, 1);
            change = fmax(change, fabs(signal_value(signal, first + phase) -
                                       signal_value(signal, second + phase)));
        }
        if (change > share * fmax(signal->size, fabs(signal_value(signal, 0))))
            return signal;
    }
    return NULL;
}
