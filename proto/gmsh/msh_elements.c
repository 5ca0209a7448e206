// Stores nodes, elements and group memberships for the readers of every version.
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/gmsh/foreign.h"
#include "proto/gmsh/msh_sections.h"

enum { POINT = 15 };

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

// Whether the nodes lie on just so many planes across some axis.
static bool has_only_planes(const MshFile *file, int planes) {
    for (int k = 0; k < 3; k++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t n = 0; n < file->node_count; n++) {
            low = fmin(low, file->nodes[n].at[k]);
            high = fmax(high, file->nodes[n].at[k]);
        }
        bool layered = true;
        for (size_t n = 0; n < file->node_count && layered; n++) {
            double level = (planes - 1) * (file->nodes[n].at[k] - low) / (high - low);
            layered = !(fabs(level - round(level)) > 1e-6);
        }
        if (layered)
            return true;
    }
    return false;
}

static char *advice_on_type(const MshReader *reader, int type, const char *convert) {
    bool prisms = type == 6 || type == 13 || type == 18;
    bool hexahedra = type == 5 || type == 12 || type == 17;
    if (type == 3 || type == 10 || type == 16)
        return memory_format("quadrilaterals, and only triangles are supported; remove Recombine "
                             "(and Mesh.RecombineAll, and Quads in a boundary layer) and mesh "
                             "again, or to split them %s",
                             convert);
    if ((prisms || hexahedra) && has_only_planes(reader->file, type <= 6 ? 2 : 3))
        return memory_format(
            "one layer of 3D elements: %s, as from %s that were extruded for OpenFOAM; "
            "remove Extrude%s, name the surface and its curves, and mesh it with gmsh -2",
            prisms ? "prisms" : "hexahedra", prisms ? "triangles" : "quadrilaterals",
            prisms ? "" : " and Recombine");
    if (prisms || hexahedra || type == 7 || type == 14 || type == 19)
        return memory_format("%s, and only tetrahedra are supported in 3D; to split them, %s",
                             prisms      ? "prisms"
                             : hexahedra ? "hexahedra"
                                         : "pyramids",
                             convert);
    if ((type >= 20 && type <= 33) || (type >= 36 && type <= 66) || (type >= 71 && type <= 132))
        return memory_text("elements of order 3 or more; mesh again with -order 1 or -order 2");
    return memory_text(
        "elements of an unsupported kind; mesh again with triangles or tetrahedra of order 1 or 2");
}

void msh_refuse_type(MshReader *reader, int type) {
    if (reader->in.failed)
        return;
    char *convert = foreign_command(reader->path, "FILE.msh");
    char *advice = advice_on_type(reader, type, convert);
    scanner_fail(&reader->in, "the mesh has %s (Gmsh element type %d)", advice, type);
    free(advice);
    free(convert);
}

static int quadrilateral_nodes(int type) {
    return type == 3 ? 4 : type == 16 ? 8 : type == 10 ? 9 : 0;
}

static void read_simplex(MshReader *reader, const Simplex *simplex, int order) {
    MshElements *list = &reader->file->elements[simplex->dimension];
    list->nodes = msh_grow(list->nodes, list->count, simplex->node_count * sizeof(int));
    int *nodes = msh_element(reader->file, simplex->dimension, (int)list->count++);
    for (int k = 0; k < simplex->node_count; k++)
        nodes[msh_node_order(k)] =
            order == 2 || k < simplex->vertex_count ? read_node_index(reader) : -1;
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
    for (int dimension = 1; dimension <= MAX_DIMENSION; dimension++)
        for (int order = 1; order <= 2; order++)
            if (type == msh_type(dimension, order)) {
                read_simplex(reader, simplex_of(dimension), order);
                return dimension;
            }
    msh_refuse_type(reader, type);
    return 0;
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
    size_t total = file->elements[dimension].count;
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
