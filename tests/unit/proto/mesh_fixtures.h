// What the tests of meshes, domains and geometries share. JSON is written with ' for ".
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "proto/domain/domain.h"

#define assert_near(got, wanted, tolerance) check_near(got, wanted, tolerance, #got)
void check_near(double got, double wanted, double tolerance, const char *what);

// Fails unless there is a fault at `pointer` that holds `words`.
void assert_fault(const Diagnostics *faults, const char *pointer, const char *words);
void assert_no_faults(const Diagnostics *faults);

// What the real Gmsh makes of a script. Release with free().
char *fixture_gmsh(const char *script, size_t *size);

typedef struct {
    Spec *spec;
    Domain *domain; // NULL if there are faults
    Diagnostics faults;
} Laid;

// Lays a spec on the mesh in `msh` or, if that is NULL, on its own geometry or file. The `members`
// are those of the spec's object; the fluid's material and the time are filled in.
Laid fixture_lay(const char *msh, const char *members);
void fixture_clear(Laid *laid);

const MeshGroup *fixture_group(const Mesh *mesh, GroupKind kind, const char *name);
// The volume, area or length of a group, along curved edges.
double fixture_measure(const Mesh *mesh, GroupKind kind, const char *name);
// Checks everything that mesh.h promises.
void assert_well_formed(const Mesh *mesh);
