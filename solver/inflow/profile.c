#include "solver/inflow/profile.h"

#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "solver/inflow/course.h"
#include "solver/inflow/modes.h"
#include "solver/inflow/thinning.h"

// A piece without a wall has a uniform speed, and the share of the flow that it has of the area.
// The section is left with the others, which one pressure gradient drives.
struct Profile {
    Section section;
    const ViscosityLaw *law;
    bool is_open;      // some node can carry the flow
    double *uniform;   // the speeds of the former, for a unit of the whole flow
    FlowRate walled;   // through the latter
    double *developed; // their Newtonian speeds for a unit of that
    Modes *modes;      // an unsteady profile has one of these two
    Course *course;
    double *shape, *remedy;

    // Of the latest call.
    double t, flow, *speeds;
    Failure failure;
};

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
    profile->walled.share = areas[true] / (areas[false] + areas[true]);
    for (int i = 0; i < section->node_count; i++)
        profile->uniform[i] = !walled[i];
    scale_to_unit_flow(section, profile->uniform);
    for (int i = 0; i < section->node_count; i++) {
        profile->uniform[i] *= 1 - profile->walled.share;
        section->pinned[i] |= !walled[i];
        section->flows[i] *= walled[i];
    }
    free(walled);
}

static bool carries_flow(const Section *section) {
    for (int i = 0; i < section->node_count; i++)
        if (section->flows[i] > 0)
            return true;
    return false;
}

static void set_up_developed(Profile *profile) {
    const Section *section = &profile->section;
    set_uniform_pieces_apart(profile);
    if (profile->walled.share > 0 && !carries_flow(section)) {
        profile->is_open = false;
    } else if (profile->walled.share > 0) {
        SectionFactors *factors = section_factor(section, 0, NULL);
        section_solve(factors, profile->developed, 1);
        section_release(factors);
    }
    section_add(section, profile->shape, 1, profile->uniform);
    section_add(section, profile->shape, profile->walled.share, profile->developed);
    section_add(section, profile->remedy, 1, profile->shape);
}

static void set_up_unsteady(Profile *profile, const Spec *spec, const double *initial) {
    const Section *section = &profile->section;
    double *start = section_copy(section, initial);
    for (int i = 0; i < section->node_count; i++)
        start[i] *= !section->pinned[i];
    if (profile->law)
        profile->course = course_create(spec, section, profile->walled, profile->developed, start);
    else
        profile->modes = modes_create(spec, section, profile->walled, profile->developed, start);
    free(start);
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
    section_add(section, profile->shape, 1, profile->uniform);
    section_add(section, profile->shape, 1 - section_dot(section, section->flows, profile->uniform),
                profile->remedy);
}

Profile *profile_create(const Spec *spec, const BoundarySpec *boundary, Section section,
                        const double *initial) {
    Profile *profile = memory_array(1, sizeof *profile);
    *profile = (Profile){.section = section,
                         .law = spec->fluid.law,
                         .is_open = carries_flow(&section),
                         .walled = {boundary},
                         .uniform = section_array(&section),
                         .developed = section_array(&section),
                         .shape = section_array(&section),
                         .remedy = section_array(&section),
                         .t = NAN,
                         .speeds = section_array(&section)};
    if (boundary->profile == PROFILE_PLUG)
        set_up_plug(profile);
    else
        set_up_developed(profile);
    if (boundary->profile == PROFILE_WOMERSLEY && !spec->time.steady && profile->is_open &&
        profile->walled.share > 0)
        set_up_unsteady(profile, spec, initial);
    return profile;
}

void profile_destroy(Profile *profile) {
    modes_destroy(profile->modes);
    course_destroy(profile->course);
    free(profile->section.cells);
    free(profile->section.pinned);
    free(profile->section.flows);
    free(profile->uniform);
    free(profile->developed);
    free(profile->shape);
    free(profile->remedy);
    free(profile->speeds);
    free(profile);
}

static void find_walled_speeds(Profile *profile, double t, Failure *failure) {
    double *speeds = profile->speeds;
    for (int i = 0; i < profile->section.node_count; i++)
        speeds[i] = profile->flow * profile->walled.share * profile->developed[i];
    if (profile->modes)
        modes_find_speeds(profile->modes, t, speeds, failure);
    else if (profile->course)
        course_find_speeds(profile->course, t, speeds, failure);
    else if (profile->law && profile->walled.share > 0)
        thinning_solve((ThinningFlow){&profile->section, profile->law, profile->walled, .t = t},
                       speeds, failure);
}

const double *profile_speeds(Profile *profile, double t, Failure *failure) {
    const BoundarySpec *boundary = profile->walled.boundary;
    if (t != profile->t) {
        profile->t = t;
        profile->failure = (Failure){0};
        profile->flow = flow_rate_at((FlowRate){boundary, 1}, t, &profile->failure);
        if (profile->is_open)
            find_walled_speeds(profile, t, &profile->failure);
        else
            failure_set(&profile->failure, FAILURE_FATAL, "inlet_too_coarse",
                        "The walls hold every node of the inlet \"%.200s\", so nothing can flow "
                        "through it. Refine the mesh there",
                        boundary->name);
        section_add(&profile->section, profile->speeds, profile->flow, profile->uniform);
    }
    if (failure && failure_occurred(&profile->failure) && !failure_occurred(failure))
        *failure = profile->failure;
    return profile->speeds;
}

double profile_flow(const Profile *profile) {
    return profile->flow;
}

const Section *profile_section(const Profile *profile) {
    return &profile->section;
}

const double *profile_shape(const Profile *profile) {
    return profile->shape;
}

const double *profile_remedy(const Profile *profile) {
    return profile->remedy;
}
