// What a mesh study says of each monitor, from the three finest meshes that have succeeded.
#include <math.h>
#include <string.h>

#include "proto/job/json_text.h"
#include "server/study/gci.h"
#include "server/study/results.h"

enum { MESHES = 3 };

static const struct {
    const char *name, *message;
} VERDICTS[] = {
    [GCI_CONVERGING] = {"converging", "The values converge."},
    [GCI_UNCHANGED] = {"unchanged", "The value does not depend on the mesh."},
    [GCI_OSCILLATING] = {"oscillating",
                         "The values do not converge steadily: they swing as the mesh is refined, "
                         "so there is no order, and the band comes from their range."},
    [GCI_DIVERGING] =
        {"diverging", "The values do not converge: their changes do not shrink. The meshes are too "
                      "coarse, the value has no limit, or the changes are not the mesh's doing."},
};

typedef struct {
    const MemberResult *meshes[MESHES]; // the finest first
    double ratios[MESHES - 1];
} Triple;

// Returns how many it found.
static int choose_meshes(const StudyResults *results, Triple *triple) {
    for (int m = 0; m < MESHES; m++) {
        const MemberResult **chosen = &triple->meshes[m];
        for (const MemberResult *next = results->members; next < results->members + results->count;
             next++)
            if (next->outlook.state == JOB_SUCCEEDED &&
                (m == 0 || next->member.cells < chosen[-1]->member.cells) &&
                (!*chosen || next->member.cells > (*chosen)->member.cells))
                *chosen = next;
        if (!*chosen)
            return m;
        if (m > 0)
            triple->ratios[m - 1] = gci_ratio(chosen[-1]->member.cells, (*chosen)->member.cells,
                                              (*chosen)->member.dimension);
    }
    return MESHES;
}

// On the finest mesh. A steady state has none.
static double time_error(const Triple *triple, const json_t *channel) {
    const MemberResult *finest = triple->meshes[0];
    return job_is_steady(finest->job) ? 0 : channel_time_error(finest->summary, channel);
}

// Error bars are the largest of the whole run, so they can only raise a doubt.
static const char *doubt_of_time(const Triple *triple, const json_t *channel, double change) {
    double error = time_error(triple, channel);
    if (isnan(error))
        return " The time error is not known, and must be far below the changes between the "
               "meshes.";
    return error > fabs(change)
               ? " The time error may be as large as the last change, which would void this "
                 "verdict; if the flow is unsteady, ask for a finer time.accuracy."
               : "";
}

// NULL unless all three have the statistic.
static json_t *judge(const Triple *triple, const json_t *channel, const char *statistic) {
    double values[MESHES];
    for (int m = 0; m < MESHES; m++)
        if (isnan(values[m] = channel_statistic(triple->meshes[m]->summary, channel, statistic)))
            return NULL;
    Gci gci = gci_estimate(values, triple->ratios);
    bool converges = gci.verdict == GCI_CONVERGING || gci.verdict == GCI_UNCHANGED;
    bool has_units = strcmp(statistic, "frequency") != 0; // those of the error bar
    const char *doubt = has_units && gci.verdict != GCI_UNCHANGED
                            ? doubt_of_time(triple, channel, values[0] - values[1])
                            : "";
    return json_pack("{ss sb ss+ s[fff] so so so so so so}", "verdict", VERDICTS[gci.verdict].name,
                     "converges", converges, "message", VERDICTS[gci.verdict].message, doubt,
                     "values", values[0], values[1], values[2], "order",
                     json_real_or_null(gci.order), "extrapolated",
                     json_real_or_null(gci.extrapolated), "gci",
                     json_real_or_null(gci.band == 0 ? 0 : gci.band / fabs(values[0])), "band",
                     json_real_or_null(gci.band), "band_order", json_real_or_null(gci.band_order),
                     "safety_factor", json_real_or_null(gci.safety_factor));
}

static json_t *judge_channel(const Triple *triple, const json_t *channel) {
    static const char *const statistics[] = {MONITOR_STATISTICS};
    json_t *judged = json_object();
    // In a steady state a monitor's other statistics only repeat the first.
    bool has_one = job_is_steady(triple->meshes[0]->job) && channel_has(channel, statistics[0]);
    for (size_t s = 0; s < (has_one ? 1 : sizeof statistics / sizeof *statistics); s++) {
        json_t *one = judge(triple, channel, statistics[s]);
        if (one)
            json_object_set_new(judged, statistics[s], one);
    }
    json_object_set_new(judged, "time_error", json_real_or_null(time_error(triple, channel)));
    return judged;
}

static const char *find_obstacle(const Triple *triple, int count) {
    if (count < MESHES)
        return "Fewer than three meshes have succeeded so far.";
    for (int m = 0; m < MESHES; m++) {
        const MemberResult *mesh = triple->meshes[m];
        const json_t *periodic = json_object_get(mesh->summary, "periodic");
        if (json_is_false(json_object_get(periodic, "converged")))
            return "A job has not become periodic, so its values are not yet those of its mesh. "
                   "Resume the study with a later end.";
        if (!periodic && mesh->job->end_time != triple->meshes[0]->job->end_time)
            return "The jobs end at different times, so their values cannot be compared.";
    }
    return NULL;
}

json_t *results_convergence(const StudyResults *results) {
    Triple triple = {0};
    int count = choose_meshes(results, &triple);
    const char *obstacle = find_obstacle(&triple, count), *title;
    json_t *jobs = json_array(), *cells = json_array(), *ratios = json_array();
    for (int m = 0; m < count; m++) {
        json_array_append_new(jobs, json_string(triple.meshes[m]->job->id));
        json_array_append_new(cells, json_integer(triple.meshes[m]->member.cells));
        if (m > 0)
            json_array_append_new(ratios, json_real(triple.ratios[m - 1]));
    }
    json_t *monitors = json_object(), *channel;
    if (!obstacle)
        json_object_foreach(results->channels, title, channel) {
            json_object_set_new(monitors, title, judge_channel(&triple, channel));
        }
    return json_pack("{so so so ss? so}", "jobs", jobs, "cells", cells, "ratios", ratios, "message",
                     obstacle, "monitors", monitors);
}
