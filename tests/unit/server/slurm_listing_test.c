// Reading squeue's output, in the states that a one-node cluster is hard to bring into.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "server/queue/slurm_listing.h"

static WorkerState state_in(const char *listing) {
    return slurm_listing_find(listing, "abc", "7").state;
}

static void only_a_final_state_means_gone(void **state) {
    (void)state;
    assert_int_equal(state_in("rubato-abc|7|PENDING|Nodes required are DOWN\n"), WORKER_WAITING);
    assert_int_equal(state_in("rubato-abc|7|REQUEUE_HOLD|\n"), WORKER_WAITING);
    assert_int_equal(state_in("rubato-abc|7|SUSPENDED|None\n"), WORKER_ALIVE);
    assert_int_equal(state_in("rubato-abc|7|COMPLETING|TimeLimit\n"), WORKER_ALIVE);
    assert_int_equal(state_in("rubato-abc|7|NOT_INVENTED_YET|None"), WORKER_ALIVE);
    assert_int_equal(state_in("rubato-abc|7|NODE_FAIL|NodeDown\n"), WORKER_GONE);
}

static void other_jobs_are_ignored(void **state) {
    (void)state;
    assert_int_equal(state_in(""), WORKER_GONE);
    assert_int_equal(state_in("rubato-abcd|7|RUNNING|None\n\nabc|7|RUNNING|None\nrubato-abc\n"
                              "|7|RUNNING|None\nrubato-ab|8|RUNNING|None\n"),
                     WORKER_GONE);
}

static void any_live_submission_counts(void **state) {
    (void)state;
    const char *listing = "rubato-abc|9|PENDING|Dependency\nrubato-abc|7|FAILED|NonZeroExitCode\n"
                          "rubato-abc|8|RUNNING|None\n";
    SlurmFinding found = slurm_listing_find(listing, "abc", NULL);
    assert_int_equal(found.state, WORKER_ALIVE);
    assert_string_equal(found.id, "8");
    assert_int_equal(state_in("rubato-abc|9|PENDING|None\nrubato-abc|7|FAILED|None\n"),
                     WORKER_WAITING);
}

static void an_earlier_submission_lends_no_cause(void **state) {
    (void)state;
    const char *listing = "rubato-abc|6|TIMEOUT|TimeLimit\nrubato-abc|7|OUT_OF_MEMORY|None\n";
    SlurmFinding found = slurm_listing_find(listing, "abc", "7");
    assert_string_equal(found.limit, "memory_limit");
    assert_string_equal(found.cause, "Slurm job 7 reached the cluster's memory limit");
    assert_string_equal(slurm_listing_find(listing, "abc", "6").limit, "wall_time_limit");
    assert_null(slurm_listing_find(listing, "abc", "8").limit);
    assert_null(slurm_listing_find(listing, "abc", NULL).limit);
}

static void only_a_limit_on_each_job_never_passes(void **state) {
    (void)state;
    SlurmFinding found =
        slurm_listing_find("rubato-abc|7|PENDING|PartitionNodeLimit\n", "abc", "7");
    assert_false(found.never_starts || found.misfits);
    assert_string_equal(found.reason, "PartitionNodeLimit");
    found = slurm_listing_find("rubato-abc|7|PENDING|PartitionConfig\n", "abc", "7");
    assert_true(found.misfits && !found.never_starts);
    assert_false(
        slurm_listing_find("rubato-abc|7|PENDING|QOSMaxJobsPerUserLimit", "abc", "7").never_starts);
    assert_true(
        slurm_listing_find("rubato-abc|7|PENDING|AssocMaxMemPerJob", "abc", "7").never_starts);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_final_state_means_gone),
        cmocka_unit_test(only_a_limit_on_each_job_never_passes),
        cmocka_unit_test(other_jobs_are_ignored),
        cmocka_unit_test(any_live_submission_counts),
        cmocka_unit_test(an_earlier_submission_lends_no_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
