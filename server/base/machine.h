// What this machine, or the container or service that we run in, may use. Everything here blocks.
#pragma once

#include <stdint.h>

// The tightest limits of a process's control groups and those above them; INFINITY for none.
typedef struct {
    double cores, memory_bytes;
} Allowance;

// Reads /proc/self/cgroup and /sys/fs/cgroup under `root`, which is "" but in tests.
Allowance machine_allowance(const char *root);

int machine_cores(void); // whole ones, and at least one
int64_t machine_memory(void);
