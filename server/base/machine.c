// libuv 1.44 knows no quota of processor time, and a limit on memory only in cgroups version 1.
#include "server/base/machine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"

enum { FILE_LIMIT = 64 << 10 };

static char *read_text(const char *folder, const char *name) {
    size_t size = 0;
    char *path = memory_format("%s/%s", folder, name), *text = file_read(path, FILE_LIMIT, &size);
    free(path);
    return text;
}

// The file's first number, over its second if it has one. NAN if it is missing, "max" or -1.
static double read_limit(const char *folder, const char *name) {
    char *text = read_text(folder, name), *rest = NULL;
    double first = strtod(text ? text : "", &rest), second = strtod(rest, NULL);
    free(text);
    return first > 0 ? first / fmax(second, 1) : NAN;
}

// Either version's files; fmin() passes over those that are not there.
static void tighten(Allowance *allowance, const char *folder) {
    double quota = read_limit(folder, "cpu.cfs_quota_us") / read_limit(folder, "cpu.cfs_period_us");
    double memory =
        fmin(read_limit(folder, "memory.max"), read_limit(folder, "memory.limit_in_bytes"));
    allowance->cores = fmin(allowance->cores, fmin(read_limit(folder, "cpu.max"), quota));
    allowance->memory_bytes = fmin(allowance->memory_bytes, memory);
}

// A line is "NUMBER:CONTROLLERS:PATH", with no controllers in version 2. A container may be told
// its path on the host while it sees only its own group, at the top; the way up comes to that too.
static void follow_line(Allowance *allowance, const char *root, char *line) {
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (!line)
        return;
    char *folder = memory_format("%s/sys/fs/cgroup/%s%s/", root, controllers, line);
    const char *top = folder + strlen(folder) - strlen(line) - 1;
    for (char *slash; (slash = strrchr(top, '/'));) {
        *slash = '\0';
        tighten(allowance, folder);
    }
    free(folder);
}

Allowance machine_allowance(const char *root) {
    Allowance allowance = {INFINITY, INFINITY};
    char *groups = read_text(root, "proc/self/cgroup");
    for (char *rest = groups; rest;)
        follow_line(&allowance, root, strsep(&rest, "\n"));
    free(groups);
    return allowance;
}

int machine_cores(void) {
    return (int)fmax(fmin(machine_allowance("").cores, uv_available_parallelism()), 1);
}

int64_t machine_memory(void) {
    return (int64_t)fmin(machine_allowance("").memory_bytes, (double)uv_get_total_memory());
}
