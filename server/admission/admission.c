#include "server/admission/admission.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/job/folder.h"
#include "proto/job/footprint.h"
#include "proto/job/json_text.h"
#include "server/admission/scope_json.h"
#include "server/base/clock.h"
#include "server/base/folder.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/queue/outcome.h"
#include "server/queue/staging.h"
#include "server/store/mesh_audit.h"
#include "server/store/mesh_files.h"

enum { MOST_SYNCED_SINGLY = 50 }; // folders; more take longer than their whole file system does

void admission_begin(Admission *admission, const char *owner) {
    secret_random(admission->job.id, sizeof admission->job.id);
    admission->job.owner = memory_text(owner);
    admission->is_new = true;
}

void admission_begin_again(Admission *admission, JobRecord *job, Queue *queue, Job *held) {
    admission->job = *job;
    *job = (JobRecord){0};
    admission->queue = queue;
    admission->held = held;
}

// NULL if it cannot be parsed. One with too many ranks is still laid on its mesh, for its faults.
static Spec *parse(Admission *admission, const json_t *json) {
    Diagnostics *faults = &admission->trouble->faults;
    int most = admission->services->settings->most_ranks;
    Spec *spec = spec_parse(json, SPEC_FROM_NETWORK, faults);
    if (spec && spec->ranks > most)
        diagnostics_add(faults, "/ranks", "is %d, over the server's limit of %d (--cores)",
                        spec->ranks, most);
    return spec;
}

void admission_vet(Admission *admission, const json_t *json) {
    if (*admission->unwanted)
        admission->trouble->cause = ECANCELED;
    else
        spec_free(parse(admission, json));
}

static bool place_upload(Admission *admission, const char *id, const char *path) {
    char *upload = mesh_file_path(admission->services->settings, id);
    bool placed = folder_link_file(upload, path);
    if (!placed && errno == ENOENT)
        diagnostics_add(
            &admission->trouble->faults, "/mesh/id",
            "there is no mesh \"%s\" on this server; upload it with POST /api/v1/meshes", id);
    else if (!placed)
        admission->trouble->cause = errno;
    free(upload);
    return placed;
}

static bool place_mesh(Admission *admission, const Spec *spec, const char *path) {
    if (spec->mesh.source == MESH_FROM_UPLOAD)
        return place_upload(admission, spec->mesh.id, path);
    bool placed = mesh_file_generate(admission->services->settings, spec, path, admission->unwanted,
                                     &admission->trouble->faults);
    if (!placed && folder_is_full(admission->staged))
        admission->trouble->cause = ENOSPC;
    return placed;
}

static void list_warnings(json_t *list, const Warnings *warnings) {
    for (size_t i = 0; i < warnings->count; i++)
        json_array_append_new(list, json_pack("{ss so}", "code", warnings->items[i].code, "message",
                                              json_string_lossy(warnings->items[i].message)));
}

static void warn_of_memory(Warnings *warnings, int64_t bytes, int64_t limit, const char *option) {
    char needed[TEXT_BYTES_SIZE], allowed[TEXT_BYTES_SIZE];
    if (limit > 0 && bytes > limit)
        warnings_add(warnings, "too_much_memory",
                     "The job will need about %s, and the server has %s for it (%s), so it is "
                     "likely to fail. Use a coarser mesh.",
                     text_of_bytes(needed, bytes), text_of_bytes(allowed, limit), option);
}

static json_t *describe(const Admission *admission, const Spec *spec, Domain *domain) {
    const Settings *settings = admission->services->settings;
    int64_t bytes = admission->needs.memory_bytes;
    warn_of_memory(&domain->warnings, bytes, settings->limits.memory_bytes, "--max-memory");
    warn_of_memory(&domain->warnings, bytes, settings->memory_bytes, "--memory");
    json_t *verdict = domain_describe(domain, spec), *warnings = json_array();
    list_warnings(warnings, &spec->warnings);
    list_warnings(warnings, &domain->warnings);
    json_object_update_new(verdict, json_pack("{sI so so sO}", "memory_bytes", (json_int_t)bytes,
                                              "parameters", scope_json_parameters(&spec->scope),
                                              "warnings", warnings, "spec", spec->json));
    return verdict;
}

// `--memory` refuses nothing: a job that is larger runs alone.
static void weigh(Admission *admission, Footprint footprint) {
    const Settings *settings = admission->services->settings;
    Diagnostics *faults = &admission->trouble->faults;
    admission->needs.memory_bytes = footprint.bytes;
    if (footprint_check(footprint, settings->limits.memory_bytes, "for one job (--max-memory)",
                        faults) &&
        settings->executor == EXECUTOR_LOCAL)
        footprint_check(footprint, machine_memory() + footprint_machine().swap_bytes,
                        "of the server", faults);
}

static void list_results(Admission *admission, const Spec *spec, const Domain *domain) {
    admission->monitors = json_object();
    for (size_t m = 0; m < spec->monitor_count; m++)
        json_object_set_new(admission->monitors, spec->monitors[m].name,
                            json_integer(domain->monitors[m].components));
    admission->walls = json_array();
    for (size_t w = 0; w <= spec->boundary_count && spec_has_average(spec); w++) {
        char *name = wall_name(spec, w);
        if (domain->walls[w].count > 0)
            json_array_append_new(admission->walls, json_string(name));
        free(name);
    }
}

// Finds all that the spec names on the mesh, and what the job needs.
static void lay_on_mesh(Admission *admission, const Spec *spec, const char *folder, bool dry_run) {
    if (*admission->unwanted) {
        admission->trouble->cause = ECANCELED;
        return;
    }
    char *path = job_path(folder, JOB_MESH), *checkpoint = job_path(folder, JOB_CHECKPOINT);
    Diagnostics *faults = &admission->trouble->faults;
    Domain *domain = access(checkpoint, F_OK) == 0 ? domain_resume(spec, path, faults)
                                                   : domain_create(spec, path, faults);
    free(checkpoint);
    free(path);
    if (!domain)
        return;
    weigh(admission, job_footprint(spec, domain, spec->ranks));
    admission->member.cells = domain->mesh->cell_count;
    admission->member.dimension = domain->mesh->dimension;
    list_results(admission, spec, domain);
    if (dry_run)
        admission->verdict = describe(admission, spec, domain);
    domain_free(domain);
}

// Takes over the text. Nobody looks into a staged folder, which is synced as a whole.
static void write_file(Admission *admission, const char *folder, const char *name, char *text) {
    char *path = job_path(folder, name);
    if (!(admission->is_new ? folder_put_file : file_replace)(path, text, strlen(text)))
        admission->trouble->cause = errno;
    free(path);
    free(text);
}

static void fill_folder(Admission *admission, const Spec *spec, const char *folder) {
    write_file(admission, folder, JOB_NEEDS, needs_text(admission->needs));
    write_file(admission, folder, JOB_SPEC, json_text_indented(spec->json));
    JobRecord *job = &admission->job;
    text_replace(&job->name, spec->name);
    job->priority = spec->priority;
    job->ranks = spec->ranks;
    job->end_time = spec->time.steady ? 0 : spec->time.end;
    job->max_wall_seconds = spec->max_wall_seconds;
    admission->texts = (JobTexts){json_text_compact(json_object_get(spec->json, "tags")),
                                  json_text_compact(spec->json)};
    admission->bytes = folder_bytes(folder);
}

char *admission_stage_mesh(Admission *admission, const Spec *spec) {
    admission->staged = staging_folder(admission->services->settings, admission->job.id);
    char *path = job_path(admission->staged, JOB_MESH);
    if (mkdir(admission->staged, 0777) != 0 && !folder_create(admission->staged))
        admission->trouble->cause = errno;
    else if (place_mesh(admission, spec, path))
        return path;
    free(path);
    return NULL;
}

void admission_check(Admission *admission, const json_t *json, bool dry_run) {
    Spec *spec = parse(admission, json);
    if (!spec)
        return;
    char *mesh = admission_stage_mesh(admission, spec);
    if (mesh)
        lay_on_mesh(admission, spec, admission->staged, dry_run);
    if (!dry_run && !trouble_has_come(admission->trouble))
        fill_folder(admission, spec, admission->staged);
    free(mesh);
    spec_free(spec);
}

void admission_sync(Admission *admissions, size_t count) {
    bool synced = count <= MOST_SYNCED_SINGLY || folder_sync_all(admissions->staged);
    for (size_t i = 0; i < count && count <= MOST_SYNCED_SINGLY && synced; i++)
        synced = folder_sync(admissions[i].staged);
    if (!synced)
        admissions->trouble->cause = errno;
}

static void begin_new_run(Admission *admission, const Spec *spec, const char *folder) {
    JobRun *run = &admission->job.run;
    // Readers were given this event, so no other may get its id.
    if (run->error_unlogged && !outcome_log_error(folder, run)) {
        admission->trouble->cause = errno;
        return;
    }
    double progress =
        spec->time.steady ? 0 : run->progress * admission->job.end_time / spec->time.end;
    job_run_clear(run);
    *run = (JobRun){
        .state = JOB_QUEUED, .progress = progress, .events_before = event_file_last_id(folder)};
    fill_folder(admission, spec, folder);
}

void admission_check_again(Admission *admission, const json_t *json) {
    Trouble *trouble = admission->trouble;
    char *folder = job_folder(admission->services->settings, admission->job.id);
    Spec *spec = parse(admission, json);
    if (!trouble_has_come(trouble) && needs_read(folder).memory_bytes == 0)
        trouble->objection = mesh_audit_and_mend(folder, admission->unwanted);
    if (!trouble_has_come(trouble))
        lay_on_mesh(admission, spec, folder, false);
    if (!trouble_has_come(trouble))
        begin_new_run(admission, spec, folder);
    spec_free(spec);
    free(folder);
}

void admission_hold(Admission *admission, Queue *queue) {
    admission->queue = queue;
    admission->held = queue_hold(queue, admission->job.id, admission->job.owner);
}

typedef struct {
    Admission *admissions;
    size_t count;
    StudyRecord *study;
    const Idempotency *idempotency;
    int64_t now;
} Commit;

static StoreResult write_job(Store *store, const Commit *commit, Admission *admission) {
    JobRecord *job = &admission->job;
    if (!admission->is_new)
        return store_resume_job(store, job, admission->texts.spec);
    job->created_at = commit->now;
    if (!commit->study)
        return store_add_job(store, job, &admission->texts, commit->idempotency);
    memcpy(job->study, commit->study->id, sizeof job->study);
    StoreResult result = store_add_job(store, job, &admission->texts, &(Idempotency){0});
    return result == STORE_OK ? store_add_member(store, job->number, &admission->member) : result;
}

static StoreResult write_all(Store *store, const void *context) {
    const Commit *commit = context;
    StoreResult result = STORE_OK;
    if (commit->study) {
        commit->study->created_at = commit->now;
        result = store_add_study(store, commit->study, commit->idempotency);
    }
    for (size_t i = 0; i < commit->count && result == STORE_OK; i++)
        result = write_job(store, commit, &commit->admissions[i]);
    return result;
}

static void take_back(Admission *admissions, size_t count) {
    const Services *services = admissions->services;
    JobList jobs = {memory_array(count, sizeof *jobs.items), count};
    for (size_t i = 0; i < count; i++) {
        staging_withdraw(services->settings, admissions[i].job.id);
        jobs.items[i].number = admissions[i].job.number;
    }
    store_delete_jobs(services->writer, &jobs);
    job_list_clear(&jobs);
}

void admission_commit(Admission *admissions, size_t count, StudyRecord *study,
                      const Idempotency *idempotency) {
    const Services *services = admissions->services;
    Trouble *trouble = admissions->trouble;
    trouble->stored = store_atomically(
        services->writer, write_all, &(Commit){admissions, count, study, idempotency, clock_now()});
    for (size_t i = 0; i < count && admissions->is_new && !trouble_has_come(trouble); i++)
        if (!staging_publish(services->settings, admissions[i].job.id)) {
            trouble->cause = errno;
            take_back(admissions, count);
        }
}

void admission_enqueue(Admission *admissions, size_t count) {
    queue_begin_batch(admissions->queue);
    for (Admission *admission = admissions; admission < admissions + count; admission++) {
        JobRecord *job = &admission->job;
        usage_note(admission->services->usage, USAGE_JOBS, job->id, job->owner, admission->bytes);
        queue_enqueue(admission->held, job, admission->needs);
        admission->held = NULL;
        text_replace(&admission->staged, NULL);
    }
    queue_end_batch(admissions->queue);
}

static void remove_folder(void *path) {
    folder_remove(path);
    free(path);
}

void admission_unstage(Admission *admission) {
    if (admission->staged) // what a crash leaves of it goes at the next start
        lane_run(&admission->services->lanes->removals, admission->job.owner, remove_folder, NULL,
                 admission->staged);
    admission->staged = NULL;
}

void admission_clear(Admission *admissions, size_t count) {
    Queue *queue = count > 0 ? admissions->queue : NULL;
    if (queue)
        queue_begin_batch(queue);
    for (size_t i = 0; i < count; i++) {
        Admission *admission = &admissions[i];
        if (admission->held)
            queue_release(admission->held);
        admission_unstage(admission);
        job_record_clear(&admission->job);
        job_texts_clear(&admission->texts);
        free(admission->member.values);
        json_decref(admission->monitors);
        json_decref(admission->walls);
        json_decref(admission->verdict);
        *admission = (Admission){0};
    }
    if (queue)
        queue_end_batch(queue);
}
