#define GEOMETRY GEOMETRY_PLANE
#include "tests/unit/solver/kernel_checks.h"

int main(void) {
    return check_kernels();
}
