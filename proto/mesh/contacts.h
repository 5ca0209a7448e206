// Where a mesh's outline meets cells that it shares no nodes with.
#pragma once

#include "proto/mesh/mesh.h"

typedef struct {
    int *piece; // per cell: the lowest of the cells that it is joined to through facets
    int piece_count;
    int *opposite; // per facet: an outer facet that lies against it, or -1. Such are "lips"
    int covered;   // an outer facet whose center another cell covers, or -1
    int touching;  // a vertex, of no lip, that lies on or in a cell without being its own, or -1
} Contacts;

// Takes a time near that of sorting the cells.
Contacts contacts_find(const Mesh *mesh);
void contacts_clear(Contacts *contacts);
