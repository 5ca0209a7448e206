// The `output` section. The default interval is written into the resolved spec, so a job that is
// extended keeps its snapshot times.
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"
#include "proto/spec/times.h"

enum { DEFAULT_SNAPSHOTS = 50, DEFAULT_SNAPSHOTS_PER_CYCLE = 20, DEFAULT_PROFILE_POINTS = 101 };

// Multiples only: a snapshot at an uneven end would vanish from the list if the job were extended.
static void expand_interval(Node node, double end, OutputSpec *output) {
    double interval = read_time_value(node, POSITIVE);
    double count = floor(end / interval * (1 + TIME_RESOLUTION)) + 1;
    if (count > LIMIT_SNAPSHOTS)
        node_fault(node, "gives %.6g snapshots up to the end at %g, over the limit of %d", count,
                   end, LIMIT_SNAPSHOTS);
    if (!(count <= LIMIT_SNAPSHOTS))
        return;
    output->time_count = (size_t)count;
    output->times = reader_array(node.reader, output->time_count, sizeof *output->times);
    for (size_t i = 0; i < output->time_count; i++)
        output->times[i] = fmin(tidy_time((double)i * interval), end);
}

// A built-in case brings its own times along, so here they only say whether a snapshot is wanted.
static void read_steady_snapshot(Node section, double end, OutputSpec *output) {
    Node times = node_member(section, "times");
    read_time_value(node_member(section, "interval"), POSITIVE);
    read_times(times, LIMIT_SNAPSHOTS, NOT_NEGATIVE, &output->time_count);
    output->time_count = !times.json || output->time_count > 0;
    output->times = reader_array(section.reader, 1, sizeof *output->times);
    output->times[0] = end;
}

static void read_snapshot_times(Node section, const TimeSpec *time, OutputSpec *output) {
    double end = time->end;
    Node times = node_member(section, "times");
    if (times.json) {
        node_forbid(section, "interval", "cannot stand beside `times`; keep one");
        output->times =
            read_times(times, LIMIT_SNAPSHOTS, (Range){.low = 0, .high = end}, &output->time_count);
    } else {
        double interval =
            time->period > 0 ? time->period / DEFAULT_SNAPSHOTS_PER_CYCLE : end / DEFAULT_SNAPSHOTS;
        json_t *fallback = canonical_number(tidy_time(interval));
        expand_interval(node_default(section, "interval", fallback), end, output);
    }
}

static Window read_average(Node node, const TimeSpec *time) {
    if (!read_array(node, 2, 2, "the times [from, to] between which to average"))
        return (Window){0};
    if (time->steady || time->period > 0) {
        node_fault(node, "is not needed: %s; remove it",
                   time->steady ? "a steady state is its own average"
                                : "a periodic run averages its last cycle");
        return (Window){0};
    }
    Window window = {read_time_value(node_item(node, 0), NOT_NEGATIVE),
                     read_time_value(node_item(node, 1), NOT_NEGATIVE)};
    if (window.to - window.from <= TIME_RESOLUTION * window.to)
        node_fault(node, "goes from %g to %g; the second time must be the later", window.from,
                   window.to);
    else if (window.from >= time->end * (1 - TIME_RESOLUTION))
        node_fault(node, "begins at %g, but the run ends at %g; average earlier, or run longer",
                   window.from, time->end);
    return window;
}

static void read_profile(Node node, ProfileSpec *profile) {
    if (!read_object(node, NAMES("from", "to", "points")))
        return;
    size_t known = node.reader->fault_count;
    read_point(node_required(node, "from", "the point at which the line begins"), profile->from);
    read_point(node_required(node, "to", "the point at which the line ends"), profile->to);
    const double *a = profile->from, *b = profile->to;
    if (node.reader->fault_count == known && a[0] == b[0] && a[1] == b[1] && a[2] == b[2])
        node_fault(node_member(node, "to"), "is the same point as `from`; a line needs two");
    profile->point_count =
        read_integer(node_default(node, "points", json_integer(DEFAULT_PROFILE_POINTS)), 2,
                     LIMIT_PROFILE_POINTS);
}

static void read_profiles(Node section, OutputSpec *output) {
    size_t count = read_map(section);
    output->profiles = reader_array(section.reader, count, sizeof *output->profiles);
    int points = 0;
    const char *name;
    json_t *entry;
    json_object_foreach(count ? section.json : NULL, name, entry) {
        ProfileSpec *profile = &output->profiles[output->profile_count++];
        profile->name = name;
        read_profile(node_member(section, name), profile);
        points += profile->point_count;
    }
    if (points > LIMIT_PROFILE_POINTS)
        node_fault(section, "have %d points in all, over the limit of %d", points,
                   LIMIT_PROFILE_POINTS);
}

void read_output(Node root, const TimeSpec *time, OutputSpec *output) {
    Node section = node_default(root, "output", json_object());
    if (!read_object(section, NAMES("interval", "times", "average", "profiles")))
        return;
    if (time->steady)
        read_steady_snapshot(section, time->end, output);
    else
        read_snapshot_times(section, time, output);
    output->average = read_average(node_member(section, "average"), time);
    read_profiles(node_member(section, "profiles"), output);
}

void review_output(Spec *spec) {
    Window window = spec->output.average;
    if (window.to > spec->time.end * (1 + TIME_RESOLUTION))
        warnings_add(&spec->warnings, "average_incomplete",
                     "output.average lasts until %g, but the run ends at %g. No averages are "
                     "written until the job is extended that far.",
                     window.to, spec->time.end);
}

void output_check_sequel(Window earlier, Window later, double t, Diagnostics *faults) {
    double before = t * (1 - TIME_RESOLUTION);
    if (!window_exists(later) || later.from >= before)
        return;
    bool is_open = fmin(earlier.to, later.to) >= before;
    if (window_exists(earlier) && later.from == earlier.from && (is_open || later.to == earlier.to))
        return;
    diagnostics_add(faults, "/output/average",
                    "needs steps that the checkpoint at t = %.15g has left behind; begin it there "
                    "or later, or run without --resume to start again",
                    t);
}
