// Surfaces that were meshed apart do not feel each other, and `elsewhere` would put a wall between
// them. This tells such slips from the slits and dams that a user means.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/mesh/contacts.h"
#include "proto/mesh/placement.h"
#include "proto/mesh/topology.h"

#define FUSE "BooleanFragments{ Surface{:}; Delete; }{}"

// How plainly the user has said that an outer edge is a boundary.
typedef enum {
    UNMENTIONED,
    IN_GROUP,
    IN_NAMED_GROUP,   // that is a key of `boundaries`
    IN_SLIT_BOUNDARY, // a key of `boundaries` that holds nothing but lips
} Mention;

typedef struct {
    Domain *domain;
    const Spec *spec;
    Contacts contacts;
    unsigned char *mention; // per edge
    int *wall;              // per edge: 1 + the last wall that picks it, or 0
    Diagnostics *faults;
} Joints;

static int cell_of(const Joints *joints, int edge) {
    return joints->domain->mesh->edges[edge].cells[0];
}

static int piece_of(const Joints *joints, int edge) {
    return joints->contacts.piece[cell_of(joints, edge)];
}

static void read_boundary(const Joints *joints, int b) {
    const BoundarySpec *boundary = &joints->spec->boundaries[b];
    Selection edges = boundary_edges(joints->domain->mesh, boundary);
    bool only_lips = true;
    for (int i = 0; i < edges.count; i++)
        only_lips &= joints->contacts.opposite[edges.items[i]] >= 0;
    Mention mention = only_lips ? IN_SLIT_BOUNDARY : boundary->where ? UNMENTIONED : IN_NAMED_GROUP;
    for (int i = 0; i < edges.count; i++) {
        if (joints->mention[edges.items[i]] < mention)
            joints->mention[edges.items[i]] = mention;
        if (boundary_is_wall(boundary->kind))
            joints->wall[edges.items[i]] = 1 + b;
    }
    free(edges.items);
}

static void read_mentions(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && group->dimension == 1; i++)
            joints->mention[group->members[i]] = IN_GROUP;
    for (int b = 0; b < (int)joints->spec->boundary_count; b++)
        read_boundary(joints, b);
}

static bool share_vertex(const MeshEdge *a, const MeshEdge *b) {
    for (int k = 0; k < 4; k++)
        if (a->vertices[k / 2] == b->vertices[k % 2])
            return true;
    return false;
}

// Per vertex, whether it is on a slit that ends inside a piece. Forgetting to fuse leaves no tip.
static bool *find_cracks(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    const int *opposite = joints->contacts.opposite;
    int *slits = sets_create(mesh->vertex_count);
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (opposite[edge] >= 0)
            sets_join(slits, mesh->edges[edge].vertices[0], mesh->edges[edge].vertices[1]);
    bool *cracked = memory_array(mesh->vertex_count, sizeof *cracked);
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (opposite[edge] >= 0 && piece_of(joints, edge) == piece_of(joints, opposite[edge]) &&
            share_vertex(&mesh->edges[edge], &mesh->edges[opposite[edge]]))
            cracked[sets_find(slits, mesh->edges[edge].vertices[0])] = true;
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        cracked[vertex] = cracked[sets_find(slits, vertex)];
    free(slits);
    return cracked;
}

static bool parts_fluid_from_solid(const Joints *joints, int lip) {
    const bool *solid = joints->domain->solid;
    return solid[cell_of(joints, lip)] != solid[cell_of(joints, joints->contacts.opposite[lip])];
}

static void refuse_seam(const Joints *joints, int lip) {
    const Mesh *mesh = joints->domain->mesh;
    const double *at = mesh_edge_middle(mesh, lip);
    if (parts_fluid_from_solid(joints, lip))
        diagnostics_add(joints->faults, "/mesh",
                        "fluid and solid touch at (%g, %g) without sharing nodes; make them share "
                        "their curves with " FUSE " or Coherence, and mesh again",
                        at[0], at[1]);
    else if (joints->contacts.piece_count > mesh->cell_count / 2)
        diagnostics_add(joints->faults, "/mesh",
                        "the triangles touch without sharing nodes, as at (%g, %g): each has "
                        "duplicate nodes of its own, as in an STL file; merge them with Coherence "
                        "Mesh in Gmsh, or Clean to Grid in ParaView",
                        at[0], at[1]);
    else
        diagnostics_add(joints->faults, "/mesh",
                        "two surfaces touch at (%g, %g) without sharing nodes, so nothing can pass "
                        "between them; fuse them with " FUSE " and mesh again, or merge duplicate "
                        "nodes with Coherence Mesh; if a slit is meant, give its two sides a "
                        "boundary of their own",
                        at[0], at[1]);
}

static bool check_seams(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    bool *cracked = find_cracks(joints);
    int wrong = -1, doubtful = -1;
    for (int edge = 0; edge < mesh->edge_count && wrong < 0; edge++) {
        if (joints->contacts.opposite[edge] < 0)
            continue;
        bool crack = cracked[mesh->edges[edge].vertices[0]];
        Mention mention = joints->mention[edge];
        if (parts_fluid_from_solid(joints, edge) || (!crack && mention < IN_NAMED_GROUP))
            wrong = edge;
        else if (doubtful < 0 && mention < (crack ? IN_GROUP : IN_SLIT_BOUNDARY))
            doubtful = edge;
    }
    free(cracked);
    if (wrong >= 0) {
        refuse_seam(joints, wrong);
    } else if (doubtful >= 0) {
        const double *at = mesh_edge_middle(mesh, doubtful);
        warnings_add(&joints->domain->warnings, "mesh_slit",
                     "The mesh has a slit at (%g, %g), whose sides touch without sharing nodes, so "
                     "nothing passes there. If it is meant, give its two sides a boundary of their "
                     "own. Otherwise fuse the surfaces with " FUSE " and mesh again.",
                     at[0], at[1]);
    }
    return wrong < 0;
}

// A vertex at which separate pieces meet, or -1. Where one wall comes down on another, each piece
// ends between two different boundaries, and that is a dam.
static int find_pinch(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    struct {
        int edge; // 1 + the first outer edge seen here
        bool shared, dammed;
    } *ends = memory_array(mesh->vertex_count, sizeof *ends);
    for (int edge = 0; edge < mesh->edge_count; edge++)
        for (int k = 0; k < 2 && mesh->edges[edge].cells[1] < 0; k++) {
            int vertex = mesh->edges[edge].vertices[k], first = ends[vertex].edge - 1;
            if (first < 0)
                ends[vertex].edge = 1 + edge;
            else if (piece_of(joints, first) != piece_of(joints, edge))
                ends[vertex].shared = true;
            else if (joints->wall[first] != joints->wall[edge])
                ends[vertex].dammed = true;
            ends[vertex].dammed |= joints->contacts.opposite[edge] >= 0;
        }
    int pinch = -1;
    for (int vertex = 0; vertex < mesh->vertex_count && pinch < 0; vertex++)
        if (ends[vertex].shared && !ends[vertex].dammed)
            pinch = vertex;
    free(ends);
    return pinch;
}

static void check_points(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    int vertex = joints->contacts.touching;
    if (vertex >= 0)
        diagnostics_add(joints->faults, "/mesh",
                        "two surfaces touch or overlap at the point (%g, %g) without sharing "
                        "nodes; let them share a curve, fuse them with " FUSE " and mesh again, or "
                        "move them apart",
                        mesh->nodes[vertex][0], mesh->nodes[vertex][1]);
    else if ((vertex = find_pinch(joints)) >= 0)
        diagnostics_add(joints->faults, "/mesh",
                        "two surfaces touch only at the point (%g, %g), through which nothing can "
                        "pass; let them share a curve (in Gmsh, then fuse them with " FUSE "), or "
                        "move them apart; if two walls are meant to meet there, make them "
                        "different boundaries",
                        mesh->nodes[vertex][0], mesh->nodes[vertex][1]);
}

// We fuse a geometry's shapes ourselves, and a hole that parts them is drawn on purpose.
static bool has_hole(const MeshSpec *mesh) {
    for (size_t i = 0; i < mesh->shape_count; i++)
        if (mesh->shapes[i].role == SHAPE_HOLE)
            return true;
    return false;
}

bool check_joints(Domain *domain, const Spec *spec, Diagnostics *faults) {
    if (has_hole(&spec->mesh))
        return true;
    const Mesh *mesh = domain->mesh;
    size_t known = faults->count;
    Joints joints = {.domain = domain,
                     .spec = spec,
                     .contacts = contacts_find(mesh),
                     .mention = memory_array(mesh->edge_count, sizeof *joints.mention),
                     .wall = memory_array(mesh->edge_count, sizeof *joints.wall),
                     .faults = faults};
    read_mentions(&joints);
    int covered = joints.contacts.covered;
    if (covered >= 0)
        diagnostics_add(faults, "/mesh",
                        "two surfaces overlap at (%g, %g) without sharing nodes: one covers the "
                        "other, or each has its own copy of a curve; fuse them with " FUSE
                        " and mesh again",
                        mesh->nodes[covered][0], mesh->nodes[covered][1]);
    else if (check_seams(&joints))
        check_points(&joints);
    contacts_clear(&joints.contacts);
    free(joints.mention);
    free(joints.wall);
    return faults->count == known;
}
