// Writes a geometry's shapes in Gmsh's language.
#include "proto/gmsh/script.h"

#include <math.h>
#include <stdlib.h>

#include "proto/gmsh/outline.h"
#include "proto/gmsh/script_parts.h"
#include "proto/gmsh/shapes.h"
#include "proto/spec/limits.h"

enum { SPLINE_TAGS = LIMIT_CORNERS + LIMIT_SHAPES }; // above those of all lines

// OpenCASCADE's tolerances suit a model of unit size. A power of two rounds no coordinate.
static double script_unit(const MeshSpec *spec) {
    return ldexp(1, ilogb(shapes_extent(spec)));
}

void script_write_sides(const Script *script, const Shape *shape) {
    size_t count = shape->corner_count;
    double k = script->per_unit;
    for (size_t i = 0; i < count; i++)
        fprintf(script->out, "Point(p + %zu) = {%.17g, %.17g, 0};\n", i, k * shape->corners[i][0],
                k * shape->corners[i][1]);
    for (size_t i = 0; i < count; i++)
        fprintf(script->out, "Line(l + %zu) = {p + %zu, p + %zu};\n", i, i, (i + 1) % count);
}

// Lists in `rim` a line or a spline for each run of sides between sharp corners.
static void write_rim(const Script *script, const Shape *shape) {
    size_t count = shape->corner_count, first = 0;
    while (first < count && outline_is_rounded(shape, first))
        first++;
    script_write_sides(script, shape);
    fputs("rim[] = {};\n", script->out);
    for (size_t start = first, end = first + 1; start < first + count; start = end++) {
        while (end < first + count && outline_is_rounded(shape, end))
            end++;
        size_t tag = start % count + (end > start + 1 ? SPLINE_TAGS : 0);
        if (end > start + 1) {
            fprintf(script->out, "Spline(l + %zu) = {p + %zu", tag, start % count);
            for (size_t i = start + 1; i <= end; i++)
                fprintf(script->out, ", p + %zu", i % count);
            fputs("};\n", script->out);
        }
        fprintf(script->out, "rim[] += l + %zu;\n", tag);
    }
}

// Shape s becomes surface s + 1, and its sides the curves from `first` on.
static void write_surface(const Script *script, size_t s, size_t first) {
    const Shape *shape = &script->spec->shapes[s];
    double k = script->per_unit;
    fprintf(script->out, "p = %zu; l = p;\n", first);
    if (shape->kind == SHAPE_POLYGON)
        write_rim(script, shape);
    else // this takes the next free tag for its point, which is `first` too
        fprintf(script->out, "Circle(l) = {%.17g, %.17g, 0, %.17g}; rim[] = {l};\n",
                k * shape->center[0], k * shape->center[1], k * shape->radius);
    fprintf(script->out,
            "loop = newll;\nCurve Loop(loop) = {rim[]};\nPlane Surface(%zu) = {loop};\n", s + 1);
}

static void write_point(const Script *script, Point point) {
    for (int k = 0; k < 3; k++)
        fprintf(script->out, "%s%.17g", k ? ", " : "", script->per_unit * point.at[k]);
}

// Makes the shape anew, as the volume `v`.
static void write_volume(const Script *script, const Shape *shape) {
    if (shape->kind == SHAPE_REVOLVED) {
        fputs("p = newp; l = newl;\n", script->out);
        write_rim(script, shape);
        fputs("loop = newll; Curve Loop(loop) = {rim[]}; s = news; Plane Surface(s) = {loop};\n"
              "made[] = Extrude{{1, 0, 0}, {0, 0, 0}, 2*Pi}{Surface{s};}; v = made[1];\n"
              "Delete{Surface{s};}\n",
              script->out);
        return;
    }
    fprintf(script->out, "v = newv; %s(v) = {",
            shape->kind == SHAPE_BOX      ? "Box"
            : shape->kind == SHAPE_SPHERE ? "Sphere"
                                          : "Cylinder");
    write_point(script, point_of(shape->kind == SHAPE_SPHERE ? shape->center : shape->from, 3));
    if (shape->kind != SHAPE_SPHERE) {
        fputs(", ", script->out);
        write_point(script, point_minus(point_of(shape->to, 3), point_of(shape->from, 3)));
    }
    if (shape->kind != SHAPE_BOX)
        fprintf(script->out, ", %.17g", script->per_unit * shape->radius);
    fputs("};\n", script->out);
}

static bool boxes_overlap(MeshBox a, MeshBox b, int dimension) {
    for (int k = 0; k < dimension; k++)
        if (a.low[k] >= b.high[k] || b.low[k] >= a.high[k])
            return false;
    return true;
}

// Adds what the later shapes leave of shape s to `pieces`.
static void write_cut(const Script *script, size_t s) {
    const MeshSpec *spec = script->spec;
    MeshBox box = shape_box(&spec->shapes[s]);
    if (spec->dimension == 2) {
        fprintf(script->out, "left[] = Translate{0, 0, 0}{Duplicata{Surface{%zu};}};\n", s + 1);
    } else {
        write_volume(script, &spec->shapes[s]);
        fputs("left[] = {v};\n", script->out);
    }
    for (size_t later = s + 1; later < spec->shape_count; later++) {
        if (!boxes_overlap(box, shape_box(&spec->shapes[later]), spec->dimension))
            continue;
        fputs("If(#left[] > 0)\n", script->out);
        if (spec->dimension == 2) {
            fprintf(script->out,
                    "left[] = BooleanDifference{Surface{left[]}; Delete;}{Surface{%zu};};\n",
                    later + 1);
        } else {
            write_volume(script, &spec->shapes[later]);
            fputs("left[] = BooleanDifference{Volume{left[]}; Delete;}{Volume{v}; Delete;};\n",
                  script->out);
        }
        fputs("EndIf\n", script->out);
    }
    fputs("pieces[] += left[];\n", script->out);
}

static const char OPENING[] = "SetFactory(\"OpenCASCADE\");\n"
                              "Geometry.Tolerance = 1e-9;\n"
                              "pieces[] = {}; sizes[] = {};\n";

static const char JOINING_SURFACES[] =
    "If(#pieces[] > 1)\n"
    "pieces[] = BooleanFragments{Surface{pieces[]}; Delete;}{};\n"
    "EndIf\n"
    "pieces[] = Surface{:}; curves[] = Curve{:};\n"
    "For i In {1:#pieces[]:1}\n"
    "Physical Surface(i) = {pieces[i - 1]};\n"
    "EndFor\n"
    "If(#pieces[] > 0)\n"
    "Physical Curve(1) = {curves[]};\n"
    "Else\n"
    "Recursive Delete{Curve{:};}\n"
    "EndIf\n";

static const char JOINING_VOLUMES[] = "If(#pieces[] > 1)\n"
                                      "pieces[] = BooleanFragments{Volume{pieces[]}; Delete;}{};\n"
                                      "EndIf\n"
                                      "pieces[] = Volume{:}; faces[] = Surface{:};\n"
                                      "For i In {1:#pieces[]:1}\n"
                                      "Physical Volume(i) = {pieces[i - 1]};\n"
                                      "EndFor\n"
                                      "For i In {1:#faces[]:1}\n"
                                      "Physical Surface(i) = {faces[i - 1]};\n"
                                      "EndFor\n";

static const char CLOSING[] = "Mesh.MeshSizeFromPoints = 0;\n"
                              "Mesh.MeshSizeExtendFromBoundary = 0;\n"
                              "Mesh.LcIntegrationPrecision = 1e-5;\n"
                              "Mesh.Algorithm = 6;\n"
                              "Mesh.ElementOrder = 2;\n"
                              "Mesh.Binary = 1;\n";

char *script_write(const MeshSpec *spec) {
    char *text = NULL;
    size_t size;
    Script script = {open_memstream(&text, &size), spec, 1 / script_unit(spec), 0};
    if (!script.out)
        abort();
    fputs(OPENING, script.out);
    for (size_t s = 0, first = 1; s < spec->shape_count && spec->dimension == 2; s++) {
        write_surface(&script, s, first);
        first += shape_side_count(&spec->shapes[s]);
    }
    for (size_t s = 0; s < spec->shape_count; s++)
        if (spec->shapes[s].role != SHAPE_HOLE)
            write_cut(&script, s);
    if (spec->dimension == 2) // the shapes' own curves stay, for the sizes to refer to
        fprintf(script.out, "Delete{Surface{1:%zu};}\n%s", spec->shape_count, JOINING_SURFACES);
    else
        fputs(JOINING_VOLUMES, script.out);
    script_write_sizes(&script);
    fprintf(script.out, "%sMesh.ScalingFactor = %.17g;\n", CLOSING, script_unit(spec));
    if (spec->layers.count) // they are added later, but meshes are told apart by their scripts
        fprintf(script.out, "// layers: %.17g, %.17g\n", spec->layers.first, spec->layers.ratio);
    if (fclose(script.out) != 0)
        abort(); // out of memory
    return text;
}
