// The `solid` section. Each of its `regions` takes from the section what it does not give itself.
#include <string.h>

#include "proto/spec/sections.h"

#define MATERIAL_KEYS "model", "density", "lambda", "mu", "young", "poisson"

typedef struct {
    Node node; // where it was given, or is missing
    double value;
} Constant;

typedef struct {
    Node node;
    SolidModel model;
    Constant density, lambda, mu, young, poisson;
} Given;

static Constant read_or_inherit(Node node, const char *key, Range range, Constant inherited) {
    Node member = node_member(node, key);
    return member.json || !inherited.node.json ? (Constant){member, read_constant(member, range)}
                                               : inherited;
}

static Given read_given(Node node, Given base) {
    Node model = node_member(node, "model");
    int choice = read_choice(model, NAMES("linear", "saint-venant-kirchhoff", "neo-hookean"));
    if (node_member(node, "lambda").json || node_member(node, "mu").json)
        base.young = base.poisson = (Constant){0};
    if (node_member(node, "young").json || node_member(node, "poisson").json)
        base.lambda = base.mu = (Constant){0};
    return (Given){node,
                   choice < 0 ? base.model : (SolidModel)choice,
                   read_or_inherit(node, "density", POSITIVE, base.density),
                   read_or_inherit(node, "lambda", ANY_NUMBER, base.lambda),
                   read_or_inherit(node, "mu", POSITIVE, base.mu),
                   read_or_inherit(node, "young", POSITIVE, base.young),
                   read_or_inherit(node, "poisson", (Range){-1, 0.5, true, true}, base.poisson)};
}

static bool is_complete(const Given *given) {
    return given->density.node.json && ((given->lambda.node.json && given->mu.node.json) ||
                                        (given->young.node.json && given->poisson.node.json));
}

static double require(const Given *given, Constant constant, const char *key, const char *what) {
    if (!constant.node.json)
        node_required(given->node, key, what);
    return constant.value;
}

static void take_lame(const Given *given, SolidMaterial *material) {
    material->lambda =
        require(given, given->lambda, "lambda", "Lame's first parameter beside `mu`");
    material->mu = require(given, given->mu, "mu", "the shear modulus");
    if (3 * material->lambda + 2 * material->mu <= 0)
        node_fault(given->lambda.node,
                   "must be greater than -2/3 of mu, or the bulk modulus is not positive");
}

// In 2D, for plane strain.
static void take_young(const Given *given, SolidMaterial *material) {
    double young = require(given, given->young, "young", "Young's modulus");
    double poisson = require(given, given->poisson, "poisson", "Poisson's ratio beside `young`");
    material->mu = young / (2 * (1 + poisson));
    material->lambda = young * poisson / ((1 + poisson) * (1 - 2 * poisson));
    if (isinf(material->mu) || isinf(material->lambda))
        node_fault(given->young.node, "is too large");
}

static SolidMaterial material_of(const Given *given, const char *region) {
    SolidMaterial material = {region, given->model,
                              .density = require(given, given->density, "density", "the density")};
    bool lame = given->lambda.node.json || given->mu.node.json;
    bool young = given->young.node.json || given->poisson.node.json;
    if (lame == young)
        node_fault(given->node, "needs either \"lambda\" and \"mu\", or \"young\" and \"poisson\"");
    else if (lame)
        take_lame(given, &material);
    else
        take_young(given, &material);
    return material;
}

static void check_region(Node node, const char *region, const FluidSpec *fluid) {
    if (region && fluid->region && !strcmp(region, fluid->region))
        node_fault(node, "is the fluid's region too; they must differ");
}

static void read_materials_of(Node section, const FluidSpec *fluid, SolidSpec *solid) {
    Node regions = node_member(section, "regions"), region = node_member(section, "region");
    size_t count = read_map(regions);
    solid->region_is_optional = count > 0 && !region.json;
    if (!solid->region_is_optional)
        region = node_default(section, "region", json_string("solid"));
    const char *name = solid->region_is_optional ? "solid" : read_group(region);
    check_region(region, solid->region_is_optional ? NULL : name, fluid);

    node_default(section, "model", json_string("saint-venant-kirchhoff"));
    Given own = read_given(section, (Given){0});
    solid->materials = reader_array(section.reader, count + 1, sizeof *solid->materials);
    solid->materials[solid->material_count++] = solid->region_is_optional && !is_complete(&own)
                                                    ? (SolidMaterial){.region = name}
                                                    : material_of(&own, name);
    json_t *entry;
    json_object_foreach(count ? regions.json : NULL, name, entry) {
        Node node = node_member(regions, name);
        if (!read_object(node, NAMES(MATERIAL_KEYS)))
            continue;
        Given given = read_given(node, own);
        solid->materials[solid->material_count++] = material_of(&given, name);
        check_region(node, name, fluid);
    }
}

void read_solid(Node root, Spec *spec) {
    Node node = node_member(root, "solid");
    SolidSpec *solid = &spec->solid;
    if (!read_object(node, NAMES("region", MATERIAL_KEYS, "regions", "body_force", "mesh_motion")))
        return;
    read_materials_of(node, &spec->fluid, solid);
    read_vector(node_member(node, "body_force"), solid->body_force);
    solid->stiffened_mesh = read_choice(node_default(node, "mesh_motion", json_string("laplace")),
                                        NAMES("laplace", "stiffened")) == 1;
}
