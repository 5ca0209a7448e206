#include "server/store/studies.h"

#include <stdio.h>
#include <stdlib.h>

#include "server/store/sql.h"

#define SELECT_STUDY                                                                               \
    "SELECT number, id, owner, name, pointers, channels, is_mesh_study, created_at FROM studies "

void study_record_clear(StudyRecord *study) {
    free(study->owner);
    free(study->name);
    free(study->pointers);
    free(study->channels);
    *study = (StudyRecord){0};
}

StoreResult store_add_study(Store *store, StudyRecord *study, const Idempotency *idempotency) {
    StoreResult result = sql_run(
        store,
        "INSERT INTO studies (id, owner, name, pointers, channels, is_mesh_study, created_at, "
        "idempotency_key, request_hash) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        VALUES(TEXT(study->id), TEXT(study->owner), TEXT(study->name), TEXT(study->pointers),
               TEXT(study->channels), INTEGER(study->is_mesh_study), INTEGER(study->created_at),
               TEXT(idempotency->key), TEXT(idempotency->request_hash)));
    study->number = sqlite3_last_insert_rowid(store->database);
    return result;
}

StoreResult store_add_member(Store *store, int64_t job, const Member *member) {
    return sql_run(
        store,
        "INSERT INTO members (job, position, cells, dimension, varied) VALUES (?, ?, ?, ?, ?)",
        VALUES(INTEGER(job), INTEGER(member->position), INTEGER(member->cells),
               INTEGER(member->dimension), TEXT(member->values)));
}

static bool read_study(void *record, sqlite3_stmt *row) {
    StudyRecord *study = record;
    int column = 0;
    study->number = sqlite3_column_int64(row, column++);
    snprintf(study->id, sizeof study->id, "%s", sqlite3_column_text(row, column++));
    study->owner = sql_text(row, column++);
    study->name = sql_text(row, column++);
    study->pointers = sql_text(row, column++);
    study->channels = sql_text(row, column++);
    study->is_mesh_study = sqlite3_column_int(row, column++);
    study->created_at = sqlite3_column_int64(row, column);
    return false;
}

StoreResult store_find_study(Store *store, const char *id, StudyRecord *study) {
    *study = (StudyRecord){0};
    return sql_select(store, SELECT_STUDY "WHERE id = ?", VALUES(TEXT(id)), read_study, study);
}

static bool read_member(void *member, sqlite3_stmt *row) {
    *(Member *)member = (Member){sqlite3_column_int(row, 0), sqlite3_column_int(row, 1),
                                 sqlite3_column_int(row, 2), sql_text(row, 3)};
    return false;
}

StoreResult store_find_member(Store *store, int64_t job, Member *member) {
    *member = (Member){0};
    return sql_select(store, "SELECT position, cells, dimension, varied FROM members WHERE job = ?",
                      VALUES(INTEGER(job)), read_member, member);
}

static bool add_to_tally(void *context, sqlite3_stmt *row) {
    StudyTally *tally = context;
    JobState state = job_state_named((const char *)sqlite3_column_text(row, 0));
    tally->counts[state] = sqlite3_column_int(row, 1);
    tally->progress += sqlite3_column_double(row, 2);
    return true;
}

StoreResult store_tally_study(Store *store, const char *id, StudyTally *tally) {
    *tally = (StudyTally){0};
    return sql_visit(
        store, "SELECT state, count(*), sum(progress) FROM jobs WHERE study = ? GROUP BY state",
        VALUES(TEXT(id)), add_to_tally, tally);
}

typedef struct {
    StudyVisitor *visit;
    void *context;
} StudyVisit;

static bool visit_study(void *context, sqlite3_stmt *row) {
    StudyVisit *visit = context;
    StudyRecord study;
    read_study(&study, row);
    bool wants_more = visit->visit(visit->context, &study);
    study_record_clear(&study);
    return wants_more;
}

StoreResult store_visit_studies(Store *store, const JobFilter *filter, StudyVisitor *visit,
                                void *context) {
    return sql_visit(store,
                     SELECT_STUDY "WHERE number < ?1 AND (?2 IS NULL OR owner = ?2) "
                                  "AND (?3 IS NULL OR instr(id, ?3) = 1) ORDER BY number DESC",
                     VALUES(INTEGER(filter->before), TEXT(filter->owner), TEXT(filter->prefix)),
                     visit_study, &(StudyVisit){visit, context});
}
