// DELETE /jobs/{id}. The folder goes back to staging before the row goes, so that the next start
// completes or undoes a deletion that a crash has cut short.
#include <errno.h>
#include <stdlib.h>

#include "server/api/handlers.h"
#include "server/api/task.h"
#include "server/base/folder.h"
#include "server/base/log.h"
#include "server/http/reply.h"
#include "server/queue/staging.h"

typedef struct {
    Task task;
    Job *held;
} Deletion;

static void remove_row(void *state) {
    Task *task = state;
    if (!staging_withdraw(task->settings, task->job.id) && errno != ENOENT)
        task->trouble.cause = errno;
    else if (!task_note_stored(task,
                               store_delete_job(task->api->services.writer, task->job.number)))
        staging_publish(task->settings, task->job.id);
}

static void remove_folder(void *state) {
    Task *task = state;
    char *folder = staging_folder(task->settings, task->job.id);
    if (!folder_remove(folder))
        log_line("cannot remove %s until the next start: %m", folder);
    free(folder);
}

static void folder_is_removed(void *state) {
    reply_empty(((Task *)state)->request, MHD_HTTP_NO_CONTENT);
}

static void row_is_removed(void *state) {
    Deletion *deletion = state;
    Task *task = state;
    if (task_refuse_if_failed(task)) {
        queue_release(deletion->held);
        return;
    }
    usage_forget(task->api->services.usage, task->job.id);
    queue_forget(deletion->held);
    task_run(task, &task->lanes->removals, remove_folder, folder_is_removed);
}

void delete_job(Request *request) {
    Deletion *deletion = task_begin(request, sizeof *deletion, "delete the job", NULL);
    Task *task = &deletion->task;
    if (task_find_own_job(task) && (deletion->held = task_hold_job(task, "Cancel it first.")))
        task_run(task, &task->lanes->store, remove_row, row_is_removed);
}
