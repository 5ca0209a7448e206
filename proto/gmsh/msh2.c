// The nodes and elements of Gmsh's format 2.
#include "proto/base/memory.h"
#include "proto/gmsh/msh_sections.h"

// A section's count is a line of text even in a binary file.
static size_t read_count(MshReader *reader, size_t numbers_each) {
    Scanner *in = &reader->in;
    in->binary = false;
    uint64_t count = scanner_size(in);
    scanner_line(in);
    in->binary = reader->binary;
    return scanner_bound(in, count, numbers_each);
}

static void read_nodes(MshReader *reader, bool parametric) {
    Scanner *in = &reader->in;
    MshFile *file = reader->file;
    file->node_count = read_count(reader, 4);
    file->nodes = memory_array(file->node_count, sizeof *file->nodes);
    for (size_t i = 0; i < file->node_count && !in->failed; i++) {
        file->nodes[i].tag = (uint64_t)scanner_int(in);
        msh_read_position(in, &file->nodes[i], 0);
        if (!parametric)
            continue;
        int dimension = scanner_int(in);
        scanner_int(in); // the entity
        for (int k = 0; k < dimension && dimension < 3; k++)
            scanner_real(in);
    }
    msh_index_nodes(reader);
}

void msh2_read_nodes(MshReader *reader) {
    read_nodes(reader, false);
}

void msh2_read_parametric_nodes(MshReader *reader) {
    read_nodes(reader, true);
}

static void read_tags_and_nodes(MshReader *reader, int type, int tag_count) {
    Scanner *in = &reader->in;
    int group = tag_count > 0 ? scanner_int(in) : 0;
    for (int k = 1; k < tag_count && !in->failed; k++)
        scanner_int(in); // the entity and the partitions
    msh_join_group(reader, msh_read_element(reader, type), group, 1);
}

// Returns how many elements it held.
static size_t read_binary_block(MshReader *reader, size_t most) {
    Scanner *in = &reader->in;
    int type = scanner_int(in), count = scanner_int(in), tag_count = scanner_int(in);
    if (count < 0 || (size_t)count > most) {
        scanner_fail_expecting(in, "a block of elements");
        return 0;
    }
    for (int i = 0; i < count && !in->failed; i++) {
        scanner_int(in); // the element's own tag
        read_tags_and_nodes(reader, type, tag_count);
    }
    return (size_t)count;
}

void msh2_read_elements(MshReader *reader) {
    Scanner *in = &reader->in;
    size_t left = read_count(reader, 2);
    while (left > 0 && !in->failed) {
        if (reader->binary) {
            left -= read_binary_block(reader, left);
            continue;
        }
        scanner_int(in); // the element's own tag
        int type = scanner_int(in), tag_count = scanner_int(in);
        read_tags_and_nodes(reader, type, tag_count);
        left--;
    }
}
