// DELETE /jobs/{id} and /studies/{id}. Folders go back to staging before their rows go, so that the
// next start completes or undoes a deletion that a crash has cut short.
#include <errno.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "server/api/handlers.h"
#include "server/api/studies.h"
#include "server/base/folder.h"
#include "server/base/log.h"
#include "server/http/reply.h"
#include "server/queue/staging.h"

typedef struct {
    Task task;
    JobList jobs; // the task's
    Job **held;
    size_t held_count, removed;
} Deletion;

static void clear(void *state) {
    free(((Deletion *)state)->held);
}

static void remove_rows(void *state) {
    Deletion *deletion = state;
    Task *task = state;
    const JobList *jobs = &deletion->jobs;
    for (size_t i = 0; i < jobs->count && !task_has_failed(task); i++)
        if (!staging_withdraw(task->settings, jobs->items[i].id) && errno != ENOENT)
            task->trouble.cause = errno;
    if (!task_has_failed(task))
        task_note_stored(task, store_delete_jobs(task->api->services.writer, jobs));
    for (size_t i = 0; i < jobs->count && task_has_failed(task); i++)
        staging_publish(task->settings, jobs->items[i].id);
}

static void remove_folder(void *state) {
    Deletion *deletion = state;
    char *folder =
        staging_folder(deletion->task.settings, deletion->jobs.items[deletion->removed++].id);
    if (!folder_remove(folder))
        log_line("cannot remove %s until the next start: %m", folder);
    free(folder);
}

static void go_on_removing(void *state) {
    Deletion *deletion = state;
    Task *task = state;
    if (deletion->removed < deletion->jobs.count)
        task_run(task, &task->lanes->removals, remove_folder, go_on_removing);
    else
        reply_empty(task->request, MHD_HTTP_NO_CONTENT);
}

static void let_go(Deletion *deletion, void (*how)(Job *held)) {
    Queue *queue = deletion->task.api->queue;
    queue_begin_batch(queue);
    for (size_t i = 0; i < deletion->held_count; i++)
        how(deletion->held[i]);
    queue_end_batch(queue);
}

static void rows_are_removed(void *state) {
    Deletion *deletion = state;
    Task *task = state;
    if (task_refuse_if_failed(task)) {
        let_go(deletion, queue_release);
        return;
    }
    for (size_t i = 0; i < deletion->jobs.count; i++)
        usage_forget(task->api->services.usage, deletion->jobs.items[i].id);
    let_go(deletion, queue_forget);
    go_on_removing(deletion);
}

static void delete_all(Deletion *deletion, JobList jobs, const char *advice) {
    Task *task = &deletion->task;
    deletion->jobs = jobs;
    deletion->held = memory_array(jobs.count, sizeof(Job *));
    for (size_t i = 0; i < jobs.count; i++, deletion->held_count++)
        if (!(deletion->held[i] = task_hold_job(task, &jobs.items[i], advice))) {
            let_go(deletion, queue_release);
            return;
        }
    task_run(task, &task->lanes->store, remove_rows, rows_are_removed);
}

void delete_job(Request *request) {
    Task *task = task_begin(request, sizeof(Deletion), "delete the job", clear);
    if (task_find_own_job(task))
        delete_all((Deletion *)task, (JobList){&task->job, 1}, "Cancel it first.");
}

void delete_study(Request *request) {
    Task *task = task_begin(request, sizeof(Deletion), "delete the study", clear);
    if (studies_find_own(task))
        delete_all((Deletion *)task, task->members, "Cancel the study first.");
}
