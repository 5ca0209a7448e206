#include "solver/run/tally.h"

#include "solver/algebra/phase.h"

static void add_cost(Costs *costs, const Estimate *estimate) {
    if (!estimate->present)
        return;
    double deviation = estimate->seconds - costs->mean;
    costs->count++;
    costs->mean += deviation / costs->count;
    costs->squares += deviation * (estimate->seconds - costs->mean);
}

void tally_add(Tally *tally, Estimator estimator, const Attempt *attempt) {
    tally->rejected += !attempt->accepted;
    tally->forced += attempt->forced;
    add_cost(estimator == ESTIMATOR_IMPLICIT ? &tally->implicit : &tally->li, &attempt->estimate);
    if (estimator == ESTIMATOR_BOTH)
        add_cost(&tally->implicit, &attempt->implicit);
}

static NewtonWork total_work(const Tally *tally, const Stepper *stepper) {
    NewtonWork work = stepper_work(stepper);
    work.factorizations += tally->earlier_work.factorizations;
    work.solves += tally->earlier_work.solves;
    work.linear_iterations += tally->earlier_work.linear_iterations;
    return work;
}

void tally_begin_pass(Tally *tally, const Stepper *stepper) {
    *tally = (Tally){.earlier_work = total_work(tally, stepper),
                     .earlier_seconds = tally->earlier_seconds,
                     .started = tally->started};
}

double tally_wall_seconds(const Tally *tally) {
    return tally->earlier_seconds + phase_clock() - tally->started;
}

static PetscErrorCode archive_costs(const Archive *archive, const char *name, Costs *costs) {
    double values[] = {costs->count, costs->mean, costs->squares};
    PetscCall(archive->numbers(archive->context, name, values, PETSC_STATIC_ARRAY_LENGTH(values)));
    *costs = (Costs){values[0], values[1], values[2]};
    return 0;
}

PetscErrorCode tally_archive(Tally *tally, const Archive *archive) {
    double seconds = tally_wall_seconds(tally);
    PetscCall(archive_number(archive, "wall_seconds", &seconds));
    if (archive->loading)
        tally->earlier_seconds = seconds;
    PetscCall(archive_integer(archive, "rejected", &tally->rejected));
    PetscCall(archive_integer(archive, "forced", &tally->forced));
    PetscCall(archive_integer(archive, "factorizations", &tally->earlier_work.factorizations));
    PetscCall(archive_integer(archive, "solves", &tally->earlier_work.solves));
    PetscCall(archive_number(archive, "linear_iterations", &tally->earlier_work.linear_iterations));
    PetscCall(archive_costs(archive, "li_seconds", &tally->li));
    return archive_costs(archive, "implicit_seconds", &tally->implicit);
}

static void describe_costs(json_t *estimators, const char *name, const Costs *costs) {
    if (costs->count == 0)
        return;
    double spread = sqrt(fmax(0, costs->squares) / fmax(1, costs->count - 1));
    json_object_set_new(estimators, name,
                        json_pack("{si sf sf sf}", "count", (int)costs->count, "total",
                                  costs->count * costs->mean, "mean", costs->mean, "std", spread));
}

json_t *tally_summary(const Tally *tally, const Stepper *stepper) {
    json_t *estimators = json_object(), *phases = json_object();
    describe_costs(estimators, "li", &tally->li);
    describe_costs(estimators, "implicit", &tally->implicit);
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        json_object_set_new(phases, phase_name(phase), json_real(phase_seconds(phase)));
    NewtonWork work = total_work(tally, stepper);
    return json_pack("{si si si si si sI sf so so}", "steps", stepper_step(stepper), "rejected",
                     tally->rejected, "forced", tally->forced, "factorizations",
                     work.factorizations, "solves", work.solves, "linear_iterations",
                     (json_int_t)work.linear_iterations, "wall_seconds", tally_wall_seconds(tally),
                     "estimator_seconds", estimators, "phase_seconds", phases);
}
