// Studies in the database. Their members are jobs, with the last of which a study is deleted.
#pragma once

#include "server/store/jobs.h"

typedef struct {
    int64_t number; // rises with each submission
    char id[JOB_ID_SIZE];
    char *owner, *name;
    char *pointers, *channels; // JSON text, as in migrations/002-studies.sql
    bool is_mesh_study;
    int64_t created_at;
} StudyRecord;

// What a job is to its study.
typedef struct {
    int position; // from 0
    int cells, dimension;
    char *values; // JSON text: pointer -> value
} Member;

typedef struct {
    int counts[JOB_STATE_COUNT];
    double progress; // summed
} StudyTally;

void study_record_clear(StudyRecord *study);

// Sets its number. STORE_DUPLICATE if its owner has used the key.
StoreResult store_add_study(Store *store, StudyRecord *study, const Idempotency *idempotency);
StoreResult store_add_member(Store *store, int64_t job, const Member *member);

StoreResult store_find_study(Store *store, const char *id, StudyRecord *study);
StoreResult store_find_member(Store *store, int64_t job, Member *member);
StoreResult store_tally_study(Store *store, const char *id, StudyTally *tally);

// Newest first, until `visit` returns false. Of the filter, `owner`, `prefix` and `before` apply.
typedef bool StudyVisitor(void *context, const StudyRecord *study);
StoreResult store_visit_studies(Store *store, const JobFilter *filter, StudyVisitor *visit,
                                void *context);
