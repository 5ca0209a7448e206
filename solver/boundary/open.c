#include "solver/boundary/open.h"

// Only viscosity tells fluid that enters through an open boundary which way to go. Beyond this
// Reynolds number of a side it cannot, and a cross flow grows by itself.
static const double RESOLVED_REYNOLDS = 15;
// Per unit of that inflow. The symmetric stress has a cross flow by right, which a light drag
// keeps.
static const double RIPPLE_DRAG = 30, SYMMETRIC_RIPPLE_DRAG = 0.5;

static Vector push(double pressure, const SidePoint *at) {
    return vector_scale(pressure - at->background, at->normal);
}

static Vector push_change(double pressure, const SidePoint *at, double pressure_change,
                          const SidePoint *by) {
    return vector_add_scaled(vector_scale(pressure_change - by->background, at->normal),
                             pressure - at->background, by->normal);
}

// `backflow` takes from entering fluid its share of the kinetic energy that it brings, which an
// open boundary does not bound. This is the drag per unit of inflow and of velocity.
static double backflow_drag(const SideSetting *setting, const SidePoint *at) {
    bool enters = vector_dot(at->velocity, setting->rest_normal) < 0;
    return enters ? 0.5 * setting->boundary->backflow * setting->fluid.density : 0;
}

// The mass that enters faster than viscosity can smooth it over a side.
static double unresolved_inflow(const SideSetting *setting, const SidePoint *at) {
    double smoothed = RESOLVED_REYNOLDS * setting->fluid.viscosity / setting->size;
    return -setting->fluid.density * vector_dot(at->mean_velocity, setting->rest_normal) -
           smoothed * vector_length(setting->rest_normal);
}

static double ripple_drag(const SideSetting *setting) {
    return setting->fluid.symmetric_stress && !setting->boundary->developed ? SYMMETRIC_RIPPLE_DRAG
                                                                            : RIPPLE_DRAG;
}

// The cross flow less its mean over the side, which developed and uniform flows do not have.
static Vector ripple(const SideSetting *setting, const SidePoint *at) {
    return vector_reject(vector_subtract(at->velocity, at->mean_velocity),
                         vector_unit(setting->rest_normal));
}

// The part −μ ∇uᵀ n of the symmetric stress, which a flow has when it does not change along n. A
// boundary that bears it is the open boundary of the gradient stress.
static Vector developed_shear(const SideSetting *setting, const SidePoint *at) {
    if (!open_bears_shear(setting->boundary, setting->fluid))
        return (Vector){0};
    return vector_scale(fluid_viscosity(setting->fluid, at->gradient), at->sweep);
}

static Vector developed_shear_change(const SideSetting *setting, const SidePoint *at,
                                     const SidePoint *by) {
    if (!open_bears_shear(setting->boundary, setting->fluid))
        return (Vector){0};
    return vector_add_scaled(vector_scale(fluid_viscosity(setting->fluid, at->gradient), by->sweep),
                             fluid_viscosity_change(setting->fluid, at->gradient, by->gradient),
                             at->sweep);
}

Vector open_force(const SideSetting *setting, double pressure, const SidePoint *at) {
    double inflow = -vector_dot(at->velocity, setting->rest_normal);
    Vector force =
        vector_add_scaled(push(pressure, at), backflow_drag(setting, at) * inflow, at->velocity);
    force = vector_add(force, developed_shear(setting, at));
    double unresolved = unresolved_inflow(setting, at);
    return unresolved > 0
               ? vector_add_scaled(force, ripple_drag(setting) * unresolved, ripple(setting, at))
               : force;
}

Vector open_force_change(const SideSetting *setting, double pressure, const SidePoint *at,
                         double pressure_change, const SidePoint *by) {
    Vector normal = setting->rest_normal;
    Vector outflow = vector_add_scaled(vector_scale(vector_dot(at->velocity, normal), by->velocity),
                                       vector_dot(by->velocity, normal), at->velocity);
    Vector force = vector_add_scaled(push_change(pressure, at, pressure_change, by),
                                     -backflow_drag(setting, at), outflow);
    force = vector_add(force, developed_shear_change(setting, at, by));
    double unresolved = unresolved_inflow(setting, at);
    if (!(unresolved > 0))
        return force;
    double more = -setting->fluid.density * vector_dot(by->mean_velocity, normal);
    force = vector_add_scaled(force, ripple_drag(setting) * unresolved, ripple(setting, by));
    return vector_add_scaled(force, ripple_drag(setting) * more, ripple(setting, at));
}

double open_outflow(const SidePoint *at) {
    return vector_dot(at->velocity, at->normal);
}

double open_outflow_change(const SidePoint *at, const SidePoint *by) {
    return vector_dot(by->velocity, at->normal) + vector_dot(at->velocity, by->normal);
}

SideFlux unloaded_flux(const SideSetting *setting, const SidePoint *at) {
    (void)setting;
    return (SideFlux){.force = push(0, at)};
}

SideFlux unloaded_flux_change(const SideSetting *setting, const SidePoint *at,
                              const SidePoint *by) {
    (void)setting;
    return (SideFlux){.force = push_change(0, at, 0, by)};
}
