// POST /studies: checks every member, and stores them all or none.
//
// Each member is a task of its own in the checks lane, so that other requests get their turns.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/job/json_text.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/studies.h"
#include "server/base/secret.h"
#include "server/http/reply.h"
#include "server/study/gci.h"
#include "server/study/plan.h"
#include "server/study/results.h"

typedef struct {
    Task task;
    bool dry_run;
    Plan plan;
    Admission *admissions;
    size_t count, checked;
    int64_t bytes; // of the folders of those checked
    json_t *channels, *verdicts;
    StudyRecord study;
} Proposal;

static void clear(void *state) {
    Proposal *proposal = state;
    plan_clear(&proposal->plan);
    free(proposal->admissions);
    json_decref(proposal->channels);
    json_decref(proposal->verdicts);
    study_record_clear(&proposal->study);
}

static void give_up(Proposal *proposal) {
    admission_clear(proposal->admissions, proposal->admissions ? proposal->count : 0);
}

// Replies and returns true if the owner has used the key before.
static bool answer_repeat(Task *task) {
    char id[JOB_ID_SIZE];
    KeyUse use = idempotency_look_up(task, KEYED_STUDY, id);
    if (use == KEY_IS_REPEATED) {
        task->trouble.stored = STORE_OK;
        studies_reply(task, MHD_HTTP_CREATED, id, true);
    }
    return use != KEY_IS_NEW;
}

// Replies and returns false unless the study may still be created.
static bool may_go_on(Proposal *proposal) {
    Task *task = &proposal->task;
    const char *owner = task->request->user.name;
    if (task_refuse_if_failed(task))
        return false;
    return proposal->dry_run ||
           (!answer_repeat(task) &&
            task_has_room_in_queue(task, owner, proposal->count - proposal->checked) &&
            task_has_room_on_disk(task, owner, proposal->bytes));
}

static void blame(Proposal *proposal, size_t member) {
    json_t *values = json_array_get(proposal->plan.rows, member);
    char *text = json_text_compact(values);
    task_blame(&proposal->task,
               json_pack("{sI sO}", "member", (json_int_t)member, "values", values),
               memory_format("Member %zu, %.200s%s", member, text, strlen(text) > 200 ? "…" : ""));
    free(text);
}

static void commit(void *state) {
    Proposal *proposal = state;
    Task *task = state;
    admission_commit(proposal->admissions, proposal->count, &proposal->study, &task->idempotency);
    task_note_stored(task, task->trouble.stored);
}

static void committed(void *state) {
    Proposal *proposal = state;
    Task *task = state;
    if (!task_has_failed(task)) {
        admission_enqueue(proposal->admissions, proposal->count);
        studies_reply(task, MHD_HTTP_CREATED, proposal->study.id, false);
    } else if (task->trouble.stored != STORE_DUPLICATE || !answer_repeat(task)) {
        task_refuse_if_failed(task);
    }
    give_up(proposal);
}

// Why the member's mesh and an earlier one's cannot stand in one mesh study, or NULL.
static char *compare_meshes(const Proposal *proposal, const Member *member) {
    for (int i = 0; i < member->position; i++) {
        const Member *other = &proposal->admissions[i].member;
        double ratio = gci_ratio(member->cells, other->cells, member->dimension);
        if (other->dimension != member->dimension)
            return memory_format("is %dD, and that of member %d is %dD", member->dimension, i,
                                 other->dimension);
        if (ratio < GCI_LEAST_RATIO && 1 / ratio < GCI_LEAST_RATIO)
            return memory_format(
                "has %d cells, and that of member %d has %d. In a mesh study the elements must "
                "differ in size by a factor of at least %g, and better 1.3 to 2",
                member->cells, i, other->cells, GCI_LEAST_RATIO);
    }
    return NULL;
}

static void take_in(Proposal *proposal, Admission *admission) {
    Plan *plan = &proposal->plan;
    Diagnostics *faults = &proposal->task.trouble.faults;
    json_t *values = json_array_get(plan->rows, proposal->checked);
    admission->member.position = (int)proposal->checked;
    admission->member.values = json_text_compact(values);
    proposal->bytes += admission->bytes;
    const char *name;
    json_t *components;
    json_object_foreach(admission->monitors, name, components) {
        channels_add(proposal->channels, name, (int)json_integer_value(components));
    }
    for (size_t i = 0; i < json_array_size(admission->walls); i++)
        channels_add_wall(proposal->channels,
                          json_string_value(json_array_get(admission->walls, i)));
    if (json_object_size(proposal->channels) > STUDY_CHANNELS)
        diagnostics_add(faults, "/monitors",
                        "takes the study over the limit of %d different monitors and components",
                        STUDY_CHANNELS);
    char *objection = plan->kind == SWEEP ? NULL : compare_meshes(proposal, &admission->member);
    if (objection && plan->kind == MESH_STUDY)
        diagnostics_add(faults, "/mesh", "%s", objection);
    else if (objection)
        plan->kind = SWEEP;
    free(objection);
    if (!proposal->dry_run)
        return;
    json_t *verdict = json_pack("{si sO}", "member", admission->member.position, "values", values);
    json_object_del(admission->verdict, "spec");
    json_object_update(verdict, admission->verdict);
    json_array_append_new(proposal->verdicts, verdict);
}

static void conclude(Proposal *proposal) {
    const Plan *plan = &proposal->plan;
    if (proposal->dry_run) {
        json_t *answer = json_pack("{sI sO sb sO}", "size", (json_int_t)proposal->count, "pointers",
                                   plan->pointers, "mesh_study", plan->kind != SWEEP, "members",
                                   proposal->verdicts);
        proposal->task.answer = json_text_line(answer);
        json_decref(answer);
        return;
    }
    admission_sync(proposal->admissions, proposal->count);
    const JobRecord *first = &proposal->admissions[0].job;
    proposal->study = (StudyRecord){.owner = memory_text(first->owner),
                                    .name = memory_text(plan->name ? plan->name : first->name),
                                    .pointers = json_text_compact(plan->pointers),
                                    .channels = json_text_compact(proposal->channels),
                                    .is_mesh_study = plan->kind != SWEEP};
    secret_random(proposal->study.id, sizeof proposal->study.id);
}

static void check_next(void *state) {
    Proposal *proposal = state;
    Task *task = state;
    Admission *admission = &proposal->admissions[proposal->checked];
    json_t *spec = plan_member(&proposal->plan, proposal->checked, &task->trouble.faults);
    admission_check(admission, spec, proposal->dry_run);
    json_decref(spec);
    if (!task_has_failed(task))
        take_in(proposal, admission);
    if (task_has_failed(task))
        blame(proposal, proposal->checked);
    else if (++proposal->checked == proposal->count)
        conclude(proposal);
}

static CheckKind kind_of(const Proposal *proposal) {
    return proposal->dry_run ? CHECK_AS_PREVIEW : CHECK_IN_EARNEST;
}

static void go_on(void *state) {
    Proposal *proposal = state;
    Task *task = state;
    if (proposal->dry_run && proposal->checked > 0) // no quota bounds what a dry run has staged
        admission_unstage(&proposal->admissions[proposal->checked - 1]);
    if (!may_go_on(proposal)) {
        give_up(proposal);
    } else if (proposal->checked < proposal->count) {
        Admission *admission = &proposal->admissions[proposal->checked];
        *admission = task_admission(task);
        admission_begin(admission, task->request->user.name);
        if (!proposal->dry_run) // it counts as queued, or many studies at once would know no limit
            admission_hold(admission, task->api->queue);
        task_check(task, kind_of(proposal), check_next, go_on);
    } else if (proposal->dry_run) {
        task_reply(task);
        give_up(proposal);
    } else {
        task_run(task, &task->lanes->store, commit, committed);
    }
}

// All that can be told without a mesh, so that a slip in the last member is found at once.
static void read_plan(void *state) {
    Proposal *proposal = state;
    Task *task = state;
    json_t *body = task_decode_body(task);
    if (body)
        plan_read(&proposal->plan, body, &task->trouble.faults);
    json_decref(body);
    if (task_has_failed(task))
        return;
    proposal->count = json_array_size(proposal->plan.rows);
    proposal->admissions = memory_array(proposal->count, sizeof *proposal->admissions);
    Admission trial = task_admission(task);
    for (size_t i = 0; i < proposal->count && !task_has_failed(task); i++) {
        json_t *spec = plan_member(&proposal->plan, i, &task->trouble.faults);
        if (spec)
            admission_vet(&trial, spec);
        json_decref(spec);
        if (task_has_failed(task))
            blame(proposal, i);
    }
}

static void begin(void *state) {
    Proposal *proposal = state;
    if (proposal->dry_run || !answer_repeat(state))
        task_check(state, kind_of(proposal), read_plan, go_on);
}

void submit_study(Request *request) {
    Proposal *proposal = task_begin(request, sizeof *proposal, "store the study", clear);
    proposal->channels = json_object();
    proposal->verdicts = json_array();
    if (request_query_flag(request, "dry_run", &proposal->dry_run))
        idempotency_read(&proposal->task, begin);
}
