// POST /previews/…: a look at parts of a spec that may still have faults elsewhere.
#include <math.h>
#include <stdlib.h>

#include "proto/gmsh/read.h"
#include "proto/job/json_text.h"
#include "proto/mesh/transform.h"
#include "server/admission/scope_json.h"
#include "server/api/handlers.h"
#include "server/api/mesh_text.h"
#include "server/api/task.h"

typedef struct {
    Task task;
    Admission admission;
} MeshPreview;

// NULL if the spec has faults, which are a dry run's to tell.
static char *draw_domain(const json_t *json, const char *path) {
    Diagnostics ignored = {0};
    Spec *spec = spec_parse(json, SPEC_FROM_NETWORK, &ignored);
    Domain *domain = spec ? domain_create(spec, path, &ignored) : NULL;
    char *text = domain ? mesh_text_domain(domain, spec) : NULL;
    domain_free(domain);
    spec_free(spec);
    diagnostics_clear(&ignored);
    return text;
}

static bool can_be_prepared(const Mesh *mesh, const MeshSpec *spec) {
    MeshBox box = mesh_box(mesh);
    for (int k = 0; k < mesh->dimension; k++)
        if (!isfinite(2 * spec->scale * fmax(-box.low[k], box.high[k])))
            return false;
    return ldexp(mesh->cell_count, mesh->dimension * spec->refine) <= MESH_CELL_LIMIT;
}

static char *draw_bare_mesh(const MeshSpec *spec, const char *path, Diagnostics *faults) {
    Mesh *mesh = mesh_read(path, faults);
    char *text = NULL;
    if (mesh && can_be_prepared(mesh, spec)) {
        mesh_scale(mesh, spec->scale);
        for (int i = 0; i < spec->refine; i++) {
            Mesh *fine = mesh_refine(mesh);
            mesh_free(mesh);
            mesh = fine;
        }
        text = mesh_text_drawing(mesh);
    } else if (mesh) {
        diagnostics_add(faults, "/mesh", "`scale` or `refine` makes the mesh too large to draw");
    }
    mesh_free(mesh);
    return text;
}

static Spec *parse_part(Task *task, const json_t *json, SpecPart part) {
    return json ? spec_parse_part(json, SPEC_FROM_NETWORK, part, &task->trouble.faults) : NULL;
}

static void draw(void *state) {
    MeshPreview *preview = state;
    Task *task = state;
    json_t *json = task_decode_body(task);
    Spec *part = parse_part(task, json, SPEC_PART_MESH);
    char *path = part ? admission_stage_mesh(&preview->admission, part) : NULL;
    if (path && !(task->answer = draw_domain(json, path)))
        task->answer = draw_bare_mesh(&part->mesh, path, &task->trouble.faults);
    free(path);
    spec_free(part);
    json_decref(json);
}

static void drawn(void *state) {
    task_reply(state);
    admission_clear(&((MeshPreview *)state)->admission, 1);
}

void preview_mesh(Request *request) {
    MeshPreview *preview = task_begin(request, sizeof *preview, "draw the mesh", NULL);
    preview->admission = task_admission(&preview->task);
    admission_begin(&preview->admission, request->user.name);
    task_check(&preview->task, CHECK_AS_PREVIEW, draw, drawn);
}

static void evaluate(void *state) {
    Task *task = state;
    json_t *json = task_decode_body(task);
    Spec *part = parse_part(task, json, SPEC_PART_SCOPE);
    if (part) {
        json_t *inputs = scope_json(&part->scope);
        task->answer = json_text_line(inputs);
        json_decref(inputs);
    }
    spec_free(part);
    json_decref(json);
}

void preview_inputs(Request *request) {
    task_check(task_begin(request, sizeof(Task), "evaluate the inputs", NULL), CHECK_AS_PREVIEW,
               evaluate, task_reply);
}
