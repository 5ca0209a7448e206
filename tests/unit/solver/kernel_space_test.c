#define GEOMETRY GEOMETRY_SPACE
#include "tests/unit/solver/kernel_checks.h"

int main(void) {
    return check_kernels();
}
