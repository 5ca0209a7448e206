// A viscosity that depends on the shear rate, as a table of cubics with a continuous slope.
//
// Its argument is the square of the shear rate, which needs no root and is smooth at rest. The
// pieces end where the leading bits of that double change, so finding one needs no logarithm.
#pragma once

#include <stdint.h>
#include <string.h>

enum {
    VISCOSITY_OCTAVES = 160, // of the square: shear rates from about 1e-12 to 1e12
    VISCOSITY_PIECE_BITS = 5,
    VISCOSITY_PIECES = VISCOSITY_OCTAVES << VISCOSITY_PIECE_BITS,
};

typedef struct {
    double start;
    double cubic[4]; // in the square less `start`, lowest power first
} ViscosityPiece;

typedef struct {
    double floor;                                // the formula is taken at hypot(shear rate, floor)
    double least;                                // of its values
    ViscosityPiece pieces[VISCOSITY_PIECES + 2]; // the first and the last are level, and endless
} ViscosityLaw;

typedef double ViscosityFormula(void *context, double shear_rate);

// A NaN `floor` asks for the default. Returns NULL and a `fault` unless the formula is positive and
// finite. Release either with free().
ViscosityLaw *viscosity_law_create(ViscosityFormula *formula, void *context, double floor,
                                   char **fault);
double viscosity_law_at(const ViscosityLaw *law, double shear_rate);
// A shear rate at which the shear stress is clearly less than at some lower one, or 0.
double viscosity_law_falling_rate(const ViscosityLaw *law);

enum {
    VISCOSITY_DROPPED_BITS = 52 - VISCOSITY_PIECE_BITS,
    VISCOSITY_FIRST_BITS = ((1023 - VISCOSITY_OCTAVES / 2) << VISCOSITY_PIECE_BITS) - 1,
};

static inline const ViscosityPiece *viscosity_law_piece(const ViscosityLaw *law, double square) {
    int64_t bits;
    memcpy(&bits, &square, sizeof bits);
    int64_t index = (bits >> VISCOSITY_DROPPED_BITS) - VISCOSITY_FIRST_BITS;
    return &law->pieces[index < 0 ? 0 : index > VISCOSITY_PIECES ? VISCOSITY_PIECES + 1 : index];
}
