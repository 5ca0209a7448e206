#include "solver/run/launcher.h"

#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <unistd.h>

#include "proto/base/memory.h"

enum { LONGEST_DETENTION_SECONDS = 300 }; // should the ranks hang

static volatile sig_atomic_t launcher; // its pid, while it may be detained
static volatile sig_atomic_t detained;
static int *ranks, rank_count; // their pids

PetscErrorCode launcher_watch(void) {
    const char *here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &rank_count));
    if (!here || strtol(here, NULL, 10) != rank_count)
        return 0;
    int own = getpid();
    ranks = memory_array((size_t)rank_count, sizeof *ranks);
    PetscCallMPI(MPI_Allgather(&own, 1, MPI_INT, ranks, 1, MPI_INT, PETSC_COMM_WORLD));
    launcher = getppid();
    return 0;
}

// mpirun also ends the job when one rank has died, and then no checkpoint can be written.
static bool all_ranks_live(void) {
    for (int i = 0; i < rank_count; i++)
        if (kill(ranks[i], 0) != 0)
            return false;
    return true;
}

// When one end of a pipe closes, the kernel signals the owner of the other. So mpirun goes on
// however this process ends, even by SIGKILL.
static bool continue_on_exit(pid_t pid) {
    int ends[2];
    bool arranged = pipe2(ends, O_CLOEXEC) == 0;
    for (int i = 0; arranged && i < 2; i++)
        arranged = fcntl(ends[i], F_SETOWN, pid) == 0 && fcntl(ends[i], F_SETSIG, SIGCONT) == 0 &&
                   fcntl(ends[i], F_SETFL, O_ASYNC) == 0;
    return arranged;
}

static void on_deadline(int number) {
    (void)number;
    launcher_release();
}

void launcher_detain(pid_t sender) {
    if (!launcher || sender != launcher || detained || !all_ranks_live() ||
        !continue_on_exit(sender))
        return;
    detained = true;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_deadline, .sa_flags = SA_RESTART},
              NULL);
    alarm(LONGEST_DETENTION_SECONDS);
    kill(sender, SIGSTOP);
}

void launcher_release(void) {
    pid_t pid = launcher;
    launcher = 0;
    if (pid && detained)
        kill(pid, SIGCONT);
}
