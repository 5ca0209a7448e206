// The constants are fitted to workers' peaks; docs/operations.md has the range and the errors.
#include "proto/job/footprint.h"

#include <math.h>
#include <stdio.h>
#include <sys/sysinfo.h>

#include "proto/job/fill.h"
#include "proto/job/linear_choice.h"

static const double RANK_BYTES = 46e6; // the program and its libraries, which ranks partly share
static const double REFERENCE_SHARE = 0.6; // a run with `reference_dt` has a solver of its own
static const double MOST_OVERESTIMATE = 1.5;
// A plane job below this is always started, and stopped only on reaching its limit.
static const double LARGE_PLANE_JOB_BYTES = 1e9;

// The factors of a planar problem grow as n log n. A solid's displacement couples more thinly.
static double direct_in_plane(const Spec *spec, const Domain *domain) {
    double unknowns = (double)domain->unknowns, per_n_log_n = spec->has_solid ? 100 : 125;
    return per_n_log_n * unknowns * log2(unknowns);
}

// In space they depend on the shape: a cube needs three times as much as a pipe of as many cells.
static double direct_in_space(const Spec *spec, const Domain *domain, int ranks) {
    const double per_node = spec->has_solid ? 22000 : 4470, per_entry = spec->has_solid ? 25 : 62;
    const double per_front_entry = 112, unknowns_per_facet = 4.2, largest_top = 8000;
    Fill fill = fill_estimate(domain->mesh, ranks);
    // Each rank holds a dense matrix of the unknowns between ranks, and together they hold its
    // inverse. MUMPS takes over before that grows beyond the largest.
    double top = fmin(unknowns_per_facet * fill.between_ranks, largest_top);
    return per_node * domain->mesh->node_count + per_entry * fill.entries +
           per_front_entry * fill.largest_front * fill.largest_front +
           sizeof(double) * top * top * (ranks + 1);
}

// With the Krylov basis of long steps.
static double iterative(const Spec *spec, const Domain *domain) {
    double per_unknown = !spec->has_solid ? 1350 : domain->mesh->dimension == 2 ? 2000 : 4600;
    return per_unknown * (double)domain->unknowns;
}

static const char *remedy_for(const Spec *spec, const Domain *domain) {
    if (domain->mesh->dimension == 2)
        return "use larger cells or less `refine`: twice the size needs a quarter as much";
    if (job_solves_iteratively(spec, domain))
        return "use larger cells or less `refine`: twice the size needs an eighth as much. Or cut "
               "the body along a plane of symmetry with `slip`, or make it `axisymmetric`";
    return "try \"solver\": {\"linear\": \"iterative\"}, which needs less, or use larger cells or "
           "less `refine`";
}

Footprint job_footprint(const Spec *spec, const Domain *domain, int ranks) {
    bool in_space = domain->mesh->dimension == 3;
    double solving = job_solves_iteratively(spec, domain) ? iterative(spec, domain)
                     : in_space                           ? direct_in_space(spec, domain, ranks)
                                                          : direct_in_plane(spec, domain);
    double own = solving * (spec->time.reference_dt > 0 ? 1 + REFERENCE_SHARE : 1);
    bool always_tried = !in_space && !spec->mesh.axisymmetric && own < LARGE_PLANE_JOB_BYTES;
    return (Footprint){.bytes = (int64_t)(own + RANK_BYTES * ranks),
                       .certain_bytes = always_tried ? 0 : (int64_t)(own / MOST_OVERESTIMATE),
                       .unknowns = domain->unknowns,
                       .remedy = remedy_for(spec, domain)};
}

typedef struct {
    char text[32];
} Amount;

static Amount amount_of(int64_t bytes) {
    Amount amount;
    bool large = bytes >= 1000 << 20;
    snprintf(amount.text, sizeof amount.text, "%.3g %s", ldexp((double)bytes, large ? -30 : -20),
             large ? "GiB" : "MiB");
    return amount;
}

bool footprint_check(Footprint footprint, int64_t limit, const char *source, Diagnostics *faults) {
    if (limit <= 0 || footprint.certain_bytes <= limit)
        return true;
    diagnostics_add(faults, "/mesh", "its %ld unknowns need about %s of memory, over the %s %s; %s",
                    footprint.unknowns, amount_of(footprint.bytes).text, amount_of(limit).text,
                    source, footprint.remedy);
    return false;
}

MachineMemory footprint_machine(void) {
    struct sysinfo all = {0};
    sysinfo(&all);
    return (MachineMemory){(int64_t)all.totalram * all.mem_unit,
                           (int64_t)all.totalswap * all.mem_unit};
}
