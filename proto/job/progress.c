#include "proto/job/progress.h"

#include <math.h>

// The search ends when the change has fallen by so many decades. The test of stability follows.
static const double SEARCH_DECADES = 8, SEARCH_SHARE = 0.7;

double progress_of_iteration(const json_t *event) {
    const json_t *change = json_object_get(event, "change"),
                 *doubt = json_object_get(event, "doubt");
    if (json_is_number(doubt))
        return SEARCH_SHARE + (1 - SEARCH_SHARE) / (1 + log10(fmax(json_number_value(doubt), 1)));
    if (!json_is_number(change))
        return NAN;
    return SEARCH_SHARE * fmin(fmax(-log10(json_number_value(change)) / SEARCH_DECADES, 0), 1);
}
