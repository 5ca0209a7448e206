// Changing one value of a spec as it was written, by its JSON pointer (RFC 6901).
#pragma once

#include <jansson.h>
#include <stdbool.h>

// Sets a copy of `value`, and makes the objects on the way to it; a null removes the key. An array
// of the spec's built-in case is copied into the spec first. Returns NULL, or why it cannot be
// done, to be freed.
char *spec_set(json_t *spec, const char *pointer, const json_t *value);

// Whether the spec or its case defines this parameter.
bool spec_has_parameter(const json_t *spec, const char *name);
