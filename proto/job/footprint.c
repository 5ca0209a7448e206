// The constants are fitted to workers' peaks; docs/operations.md has the range and the errors.
#include "proto/job/footprint.h"

#include <math.h>

static const double RANK_BYTES = 46e6; // the program and its libraries
// The factors of a planar problem grow as n log n. A solid's displacement couples more thinly.
static const double FLOW_BYTES = 125, FSI_BYTES = 100; // for each n log2 n
static const double REFERENCE_SHARE = 0.6;             // it has factors of its own
static const double MESH_COPY_BYTES = 330;             // for each unknown, on each further rank

int64_t job_memory_estimate(const Spec *spec, const Domain *domain) {
    double unknowns = (double)domain->unknowns;
    double solving = (spec->has_solid ? FSI_BYTES : FLOW_BYTES) * unknowns * log2(unknowns);
    if (spec->time.reference_dt > 0)
        solving *= 1 + REFERENCE_SHARE;
    return (int64_t)(solving + RANK_BYTES * spec->ranks +
                     MESH_COPY_BYTES * unknowns * (spec->ranks - 1));
}
