// A spec's parameters and waveforms as its formulas see them, for plotting.
#pragma once

#include <jansson.h>

#include "proto/spec/formula.h"

json_t *scope_json(const Scope *scope); // a new object
