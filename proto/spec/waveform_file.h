// The files that a spec's waveforms name. Only programs that the spec's own author runs read them.
#pragma once

#include "proto/spec/spec.h"

// The file's text as a new string, or NULL and a `fault` to free() that names the file.
json_t *waveform_file_text(const char *path, char **fault);

// Like spec_parse() on the command line, for a spec that was read from `path`. First each
// waveform's `file` in `json` becomes `csv`, so that the job no longer depends on it.
Spec *spec_parse_file(json_t *json, const char *path, Diagnostics *faults);
