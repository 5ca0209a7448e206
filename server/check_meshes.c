#include "server/check_meshes.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/job/folder.h"
#include "server/queue/staging.h"
#include "server/store/jobs.h"
#include "server/store/mesh_audit.h"

typedef struct {
    const Settings *settings;
    char *scratch;
    size_t checked, listed, missing;
} Survey;

static void check_job(void *context, const char *id, const char *owner, const char *state) {
    Survey *survey = context;
    char *folder = job_folder(survey->settings, id), *spec = job_path(folder, JOB_SPEC);
    bool is_there = access(spec, R_OK) == 0;
    char *finding = is_there ? mesh_audit(folder, survey->scratch) : NULL;
    if (finding)
        printf("%s\t%s\t%s\t%s\n", id, owner, state, finding);
    fflush(stdout);
    survey->checked += is_there;
    survey->missing += !is_there;
    survey->listed += finding != NULL;
    free(finding);
    free(spec);
    free(folder);
}

static char *check_jobs(Store *store, Survey *survey) {
    if (store_visit_job_names(store, check_job, survey) != STORE_OK)
        return memory_format("cannot read the jobs: %s", store_error(store));
    fprintf(stderr, "rubatod: %zu of %zu jobs cannot be trusted%s\n", survey->listed,
            survey->checked, survey->listed ? "; submit their specs again" : "");
    if (survey->missing == 0)
        return NULL;
    return memory_format("%zu jobs are not checked, since their folders cannot be read in %s; give "
                         "the daemon's --jobs, and run this as its user",
                         survey->missing, survey->settings->jobs);
}

char *check_meshes_run(const Settings *settings) {
    if (!store_exists(settings->data))
        return memory_format("there is no database in %s; name the folder with --data",
                             settings->data);
    char *error = NULL, temporary[] = P_tmpdir "/rubato-XXXXXX";
    Store *store = store_open(settings->data, STORE_READER, &error);
    if (store && !mkdtemp(temporary))
        error = memory_format("cannot create %s: %m", temporary);
    if (!error) {
        Survey survey = {settings, .scratch = job_path(temporary, JOB_MESH)};
        error = check_jobs(store, &survey);
        free(survey.scratch);
        rmdir(temporary);
    }
    store_close(store);
    return error;
}
