// The limits of control groups, as containers and systemd lay them out.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"
#include "server/base/folder.h"
#include "server/base/machine.h"

// `files` has a path and its text in turn, and ends with NULL.
static Allowance allowance_with(const char *const *files) {
    char root[] = "/tmp/rubato-machine-XXXXXX";
    assert_non_null(mkdtemp(root));
    for (; *files; files += 2) {
        char *path = memory_format("%s/%s", root, files[0]), *slash = strrchr(path, '/');
        *slash = '\0';
        assert_true(folder_create(path));
        *slash = '/';
        assert_true(file_replace(path, files[1], strlen(files[1])));
        free(path);
    }
    Allowance allowance = machine_allowance(root);
    folder_remove(root);
    return allowance;
}

#define ALLOWANCE(...) allowance_with((const char *[]){"proc/self/cgroup", __VA_ARGS__, NULL})

static void a_container_of_version_2(void **state) {
    (void)state;
    Allowance found = ALLOWANCE("0::/\n", "sys/fs/cgroup/cpu.max", "250000 100000\n",
                                "sys/fs/cgroup/memory.max", "8000000000\n");
    assert_true(found.cores == 2.5 && found.memory_bytes == 8e9);
}

static void the_tightest_group_above_a_service_counts(void **state) {
    (void)state;
    Allowance found = ALLOWANCE("0::/lab.slice/rubato.service\n", "sys/fs/cgroup/lab.slice/cpu.max",
                                "400000 100000\n", "sys/fs/cgroup/lab.slice/memory.max", "max\n",
                                "sys/fs/cgroup/lab.slice/rubato.service/cpu.max", "max 100000\n",
                                "sys/fs/cgroup/lab.slice/rubato.service/memory.max", "1000\n",
                                "sys/fs/cgroup/other.slice/cpu.max", "100000 100000\n");
    assert_true(found.cores == 4 && found.memory_bytes == 1000);
}

static void a_container_of_version_1_sees_its_group_at_the_top(void **state) {
    (void)state;
    Allowance found = ALLOWANCE("4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n",
                                "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "150000\n",
                                "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n",
                                "sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n");
    assert_true(found.cores == 3 && found.memory_bytes == 2000);
}

static void no_limit_is_none(void **state) {
    (void)state;
    Allowance found = ALLOWANCE("1:cpu:/\nnonsense\n0::/\n", "sys/fs/cgroup/cpu/cpu.cfs_quota_us",
                                "-1\n", "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    assert_true(isinf(found.cores) && isinf(found.memory_bytes));
    assert_true(isinf(machine_allowance("/nowhere").cores));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_container_of_version_2),
        cmocka_unit_test(the_tightest_group_above_a_service_counts),
        cmocka_unit_test(a_container_of_version_1_sees_its_group_at_the_top),
        cmocka_unit_test(no_limit_is_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
