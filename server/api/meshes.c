// Uploaded meshes. An id is a hash of the bytes, so the same file is stored once.
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/read.h"
#include "server/api/handlers.h"
#include "server/api/mesh_text.h"
#include "server/api/task.h"
#include "server/base/secret.h"
#include "server/base/text.h"
#include "server/http/reply.h"
#include "server/store/mesh_files.h"
#include "server/store/meshes.h"

enum { ID_LENGTH = 32 };

typedef struct {
    Task task;
    char id[SECRET_HASH_SIZE];
    bool is_new;
} Upload;

// Two slips with curl, after which the parser's complaint would mislead.
static const char *find_slip(const Request *request) {
    const char *type = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
    if (type && strcasestr(type, "multipart/form-data"))
        return "came wrapped in a form";
    if (request->body && *request->body == '$' && !memchr(request->body, '\n', request->body_size))
        return "has lost its line ends, which `curl -d` strips";
    return NULL;
}

static const char *bytes_of(const Request *request) {
    return request->body ? request->body : "";
}

static void hash(void *state) {
    Upload *upload = state;
    secret_hash(upload->id, bytes_of(upload->task.request), upload->task.request->body_size);
    upload->id[ID_LENGTH] = '\0';
}

static void parse_and_save(void *state) {
    Upload *upload = state;
    Task *task = state;
    const char *bytes = bytes_of(task->request);
    size_t size = task->request->body_size;
    Mesh *mesh = mesh_parse(bytes, size, &task->trouble.faults);
    if (!mesh)
        return;
    task->answer = mesh_text_summary(mesh, upload->id);
    mesh_free(mesh);
    task->trouble.cause = mesh_file_save(task->settings, upload->id, bytes, size) ? 0 : errno;
}

static bool refuse_if_failed(Upload *upload) {
    if (task_has_failed(&upload->task) && upload->is_new)
        usage_forget(upload->task.api->services.usage, upload->id);
    return task_refuse_if_failed(&upload->task);
}

static void commit(void *state) {
    Upload *upload = state;
    Task *task = state;
    task_note_stored(task, store_add_mesh(task->api->services.writer, upload->id,
                                          task->request->user.name, task->answer));
}

static void committed(void *state) {
    Upload *upload = state;
    Task *task = state;
    if (refuse_if_failed(upload))
        return;
    task_send_answer(task, MHD_HTTP_CREATED);
    reply_header(task->request, MHD_HTTP_HEADER_LOCATION, API_PREFIX "/meshes/%s", upload->id);
}

static void saved(void *state) {
    Task *task = state;
    if (!refuse_if_failed(state))
        task_run(task, &task->lanes->store, commit, committed);
}

// It counts from before it is saved, or several at once could each take the same room.
static void hashed(void *state) {
    Upload *upload = state;
    Task *task = state;
    Usage *usage = task->api->services.usage;
    const char *owner = task->request->user.name;
    int64_t size = (int64_t)task->request->body_size;
    if (task_refuse_if_failed(task))
        return;
    upload->is_new = !usage_knows(usage, upload->id);
    if (upload->is_new && !task_has_room_on_disk(task, owner, size))
        return;
    usage_note(usage, USAGE_MESHES, upload->id, owner, size);
    task_check(task, CHECK_IN_EARNEST, parse_and_save, saved);
}

void meshes_upload(Request *request) {
    Task *task = task_begin(request, sizeof(Upload), "store the mesh", NULL);
    const char *slip = find_slip(request);
    if (slip)
        diagnostics_add(&task->trouble.faults, "/mesh",
                        "the file %s; send it as it is, with `curl --data-binary @FILE`", slip);
    if (!task_refuse_if_failed(task))
        task_check(task, CHECK_IN_EARNEST, hash, hashed);
}

typedef StoreResult MeshQuery(Store *store, const char *id, char **text);

// Asks about the mesh that the path names, or replies and returns false.
static bool find_mesh(Task *task, MeshQuery *query, char **text) {
    const char *id = task->request->parameters[0];
    task->trouble.stored = query(task->api->services.reader, id, text);
    if (task->trouble.stored != STORE_MISSING)
        return !task_refuse_if_failed(task);
    reply_problem(task->request, MHD_HTTP_NOT_FOUND, "There is no mesh \"%.70s\".", id);
    return false;
}

void meshes_show(Request *request) {
    Task *task = task_begin(request, sizeof *task, "read the mesh", NULL);
    if (find_mesh(task, store_find_mesh, &task->answer))
        task_reply(task);
}

static void draw(void *state) {
    Task *task = state;
    char *path = mesh_file_path(task->settings, task->request->parameters[0]);
    Mesh *mesh = mesh_read(path, &task->trouble.faults);
    free(path);
    if (!mesh)
        return;
    free(task->answer);
    task->answer = mesh_text_drawing(mesh);
    mesh_free(mesh);
}

void meshes_draw(Request *request) {
    Task *task = task_begin(request, sizeof *task, "read the mesh", NULL);
    if (find_mesh(task, store_find_mesh, &task->answer))
        task_check(task, CHECK_AS_PREVIEW, draw, task_reply);
}

static void list_mesh(void *out, const char *summary) {
    fprintf(out, "%s%.*s", ftell(out) > 0 ? "," : "", (int)strcspn(summary, "\n"), summary);
}

void meshes_list(Request *request) {
    Task *task = task_begin(request, sizeof *task, "list its meshes", NULL);
    Text items;
    task->trouble.stored =
        store_visit_meshes(task->api->services.reader, list_mesh, text_begin(&items));
    task->answer = memory_format("{\"meshes\":[%s]}\n", text_end(&items));
    free(items.bytes);
    task_reply(task);
}

// The file goes first: should the row stay, a second deletion removes it.
static void remove_mesh(void *state) {
    Task *task = state;
    const char *id = task->request->parameters[0];
    if (mesh_file_remove(task->settings, id))
        task_note_stored(task, store_delete_mesh(task->api->services.writer, id));
    else
        task->trouble.cause = errno;
}

static void mesh_is_removed(void *state) {
    Task *task = state;
    if (task_refuse_if_failed(task))
        return;
    usage_forget(task->api->services.usage, task->request->parameters[0]);
    reply_empty(task->request, MHD_HTTP_NO_CONTENT);
}

void meshes_delete(Request *request) {
    Task *task = task_begin(request, sizeof *task, "delete the mesh", NULL);
    char *owner = NULL;
    if (find_mesh(task, store_find_mesh_owner, &owner) && task_may_change(task, owner))
        task_run(task, &task->lanes->store, remove_mesh, mesh_is_removed);
    free(owner);
}
