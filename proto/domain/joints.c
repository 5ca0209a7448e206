// Bodies that were meshed apart do not feel each other, and `elsewhere` would put a wall between
// them. This tells such slips from the slits and dams that a user means.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/domain/placement.h"
#include "proto/gmsh/shapes.h"
#include "proto/mesh/contacts.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/words.h"

static const double NEAR_HOLE = 0.01; // of the largest cell; refined curves miss the true ones

// How plainly the user has said that an outer facet is a boundary.
typedef enum {
    UNMENTIONED,
    IN_GROUP,
    IN_NAMED_GROUP,   // that is a key of `boundaries`
    IN_SLIT_BOUNDARY, // a key of `boundaries` that holds nothing but lips
} Mention;

typedef struct {
    Domain *domain;
    const Spec *spec;
    const Words *words;
    Contacts contacts;
    unsigned char *mention; // per facet
    int *wall;              // per facet: 1 + the last wall that picks it, or 0
    Diagnostics *faults;
} Joints;

// What a geometry's hole parts is parted on purpose.
static bool is_at_hole(const Joints *joints, int vertex) {
    const MeshSpec *geometry = &joints->spec->mesh;
    for (size_t s = 0; s < geometry->shape_count; s++) {
        const Shape *shape = &geometry->shapes[s];
        Point drawn = point_scaled(mesh_point(joints->domain->mesh, vertex), 1 / geometry->scale);
        if (shape->role == SHAPE_HOLE &&
            shape_distance(shape, drawn.at, &(size_t){0}) <= NEAR_HOLE * geometry->size)
            return true;
    }
    return false;
}

static bool borders_hole(const Joints *joints, int facet) {
    const Mesh *mesh = joints->domain->mesh;
    for (int k = 0; k < mesh->dimension; k++)
        if (is_at_hole(joints, mesh->facets[facet].vertices[k]))
            return true;
    return false;
}

static int cell_of(const Joints *joints, int facet) {
    return joints->domain->mesh->facets[facet].cells[0];
}

static int piece_of(const Joints *joints, int facet) {
    return joints->contacts.piece[cell_of(joints, facet)];
}

static void read_boundary(const Joints *joints, int b) {
    const BoundarySpec *boundary = &joints->spec->boundaries[b];
    Selection facets = boundary_facets(joints->domain->mesh, boundary);
    bool only_lips = true;
    for (int i = 0; i < facets.count; i++)
        only_lips &= joints->contacts.opposite[facets.items[i]] >= 0;
    Mention mention = only_lips ? IN_SLIT_BOUNDARY : boundary->where ? UNMENTIONED : IN_NAMED_GROUP;
    for (int i = 0; i < facets.count; i++) {
        if (joints->mention[facets.items[i]] < mention)
            joints->mention[facets.items[i]] = mention;
        if (boundary_is_wall(boundary->kind))
            joints->wall[facets.items[i]] = 1 + b;
    }
    free(facets.items);
}

static void read_mentions(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && group->kind == GROUP_BOUNDARY; i++)
            joints->mention[group->members[i]] = IN_GROUP;
    for (int b = 0; b < (int)joints->spec->boundary_count; b++)
        read_boundary(joints, b);
}

// Whether two facets meet at a vertex in a plane, or along an edge in space.
static bool are_hinged(const Mesh *mesh, int a, int b) {
    int count = mesh->dimension;
    return count_common(mesh->facets[a].vertices, count, mesh->facets[b].vertices, count) >=
           count - 1;
}

// Per vertex, whether it is on a slit that ends inside a piece. Forgetting to fuse leaves no tip.
static bool *find_cracks(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    const int *opposite = joints->contacts.opposite;
    int *slits = sets_create(mesh->vertex_count);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int k = 1; k < mesh->dimension && opposite[facet] >= 0; k++)
            sets_join(slits, mesh->facets[facet].vertices[0], mesh->facets[facet].vertices[k]);
    bool *cracked = memory_array(mesh->vertex_count, sizeof *cracked);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (opposite[facet] >= 0 && piece_of(joints, facet) == piece_of(joints, opposite[facet]) &&
            are_hinged(mesh, facet, opposite[facet]))
            cracked[sets_find(slits, mesh->facets[facet].vertices[0])] = true;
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
    const Words *words = joints->words;
    Phrase at = words_facet(mesh, lip);
    if (parts_fluid_from_solid(joints, lip))
        diagnostics_add(joints->faults, "/mesh",
                        "fluid and solid touch at %s without sharing nodes; make them share "
                        "their %ss with %s or Coherence, and mesh again",
                        at.text, words->border, words->fuse);
    else if (joints->contacts.piece_count > mesh->cell_count / 2)
        diagnostics_add(joints->faults, "/mesh",
                        "the %s touch without sharing nodes, as at %s: each has "
                        "duplicate nodes of its own, as in an STL file; merge them with Coherence "
                        "Mesh in Gmsh, or Clean to Grid in ParaView",
                        words->cells, at.text);
    else
        diagnostics_add(joints->faults, "/mesh",
                        "two %ss touch at %s without sharing nodes, so nothing can pass "
                        "between them; fuse them with %s and mesh again, or merge duplicate "
                        "nodes with Coherence Mesh; if a slit is meant, give its two sides a "
                        "boundary of their own",
                        words->body, at.text, words->fuse);
}

static bool check_seams(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    bool *cracked = find_cracks(joints);
    int wrong = -1, doubtful = -1;
    for (int facet = 0; facet < mesh->facet_count && wrong < 0; facet++) {
        if (joints->contacts.opposite[facet] < 0 || borders_hole(joints, facet))
            continue;
        bool crack = cracked[mesh->facets[facet].vertices[0]];
        Mention mention = joints->mention[facet];
        if (parts_fluid_from_solid(joints, facet) || (!crack && mention < IN_NAMED_GROUP))
            wrong = facet;
        else if (doubtful < 0 && mention < (crack ? IN_GROUP : IN_SLIT_BOUNDARY))
            doubtful = facet;
    }
    free(cracked);
    if (wrong >= 0) {
        refuse_seam(joints, wrong);
    } else if (doubtful >= 0) {
        warnings_add(&joints->domain->warnings, "mesh_slit",
                     "The mesh has a slit at %s, whose sides touch without sharing nodes, so "
                     "nothing passes there. If it is meant, give its two sides a boundary of their "
                     "own. Otherwise fuse the %ss with %s and mesh again.",
                     words_facet(mesh, doubtful).text, joints->words->body, joints->words->fuse);
    }
    return wrong < 0;
}

// A vertex at which separate pieces meet, or -1. Where one wall comes down on another, each piece
// ends between two different boundaries, and that is a dam.
static int find_pinch(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    struct {
        int facet; // 1 + the first outer facet seen here
        bool shared, dammed;
    } *ends = memory_array(mesh->vertex_count, sizeof *ends);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int k = 0; k < mesh->dimension && mesh_is_outer(mesh, facet); k++) {
            int vertex = mesh->facets[facet].vertices[k], first = ends[vertex].facet - 1;
            if (first < 0)
                ends[vertex].facet = 1 + facet;
            else if (piece_of(joints, first) != piece_of(joints, facet))
                ends[vertex].shared = true;
            else if (joints->wall[first] != joints->wall[facet])
                ends[vertex].dammed = true;
            ends[vertex].dammed |= joints->contacts.opposite[facet] >= 0;
        }
    int pinch = -1;
    for (int vertex = 0; vertex < mesh->vertex_count && pinch < 0; vertex++)
        if (ends[vertex].shared && !ends[vertex].dammed && !is_at_hole(joints, vertex))
            pinch = vertex;
    free(ends);
    return pinch;
}

static void check_points(const Joints *joints) {
    const Mesh *mesh = joints->domain->mesh;
    const Words *words = joints->words;
    int vertex = joints->contacts.touching;
    if (vertex >= 0 && !is_at_hole(joints, vertex))
        diagnostics_add(joints->faults, "/mesh",
                        "two %ss touch or overlap at the point %s without sharing "
                        "nodes; let them share a %s, fuse them with %s and mesh again, or "
                        "move them apart",
                        words->body, words_point(mesh->dimension, mesh_point(mesh, vertex)).text,
                        words->border, words->fuse);
    else if ((vertex = find_pinch(joints)) >= 0)
        diagnostics_add(joints->faults, "/mesh",
                        "two %ss touch only at the point %s%s, through which nothing can "
                        "pass; let them share a %s (in Gmsh, then fuse them with %s), or "
                        "move them apart; if two walls are meant to meet there, make them "
                        "different boundaries",
                        words->body, words_point(mesh->dimension, mesh_point(mesh, vertex)).text,
                        mesh->dimension == 3 ? " or along a line from it" : "", words->border,
                        words->fuse);
}

bool check_joints(Domain *domain, const Spec *spec, Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    const Words *words = words_for(mesh->dimension);
    size_t known = faults->count;
    Joints joints = {.domain = domain,
                     .spec = spec,
                     .words = words,
                     .contacts = contacts_find(mesh),
                     .mention = memory_array(mesh->facet_count, sizeof *joints.mention),
                     .wall = memory_array(mesh->facet_count, sizeof *joints.wall),
                     .faults = faults};
    read_mentions(&joints);
    int covered = joints.contacts.covered;
    if (covered >= 0 && !borders_hole(&joints, covered))
        diagnostics_add(faults, "/mesh",
                        "two %ss overlap at %s without sharing nodes: one covers the "
                        "other, or each has its own copy of a %s; fuse them with %s and mesh again",
                        words->body, words_facet(mesh, covered).text, words->border, words->fuse);
    else if (check_seams(&joints))
        check_points(&joints);
    contacts_clear(&joints.contacts);
    free(joints.mention);
    free(joints.wall);
    return faults->count == known;
}
