// A spec's parameters and waveforms as its formulas see them, for plotting.
#pragma once

#include <jansson.h>

#include "proto/spec/formula.h"

// Both return a new object.
json_t *scope_json(const Scope *scope);
json_t *scope_json_parameters(const Scope *scope); // name -> value
