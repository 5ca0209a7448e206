#include "solver/inflow/profile.h"

#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "solver/element/given.h"

struct Profile {
    const BoundarySpec *boundary;
    // A piece without a wall has a uniform speed, and the share of the flow that it has of the
    // area. The section is left with the others, which one pressure gradient drives.
    Section section;
    double *uniform;     // the speeds of the former, for a unit of the whole flow
    double walled_share; // that remains
    double *developed;   // the speeds of the latter, for a unit of their own flow
    double *remedy;
    bool is_open;            // some node can carry a flow
    double t, flow, *speeds; // the latest
};

static double *new_speeds(const Section *section) {
    return memory_array(section->node_count, sizeof(double));
}

static double cell_area(const Section *section, const SectionCell *cell) {
    double area = 0;
    for (int q = 0; q < section->element->side.count; q++)
        area += cell->points[q].area;
    return area;
}

static void scale_to_unit_flow(const Section *section, double *speeds) {
    double flow = section_dot(section, section->flows, speeds);
    for (int i = 0; i < section->node_count && flow > 0; i++)
        speeds[i] /= flow;
}

// Per node, whether its piece has a pinned one.
static bool *find_walled(const Section *section) {
    int *pieces = sets_create(section->node_count);
    bool *walled = memory_array(section->node_count, sizeof *walled);
    for (int c = 0; c < section->cell_count; c++)
        for (int a = 1; a < section_cell_nodes(section); a++)
            sets_join(pieces, section->cells[c].nodes[0], section->cells[c].nodes[a]);
    for (int i = 0; i < section->node_count; i++)
        walled[sets_find(pieces, i)] |= section->pinned[i];
    for (int i = 0; i < section->node_count; i++)
        walled[i] = walled[sets_find(pieces, i)];
    free(pieces);
    return walled;
}

static void set_uniform_pieces_apart(Profile *profile) {
    Section *section = &profile->section;
    bool *walled = find_walled(section);
    double areas[2] = {0};
    for (const SectionCell *cell = section->cells; cell < section->cells + section->cell_count;
         cell++)
        areas[walled[cell->nodes[0]]] += cell_area(section, cell);
    profile->walled_share = areas[true] / (areas[false] + areas[true]);
    for (int i = 0; i < section->node_count; i++)
        profile->uniform[i] = !walled[i];
    scale_to_unit_flow(section, profile->uniform);
    for (int i = 0; i < section->node_count; i++) {
        profile->uniform[i] *= 1 - profile->walled_share;
        section->pinned[i] |= !walled[i];
        section->flows[i] *= walled[i];
    }
    free(walled);
}

static void set_up_developed(Profile *profile) {
    const Section *section = &profile->section;
    set_uniform_pieces_apart(profile);
    SectionFactors *factors = section_factor(section, NULL);
    section_add(section, profile->developed, 1, section->flows);
    section_solve(factors, profile->developed);
    section_release(factors);
    scale_to_unit_flow(section, profile->developed);
    section_add(section, profile->remedy, 1, profile->uniform);
    section_add(section, profile->remedy, profile->walled_share, profile->developed);
}

// The core has the mean speed. The middles beside a wall make up for what the wall takes.
static void set_up_plug(Profile *profile) {
    const Section *section = &profile->section;
    double area = 0;
    for (const SectionCell *cell = section->cells; cell < section->cells + section->cell_count;
         cell++) {
        bool touches_wall = false;
        area += cell_area(section, cell);
        for (int a = 0; a < section_cell_nodes(section); a++) {
            touches_wall |= section->pinned[cell->nodes[a]];
            if (a >= section->element->dimension && touches_wall)
                profile->remedy[cell->nodes[a]] = !section->pinned[cell->nodes[a]];
        }
    }
    bool has_wall = section_dot(section, section->flows, profile->remedy) > 0;
    for (int i = 0; i < section->node_count; i++) {
        profile->uniform[i] = !section->pinned[i] / area;
        profile->remedy[i] = has_wall ? profile->remedy[i] : profile->uniform[i];
    }
    scale_to_unit_flow(section, profile->remedy);
}

Profile *profile_create(const Spec *spec, const BoundarySpec *boundary, Section section,
                        const double *initial) {
    (void)spec, (void)initial;
    Profile *profile = memory_array(1, sizeof *profile);
    *profile = (Profile){.boundary = boundary,
                         .section = section,
                         .uniform = new_speeds(&section),
                         .developed = new_speeds(&section),
                         .remedy = new_speeds(&section),
                         .t = NAN,
                         .speeds = new_speeds(&section)};
    for (int i = 0; i < section.node_count; i++)
        profile->is_open |= section.flows[i] > 0;
    if (boundary->profile == PROFILE_PLUG)
        set_up_plug(profile);
    else
        set_up_developed(profile);
    return profile;
}

void profile_destroy(Profile *profile) {
    free(profile->section.cells);
    free(profile->section.pinned);
    free(profile->section.flows);
    free(profile->uniform);
    free(profile->developed);
    free(profile->remedy);
    free(profile->speeds);
    free(profile);
}

const double *profile_speeds(Profile *profile, double t, Failure *failure) {
    if (t == profile->t)
        return profile->speeds;
    Failure found = {0};
    GivenAt at = {"boundary", profile->boundary->name, .t = t};
    profile->flow = given_value(profile->boundary->value[0], at, &found);
    if (!profile->is_open)
        failure_set(&found, FAILURE_FATAL, "inlet_too_coarse",
                    "The walls hold every node of the inlet \"%.200s\", so nothing can flow "
                    "through it. Refine the mesh there",
                    profile->boundary->name);
    for (int i = 0; i < profile->section.node_count; i++)
        profile->speeds[i] =
            profile->flow * (profile->uniform[i] + profile->walled_share * profile->developed[i]);
    profile->t = failure_occurred(&found) ? NAN : t;
    if (failure && !failure_occurred(failure))
        *failure = found;
    return profile->speeds;
}

double profile_flow(const Profile *profile) {
    return profile->flow;
}

const double *profile_remedy(const Profile *profile) {
    return profile->remedy;
}
