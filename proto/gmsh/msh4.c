// The entities, nodes and elements of Gmsh's formats 4.0 and 4.1.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/gmsh/msh_sections.h"

// Nodes or elements of one entity.
typedef struct {
    int dimension, entity;
    int kind; // whether nodes are parametric; the elements' type
    size_t count;
} Block;

static size_t read_count(Scanner *in, size_t numbers_each) {
    return scanner_bound(in, scanner_size(in), numbers_each);
}

static void skip_tag_list(Scanner *in, size_t numbers_each) {
    for (size_t left = numbers_each * read_count(in, numbers_each); left && !in->failed; left--)
        scanner_int(in);
}

static void read_entity(MshReader *reader, int dimension, bool partitioned) {
    Scanner *in = &reader->in;
    int entity = scanner_int(in), parent_dimension = dimension;
    if (partitioned) {
        parent_dimension = scanner_int(in);
        scanner_int(in);
        skip_tag_list(in, 1); // its partitions
    }
    int box_numbers = dimension == 0 && reader->version == 41 ? 3 : 6;
    for (int k = 0; k < box_numbers; k++)
        scanner_real(in);
    for (size_t left = read_count(in, 1); left && !in->failed; left--) {
        MshLabel label = {dimension, entity, scanner_int(in)};
        if (parent_dimension != dimension || label.tag == 0)
            continue; // a cut between partitions carries the groups of the surface that it cuts
        reader->labels = msh_grow(reader->labels, reader->label_count, sizeof label);
        reader->labels[reader->label_count++] = label;
    }
    if (dimension > 0)
        skip_tag_list(in, 1); // what bounds it
}

static void read_entities(MshReader *reader, bool partitioned) {
    size_t counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = read_count(&reader->in, 5);
    for (int dimension = 0; dimension < 4; dimension++)
        for (size_t i = 0; i < counts[dimension] && !reader->in.failed; i++)
            read_entity(reader, dimension, partitioned);
}

void msh4_read_entities(MshReader *reader) {
    read_entities(reader, false);
}

void msh4_read_partitioned_entities(MshReader *reader) {
    if (reader->version == 40)
        scanner_fail(&reader->in, "the mesh is partitioned in format 4.0; save it in format 4.1, "
                                  "or without partitions");
    scanner_size(&reader->in);     // the number of partitions
    skip_tag_list(&reader->in, 2); // ghost entities
    read_entities(reader, true);
}

// Returns the number of blocks.
static size_t read_totals(MshReader *reader, size_t *items, size_t numbers_each) {
    Scanner *in = &reader->in;
    size_t blocks = read_count(in, 4);
    *items = read_count(in, numbers_each);
    if (reader->version == 41) {
        scanner_size(in); // the lowest tag
        scanner_size(in); // the highest
    }
    return blocks;
}

static Block read_block_heading(MshReader *reader) {
    Scanner *in = &reader->in;
    int first = scanner_int(in), second = scanner_int(in), kind = scanner_int(in);
    size_t count = read_count(in, 2);
    return reader->version == 41 ? (Block){first, second, kind, count}
                                 : (Block){second, first, kind, count};
}

static void read_node_block(MshReader *reader, Block block, MshNode *nodes) {
    Scanner *in = &reader->in;
    for (size_t i = 0; i < block.count && reader->version == 41 && !in->failed; i++)
        nodes[i].tag = scanner_size(in);
    for (size_t i = 0; i < block.count && !in->failed; i++) {
        if (reader->version == 40)
            nodes[i].tag = (uint64_t)scanner_int(in);
        msh_read_position(in, &nodes[i], block.kind ? block.dimension : 0);
    }
}

void msh4_read_nodes(MshReader *reader) {
    MshFile *file = reader->file;
    size_t total, blocks = read_totals(reader, &total, 4);
    file->nodes = memory_array(total, sizeof *file->nodes);
    for (; blocks && !reader->in.failed; blocks--) {
        Block block = read_block_heading(reader);
        if (block.count > total - file->node_count) {
            scanner_fail_expecting(&reader->in, "no more nodes than the section announces");
            return;
        }
        read_node_block(reader, block, file->nodes + file->node_count);
        file->node_count += block.count;
    }
    msh_index_nodes(reader);
}

static int compare_labels(const void *a, const void *b) {
    const MshLabel *first = a, *second = b;
    if (first->dimension != second->dimension)
        return first->dimension - second->dimension;
    return (first->entity > second->entity) - (first->entity < second->entity);
}

static void join_entity_groups(MshReader *reader, MshLabel key, size_t count) {
    size_t low = 0, high = reader->label_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (compare_labels(&reader->labels[middle], &key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < reader->label_count && compare_labels(&reader->labels[low], &key) == 0; low++)
        msh_join_group(reader, key.dimension, reader->labels[low].tag, count);
}

void msh4_read_elements(MshReader *reader) {
    Scanner *in = &reader->in;
    if (reader->label_count)
        qsort(reader->labels, reader->label_count, sizeof *reader->labels, compare_labels);
    size_t total, blocks = read_totals(reader, &total, 2);
    for (; blocks && !in->failed; blocks--) {
        Block block = read_block_heading(reader);
        int dimension = 0;
        for (size_t i = 0; i < block.count && !in->failed; i++) {
            if (reader->version == 41) // the element's own tag
                scanner_size(in);
            else
                scanner_int(in);
            dimension = msh_read_element(reader, block.kind);
        }
        if (dimension > 0)
            join_entity_groups(reader, (MshLabel){dimension, block.entity, 0}, block.count);
    }
}
