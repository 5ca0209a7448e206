// What a Gmsh file says, whatever its version, before any of it is checked as a mesh.
#pragma once

#include "proto/gmsh/scanner.h"
#include "proto/mesh/mesh.h"

typedef struct {
    uint64_t tag;
    double at[3];
} MshNode;

// Lines, triangles or tetrahedra. Version 2 repeats an element for each group that it is in.
typedef struct {
    int *nodes;
    size_t count;
} MshElements;

// Says that `count` elements from `first` on are in a physical group.
typedef struct {
    int dimension, tag;
    int first, count;
} MshRun;

typedef struct {
    int dimension, tag;
    char *text;
} MshName;

typedef struct {
    MshNode *nodes;                          // sorted by tag
    MshElements elements[MAX_DIMENSION + 1]; // by dimension, without points
    MshRun *runs;
    MshName *names;
    size_t node_count, run_count, name_count;
} MshFile;

// Gmsh's number for a simplex of order 1 or 2.
static inline int msh_type(int dimension, int order) {
    static const int types[2][MAX_DIMENSION] = {{1, 2, 4}, {8, 9, 11}};
    return types[order - 1][dimension - 1];
}

// From Gmsh's order of a simplex's nodes to ours, or back: a tetrahedron's last two change places.
static inline int msh_node_order(int k) {
    return k < 8 ? k : 17 - k;
}

// Its nodes in the order of its simplex, as indices into MshFile.nodes; -1 for a middle that the
// file does not give.
static inline int *msh_element(const MshFile *file, int dimension, int element) {
    return file->elements[dimension].nodes + (size_t)element * simplex_of(dimension)->node_count;
}

// Fills `file`, which starts as {0} and needs msh_clear() whatever the outcome. `path` is for
// messages, and may be NULL.
bool msh_read(const char *bytes, size_t size, const char *path, MshFile *file, Diagnostics *faults);
void msh_clear(MshFile *file);

// An element that is no facet of the mesh has the facet -1 and is left out. Reorders the file's
// runs.
void msh_build_groups(Mesh *mesh, MshFile *file, const int *facet_of_element,
                      const int *cell_of_element);

// The members of the mesh's groups, in text format 2.2. Release with free().
char *msh_format(const Mesh *mesh, size_t *size);
