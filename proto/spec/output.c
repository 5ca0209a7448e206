// The `output` section. The default interval is written into the resolved spec, so a job that is
// extended keeps its snapshot times.
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"
#include "proto/spec/times.h"

enum { DEFAULT_SNAPSHOTS = 50 };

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

void read_output(Node root, const TimeSpec *time, OutputSpec *output) {
    double end = time->end;
    Node section = node_default(root, "output", json_object());
    if (!read_object(section, NAMES("interval", "times")))
        return;
    Node times = node_member(section, "times");
    if (times.json) {
        node_forbid(section, "interval", "cannot stand beside `times`; keep one");
        output->times =
            read_times(times, LIMIT_SNAPSHOTS, (Range){.low = 0, .high = end}, &output->time_count);
    } else {
        json_t *fallback = canonical_number(tidy_time(end / DEFAULT_SNAPSHOTS));
        expand_interval(node_default(section, "interval", fallback), end, output);
    }
}
