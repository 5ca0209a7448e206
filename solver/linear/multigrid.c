// One cycle of hypre's algebraic multigrid, for a matrix like a Laplacian.
#include "proto/base/memory.h"
#include "solver/linear/library.h"

static PetscErrorCode set_up(Inverse *inverse, Mat matrix, bool *singular) {
    static const Option options[] = {
        {"-pressure_pc_type", "hypre"},
        {"-pressure_pc_hypre_boomeramg_coarsen_type", "HMIS"},
        {"-pressure_pc_hypre_boomeramg_interp_type", "ext+i"},
        {"-pressure_pc_hypre_boomeramg_P_max", "4"},
        {"-pressure_pc_hypre_boomeramg_strong_threshold", "0.25"},
        {"-pressure_pc_hypre_boomeramg_no_CF", "1"},
        {"-pressure_pc_hypre_boomeramg_relax_type_down", "l1-Gauss-Seidel"},
        {"-pressure_pc_hypre_boomeramg_relax_type_up", "backward-l1-Gauss-Seidel"},
        {0},
    };
    Library *library = (Library *)inverse;
    *singular = false;
    PetscCall(library_begin(library, matrix, options));
    PetscCall(PCSetOptionsPrefix(library->pc, "pressure_"));
    PetscCall(PCSetFromOptions(library->pc));
    return PCSetUp(library->pc);
}

Inverse *inverse_multigrid(void) {
    Library *library = memory_array(1, sizeof *library);
    library->interface = library_interface(set_up);
    return &library->interface;
}
