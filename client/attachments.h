// The files that a spec names, which the server cannot read where they are.
#pragma once

#include <jansson.h>

// In the study's spec, and in what it varies, a mesh's `file` becomes the `id` of an upload and a
// waveform's `file` becomes `csv`. Paths are relative to `folder`.
void attachments_resolve(json_t *study, const char *folder);
