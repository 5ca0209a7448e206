// Vectors and tensors over any kind of number, in any of the three geometries.
//
// The physics is written once. A source file that defines REAL before its includes gets it for that
// type: several cells at a time in assembly, complex numbers in the tests. One that defines
// GEOMETRY gets it with only the entries that are not zero there; the default has all nine, and so
// serves every geometry at some cost.
#pragma once

#define GEOMETRY_PLANE 0
#define GEOMETRY_REVOLVED 1 // about the x axis, with y the radius
#define GEOMETRY_SPACE 2

#ifndef GEOMETRY
#define GEOMETRY GEOMETRY_SPACE
#endif
#define DIM (GEOMETRY == GEOMETRY_SPACE ? 3 : 2)

#if GEOMETRY == GEOMETRY_REVOLVED
#define IF_REVOLVED(...) __VA_ARGS__
#else
#define IF_REVOLVED(...)
#endif

// With REAL come the number of cells that it holds, the real part for one of them, a number made of
// such parts, and its root.
#ifndef REAL
#include <math.h>
#define REAL double
#define LANES 1
#define REAL_LANE(number, lane) (number)
#define REAL_LOAD(lanes) (lanes)[0]
#define REAL_ROOT sqrt
#endif
#ifndef REAL_SCALAR
#define REAL_SCALAR double
#endif
typedef REAL Real;

// A loop whose constant bounds let the compiler keep arrays in registers.
// NOLINTNEXTLINE(bugprone-macro-parentheses): `i` is declared here
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)

typedef struct {
    Real at[DIM];
} Vector;

// In a gradient, at[i][j] is the slope of component i along axis j.
typedef struct {
    Real at[DIM][DIM];
    IF_REVOLVED(Real hoop;)
} Tensor;

static inline Real real_of(double constant) {
    return (REAL_SCALAR)constant - (Real){0};
}

static inline Vector vector_add(Vector a, Vector b) {
    EACH (i, DIM)
        a.at[i] += b.at[i];
    return a;
}

static inline Vector vector_subtract(Vector a, Vector b) {
    EACH (i, DIM)
        a.at[i] -= b.at[i];
    return a;
}

static inline Vector vector_scale(Real factor, Vector a) {
    EACH (i, DIM)
        a.at[i] *= factor;
    return a;
}

// a + factor b
static inline Vector vector_add_scaled(Vector a, Real factor, Vector b) {
    return vector_add(a, vector_scale(factor, b));
}

static inline Real vector_dot(Vector a, Vector b) {
    Real sum = a.at[0] * b.at[0];
    EACH (i, DIM - 1)
        sum += a.at[i + 1] * b.at[i + 1];
    return sum;
}

static inline Real vector_sum(Vector a) {
    Real sum = a.at[0];
    EACH (i, DIM - 1)
        sum += a.at[i + 1];
    return sum;
}

// a bᵀ
static inline Tensor tensor_outer(Vector a, Vector b) {
    Tensor result = {0};
    EACH (i, DIM)
        EACH (j, DIM)
            result.at[i][j] = a.at[i] * b.at[j];
    return result;
}

static inline Vector tensor_row(Tensor a, int i) {
    Vector row;
    EACH (j, DIM)
        row.at[j] = a.at[i][j];
    return row;
}

static inline Tensor tensor_add(Tensor a, Tensor b) {
    EACH (i, DIM)
        EACH (j, DIM)
            a.at[i][j] += b.at[i][j];
    IF_REVOLVED(a.hoop += b.hoop);
    return a;
}

static inline Tensor tensor_scale(Real factor, Tensor a) {
    EACH (i, DIM)
        EACH (j, DIM)
            a.at[i][j] *= factor;
    IF_REVOLVED(a.hoop *= factor);
    return a;
}

// a + amount I
static inline Tensor tensor_shift(Tensor a, Real amount) {
    EACH (i, DIM)
        a.at[i][i] += amount;
    IF_REVOLVED(a.hoop += amount);
    return a;
}

static inline Tensor tensor_transpose(Tensor a) {
    Tensor result = a;
    EACH (i, DIM)
        EACH (j, DIM)
            result.at[i][j] = a.at[j][i];
    return result;
}

// a + aᵀ
static inline Tensor tensor_symmetrize(Tensor a) {
    return tensor_add(a, tensor_transpose(a));
}

static inline Real tensor_trace(Tensor a) {
    Real sum = a.at[0][0];
    EACH (i, DIM - 1)
        sum += a.at[i + 1][i + 1];
    IF_REVOLVED(sum += a.hoop);
    return sum;
}

// a:b
static inline Real tensor_contract(Tensor a, Tensor b) {
    Real sum = {0};
    EACH (i, DIM)
        EACH (j, DIM)
            sum += a.at[i][j] * b.at[i][j];
    IF_REVOLVED(sum += a.hoop * b.hoop);
    return sum;
}

static inline Vector tensor_apply(Tensor a, Vector v) {
    Vector result;
    EACH (i, DIM) {
        result.at[i] = a.at[i][0] * v.at[0];
        EACH (j, DIM - 1)
            result.at[i] += a.at[i][j + 1] * v.at[j + 1];
    }
    return result;
}

static inline Tensor tensor_multiply(Tensor a, Tensor b) {
    Tensor result;
    EACH (i, DIM)
        EACH (j, DIM) {
            result.at[i][j] = a.at[i][0] * b.at[0][j];
            EACH (k, DIM - 1)
                result.at[i][j] += a.at[i][k + 1] * b.at[k + 1][j];
        }
    IF_REVOLVED(result.hoop = a.hoop * b.hoop);
    return result;
}

// a bᵀ
static inline Tensor tensor_multiply_transpose(Tensor a, Tensor b) {
    return tensor_multiply(a, tensor_transpose(b));
}

// The adjugate det(a) a⁻¹ is tensor_minors(a, a). In the plane it depends on `a` alone.
static inline Tensor tensor_minors(Tensor a, Tensor b) {
    Tensor result;
#if GEOMETRY == GEOMETRY_SPACE
    EACH (i, 3)
        EACH (j, 3) {
            int r = (j + 1) % 3, s = (j + 2) % 3, c = (i + 1) % 3, d = (i + 2) % 3;
            result.at[i][j] = a.at[r][c] * b.at[s][d] - a.at[r][d] * b.at[s][c];
        }
#else
    (void)b;
    result = (Tensor){.at = {{a.at[1][1], -a.at[0][1]}, {-a.at[1][0], a.at[0][0]}}};
    IF_REVOLVED(result = tensor_scale(b.hoop, result));
    IF_REVOLVED(result.hoop = a.at[0][0] * b.at[1][1] - a.at[0][1] * b.at[1][0]);
#endif
    return result;
}

static inline Tensor tensor_adjugate(Tensor a) {
    return tensor_minors(a, a);
}

static inline Tensor tensor_adjugate_change(Tensor a, Tensor by) {
    Tensor first = tensor_minors(by, a);
    return GEOMETRY == GEOMETRY_PLANE ? first : tensor_add(first, tensor_minors(a, by));
}

static inline Real tensor_determinant(Tensor a) {
    return tensor_multiply(a, tensor_adjugate(a)).at[0][0];
}
