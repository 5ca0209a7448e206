// Writes the fields that give a geometry's element sizes, in Gmsh's language.
#include <math.h>

#include "proto/gmsh/outline.h"
#include "proto/gmsh/script_parts.h"
#include "proto/gmsh/shapes.h"
#include "proto/gmsh/sizing.h"

enum { MOST_SAMPLES_ON_SIDE = 20000, FINEST_GRADE = 40 };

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

// Each writes a formula for the distance from the shape, which is negative inside.
static void write_beyond_radius(const Script *script, const Shape *shape) {
    double k = script->per_unit;
    for (int axis = 0; axis < script->spec->dimension; axis++)
        fprintf(script->out, "%s(%c - (%.17f))^2", axis ? " + " : "sqrt(", 'x' + axis,
                k * shape->center[axis]);
    fprintf(script->out, ") - %.17f", k * shape->radius);
}

// How far the point lies beyond a pair of a box's faces, or a cylinder's ends (0) or mantle (1).
static void write_excess(const Script *script, const Shape *shape, int which) {
    Point from = point_scaled(point_of(shape->from, 3), script->per_unit);
    Point to = point_scaled(point_of(shape->to, 3), script->per_unit),
          middle = point_between(from, to);
    if (shape->kind == SHAPE_BOX) {
        fprintf(script->out, "abs(%c - (%.17f)) - %.17f", 'x' + which, middle.at[which],
                to.at[which] - middle.at[which]);
        return;
    }
    Point axis = shape_axis(shape);
    for (int k = 0; k < 3 && which == 1; k++)
        fprintf(script->out, "%s(%c - (%.17f))^2", k ? " + " : "sqrt(abs(", 'x' + k, middle.at[k]);
    fputs(which == 1 ? " - (" : "abs(", script->out);
    for (int k = 0; k < 3; k++)
        fprintf(script->out, "%s(%.17f)*(%c - (%.17f))", k ? " + " : "", axis.at[k], 'x' + k,
                middle.at[k]);
    if (which == 1)
        fprintf(script->out, ")^2)) - %.17f", script->per_unit * shape->radius);
    else
        fprintf(script->out, ") - %.17f", point_distance(from, middle));
}

// Beyond an edge this is too small by a factor of up to √3, which only widens the fine zone.
static void write_beyond_faces(const Script *script, const Shape *shape) {
    for (int which = 0; which < (shape->kind == SHAPE_BOX ? 3 : 2); which++) {
        fputs(which ? ", " : "max(", script->out);
        write_excess(script, shape, which);
    }
    fputs(")", script->out);
}

static void write_sizes_by_formula(Script *script, const Shape *shape, bool fills) {
    double size = sizing_of_shape(script->spec, shape);
    if (size >= script->spec->size)
        return;
    fprintf(script->out, "f = %d; Field[f] = MathEval;\nField[f].F = \"%s", ++script->field_count,
            fills ? "max(0, " : "abs(");
    (shape_is_round(shape) ? write_beyond_radius : write_beyond_faces)(script, shape);
    fputs(")\";\n", script->out);
    write_grading(script, size);
}

// Gmsh samples all the curves of a field equally often, so sides of like length and size share one.
static void write_sizes_of_class(Script *script, const Shape *shape, double outline, int power,
                                 int grade) {
    double size = outline;
    size_t count = 0;
    for (size_t side = 0; side < shape->corner_count; side++) {
        if (ilogb(outline_side_length(shape, side) / outline) != power ||
            outline_side_is_axis(shape, side))
            continue;
        double own = sizing_of_side(shape, side, outline);
        bool graded = shape->smooth || shape->kind == SHAPE_REVOLVED;
        if (graded && fmin(FINEST_GRADE, ceil(2 * log2(outline / own))) != grade)
            continue;
        size = fmin(size, own);
        fprintf(script->out, "sides[] %s {l + %zu};\n", count++ ? "+=" : "=", side);
    }
    if (count == 0 || size >= script->spec->size)
        return;
    fprintf(script->out,
            "f = %d; Field[f] = Distance; Field[f].CurvesList = {sides[]};\n"
            "Field[f].NumPointsPerCurve = %.0f;\n",
            ++script->field_count,
            fmin(4 + 4 * ldexp(outline, power) / size, MOST_SAMPLES_ON_SIDE));
    if (shape->kind == SHAPE_REVOLVED)
        fprintf(script->out,
                "f = %d; Field[f] = Param; Field[f].InField = f - 1;\n"
                "Field[f].FX = \"x\"; Field[f].FY = \"sqrt(y^2 + z^2)\"; Field[f].FZ = \"0\";\n",
                ++script->field_count);
    write_grading(script, size);
}

static void write_sizes_by_sides(Script *script, const Shape *shape) {
    double outline = sizing_of_shape(script->spec, shape);
    int grades = shape->smooth || shape->kind == SHAPE_REVOLVED ? FINEST_GRADE + 1 : 1;
    for (int power = -64; power < 24; power++)
        for (int grade = 0; grade < grades; grade++)
            write_sizes_of_class(script, shape, outline, power, grade);
}

// For the bodies that lie in the shape's box.
static void write_zone_size(Script *script, const Shape *shape) {
    MeshBox box = shape_box(shape);
    double k = script->per_unit, margin = shapes_tolerance(script->spec) * 100;
    const char *body = script->spec->dimension == 2 ? "Surface" : "Volume";
    margin += shape->smooth ? box_extent(box) / 20 : 0;
    script->field_count += 2;
    fprintf(script->out,
            "f = %d; Field[f - 1] = MathEval; Field[f - 1].F = \"%.17f\";\ninside[] = %s In "
            "BoundingBox",
            script->field_count, k * sizing_of_shape(script->spec, shape), body);
    for (int i = 0; i < 6; i++)
        fprintf(script->out, "%s%.17g", i ? ", " : "{",
                k * (i < 3 ? box.low[i] - margin : box.high[i - 3] + margin));
    fprintf(script->out,
            "};\nField[f] = Restrict; Field[f].InField = f - 1;\nField[f].%ssList = {inside[]}; "
            "sizes[] += f;\n",
            body);
}

void script_write_sizes(Script *script) {
    const MeshSpec *spec = script->spec;
    for (size_t s = 0, first = 1; s < spec->shape_count; s++) {
        const Shape *shape = &spec->shapes[s];
        bool zone = sizing_is_zone(spec, s);
        bool by_sides = shape->kind == SHAPE_POLYGON || shape->kind == SHAPE_REVOLVED;
        if (shape->kind == SHAPE_POLYGON) {
            fprintf(script->out, "l = %zu;\n", first);
        } else if (shape->kind == SHAPE_REVOLVED) {
            fputs("p = newp; l = newl;\n", script->out);
            script_write_sides(script, shape);
        }
        if (by_sides)
            write_sizes_by_sides(script, shape);
        else
            write_sizes_by_formula(script, shape, zone && spec->dimension == 3);
        if (zone && (by_sides || spec->dimension == 2))
            write_zone_size(script, shape);
        first += shape_side_count(shape);
    }
    if (script->field_count)
        fprintf(script->out,
                "f = %d; Field[f] = Min; Field[f].FieldsList = {sizes[]}; Background Field = f;\n",
                script->field_count + 1);
    fprintf(script->out, "Mesh.MeshSizeMax = %.17g;\n", script->per_unit * spec->size);
}
