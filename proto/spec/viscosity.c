#include "proto/spec/viscosity.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

enum { KNOTS = VISCOSITY_PIECES + 1 };

// A law that changes this many times over below the default floor has no limit at rest.
static const double DEFAULT_FLOOR = 1e-3, UNBOUNDED = 100;
// The share of a piece over which a slope is taken.
static const double NEARBY = 1.0 / 64;
static const double CLEAR_FALL = 0.02;

typedef struct {
    ViscosityFormula *formula;
    void *context;
    double floor;
} Source;

static double knot(int index) {
    uint64_t bits = (uint64_t)(VISCOSITY_FIRST_BITS + 1 + index) << VISCOSITY_DROPPED_BITS;
    double square;
    memcpy(&square, &bits, sizeof square);
    return square;
}

static double rate_of(const Source *source, double square) {
    return sqrt(square + source->floor * source->floor);
}

static double value_of(const Source *source, double square) {
    return source->formula(source->context, rate_of(source, square));
}

static double default_floor(Source source) {
    source.floor = 0;
    double ratio = value_of(&source, knot(0)) / value_of(&source, DEFAULT_FLOOR * DEFAULT_FLOOR);
    return ratio < UNBOUNDED && ratio > 1 / UNBOUNDED ? 0 : DEFAULT_FLOOR;
}

static char *find_values(const Source *source, ViscosityPiece *knots) {
    int worst = -1;
    for (int i = 0; i < KNOTS; i++) {
        knots[i] = (ViscosityPiece){knot(i), {value_of(source, knot(i))}};
        // A rate near 1 is the easiest to check by hand.
        if (!isnormal(knots[i].cubic[0]) || knots[i].cubic[0] < 0)
            worst = worst < 0 || abs(i - KNOTS / 2) < abs(worst - KNOTS / 2) ? i : worst;
    }
    if (worst < 0)
        return NULL;
    double value = knots[worst].cubic[0];
    char *found = isnan(value) ? memory_text("has no value") : memory_format("is %.3g", value);
    char *fault = memory_format("%s at a shear_rate of %.3g, but must be positive and finite up to "
                                "1e12; check the formula, or bound it with min() and max()",
                                found, rate_of(source, knots[worst].start));
    free(found);
    return fault;
}

static double chord(const ViscosityPiece *from) {
    return (from[1].cubic[0] - from->cubic[0]) / (from[1].start - from->start);
}

// Hyman's bound keeps each piece between its ends, and so positive, across a kink or a jump.
static double find_slope(const Source *source, const ViscosityPiece *at) {
    double before = chord(at - 1), after = chord(at), step = NEARBY * (at[1].start - at->start);
    double slope =
        (value_of(source, at->start + step) - value_of(source, at->start - step)) / (2 * step);
    if (!((before > 0 && after > 0 && slope > 0) || (before < 0 && after < 0 && slope < 0)))
        return 0;
    return copysign(fmin(fabs(slope), 3 * fmin(fabs(before), fabs(after))), slope);
}

static void join_to_next(ViscosityPiece *piece) {
    double width = piece[1].start - piece->start, mean = chord(piece);
    double first = piece->cubic[1], last = piece[1].cubic[1];
    piece->cubic[2] = (3 * mean - 2 * first - last) / width;
    piece->cubic[3] = (first + last - 2 * mean) / (width * width);
}

ViscosityLaw *viscosity_law_create(ViscosityFormula *formula, void *context, double floor,
                                   char **fault) {
    ViscosityLaw *law = memory_array(1, sizeof *law);
    ViscosityPiece *knots = law->pieces + 1;
    Source source = {formula, context, floor};
    law->floor = source.floor = isnan(floor) ? default_floor(source) : floor;
    if ((*fault = find_values(&source, knots))) {
        free(law);
        return NULL;
    }
    law->least = law->pieces[0].cubic[0] = knots[0].cubic[0];
    for (int i = 1; i < KNOTS; i++) {
        knots[i].cubic[1] = i < KNOTS - 1 ? find_slope(&source, &knots[i]) : 0;
        join_to_next(&knots[i - 1]);
        law->least = fmin(law->least, knots[i].cubic[0]);
    }
    return law;
}

double viscosity_law_at(const ViscosityLaw *law, double shear_rate) {
    double square = fmin(shear_rate * shear_rate, knot(KNOTS));
    const ViscosityPiece *piece = viscosity_law_piece(law, square);
    double x = square - piece->start;
    return piece->cubic[0] + x * (piece->cubic[1] + x * (piece->cubic[2] + x * piece->cubic[3]));
}

double viscosity_law_falling_rate(const ViscosityLaw *law) {
    double highest = 0;
    for (const ViscosityPiece *at = law->pieces + 1; at <= law->pieces + KNOTS; at++) {
        double rate = sqrt(at->start), stress = at->cubic[0] * rate;
        if (stress < (1 - CLEAR_FALL) * highest)
            return rate;
        highest = fmax(highest, stress);
    }
    return 0;
}
