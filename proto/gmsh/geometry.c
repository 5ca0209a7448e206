#include "proto/gmsh/geometry.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/file.h"
#include "proto/gmsh/gmsh.h"
#include "proto/gmsh/msh.h"
#include "proto/gmsh/naming.h"
#include "proto/gmsh/read.h"
#include "proto/gmsh/script.h"
#include "proto/gmsh/shapes.h"
#include "proto/gmsh/sizing.h"
#include "proto/layers/layers.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/transform.h"
#include "proto/mesh/words.h"

enum { TIME_LIMIT_SECONDS = 300, FEW_FOLDS = 5 };

static void refuse_no_fluid(Diagnostics *faults) {
    diagnostics_add(faults, "/mesh/geometry",
                    "no fluid is left; each shape covers the earlier ones, so list the fluid first "
                    "and then the smaller solids and holes");
}

static bool check_geometry(const MeshSpec *spec, Diagnostics *faults) {
    bool has_fluid = false;
    for (size_t s = 0; s < spec->shape_count; s++)
        has_fluid |= spec->shapes[s].role == SHAPE_FLUID;
    if (!has_fluid)
        refuse_no_fluid(faults);
    if (!has_fluid || !shapes_check(spec, faults))
        return false;
    double cells = sizing_cell_estimate(spec),
           refined = ldexp(cells, spec->dimension * spec->refine);
    if (refined <= MESH_CELL_LIMIT)
        return true;
    diagnostics_add(faults, cells <= MESH_CELL_LIMIT ? "/mesh/refine" : "/mesh/size",
                    "this would give about %.2g %s, and the limit is %d; use larger sizes%s",
                    refined, words_for(spec->dimension)->cells, MESH_CELL_LIMIT,
                    spec->refine ? " or refine less" : "");
    return false;
}

static bool name_parts(const MeshSpec *spec, Mesh *mesh, Diagnostics *faults) {
    Point place = {0};
    if (mesh->dimension != spec->dimension ||
        (spec->dimension == 3 && naming_finds_flaw(spec, mesh, &place))) {
        diagnostics_add(
            faults, "/mesh/geometry",
            "Gmsh could not cut and join the shapes near %s; look for surfaces that graze each "
            "other, as two cylinders of one radius do, and change a radius or a position slightly",
            words_point(spec->dimension, place).text);
        return false;
    }
    bool has_fluid = naming_apply(spec, mesh);
    if (!has_fluid)
        refuse_no_fluid(faults);
    return has_fluid;
}

// Unfolding a few tetrahedra does no harm, but unfolding a thin wall would change its thickness.
static bool check_folds(const Mesh *mesh, Diagnostics *faults) {
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
        int folded = 0, example = 0;
        for (int i = 0;
             i < group->member_count && group->kind == GROUP_REGION && mesh->dimension == 3; i++)
            if (!cell_is_valid(mesh, group->members[i]) && folded++ == 0)
                example = group->members[i];
        if (folded <= FEW_FOLDS + group->member_count / 50)
            continue;
        diagnostics_add(faults, "/mesh/size",
                        "the %s is too thin for curved cells of this size: %d of them would be "
                        "inside out, as at %s; use a smaller `size` there or, if two surfaces "
                        "graze each other, let them cross clearly",
                        group->name, folded, words_point(3, cell_center(mesh, example)).text);
        return false;
    }
    return true;
}

static Mesh *generate(const MeshSpec *spec, const atomic_bool *unwanted, Diagnostics *faults) {
    size_t size;
    char *script = script_write(spec);
    char *bytes = gmsh_run(script, TIME_LIMIT_SECONDS, unwanted, &size, faults);
    free(script);
    if (!bytes)
        return NULL;
    Mesh *mesh = NULL;
    if (memmem(bytes, size, "$Elements", strlen("$Elements")))
        mesh = mesh_parse_folded(bytes, size, faults);
    else
        refuse_no_fluid(faults);
    free(bytes);
    return mesh;
}

static bool save(const Mesh *mesh, const char *path, Diagnostics *faults) {
    size_t size;
    char *text = msh_format(mesh, &size);
    bool written = file_replace(path, text, size);
    if (!written)
        diagnostics_add(faults, "/mesh", "cannot write the mesh: %s", strerror(errno));
    free(text);
    return written;
}

bool geometry_write_mesh(const MeshSpec *spec, const char *path, Diagnostics *faults) {
    return geometry_write_mesh_unless(NULL, spec, path, faults);
}

bool geometry_write_mesh_unless(const atomic_bool *unwanted, const MeshSpec *spec, const char *path,
                                Diagnostics *faults) {
    Mesh *mesh = check_geometry(spec, faults) ? generate(spec, unwanted, faults) : NULL;
    bool sound = mesh && name_parts(spec, mesh, faults) && check_folds(mesh, faults);
    if (sound)
        mesh_unfold(mesh); // where a circle grazes another outline
    if (sound && spec->layers.count) {
        Mesh *plain = mesh;
        mesh = layers_insert(plain, spec, unwanted, faults);
        mesh_free(plain);
    }
    bool written = sound && mesh && save(mesh, path, faults);
    mesh_free(mesh);
    return written;
}
