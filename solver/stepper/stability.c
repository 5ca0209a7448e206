// Arnoldi's method starts from noise. It shows a flow unstable by converging on a mode that grows.
// That it has found none shows nothing, so stability is shown otherwise. If T had the eigenvalue μ,
// that mode's part in each vector of the basis would follow from its part in the first, by
// Arnoldi's recurrence. The vectors are of size 1; so if the parts grow a millionfold, the noise
// held less than a millionth of that mode, and noise holds more than that of every mode there is.
#include "solver/stepper/stability.h"

enum { MOST_STEPS = 1500, KEPT_MODES = ARNOLDI_DEPTH / 2 };
enum { SUSPECT_NUMBERS = 2 * ARNOLDI_ROWS + 1 };
_Static_assert(sizeof(Suspect) == SUSPECT_NUMBERS * sizeof(double), "it is archived as numbers");
static const double STEP_ACCURACY = 1e-5;
// A flow that merely amplifies what passes through it has false modes with larger residuals.
static const double CONVERGED = 1e-6;
// A mode's part in noise is about 1 / √unknowns, and seldom this many times less.
static const double BAD_LUCK = 100;
// No body sheds vortices that is smaller than this many times viscosity / speed.
static const double SHEDDING_REYNOLDS = 30;
static const double MARGIN = 2;     // on the highest frequency
static const double NEUTRAL = 1e-4; // growth per step that cannot be told from none

// From that at which the fluid crosses the domain, to that at which the fastest fluid turns, or
// passes the domain's breadth.
static PetscErrorCode find_frequencies(Stability *stability, Units units, double breadth,
                                       double *speed) {
    const System *system = stability->tangent.system;
    double acceleration = 0, viscosity = units.kinematic_viscosity;
    if (system->convection)
        PetscCall(
            system->convection(system->context, stability->tangent.base, speed, &acceleration));
    *speed += viscosity / units.length;
    double turning =
        fmin(acceleration / *speed, PetscSqr(*speed) / (SHEDDING_REYNOLDS * viscosity));
    stability->lowest = *speed / units.length;
    stability->highest = MARGIN * fmax(turning, *speed / breadth);
    return 0;
}

static void forget_suspects(Stability *stability) {
    for (int k = 0; k < WATCHED_FREQUENCIES; k++)
        stability->suspects[k] = (Suspect){.parts = {1}, .gain = 1};
}

PetscErrorCode stability_open(const System *system, Newton *newton, Units units, double breadth,
                              double t, Vec state, Stability *stability) {
    Tangent *tangent = &stability->tangent;
    *stability = (Stability){.tangent = {system, newton, state, t, .accuracy = STEP_ACCURACY},
                             .arnoldi = {tangent}};
    Yardstick yardstick;
    PetscInt unknowns;
    double speed = 0;
    PetscCall(find_frequencies(stability, units, breadth, &speed));
    PetscCall(yardstick_create(system, units, &yardstick));
    PetscCall(VecGetSize(state, &unknowns));
    stability->needed_gain = BAD_LUCK * sqrt(unknowns);
    tangent->dt = 1 / sqrt(stability->lowest * stability->highest);
    double size = tangent->sizes[FIELD_VELOCITY] = speed * yardstick.root_volume;
    tangent->sizes[FIELD_PRESSURE] = size * units.density * units.length / tangent->dt;
    tangent->sizes[FIELD_DISPLACEMENT] = size * tangent->dt;
    forget_suspects(stability);
    return tangent_open(tangent);
}

PetscErrorCode stability_close(Stability *stability) {
    PetscCall(arnoldi_release(&stability->arnoldi));
    return tangent_close(&stability->tangent);
}

PetscErrorCode stability_archive(Stability *stability, const Archive *archive) {
    Tangent *tangent = &stability->tangent;
    int knows_drift = tangent->knows_drift;
    PetscCall(archive_integer(archive, "stability_steps", &stability->steps));
    PetscCall(archive_integer(archive, "shortenings", &tangent->shortenings));
    PetscCall(archive_number(archive, "tangent_dt", &tangent->dt));
    if (stability->steps == 0)
        return 0;
    PetscCall(archive_integer(archive, "knows_drift", &knows_drift));
    tangent->knows_drift = knows_drift;
    PetscCall(archive_vector(archive, "drift", tangent->drift));
    PetscCall(archive->numbers(archive->context, "suspects", (double *)stability->suspects,
                               WATCHED_FREQUENCIES * SUSPECT_NUMBERS));
    return arnoldi_archive(&stability->arnoldi, archive);
}

// The same on any run, and about as large in every cell as the flow's speed.
static PetscErrorCode make_noise(const Tangent *tangent, Vec noise) {
    const PetscInt *range = &tangent->system->field_start[FIELD_VELOCITY];
    PetscRandom random;
    double *values;
    PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)noise), &random));
    PetscCall(PetscRandomSetType(random, PETSCRANDER48));
    PetscCall(PetscRandomSetInterval(random, -1, 1));
    PetscCall(VecZeroEntries(noise));
    PetscCall(VecGetArray(noise, &values));
    for (PetscInt i = range[0]; i < range[1]; i++)
        PetscCall(PetscRandomGetValueReal(random, &values[i]));
    PetscCall(VecRestoreArray(noise, &values));
    return PetscRandomDestroy(&random);
}

static PetscErrorCode start(Stability *stability, Failure *failure) {
    Vec noise;
    PetscCall(VecDuplicate(stability->tangent.base, &noise));
    PetscCall(make_noise(&stability->tangent, noise));
    PetscCall(arnoldi_start(&stability->arnoldi, noise, &(double){0}, failure));
    return VecDestroy(&noise);
}

// They lie closer together at low frequencies, from 0 on.
static double complex suspect_multiplier(const Stability *stability, int k) {
    double frequency = stability->highest * PetscSqr((double)k / (WATCHED_FREQUENCIES - 1));
    return 1 / (1 - I * frequency * stability->tangent.dt);
}

static void follow_suspects(Stability *stability) {
    int last = stability->arnoldi.count - 1;
    const double *column = stability->arnoldi.matrix[last];
    for (int k = 0; k < WATCHED_FREQUENCIES; k++) {
        Suspect *suspect = &stability->suspects[k];
        if (suspect->gain >= stability->needed_gain)
            continue;
        double complex part = suspect_multiplier(stability, k) * suspect->parts[last];
        double norm = 0;
        for (int i = 0; i <= last; i++) {
            part -= column[i] * suspect->parts[i];
            norm = hypot(norm, cabs(suspect->parts[i]));
        }
        suspect->parts[last + 1] = part / fmax(column[last + 1], PETSC_MACHINE_EPSILON);
        suspect->gain = fmax(suspect->gain, hypot(norm, cabs(suspect->parts[last + 1])));
    }
}

double stability_doubt(const Stability *stability) {
    double doubt = 1;
    for (int k = 0; k < WATCHED_FREQUENCIES; k++)
        doubt = fmax(doubt, stability->needed_gain / stability->suspects[k].gain);
    return doubt;
}

// λ dt, from the multiplier of a step.
static double complex exponent(double complex multiplier) {
    return 1 - 1 / multiplier;
}

static bool grows(double complex multiplier) {
    return creal(exponent(multiplier)) > NEUTRAL;
}

// The fastest of the modes that are sure to grow, or -1.
static int find_growing(const Stability *stability, const Ritz *ritz) {
    int found = -1;
    double fastest = 0;
    for (int j = 0; j < stability->arnoldi.count; j++) {
        double complex multiplier = ritz->values[j];
        if (grows(multiplier) && ritz->residuals[j] < CONVERGED * PetscSqr(cabs(multiplier)) &&
            cimag(multiplier) >= 0 && creal(exponent(multiplier)) > fastest) {
            fastest = creal(exponent(multiplier));
            found = j;
        }
    }
    return found;
}

static void judge(Stability *stability, const Ritz *ritz) {
    int growing = find_growing(stability, ritz);
    bool suspicious = stability_doubt(stability) > 1;
    for (int j = 0; j < stability->arnoldi.count; j++)
        suspicious |= grows(ritz->values[j]) &&
                      cabs(exponent(ritz->values[j])) < stability->highest * stability->tangent.dt;
    if (growing >= 0) {
        stability->verdict = STABILITY_UNSTABLE;
        stability->rate = exponent(ritz->values[growing]) / stability->tangent.dt;
    } else if (!suspicious) {
        stability->verdict = STABILITY_STABLE;
    } else if (stability->steps >= MOST_STEPS) {
        stability->verdict = STABILITY_UNDECIDED;
    }
}

// Modes that decay have multipliers within the circle through 0 and 1, and stiff ones near 0.
static double interest(double complex multiplier) {
    return cabs(multiplier - 0.5) + 0.3 * cabs(multiplier);
}

// Conjugates are equally interesting, and so stay together.
static int choose_modes(int count, const Ritz *ritz, SmallMatrix kept) {
    int chosen = 0;
    for (int j = 0; j < count; j++) {
        int better = 0;
        for (int i = 0; i < count; i++)
            better += interest(ritz->values[i]) > interest(ritz->values[j]);
        if (better < KEPT_MODES && chosen <= KEPT_MODES)
            memcpy(kept[chosen++], ritz->vectors[j], sizeof *kept);
    }
    return chosen;
}

static PetscErrorCode restart(Stability *stability, const Ritz *ritz) {
    SmallMatrix kept;
    int length = stability->arnoldi.count, count = choose_modes(length, ritz, kept);
    PetscCall(arnoldi_restart(&stability->arnoldi, count, kept));
    for (int k = 0; k < WATCHED_FREQUENCIES; k++) {
        Suspect old = stability->suspects[k], *suspect = &stability->suspects[k];
        *suspect = (Suspect){.gain = old.gain};
        for (int j = 0; j < count; j++)
            for (int i = 0; i < length; i++)
                suspect->parts[j] += kept[j][i] * old.parts[i];
        suspect->parts[count] = old.parts[length];
    }
    return 0;
}

PetscErrorCode stability_advance(Stability *stability) {
    Failure failure = {0};
    if (stability->steps++ == 0)
        PetscCall(start(stability, &failure));
    if (!failure_occurred(&failure))
        PetscCall(arnoldi_extend(&stability->arnoldi, &failure));
    if (failure_occurred(&failure)) {
        stability->steps = 0;
        forget_suspects(stability);
        if (!tangent_shorten(&stability->tangent))
            stability->verdict = STABILITY_UNDECIDED;
        return 0;
    }
    Ritz ritz;
    follow_suspects(stability);
    PetscCall(arnoldi_ritz(&stability->arnoldi, &ritz));
    judge(stability, &ritz);
    bool full = stability->arnoldi.count == ARNOLDI_DEPTH;
    return full && stability->verdict == STABILITY_OPEN ? restart(stability, &ritz) : 0;
}

PetscErrorCode stability_mode(const Stability *stability, Vec mode) {
    Ritz ritz;
    PetscCall(arnoldi_ritz(&stability->arnoldi, &ritz));
    int growing = find_growing(stability, &ritz);
    PetscCheck(growing >= 0, PETSC_COMM_SELF, PETSC_ERR_PLIB, "no mode grows");
    return arnoldi_combine(&stability->arnoldi, ritz.vectors[growing], mode);
}
