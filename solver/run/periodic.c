#include "solver/run/periodic.h"

#include "proto/job/json_text.h"

static const double LATE_CYCLE = 1e4; // by which any ramp is over

void periodic_check_data(const TimeSpec *time, const Forcing *forcing, Failure *failure) {
    double late = LATE_CYCLE * time->period;
    const Signal *stray = forcing_find_change(forcing, late, late + time->period, time->period,
                                              time->cycle_tolerance);
    if (!stray)
        return;
    failure_set(failure, FAILURE_FATAL, "not_periodic",
                "No cycle can repeat the last, since %s%s%s does not repeat with the period of "
                "%.10g. Give `time.period` the period of the data, with all its digits, and give "
                "each waveform its `period`.",
                stray->name ? "the value on \"" : "the body force", stray->name ? stray->name : "",
                stray->name ? "\"" : "", time->period);
}

static json_t *with_differences(const Cycles *cycles, json_t *fields) {
    json_t *differences = json_object();
    for (int f = 0; f < cycles->sizes.system->field_count && f < FIELD_COUNT; f++)
        json_object_set_new(differences, field_name(f),
                            json_real_or_null(cycles->last.differences[f]));
    json_object_set_new(fields, "difference", json_real_or_null(cycles_difference(cycles)));
    json_object_set_new(fields, "differences", differences);
    return fields;
}

void periodic_announce(const Cycles *cycles, Journal *journal) {
    json_t *fields = json_pack("{si sf sb}", "cycle", cycles->last.number, "t",
                               stepper_time(cycles->stepper), "accelerated", cycles->last.leapt);
    journal_event(journal, "cycle", with_differences(cycles, fields));
}

void periodic_warn(const Cycles *cycles, Journal *journal) {
    if (cycles_have_settled(cycles))
        return;
    const TimeSpec *time = cycles->options;
    journal_warn(
        journal, "not_periodic",
        "The run has not settled in %d cycles: the last differs from the one before by "
        "%.2g and is estimated to be %.2g from the settled one, where `cycle_tolerance` is "
        "%g. %sIf the differences still fall, resume the job with a later `end`. If not, "
        "the flow differs from cycle to cycle%s.",
        cycles->last.number, cycles_difference(cycles),
        fmax(cycles->last.remaining, cycles_difference(cycles)), time->cycle_tolerance,
        cycles->last.data_repeat ? "" : "The data are still changing. ",
        time->dt > 0 ? "" : ", or the steps' errors do, and need to be smaller");
}

json_t *periodic_summary(const Cycles *cycles) {
    int count = cycles->last.number;
    return with_differences(
        cycles, json_pack("{sb si s[ff]}", "converged", cycles_have_settled(cycles), "cycles",
                          count, "window", time_after_cycles(cycles->options, count - 1),
                          time_after_cycles(cycles->options, count)));
}
