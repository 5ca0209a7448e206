// Tells the parts of a geometry's mesh by where they lie. Its groups are those of the script.
#pragma once

#include "proto/mesh/point.h"
#include "proto/spec/spec.h"

// Looks for a sign that Gmsh has cut or joined the shapes wrongly, and gives its place.
bool naming_finds_flaw(const MeshSpec *spec, const Mesh *mesh, Point *place);
// Replaces the groups with "fluid", "solid" and the named outlines. False if there is no fluid.
bool naming_apply(const MeshSpec *spec, Mesh *mesh);
