// One rank's part of a domain, which is a Domain too.
//
// Beside its own cells a part has a halo: the cells round their vertices, and round those of every
// listed facet that touches one. So what the boundaries ask of a node can be worked out wherever it
// is needed, with no message. An inlet's profile depends on all of the inlet, so every part has
// those, with the same halo.
//
// Cells, nodes and listed facets keep their order. Beyond the halo, the mesh seems to end.
#pragma once

#include "proto/domain/domain.h"

typedef struct {
    const Spec *spec;
    const Domain *whole;
    const int *ranks;  // per cell
    NodeOwner *owners; // per node; the first part that has it in a cell of its own
} Division;

Division division_create(const Spec *spec, const Domain *whole, const int *ranks);
void division_destroy(Division *division);
// Once for each rank. The part has no warnings. Release with domain_free().
Domain *division_part(Division *division, int rank);

// Carries an array from one process to another. The sender's returns `items`; the receiver's
// ignores them, and returns a new array.
typedef struct {
    void *context;
    void *(*carry)(void *context, void *items, size_t count, size_t size);
} Carrier;

// Both ends call this, the receiver with NULL. Returns the part.
Domain *part_carry(Domain *part, Carrier carrier);
