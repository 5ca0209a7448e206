// rubato-solve: runs one job in its folder.
#include <stdio.h>

#include "solver/algebra/instruction_set.h"
#include "solver/run/job.h"
#include "solver/run/options.h"

int main(int argc, char **argv) {
    Options options;
    JobExit exit = JOB_EXIT_DONE;
    if (!instruction_set_is_named_rightly()) {
        fputs("rubato-solve: " INSTRUCTION_SET_VARIABLE " must be avx512, avx2 or baseline\n",
              stderr);
        return JOB_EXIT_BAD_INPUT;
    }
    if (options_parse(argc, argv, &options, &exit))
        exit = job_run(&options);
    return (int)exit;
}
