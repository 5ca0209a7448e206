#include "proto/mesh/words.h"

#include <stdio.h>
#include <string.h>

#include "proto/mesh/cell.h"

const Words *words_for(int dimension) {
    static const Words plane = {"triangle",
                                "triangles",
                                "edge",
                                "edges",
                                "surface",
                                "curve",
                                "Physical Surface",
                                "Physical Curve",
                                "BooleanFragments{ Surface{:}; Delete; }{}"};
    static const Words space = {
        "tetrahedron",     "tetrahedra",       "face",
        "faces",           "volume",           "surface",
        "Physical Volume", "Physical Surface", "BooleanFragments{ Volume{:}; Delete; }{}"};
    return dimension == 2 ? &plane : &space;
}

Phrase words_points(int dimension, const Point *points, int count) {
    Phrase phrase = {""};
    for (int i = 0; i < count; i++)
        for (int k = 0; k < dimension; k++) {
            size_t used = strlen(phrase.text);
            snprintf(phrase.text + used, sizeof phrase.text - used, "%s%s%g%s", i || k ? ", " : "",
                     k == 0 ? "(" : "", points[i].at[k], k == dimension - 1 ? ")" : "");
        }
    return phrase;
}

Phrase words_point(int dimension, Point point) {
    return words_points(dimension, &point, 1);
}

Phrase words_facet(const Mesh *mesh, int facet) {
    return words_point(mesh->dimension, side_center(mesh, mesh_facet_from(mesh, facet, 0)));
}

Phrase words_span(const Mesh *mesh) {
    MeshBox box = mesh_box(mesh);
    Phrase phrase = {""};
    for (int k = 0; k < mesh->dimension; k++) {
        size_t used = strlen(phrase.text);
        const char *joint = k == mesh->dimension - 1 ? " and " : ", ";
        snprintf(phrase.text + used, sizeof phrase.text - used, "%s%c from %g to %g",
                 k ? joint : "", 'x' + k, box.low[k], box.high[k]);
    }
    return phrase;
}
