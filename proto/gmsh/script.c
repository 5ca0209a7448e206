// Writes a geometry's shapes and element sizes in Gmsh's language.
#include "proto/gmsh/script.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/gmsh/shapes.h"

enum { LEAST_EDGES_ON_CIRCLE = 16, MOST_SAMPLES_ON_SIDE = 20000 };

static const double EQUILATERAL_AREA = 0.4330127; // of unit side

typedef struct {
    FILE *out;
    const MeshSpec *spec;
    double per_unit;
    int field_count;
} Script;

static double outline_size(const MeshSpec *spec, const Shape *shape) {
    double size = shape->size > 0 ? fmin(shape->size, spec->size) : spec->size;
    return shape->corner_count ? size
                               : fmin(size, shape_side_length(shape, 0) / LEAST_EDGES_ON_CIRCLE);
}

// How often the outline's size is halved at a side, so that triangles on a short one are not thin.
static int side_level(const MeshSpec *spec, const Shape *shape, size_t side) {
    double excess = outline_size(spec, shape) / shape_side_length(shape, side);
    return excess >= 2 ? ilogb(excess) : 0;
}

static bool lies_in(const Shape *inner, const Shape *outer, double tolerance) {
    size_t side;
    for (size_t i = 0; i < shape_side_count(inner); i++) {
        const double *at = inner->corner_count ? inner->corners[i] : inner->center;
        if (!shape_contains(outer, at) && shape_distance(outer, at, &side) > tolerance)
            return false;
    }
    return true;
}

// Fluid drawn inside fluid changes nothing but the size, which then holds all over it.
static bool is_zone(const MeshSpec *spec, size_t s) {
    const Shape *shapes = spec->shapes;
    if (shapes[s].role != SHAPE_FLUID || shapes[s].size <= 0)
        return false;
    double tolerance = shapes_tolerance(spec);
    for (size_t earlier = 0; earlier < s; earlier++)
        if (shapes[earlier].role == SHAPE_FLUID && lies_in(&shapes[s], &shapes[earlier], tolerance))
            return true;
    return false;
}

static double cells_in(double area, double size) {
    return area / (EQUILATERAL_AREA * size * size);
}

// The cells that grading adds: the integral of 1 / (size + growth × distance)² over strips along
// the outline's `banks` sides, and over the wedges between them, which make a full turn.
static double graded_cells(const MeshSpec *spec, const Shape *shape, double banks, double area) {
    double finest = spec->size, strips = 0, edges = 0;
    for (size_t side = 0; side < shape_side_count(shape); side++) {
        double size = ldexp(outline_size(spec, shape), -side_level(spec, shape, side));
        double length = shape_side_length(shape, side);
        strips += banks * length * (1 / size - 1 / spec->size);
        edges += length / size;
        finest = fmin(finest, size);
    }
    double ratio = finest / spec->size, wedges = 2 * M_PI * (ratio - 1 - log(ratio));
    double integral = (strips + wedges / spec->growth) / spec->growth;
    return edges + fmin(integral / EQUILATERAL_AREA, cells_in(area, finest));
}

double script_cell_estimate(const MeshSpec *spec) {
    MeshBox box = shapes_box(spec);
    double box_area = (box.high[0] - box.low[0]) * (box.high[1] - box.low[1]), area = 0, extra = 0;
    for (size_t s = 0; s < spec->shape_count; s++) {
        const Shape *shape = &spec->shapes[s];
        bool zone = is_zone(spec, s), hole = shape->role == SHAPE_HOLE;
        area += hole ? 0 : shape_area(shape);
        extra += zone ? cells_in(shape_area(shape), outline_size(spec, shape)) : 0;
        extra += graded_cells(spec, shape, s == 0 || zone || hole ? 1 : 2, box_area);
    }
    return cells_in(fmin(area, box_area), spec->size) + extra;
}

// OpenCASCADE's tolerances suit a model of unit size. A power of two rounds no coordinate.
static double script_unit(const MeshSpec *spec) {
    return ldexp(1, ilogb(shapes_extent(spec)));
}

// Shape s becomes surface s + 1, and its sides the curves from `first` on.
static void write_shape(const Script *script, size_t s, size_t first) {
    const Shape *shape = &script->spec->shapes[s];
    size_t count = shape->corner_count;
    double k = script->per_unit;
    for (size_t i = 0; i < count; i++)
        fprintf(script->out, "Point(%zu) = {%.17g, %.17g, 0};\n", first + i,
                k * shape->corners[i][0], k * shape->corners[i][1]);
    for (size_t i = 0; i < count; i++)
        fprintf(script->out, "Line(%zu) = {%zu, %zu};\n", first + i, first + i,
                first + (i + 1) % count);
    if (!count) // this takes the next free tag for its point, which is `first` too
        fprintf(script->out, "Circle(%zu) = {%.17g, %.17g, 0, %.17g};\n", first,
                k * shape->center[0], k * shape->center[1], k * shape->radius);
    fprintf(script->out,
            "loop = newll;\nCurve Loop(loop) = {%zu:%zu};\nPlane Surface(%zu) = {loop};\n", first,
            first + shape_side_count(shape) - 1, s + 1);
}

static bool boxes_overlap(MeshBox a, MeshBox b) {
    return a.low[0] < b.high[0] && b.low[0] < a.high[0] && a.low[1] < b.high[1] &&
           b.low[1] < a.high[1];
}

// Adds what the later shapes leave of shape s to `pieces`.
static void write_cut(const Script *script, size_t s) {
    const MeshSpec *spec = script->spec;
    MeshBox box = shape_box(&spec->shapes[s]);
    fprintf(script->out, "left[] = Translate{0, 0, 0}{Duplicata{Surface{%zu};}};\n", s + 1);
    for (size_t later = s + 1; later < spec->shape_count; later++)
        if (boxes_overlap(box, shape_box(&spec->shapes[later])))
            fprintf(script->out,
                    "If(#left[] > 0)\n"
                    "left[] = BooleanDifference{Surface{left[]}; Delete;}{Surface{%zu};};\n"
                    "EndIf\n",
                    later + 1);
    fputs("pieces[] += left[];\n", script->out);
}

// The size grows from `size` with the distance that the last field gives.
static void write_grading(Script *script, double size) {
    const MeshSpec *spec = script->spec;
    int distance = script->field_count, field = ++script->field_count;
    double k = script->per_unit;
    fprintf(script->out,
            "f = %d; Field[f] = Threshold; Field[f].InField = %d;\n"
            "Field[f].SizeMin = %.17g; Field[f].SizeMax = %.17g;\n"
            "Field[f].DistMin = 0; Field[f].DistMax = %.17g; sizes[] += f;\n",
            field, distance, k * size, k * spec->size, k * (spec->size - size) / spec->growth);
}

static void write_circle_sizes(Script *script, const Shape *shape) {
    double k = script->per_unit, size = outline_size(script->spec, shape);
    if (size >= script->spec->size)
        return;
    fprintf(script->out,
            "f = %d; Field[f] = MathEval;\n"
            "Field[f].F = \"abs(sqrt((x - (%.17f))^2 + (y - (%.17f))^2) - %.17f)\";\n",
            ++script->field_count, k * shape->center[0], k * shape->center[1], k * shape->radius);
    write_grading(script, size);
}

// Gmsh samples all the curves of a field equally often, so sides of like length share one.
static void write_polygon_sizes(Script *script, const Shape *shape, size_t first) {
    double outline = outline_size(script->spec, shape);
    for (int power = -64; power < 24; power++) {
        double shortest = ldexp(outline, power), size = outline;
        size_t count = 0;
        for (size_t side = 0; side < shape->corner_count; side++) {
            if (ilogb(shape_side_length(shape, side) / outline) != power)
                continue;
            size = fmin(size, ldexp(outline, -side_level(script->spec, shape, side)));
            fprintf(script->out, "sides[] %s {%zu};\n", count++ ? "+=" : "=", first + side);
        }
        if (count == 0 || size >= script->spec->size)
            continue;
        fprintf(script->out,
                "f = %d; Field[f] = Distance; Field[f].CurvesList = {sides[]};\n"
                "Field[f].NumPointsPerCurve = %.0f;\n",
                ++script->field_count, fmin(4 + 4 * shortest / size, MOST_SAMPLES_ON_SIDE));
        write_grading(script, size);
    }
}

static void write_zone_size(Script *script, const Shape *shape) {
    MeshBox box = shape_box(shape);
    double k = script->per_unit, margin = shapes_tolerance(script->spec) * 100;
    script->field_count += 2;
    fprintf(script->out,
            "f = %d; Field[f - 1] = MathEval; Field[f - 1].F = \"%.17f\";\n"
            "inside[] = Surface In BoundingBox{%.17g, %.17g, -1, %.17g, %.17g, 1};\n"
            "Field[f] = Restrict; Field[f].InField = f - 1;\n"
            "Field[f].SurfacesList = {inside[]}; sizes[] += f;\n",
            script->field_count, k * outline_size(script->spec, shape), k * (box.low[0] - margin),
            k * (box.low[1] - margin), k * (box.high[0] + margin), k * (box.high[1] + margin));
}

static void write_sizes(Script *script) {
    const MeshSpec *spec = script->spec;
    for (size_t s = 0, first = 1; s < spec->shape_count; s++) {
        const Shape *shape = &spec->shapes[s];
        if (shape->corner_count)
            write_polygon_sizes(script, shape, first);
        else
            write_circle_sizes(script, shape);
        if (is_zone(spec, s))
            write_zone_size(script, shape);
        first += shape_side_count(shape);
    }
    if (script->field_count)
        fprintf(script->out,
                "f = %d; Field[f] = Min; Field[f].FieldsList = {sizes[]}; Background Field = f;\n",
                script->field_count + 1);
    fprintf(script->out, "Mesh.MeshSizeMax = %.17g;\n", script->per_unit * spec->size);
}

static const char OPENING[] = "SetFactory(\"OpenCASCADE\");\n"
                              "Geometry.Tolerance = 1e-9;\n"
                              "pieces[] = {}; sizes[] = {};\n";

static const char JOINING[] = "If(#pieces[] > 1)\n"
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
    for (size_t s = 0, first = 1; s < spec->shape_count; s++) {
        write_shape(&script, s, first);
        first += shape_side_count(&spec->shapes[s]);
    }
    for (size_t s = 0; s < spec->shape_count; s++)
        if (spec->shapes[s].role != SHAPE_HOLE)
            write_cut(&script, s);
    // The shapes' own curves stay, for the sizes to refer to.
    fprintf(script.out, "Delete{Surface{1:%zu};}\n%s", spec->shape_count, JOINING);
    write_sizes(&script);
    fprintf(script.out, "%sMesh.ScalingFactor = %.17g;\n", CLOSING, script_unit(spec));
    if (fclose(script.out) != 0)
        abort(); // out of memory
    return text;
}
