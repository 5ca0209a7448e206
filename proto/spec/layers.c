// The `layers` of a mesh's `geometry`.
#include <string.h>

#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

enum { DEFAULT_COUNT = 3 };
static const double DEFAULT_RATIO = 1.5, LARGEST_RATIO = 3;
static const double THINNEST = 1e-4; // of the mesh's `size`

static bool is_listed(const char *const *names, const char *name) {
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}

// Each once, then NULL.
static const char **outline_names(Reader *reader, const MeshSpec *mesh) {
    size_t room = 1, count = 0;
    for (size_t s = 0; s < mesh->shape_count; s++)
        room += 1 + mesh->shapes[s].side_name_count;
    const char **names = reader_array(reader, room, sizeof *names);
    for (const Shape *shape = mesh->shapes; shape < mesh->shapes + mesh->shape_count; shape++)
        for (size_t i = 0; i <= shape->side_name_count; i++) {
            const char *name = i < shape->side_name_count ? shape->side_names[i] : shape->name;
            if (name && !is_listed(names, name))
                names[count++] = name;
        }
    return names;
}

static void read_walls(Node node, MeshSpec *mesh) {
    const char **known = outline_names(node.reader, mesh);
    LayerSpec *layers = &mesh->layers;
    bool is_one = json_is_string(node.json);
    layers->wall_count =
        is_one ? 1 : read_array(node, 1, LIMIT_ENTRIES, "a name, or an array of names");
    layers->walls = reader_array(node.reader, layers->wall_count, sizeof *layers->walls);
    for (size_t i = 0; i < layers->wall_count; i++) {
        Node item = is_one ? node : node_item(node, i);
        const char *name = layers->walls[i] = read_text(item, LIMIT_IDENTIFIER_LENGTH);
        if (name && !is_listed(known, name))
            node_unknown(item, "outline", name, known);
    }
}

void read_layers(Node node, MeshSpec *mesh) {
    if (!read_object(node, NAMES("along", "first", "count", "ratio")))
        return;
    LayerSpec *layers = &mesh->layers;
    read_walls(node_required(node, "along", "the names of the walls"), mesh);
    Node first = node_required(node, "first", "the thickness of the layer at the wall");
    layers->first = read_constant(first, POSITIVE);
    if (layers->first < THINNEST * mesh->size)
        node_fault(first,
                   "is %g, under %g of `size`; both are in the geometry's unit, before `scale`",
                   layers->first, THINNEST);
    layers->count =
        read_integer(node_default(node, "count", json_integer(DEFAULT_COUNT)), 1, LIMIT_LAYERS);
    layers->ratio = read_constant(node_default(node, "ratio", json_real(DEFAULT_RATIO)),
                                  (Range){.low = 1, .high = LARGEST_RATIO});
}
