// Stores nodes, elements and group memberships for the readers of every version.
#include <inttypes.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/mesh/msh_sections.h"

enum { LINE_2 = 1, TRIANGLE_3 = 2, LINE_3 = 8, TRIANGLE_6 = 9, POINT = 15 };

void *msh_grow(void *items, size_t count, size_t size) {
    bool full = (count & (count - 1)) == 0;
    return full ? memory_resize(items, count ? 2 * count : 1, size) : items;
}

void msh_read_position(Scanner *in, MshNode *node, int parameters) {
    for (int k = 0; k < 3; k++)
        node->at[k] = scanner_real(in);
    for (int k = 0; k < parameters && !in->failed; k++)
        scanner_real(in);
}

static int compare_nodes(const void *a, const void *b) {
    uint64_t first = ((const MshNode *)a)->tag, second = ((const MshNode *)b)->tag;
    return (first > second) - (first < second);
}

// The first node whose tag is not above the one before, or 0.
static size_t first_out_of_order(const MshFile *file) {
    for (size_t i = 1; i < file->node_count; i++)
        if (file->nodes[i].tag <= file->nodes[i - 1].tag)
            return i;
    return 0;
}

void msh_index_nodes(MshReader *reader) {
    MshFile *file = reader->file;
    if (reader->in.failed || !first_out_of_order(file))
        return;
    qsort(file->nodes, file->node_count, sizeof *file->nodes, compare_nodes);
    size_t twin = first_out_of_order(file);
    if (twin)
        scanner_fail(&reader->in,
                     "the mesh file defines node %" PRIu64 " twice; save it again from Gmsh",
                     file->nodes[twin].tag);
}

static int read_node_index(MshReader *reader) {
    const MshFile *file = reader->file;
    Scanner *in = &reader->in;
    uint64_t tag = reader->version == 41 ? scanner_size(in) : (uint64_t)scanner_int(in);
    if (file->node_count) {
        uint64_t if_dense = tag - file->nodes[0].tag;
        if (if_dense < file->node_count && file->nodes[if_dense].tag == tag)
            return (int)if_dense;
        const MshNode *node = bsearch(&(MshNode){.tag = tag}, file->nodes, file->node_count,
                                      sizeof *node, compare_nodes);
        if (node)
            return (int)(node - file->nodes);
    }
    if (in->at == in->end)
        scanner_fail_expecting(in, "a node");
    scanner_fail(in,
                 "an element uses node %" PRIu64 ", which the mesh file does not define; save it "
                 "again from Gmsh",
                 tag);
    return 0;
}

static const char *advice_on_type(int type) {
    if (type == 3 || type == 10 || type == 16 || (type >= 36 && type <= 41))
        return "quadrilaterals, and only triangles are supported; remove Recombine (and "
               "Mesh.RecombineAll, and Quads in a boundary layer) and mesh again";
    if (type == 6 || type == 13 || type == 18)
        return "3D elements: prisms, as from triangles that were extruded for OpenFOAM; remove "
               "Extrude, name the surface and its curves, and mesh it with gmsh -2";
    if (type == 5 || type == 12 || type == 17)
        return "3D elements: hexahedra, as from quadrilaterals that were extruded for OpenFOAM; "
               "remove Extrude and Recombine, name the surface and its curves, and mesh it with "
               "gmsh -2";
    if (type == 4 || type == 7 || type == 11 || type == 14 || type == 19 ||
        (type >= 29 && type <= 33))
        return "3D elements, and only 2D meshes of triangles are supported; mesh a plane surface "
               "with gmsh -2";
    if ((type >= 20 && type <= 28) || (type >= 42 && type <= 46) || (type >= 62 && type <= 66))
        return "elements of order 3 or more; mesh again with -order 1 or -order 2";
    return "elements of an unsupported kind; mesh again with triangles of order 1 or 2";
}

void msh_refuse_type(MshReader *reader, int type) {
    scanner_fail(&reader->in, "the mesh has %s (Gmsh element type %d)", advice_on_type(type), type);
}

static int quadrilateral_nodes(int type) {
    return type == 3 ? 4 : type == 16 ? 8 : type == 10 ? 9 : 0;
}

int msh_read_element(MshReader *reader, int type) {
    if (quadrilateral_nodes(type)) {
        reader->quadrilateral_type = type;
        for (int k = 0; k < quadrilateral_nodes(type); k++)
            read_node_index(reader);
        return 0;
    }
    if (type == POINT) {
        read_node_index(reader);
        return 0;
    }
    bool line = type == LINE_2 || type == LINE_3;
    if (!line && type != TRIANGLE_3 && type != TRIANGLE_6) {
        msh_refuse_type(reader, type);
        return 0;
    }
    MshElement element = {{-1, -1, -1, -1, -1, -1}};
    int node_count = type == LINE_2 ? 2 : type == TRIANGLE_6 ? 6 : 3;
    for (int k = 0; k < node_count; k++)
        element.nodes[k] = read_node_index(reader);
    MshElements *list = line ? &reader->file->lines : &reader->file->triangles;
    list->items = msh_grow(list->items, list->count, sizeof element);
    list->items[list->count++] = element;
    return line ? 1 : 2;
}

void msh_join_group(MshReader *reader, int dimension, int tag, size_t count) {
    MshFile *file = reader->file;
    if (dimension == 0 || tag == 0 || reader->in.failed)
        return;
    if (count > reader->memberships_left) {
        scanner_fail(&reader->in, "the mesh puts its elements in too many physical groups at "
                                  "once; remove the groups that the job does not use");
        return;
    }
    reader->memberships_left -= count;
    size_t total = dimension == 1 ? file->lines.count : file->triangles.count;
    // A negative tag only says that the group runs against the curve.
    MshRun run = {dimension, abs(tag), (int)(total - count), (int)count};
    MshRun *last = file->run_count ? &file->runs[file->run_count - 1] : NULL;
    if (last && last->dimension == dimension && last->tag == run.tag &&
        last->first + last->count == run.first) {
        last->count += run.count;
        return;
    }
    file->runs = msh_grow(file->runs, file->run_count, sizeof run);
    file->runs[file->run_count++] = run;
}
