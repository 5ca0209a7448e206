// The materials, and the `fluid` section.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/sections.h"

// Of a parabola, in top speeds over widths.
static const double WALL_SHEAR = 4;
// A flow whose speed is unknown is taken to have this Reynolds number, which guesses converge on.
static const double USUAL_REYNOLDS = 100;
enum { GUESSES = 60 };

typedef struct {
    Expression *formula;
    double shear_rate;
    double factor; // from the formula's value to the dynamic viscosity
} Rheology;

static double evaluate_rheology(void *context, double shear_rate) {
    Rheology *rheology = context;
    rheology->shear_rate = shear_rate;
    return rheology->factor * expression_evaluate(rheology->formula, NULL, 0);
}

// A parameter or waveform that is called shear_rate comes first, and so hides the variable.
static Expression *compile_rheology(Node node, const double *shear_rate) {
    const Scope *known = &node.reader->scope;
    Scope scope = {memory_array(known->count + 1, sizeof(Symbol)), known->count + 1};
    for (size_t i = 0; i < known->count; i++)
        scope.items[i] = known->items[i];
    scope.items[known->count] = (Symbol){.name = "shear_rate", .variable = shear_rate};
    char *fault;
    Expression *formula = expression_compile(json_string_value(node.json), &scope, &fault);
    node_take_fault(node, fault);
    free(scope.items);
    return formula;
}

static const ViscosityLaw *read_law(Node node, Node floor, Rheology *rheology) {
    if (expression_varies_in_time(rheology->formula) ||
        expression_varies_in_space(rheology->formula)) {
        node_fault(node, "may use shear_rate and parameters, but not x, y, z or t");
        return NULL;
    }
    char *fault;
    ViscosityLaw *law = viscosity_law_create(evaluate_rheology, rheology,
                                             read_constant(floor, NOT_NEGATIVE), &fault);
    node_take_fault(node, fault);
    reader_keep(node.reader, law, free);
    return law;
}

static void read_viscosity(Node section, const char *key, FluidSpec *fluid) {
    Node node = node_member(section, key);
    bool kinematic = !strcmp(key, "kinematic_viscosity");
    Rheology rheology = {.factor = kinematic && fluid->density > 0 ? fluid->density : 1};
    if (json_is_string(node.json) &&
        !(rheology.formula = compile_rheology(node, &rheology.shear_rate)))
        return;
    if (rheology.formula && expression_has_variable(rheology.formula)) {
        fluid->law = read_law(node, node_member(section, "shear_rate_floor"), &rheology);
        fluid->kinematic_viscosity = fluid->law ? fluid->law->least / fluid->density : NAN;
    } else {
        read_constant(node_member(section, "shear_rate_floor"), NOT_NEGATIVE);
        fluid->kinematic_viscosity =
            read_constant(node, POSITIVE) / (kinematic ? 1 : fluid->density);
    }
    if (isinf(fluid->kinematic_viscosity) || fluid->kinematic_viscosity == 0)
        node_fault(node, "is out of all proportion to the density");
    if (rheology.formula)
        expression_free(rheology.formula);
}

// Within the fluid, the gradient form is the true stress only if the viscosity is constant.
static void read_stress(Node section, bool has_solid, FluidSpec *fluid) {
    const char *usual = has_solid || fluid->law ? "symmetric" : "gradient";
    Node node = node_default(section, "stress", json_string(usual));
    int form = read_choice(node, NAMES("gradient", "symmetric"));
    fluid->gradient_at_openings = form == 0 && fluid->law;
    fluid->symmetric_stress = form == 1 || fluid->law;
}

static void read_fluid(Node node, bool has_solid, FluidSpec *fluid) {
    const char *const *viscosities = NAMES("kinematic_viscosity", "dynamic_viscosity");
    if (!read_object(node, NAMES("region", "density", "kinematic_viscosity", "dynamic_viscosity",
                                 "shear_rate_floor", "stress", "stabilisation", "body_force")))
        return;
    fluid->region = read_group(node_member(node, "region"));
    fluid->density = read_constant(node_required(node, "density", "the density"), POSITIVE);
    int given = node_one_of(node, viscosities);
    if (given >= 0)
        read_viscosity(node, viscosities[given], fluid);
    read_stress(node, has_solid, fluid);
    Node stabilisation = node_member(node, "stabilisation");
    if (!json_is_boolean(stabilisation.json))
        node_wrong_type(stabilisation, "true or false");
    fluid->stabilised = json_is_true(stabilisation.json);
    read_vector(node_member(node, "body_force"), fluid->body_force);
}

double fluid_spec_viscosity(const FluidSpec *fluid, double shear_rate) {
    return fluid->law ? viscosity_law_at(fluid->law, shear_rate)
                      : fluid->density * fluid->kinematic_viscosity;
}

double fluid_spec_typical_viscosity(const FluidSpec *fluid, double speed, double width) {
    if (!fluid->law)
        return fluid->kinematic_viscosity;
    double rate = speed > 0 ? WALL_SHEAR * speed / width : 1;
    for (int i = 0; i < GUESSES && speed == 0; i++) {
        double guess = USUAL_REYNOLDS * viscosity_law_at(fluid->law, rate) / fluid->density / width;
        rate = sqrt(rate * WALL_SHEAR * guess / width);
    }
    return viscosity_law_at(fluid->law, rate) / fluid->density;
}

void read_materials(Node root, Spec *spec) {
    spec->has_solid = node_member(root, "solid").json != NULL;
    read_fluid(node_required(root, "fluid", "the fluid's density and viscosity"), spec->has_solid,
               &spec->fluid);
    read_solid(root, spec);
    double falling = spec->fluid.law ? viscosity_law_falling_rate(spec->fluid.law) : 0;
    if (falling > 0)
        warnings_add(&spec->warnings, "falling_shear_stress",
                     "The viscosity falls so fast that the shear stress is less at a shear rate of "
                     "%.3g than at a lower one. A flow that gets there has no unique solution. "
                     "Check the formula's exponents.",
                     falling);
}
