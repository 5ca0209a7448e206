// How large a geometry's cells are to be, and so how many.
#pragma once

#include "proto/spec/spec.h"

// The size on a shape's outline, where no side asks for less.
double sizing_of_shape(const MeshSpec *spec, const Shape *shape);
// That on one side of a shape whose own is `size`.
double sizing_of_side(const Shape *shape, size_t side, double size);
// Fluid drawn inside fluid changes nothing but the size, which then holds all over it.
bool sizing_is_zone(const MeshSpec *spec, size_t s);
// About how many cells there will be.
double sizing_cell_estimate(const MeshSpec *spec);
