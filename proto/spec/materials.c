// The `fluid` and `solid` sections.
#include <string.h>

#include "proto/spec/sections.h"

static void read_fluid(Node node, bool has_solid, FluidSpec *fluid) {
    const char *const *viscosities = NAMES("kinematic_viscosity", "dynamic_viscosity");
    if (!read_object(node, NAMES("region", "density", "kinematic_viscosity", "dynamic_viscosity",
                                 "stress", "body_force")))
        return;
    fluid->region = read_group(node_member(node, "region"));
    fluid->density = read_constant(node_required(node, "density", "the density"), POSITIVE);
    int given = node_one_of(node, viscosities);
    if (given >= 0) {
        Node viscosity = node_member(node, viscosities[given]);
        double nu = read_constant(viscosity, POSITIVE) / (given == 0 ? 1 : fluid->density);
        if (isinf(nu) || nu == 0)
            node_fault(viscosity, "is out of all proportion to the density");
        fluid->kinematic_viscosity = nu;
    }
    Node stress = node_default(node, "stress", json_string(has_solid ? "symmetric" : "gradient"));
    fluid->symmetric_stress = read_choice(stress, NAMES("gradient", "symmetric")) == 1;
    read_vector(node_member(node, "body_force"), fluid->body_force);
}

static void read_lame(Node node, SolidSpec *solid) {
    Node lambda = node_required(node, "lambda", "Lame's first parameter beside `mu`");
    solid->lambda = read_constant(lambda, ANY_NUMBER);
    solid->mu = read_constant(node_required(node, "mu", "the shear modulus"), POSITIVE);
    if (3 * solid->lambda + 2 * solid->mu <= 0)
        node_fault(lambda, "must be greater than -2/3 of mu, or the bulk modulus is not positive");
}

// In 2D, for plane strain.
static void read_young(Node node, SolidSpec *solid) {
    double young = read_constant(node_required(node, "young", "Young's modulus"), POSITIVE);
    double poisson = read_constant(node_required(node, "poisson", "Poisson's ratio beside `young`"),
                                   (Range){-1, 0.5, true, true});
    solid->mu = young / (2 * (1 + poisson));
    solid->lambda = young * poisson / ((1 + poisson) * (1 - 2 * poisson));
    if (isinf(solid->mu) || isinf(solid->lambda))
        node_fault(node_member(node, "young"), "is too large");
}

static void read_solid(Node node, SolidSpec *solid) {
    if (!read_object(node, NAMES("region", "model", "density", "lambda", "mu", "young", "poisson",
                                 "body_force", "mesh_motion")))
        return;
    solid->region = read_group(node_default(node, "region", json_string("solid")));
    solid->linear = read_choice(node_default(node, "model", json_string("saint-venant-kirchhoff")),
                                NAMES("linear", "saint-venant-kirchhoff")) == 0;
    solid->density = read_constant(node_required(node, "density", "the density"), POSITIVE);
    bool lame = node_member(node, "lambda").json || node_member(node, "mu").json;
    bool young = node_member(node, "young").json || node_member(node, "poisson").json;
    if (lame == young)
        node_fault(node, "needs either \"lambda\" and \"mu\", or \"young\" and \"poisson\"");
    else if (lame)
        read_lame(node, solid);
    else
        read_young(node, solid);
    read_vector(node_member(node, "body_force"), solid->body_force);
    solid->stiffened_mesh = read_choice(node_default(node, "mesh_motion", json_string("laplace")),
                                        NAMES("laplace", "stiffened")) == 1;
}

void read_materials(Node root, Spec *spec) {
    Node solid = node_member(root, "solid");
    spec->has_solid = solid.json != NULL;
    read_fluid(node_required(root, "fluid", "the fluid's density and viscosity"), spec->has_solid,
               &spec->fluid);
    read_solid(solid, &spec->solid);
    if (spec->fluid.region && spec->solid.region && !strcmp(spec->fluid.region, spec->solid.region))
        node_fault(node_member(solid, "region"), "is the fluid's region too; they must differ");
}
