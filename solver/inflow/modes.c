#include "solver/inflow/modes.h"

#include <petscsys.h>

#include <petscblaslapack.h> // needs petscsys.h first

#include "proto/base/memory.h"

// The modes are those of a Krylov space, which gives the response to Q as a Padé approximant. The
// initial speeds get a space of their own.
enum { DRIVEN_MODES = 40, INITIAL_MODES = 24, MOST_MODES = DRIVEN_MODES + INITIAL_MODES };
enum { STATIONS = 4096 }; // in the run, at which the amplitudes are kept
static const double NOTHING_NEW = 1e-10;
// Of the misfit of Q, times the share that its piece has of the way between two stations.
static const double TOLERANCE = 1e-10;

typedef struct {
    double of[MOST_MODES];
} Amplitudes;

struct Modes {
    const Section *section;
    const double *steady;
    FlowRate rate;
    double size; // of the rate
    int count;
    double *shapes[MOST_MODES]; // orthonormal over the section
    double decays[MOST_MODES], drives[MOST_MODES];
    double spacing; // of the stations
    Amplitudes *stations;
    size_t station_count;
};

static void remove_flow(const Modes *modes, double *speeds) {
    const Section *section = modes->section;
    section_add(section, speeds, -section_dot(section, section->flows, speeds), modes->steady);
}

// Leaves the mass rows of what remains in `rows`, and returns whether that is more than round-off.
static bool orthonormalise(const Modes *modes, double *shape, double *rows) {
    const Section *section = modes->section;
    section_mass(section, shape, rows);
    double before = sqrt(section_dot(section, shape, rows));
    for (int pass = 0; pass < 2; pass++) {
        remove_flow(modes, shape);
        section_mass(section, shape, rows);
        for (int k = 0; k < modes->count; k++)
            section_add(section, shape, -section_dot(section, modes->shapes[k], rows),
                        modes->shapes[k]);
    }
    section_mass(section, shape, rows);
    double after = sqrt(section_dot(section, shape, rows));
    if (!(after > NOTHING_NEW * before))
        return false;
    for (int i = 0; i < section->node_count; i++) {
        shape[i] /= after;
        rows[i] /= after;
    }
    return true;
}

// Takes over `shape`, the first of the sequence.
static void add_krylov_space(Modes *modes, SectionFactors *factors, double *shape, int most) {
    double *rows = section_array(modes->section);
    for (int i = 0; i < most && orthonormalise(modes, shape, rows); i++) {
        modes->shapes[modes->count++] = shape;
        shape = section_copy(modes->section, rows);
        section_solve(factors, shape, 0);
    }
    free(shape);
    free(rows);
}

static void span_modes(Modes *modes, const double *initial) {
    const Section *section = modes->section;
    SectionFactors *factors = section_factor(section, 0, NULL);
    double *response = section_array(section);
    section_mass(section, modes->steady, response);
    section_solve(factors, response, 0);
    // With a single free node there are no modes, and the response is nothing but round-off.
    int free_nodes = 0;
    for (int i = 0; i < section->node_count; i++)
        free_nodes += !section->pinned[i];
    add_krylov_space(modes, factors, response, PetscMin(DRIVEN_MODES, free_nodes - 1));
    add_krylov_space(modes, factors, section_copy(section, initial),
                     PetscMin(INITIAL_MODES, free_nodes - 1 - modes->count));
    section_release(factors);
}

// Turns the shapes so that viscosity couples none to another.
static void separate_modes(Modes *modes, double viscosity) {
    const Section *section = modes->section;
    double turn[MOST_MODES][MOST_MODES], work[3 * MOST_MODES], *rows = section_array(section);
    for (int k = 0; k < modes->count; k++) {
        section_stress(section, NULL, modes->shapes[k], rows);
        for (int j = 0; j < modes->count; j++)
            turn[k][j] = viscosity * section_dot(section, modes->shapes[j], rows);
    }
    free(rows);
    PetscBLASInt count = modes->count, stride = MOST_MODES, work_size = 3 * MOST_MODES, status;
    LAPACKsyev_("V", "U", &count, *turn, &stride, modes->decays, work, &work_size, &status);
    PetscCheckAbort(status == 0, PETSC_COMM_SELF, PETSC_ERR_LIB, "no modes of the inlet");
    for (int i = 0; i < section->node_count; i++) {
        double turned[MOST_MODES] = {0};
        for (int k = 0; k < modes->count; k++)
            for (int j = 0; j < modes->count; j++)
                turned[k] += turn[k][j] * modes->shapes[j][i];
        for (int k = 0; k < modes->count; k++)
            modes->shapes[k][i] = turned[k];
    }
}

static void project(const Modes *modes, const double *speeds, double *amplitudes) {
    double *rows = section_array(modes->section);
    section_mass(modes->section, speeds, rows);
    for (int k = 0; k < modes->count; k++)
        amplitudes[k] = section_dot(modes->section, modes->shapes[k], rows);
    free(rows);
}

// Over a time in which Q is the quadratic through three evenly spaced values.
static void cross_piece(const Modes *modes, double duration, const double *flows, Amplitudes *now) {
    double slope = 4 * (flows[1] - flows[0]) - (flows[2] - flows[0]);
    double bend = 4 * ((flows[2] - flows[1]) - (flows[1] - flows[0]));
    for (int k = 0; k < modes->count; k++) {
        double z = modes->decays[k] * duration;
        // The means of exp(−z s) and of (1 − s) exp(−z s), for s from 0 to 1.
        double second =
            z < 1e-3 ? 0.5 - z * (1 - z * (1 - z / 5) / 4) / 6 : (z + expm1(-z)) / (z * z);
        double first = 1 - z * second;
        now->of[k] = exp(-z) * now->of[k] - modes->drives[k] * (first * slope + second * bend);
    }
}

// Pieces are halved until a quadratic fits, which also finds the jumps and kinks of Q.
static Amplitudes advance(const Modes *modes, Amplitudes now, double t, double end,
                          Failure *failure) {
    for (double duration = end - t; t < end && !failure_occurred(failure);) {
        double next = fmin(end, fmax(t + duration, nextafter(t, end))), flows[5];
        double size = modes->size;
        for (int i = 0; i < 5; i++) {
            flows[i] = flow_rate_at(modes->rate, i < 4 ? t + i * (next - t) / 4 : next, failure);
            size = fmax(size, fabs(flows[i]));
        }
        double misfit = fmax(fabs(flows[1] - (3 * flows[0] + 6 * flows[2] - flows[4]) / 8),
                             fabs(flows[3] - (3 * flows[4] + 6 * flows[2] - flows[0]) / 8));
        if (misfit * duration > TOLERANCE * size * modes->spacing) {
            duration /= 2;
            continue;
        }
        cross_piece(modes, (next - t) / 2, flows, &now);
        cross_piece(modes, (next - t) / 2, flows + 2, &now);
        t = next;
        duration *= 2;
    }
    return now;
}

static Amplitudes amplitudes_at(Modes *modes, double t, Failure *failure) {
    size_t last = (size_t)(fmax(t, 0) / modes->spacing);
    if (last >= modes->station_count)
        modes->stations = memory_resize(modes->stations, last + 1, sizeof(Amplitudes));
    for (size_t i = modes->station_count; i <= last; i++) {
        modes->stations[i] =
            advance(modes, modes->stations[i - 1], (double)(i - 1) * modes->spacing,
                    (double)i * modes->spacing, failure);
        if (failure_occurred(failure))
            return (Amplitudes){0};
        modes->station_count++;
    }
    return advance(modes, modes->stations[last], (double)last * modes->spacing, t, failure);
}

// What one period adds to the amplitudes makes up for their decay.
static Amplitudes periodic_start(Modes *modes, double period) {
    Amplitudes start = amplitudes_at(modes, period, &(Failure){0});
    modes->station_count = 1;
    for (int k = 0; k < modes->count; k++)
        start.of[k] /= -expm1(-modes->decays[k] * period);
    return start;
}

// A sudden change of the flow rate moves the fluid as a plug, which has no part along any mode.
static Amplitudes given_start(const Modes *modes, const double *initial) {
    Amplitudes start = {0};
    project(modes, initial, start.of);
    double flow = flow_rate_at(modes->rate, 0, &(Failure){0});
    for (int k = 0; k < modes->count; k++)
        start.of[k] -= flow * modes->drives[k];
    return start;
}

Modes *modes_create(const Spec *spec, const Section *section, FlowRate rate, const double *steady,
                    const double *initial) {
    Modes *modes = memory_array(1, sizeof *modes);
    *modes = (Modes){.section = section,
                     .steady = steady,
                     .rate = rate,
                     .size = flow_rate_size(rate, &spec->time),
                     .spacing = spec->time.end / STATIONS,
                     .stations = memory_array(1, sizeof(Amplitudes)),
                     .station_count = 1};
    span_modes(modes, initial);
    separate_modes(modes, spec->fluid.kinematic_viscosity);
    project(modes, steady, modes->drives);
    Amplitudes start = flow_rate_repeats(rate, &spec->time)
                           ? periodic_start(modes, spec->time.period)
                           : given_start(modes, initial);
    modes->stations[0] = start;
    return modes;
}

void modes_destroy(Modes *modes) {
    if (!modes)
        return;
    for (int k = 0; k < modes->count; k++)
        free(modes->shapes[k]);
    free(modes->stations);
    free(modes);
}

void modes_find_speeds(Modes *modes, double t, double *speeds, Failure *failure) {
    Amplitudes amplitudes = amplitudes_at(modes, t, failure);
    double flow = flow_rate_at(modes->rate, t, failure);
    for (int i = 0; i < modes->section->node_count; i++)
        speeds[i] = flow * modes->steady[i];
    for (int k = 0; k < modes->count; k++)
        section_add(modes->section, speeds, amplitudes.of[k], modes->shapes[k]);
}
