// How a spec becomes a job in the queue, whoever asks for it. The steps are, in order:
//
//   admission_begin     on the loop
//   admission_check     in the checks lane; a dry run ends here
//   admission_sync      in the checks lane
//   admission_hold      on the loop, perhaps before the check
//   admission_commit    in the store's lane
//   admission_enqueue   on the loop
//
// A job that is resumed takes admission_begin_again and admission_check_again for the first two,
// and needs no admission_sync or admission_hold. admission_clear follows in any case, and undoes
// what was left half done. Those with a `count` take the jobs of a study together, and all or none.
#pragma once

#include <stdatomic.h>

#include "proto/spec/spec.h"
#include "server/queue/queue.h"
#include "server/store/studies.h"

// What went wrong in a step.
typedef struct {
    Diagnostics faults; // of the input
    char *objection;    // to the job as it is stored
    int cause;          // an errno, or 0
    StoreResult stored;
} Trouble;

static inline bool trouble_has_come(const Trouble *trouble) {
    return trouble->faults.count > 0 || trouble->objection || trouble->cause ||
           trouble->stored != STORE_OK;
}

typedef struct {
    // The caller sets these three.
    const Services *services;
    Trouble *trouble;
    const atomic_bool *unwanted; // makes a check give up

    JobRecord job;
    JobTexts texts;
    Needs needs;
    int64_t bytes;    // of the job's folder
    json_t *verdict;  // what a dry run answers
    Member member;    // a check finds its mesh's figures, and a study adds the rest
    json_t *monitors; // name -> count of components
    json_t *walls;    // the names of those whose shear the summary will average
    bool is_new;
    char *staged; // the folder, until it is the job's
    Queue *queue;
    Job *held;
} Admission;

void admission_begin(Admission *admission, const char *owner);
void admission_check(Admission *admission, const json_t *json, bool dry_run);
void admission_sync(Admission *admissions, size_t count);
void admission_hold(Admission *admission, Queue *queue);
// `study` is NULL unless they make a new one, and `idempotency` if they are resumed.
void admission_commit(Admission *admissions, size_t count, StudyRecord *study,
                      const Idempotency *idempotency);
void admission_enqueue(Admission *admissions, size_t count);
void admission_clear(Admission *admissions,
                     size_t count); // on the loop; harmless twice, and on {0}

void admission_vet(Admission *admission, const json_t *json); // finds the faults that need no mesh
// In place of admission_check, for a look at the mesh. Its path to free(), or NULL after trouble.
char *admission_stage_mesh(Admission *admission, const Spec *spec);
void admission_unstage(Admission *admission); // on the loop: drops the folder of a dry run early

// Takes over the record of an ended job, and the queue's hold on it.
void admission_begin_again(Admission *admission, JobRecord *job, Queue *queue, Job *held);
void admission_check_again(Admission *admission, const json_t *json);
