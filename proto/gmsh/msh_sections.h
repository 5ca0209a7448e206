// The sections of a Gmsh file that differ between its versions, and what their readers share.
#pragma once

#include "proto/gmsh/msh.h"

// Says that a curve, surface or volume of the model is in a physical group.
typedef struct {
    int dimension, entity, tag;
} MshLabel;

typedef struct {
    Scanner in;
    MshFile *file;
    const char *path; // for messages; may be NULL
    int version;      // 2 for any 2.x, 40 or 41
    bool binary;
    MshLabel *labels;
    size_t label_count;
    size_t memberships_left; // keeps elements times groups in proportion to the file's size
    int quadrilateral_type;  // of any that were passed over, since they may be faces of 3D cells
} MshReader;

// Each starts after its section's heading and stops before the closing line.
void msh2_read_nodes(MshReader *reader);
void msh2_read_parametric_nodes(MshReader *reader);
void msh2_read_elements(MshReader *reader);
void msh4_read_entities(MshReader *reader);
void msh4_read_partitioned_entities(MshReader *reader);
void msh4_read_nodes(MshReader *reader);
void msh4_read_elements(MshReader *reader);

// Makes room for one more item in an array that only ever grew this way.
void *msh_grow(void *items, size_t count, size_t size);
// Reads x, y and z, and passes over the node's parameters on its curve or surface.
void msh_read_position(Scanner *in, MshNode *node, int parameters);
// Sorts the nodes, so that elements can name them.
void msh_index_nodes(MshReader *reader);
// Reads the nodes of an element of Gmsh's `type`, and returns its dimension.
int msh_read_element(MshReader *reader, int type);
void msh_refuse_type(MshReader *reader, int type);
// Puts the last `count` elements of a dimension in a physical group.
void msh_join_group(MshReader *reader, int dimension, int tag, size_t count);
