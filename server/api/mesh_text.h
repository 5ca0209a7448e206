// A mesh as JSON text. Release each with free().
#pragma once

#include "proto/domain/domain.h"

// Its counts, its bounding box, and its regions and boundaries by name.
char *mesh_text_summary(const Mesh *mesh, const char *id);

// Its vertices and triangles, the triangles of each region and the edges of each boundary.
char *mesh_text_drawing(const Mesh *mesh);

// The same as a job sees it: the spec's boundaries come first, and `solid` lists triangles too.
char *mesh_text_domain(const Domain *domain, const Spec *spec);
