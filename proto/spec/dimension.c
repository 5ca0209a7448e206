// A spec is read before its mesh, so it keeps a list of what suits only 2D or only 3D.
#include <string.h>

#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

struct DimensionClaim {
    int dimension;
    const char *pointer, *complaint;
    DimensionClaim *next;
};

void node_claim_dimension(Node node, int dimension, const char *complaint) {
    Reader *reader = node.reader;
    DimensionClaim *claim = reader_array(reader, 1, sizeof *claim);
    size_t size = strlen(node.pointer) + 1;
    char *pointer = memcpy(reader_array(reader, size, 1), node.pointer, size);
    *claim = (DimensionClaim){dimension, pointer, complaint, NULL};
    *(reader->last_claim ? &reader->last_claim->next : &reader->claims) = claim;
    reader->last_claim = claim;
}

#define MISMATCH "the mesh is %s, but this %s"

static const char *kind_of_mesh(const Spec *spec, int dimension) {
    return dimension == 3 ? "3D" : spec->mesh.axisymmetric ? "2D, turned about the x axis" : "2D";
}

bool spec_check_dimension(const Spec *spec, int dimension, Diagnostics *faults) {
    int count = 0;
    for (const DimensionClaim *claim = spec->claims; claim; claim = claim->next)
        if (claim->dimension != dimension && count++ < LIMIT_FAULTS)
            diagnostics_add(faults, claim->pointer, MISMATCH, kind_of_mesh(spec, dimension),
                            claim->complaint);
    return count == 0;
}

void review_dimension(Reader *reader, Spec *spec) {
    spec->claims = reader->claims;
    int dimension = spec->mesh.dimension;
    for (const DimensionClaim *claim = spec->claims; claim && dimension; claim = claim->next)
        if (claim->dimension != dimension)
            node_fault((Node){reader, NULL, claim->pointer}, MISMATCH,
                       kind_of_mesh(spec, dimension), claim->complaint);
}

bool spec_hides_z(const Spec *spec) {
    return json_object_get(json_object_get(spec->json, "parameters"), "z") ||
           json_object_get(json_object_get(spec->json, "waveforms"), "z");
}
