#define GEOMETRY GEOMETRY_REVOLVED
#include "tests/unit/solver/kernel_checks.h"

int main(void) {
    return check_kernels();
}
