// The slopes at the knots make the second derivative of cubic pieces continuous. A knot beside a
// piece that swings wide is then tamed: it gets a slope and a second derivative that keep the
// Bézier points of quintic pieces, and so the pieces, between their two samples.
#include "proto/spec/spline.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

// How far a piece may go beyond its two samples, over the range of all. A smooth peak between
// samples needs room (4.1 % for a sine of eight), but the ripples of a wild piece get next to none.
static const double SWING = 0.045, RIPPLE = 1e-3;
enum { SWING_POINTS = 32 };

// With r = 1 - s, the chord + s r (r start + s end) + s² r² (r early + s late).
typedef struct {
    double start, end, early, late;
} Piece;

struct Spline {
    const Samples *knots;
    Piece *pieces;
};

typedef struct {
    double slope, bend; // the first two derivatives
    bool tamed;
} Knot;

typedef struct {
    double below, diagonal, above, right;
} Row;

static double width(const Samples *knots, size_t piece) {
    return knots->t[piece + 1] - knots->t[piece];
}

static double secant(const Samples *knots, size_t piece) {
    return (knots->values[piece + 1] - knots->values[piece]) / width(knots, piece);
}

// Equal second derivatives where two pieces meet.
static Row joint(const Samples *knots, size_t left, size_t right) {
    double a = width(knots, left), b = width(knots, right);
    return (Row){b, 2 * (a + b), a, 3 * (b * secant(knots, left) + a * secant(knots, right))};
}

// Not-a-knot: the outer piece and its neighbour are one cubic, which keeps fourth order there.
static Row free_end(const Samples *knots, size_t outer, size_t inner) {
    double a = width(knots, outer), b = width(knots, inner);
    if (knots->count == 3) // too few for a cubic: a parabola
        return (Row){1, 1, 1, 2 * secant(knots, outer)};
    double right = (3 * a + 2 * b) * b * secant(knots, outer) + a * a * secant(knots, inner);
    return (Row){a + b, b, a + b, right / (a + b)};
}

// Ignores the first row's `below` and the last row's `above`.
static void solve_tridiagonal(const Row *rows, size_t count, double *solution) {
    double *ratio = memory_array(count, sizeof *ratio);
    for (size_t i = 0; i < count; i++) {
        double pivot = rows[i].diagonal - (i ? rows[i].below * ratio[i - 1] : 0);
        ratio[i] = rows[i].above / pivot;
        solution[i] = (rows[i].right - (i ? rows[i].below * solution[i - 1] : 0)) / pivot;
    }
    for (size_t i = count - 1; i-- > 0;)
        solution[i] -= ratio[i] * solution[i + 1];
    free(ratio);
}

// The slopes are linear in the one at the seam: solve with that at 0, add its influence.
static void fit_periodic(const Samples *knots, Row *rows, double *slopes) {
    size_t last = knots->count - 1;
    rows[0] = rows[last] = (Row){.diagonal = 1};
    solve_tridiagonal(rows, knots->count, slopes);

    double *influence = memory_array(knots->count, sizeof *influence);
    for (size_t i = 0; i <= last; i++)
        rows[i].right = i == 0 || i == last;
    solve_tridiagonal(rows, knots->count, influence);

    Row seam = joint(knots, last - 1, 0);
    double slope = (seam.right - seam.below * slopes[last - 1] - seam.above * slopes[1]) /
                   (seam.diagonal + seam.below * influence[last - 1] + seam.above * influence[1]);
    for (size_t i = 0; i <= last; i++)
        slopes[i] += slope * influence[i];
    free(influence);
}

static Knot *fit_cubic(const Samples *knots, bool cyclic) {
    size_t last = knots->count - 1;
    double *slopes = memory_array(knots->count, sizeof *slopes);
    Row *rows = memory_array(knots->count, sizeof *rows);
    for (size_t i = 1; i < last; i++)
        rows[i] = joint(knots, i - 1, i);
    if (last == 1) {
        slopes[0] = slopes[1] = secant(knots, 0);
    } else if (cyclic) {
        fit_periodic(knots, rows, slopes);
    } else {
        rows[0] = free_end(knots, 0, 1);
        rows[last] = free_end(knots, last - 1, last - 2);
        solve_tridiagonal(rows, knots->count, slopes);
    }
    Knot *at = memory_array(knots->count, sizeof *at);
    for (size_t i = 0; i <= last; i++)
        at[i].slope = slopes[i];
    free(rows);
    free(slopes);
    return at;
}

static double rise_of(const Samples *knots, size_t piece) {
    return knots->values[piece + 1] - knots->values[piece];
}

static Piece cubic_piece(const Samples *knots, const Knot *at, size_t i) {
    double h = width(knots, i), rise = rise_of(knots, i);
    return (Piece){.start = h * at[i].slope - rise, .end = rise - h * at[i + 1].slope};
}

static Piece quintic_piece(const Samples *knots, const Knot *at, size_t i) {
    Piece piece = cubic_piece(knots, at, i);
    double h = width(knots, i);
    piece.early = h * (h * at[i].bend) / 2 - (piece.end - 2 * piece.start);
    piece.late = h * (h * at[i + 1].bend) / 2 - (piece.start - 2 * piece.end);
    return piece;
}

// Above the piece's first sample.
static double height(Piece piece, double rise, double s) {
    double r = 1 - s;
    return s * (rise +
                r * (r * piece.start + s * piece.end + s * r * (r * piece.early + s * piece.late)));
}

static double swing(Piece piece, double rise) {
    double most = 0;
    for (int k = 1; k < SWING_POINTS; k++)
        most = fmax(most, fabs(height(piece, rise, (double)k / SWING_POINTS) - rise / 2));
    return most - fabs(rise) / 2;
}

// Limits a bend so that the piece's third Bézier point, which is 2 h slope / 5 + h² bend / 20 from
// the knot, stays in the nearer half of the rise. Before the knot, h and the rise are negative.
static double limit_bend(double bend, double slope, double h, double rise) {
    double level = -8 * slope / h, half_way = level + 10 * rise / h / h;
    return fmin(fmax(bend, fmin(level, half_way)), fmax(level, half_way));
}

// Between the pieces `left` and `right`. A slope of up to 5/4 of the lesser secant lets the bend
// be 0, so the two limits always agree.
static Knot tame_knot(const Samples *knots, size_t left, size_t right) {
    double a = width(knots, left), b = width(knots, right);
    double before = secant(knots, left), after = secant(knots, right);
    double parabola = (b * before + a * after) / (a + b), bend = 2 * (after - before) / (a + b);
    double steepest = (before > 0) == (after > 0) ? 1.25 * fmin(fabs(before), fabs(after)) : 0;
    double slope = copysign(fmin(fabs(parabola), steepest), parabola);
    bend = limit_bend(bend, slope, -a, -rise_of(knots, left));
    return (Knot){slope, limit_bend(bend, slope, b, rise_of(knots, right)), true};
}

typedef struct {
    const Samples *knots;
    Knot *at;
    Piece *pieces;
    size_t piece_count;
    bool cyclic;
} Taming;

// Returns whether the knot was still wild.
static bool tame(const Taming *taming, size_t i) {
    size_t count = taming->piece_count, left = i ? i - 1 : 0, right = i < count ? i : count - 1;
    if (taming->at[i].tamed)
        return false;
    if (taming->cyclic && left == right)
        taming->at[0] = taming->at[count] = tame_knot(taming->knots, count - 1, 0);
    else
        taming->at[i] = tame_knot(taming->knots, left, right);
    return true;
}

// Goes on from a wild piece, forwards or backwards, for as long as the next one ripples.
static void tame_outwards(const Taming *taming, size_t piece, bool forwards, double ripple) {
    size_t count = taming->piece_count;
    while (tame(taming, piece + forwards) &&
           (taming->cyclic || piece != (forwards ? count - 1 : 0))) {
        piece = (piece + (forwards ? 1 : count - 1)) % count;
        Piece next = quintic_piece(taming->knots, taming->at, piece);
        if (swing(next, rise_of(taming->knots, piece)) <= ripple)
            break;
    }
}

static void take_bends(const Taming *taming) {
    for (size_t i = 0; i < taming->piece_count; i++) {
        Piece piece = taming->pieces[i];
        double h = width(taming->knots, i);
        taming->at[i].bend = 2 * (piece.end - 2 * piece.start) / h / h;
        taming->at[i + 1].bend = 2 * (piece.start - 2 * piece.end) / h / h;
    }
}

static void tame_wild_pieces(const Taming *taming) {
    const Samples *knots = taming->knots;
    double range = samples_range(knots);
    take_bends(taming);
    for (size_t i = 0; i < taming->piece_count; i++)
        if (swing(taming->pieces[i], rise_of(knots, i)) > SWING * range) {
            tame_outwards(taming, i, false, RIPPLE * range);
            tame_outwards(taming, i, true, RIPPLE * range);
        }
    for (size_t i = 0; i < taming->piece_count; i++)
        if (taming->at[i].tamed || taming->at[i + 1].tamed)
            taming->pieces[i] = quintic_piece(knots, taming->at, i);
}

static bool is_finite(const Spline *spline) {
    const double *values = spline->knots->values;
    for (size_t i = 0; i + 1 < spline->knots->count; i++) {
        Piece piece = spline->pieces[i];
        double swings = fabs(piece.start) + fabs(piece.end) + fabs(piece.early) + fabs(piece.late);
        if (!isfinite(8 * (swings + fabs(values[i]) + fabs(values[i + 1]))))
            return false;
    }
    return true;
}

Spline *spline_fit(const Samples *knots, bool cyclic) {
    size_t count = knots->count - 1;
    Spline *spline = memory_array(1, sizeof *spline);
    *spline = (Spline){knots, memory_array(count, sizeof(Piece))};
    Knot *at = fit_cubic(knots, cyclic);
    for (size_t i = 0; i < count; i++)
        spline->pieces[i] = cubic_piece(knots, at, i);
    tame_wild_pieces(&(Taming){knots, at, spline->pieces, count, cyclic});
    free(at);
    if (is_finite(spline))
        return spline;
    spline_free(spline);
    return NULL;
}

void spline_free(Spline *spline) {
    if (spline)
        free(spline->pieces);
    free(spline);
}

bool spline_is_tamed(const Spline *spline) {
    for (size_t i = 0; i + 1 < spline->knots->count; i++)
        if (spline->pieces[i].early != 0 || spline->pieces[i].late != 0)
            return true;
    return false;
}

double spline_evaluate(const Spline *spline, double t) {
    const Samples *knots = spline->knots;
    size_t low = 0, high = knots->count - 1;
    if (t <= knots->t[low])
        return knots->values[low];
    if (t >= knots->t[high])
        return knots->values[high];
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (knots->t[middle] <= t)
            low = middle;
        else
            high = middle;
    }
    double s = (t - knots->t[low]) / width(knots, low);
    return knots->values[low] + height(spline->pieces[low], rise_of(knots, low), s);
}
