// Reads a spec from each line of standard input, and prints {"resolved": …, "faults": […]} for it.
#include <stdio.h>
#include <stdlib.h>

#include "proto/spec/waveform_file.h"

static json_t *judge(json_t *json) {
    Diagnostics faults = {0};
    Spec *spec = spec_parse_file(json, "job.json", &faults);
    json_t *list = json_array();
    for (size_t i = 0; i < faults.count; i++)
        json_array_append_new(
            list, json_sprintf("%s: %s", faults.items[i].pointer, faults.items[i].detail));
    json_t *verdict = json_pack("{sO?so}", "resolved", spec ? spec->json : NULL, "faults", list);
    spec_free(spec);
    diagnostics_clear(&faults);
    return verdict;
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    for (ssize_t length; (length = getline(&line, &room, stdin)) > 0;) {
        json_t *json = spec_decode(line, (size_t)length, NULL), *verdict = judge(json);
        json_dumpf(verdict, stdout, JSON_COMPACT);
        putchar('\n');
        json_decref(verdict);
        json_decref(json);
    }
    free(line);
    return 0;
}
