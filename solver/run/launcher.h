// Keeps mpirun from killing the ranks before their checkpoint.
//
// On SIGTERM or Ctrl-C, Open MPI's mpirun sends its ranks SIGTERM and, a second later, SIGKILL. A
// step and a checkpoint may take far longer, and the ranks cannot change that delay or outlive
// mpirun. So they suspend it until they have ended. That is done only where all share one machine.
#pragma once

#include <petscsys.h>
#include <sys/types.h>

// Collective. From here on the ranks need nothing of mpirun until launcher_release().
PetscErrorCode launcher_watch(void);

// For the handler of a SIGTERM that `sender` sent.
void launcher_detain(pid_t sender);

void launcher_release(void);
