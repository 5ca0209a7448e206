#include "client/fetch.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/http.h"
#include "client/item.h"
#include "client/terminal.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

// Says whose results the folder holds, and under which names.
#define RECORD ".fetched.json"
#define STUDY_TABLE "table.csv"
#define STUDY_JSON "study.json"

void fetch_prepare(const char *folder) {
    char *path = memory_format("%s/", folder);
    for (char *slash = path; *folder && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            fail(JOB_EXIT_BAD_INPUT, "cannot create %s: %m", path);
    }
    if (access(*folder ? path : "", W_OK) != 0)
        fail(JOB_EXIT_BAD_INPUT, "cannot write to the folder \"%s\": %m", folder);
    free(path);
}

// A name from the server must not lead out of the folder.
static char *place_of(const char *folder, const char *name) {
    if (!*name || *name == '.' || strchr(name, '/'))
        fail(EXIT_NO_SERVICE, "the server names a file \"%s\", which cannot be a result", name);
    return job_path(folder, name);
}

static char *make_subfolder(const char *folder) {
    for (int number = 1;; number++) {
        char *path = memory_format("%s/previous-%d", folder, number);
        if (mkdir(path, 0777) == 0)
            return path;
        if (errno != EEXIST)
            fail(JOB_EXIT_FAILED, "cannot create %s: %m", path);
        free(path);
    }
}

// `names` is a set.
static void set_aside(const char *folder, json_t *names) {
    char *previous = NULL;
    const char *name;
    json_t *unused;
    json_object_foreach(names, name, unused) {
        char *from = place_of(folder, name);
        if (access(from, F_OK) == 0) {
            previous = previous ? previous : make_subfolder(folder);
            char *to = place_of(previous, name);
            if (rename(from, to) != 0)
                fail(JOB_EXIT_FAILED, "cannot move %s to %s: %m", from, to);
            free(to);
        }
        free(from);
    }
    if (previous)
        say(stderr, "What was there before is in %s", previous);
    free(previous);
}

// Clears the way for these names. Earlier copies of the item's own files are simply replaced.
static void claim(const char *folder, const json_t *item, json_t *names) {
    fetch_prepare(folder);
    json_t *record = json_text_read(folder, RECORD), *in_the_way = json_copy(names), *unused;
    json_t *held = json_object_get(record, "names"), *claimed = json_copy(names);
    const char *name;
    json_object_foreach(held, name, unused) {
        if (text_is(record, "id", text_at(item, "id")) && json_object_get(names, name))
            json_object_del(in_the_way, name);
        else
            json_object_set_new(in_the_way, name, json_true());
    }
    set_aside(folder, in_the_way);
    json_decref(record);
    record = json_pack("{ss so}", "id", text_at(item, "id"), "names", claimed);
    if (!json_text_replace(folder, RECORD, record))
        fail(JOB_EXIT_FAILED, "cannot write to %s: %m", folder);
    json_decref(record);
    json_decref(in_the_way);
}

// A file that a running job has removed since it was listed is passed over.
static void download(const json_t *item, const char *route, const char *folder, const char *name) {
    char *place = place_of(folder, name), *partial = memory_format("%s/.%s.partial", folder, name);
    char *escaped = http_escape(name), *rest = memory_format("%s/%s", route, escaped),
         *path = item_path(item, rest);
    FILE *file = fopen(partial, "we");
    if (!file)
        fail(JOB_EXIT_FAILED, "cannot write %s: %m", partial);
    Answer answer =
        http_call((Call){.path = path, .file = file, .may_be_refused = !has_ended(item)});
    if (fclose(file) != 0 || (answer.status == 200 ? rename(partial, place) : unlink(partial)) != 0)
        fail(JOB_EXIT_FAILED, "cannot write %s: %m", place);
    json_decref(answer.json);
    free(path);
    free(rest);
    free(escaped);
    free(partial);
    free(place);
}

// Returns the set of their names.
static json_t *list_files(const json_t *job) {
    char *path = item_path(job, "/files");
    json_t *index = http_get("%s", path), *names = json_object(), *file;
    size_t i;
    json_array_foreach(json_object_get(index, "files"), i, file) {
        json_object_set_new(names, text_at(file, "name"), json_true());
    }
    json_decref(index);
    free(path);
    return names;
}

static bool is_index(const char *name) {
    return strcmp(name, JOB_XDMF) == 0 || strcmp(name, JOB_SNAPSHOT_INDEX) == 0;
}

// The indexes come before a second listing, so that every snapshot that they name is fetched.
static void fetch_job(const json_t *job, const char *folder) {
    for (int indexes = 1; indexes >= 0; indexes--) {
        json_t *names = list_files(job), *unused;
        const char *name;
        claim(folder, job, names);
        json_object_foreach(names, name, unused) {
            if (is_index(name) == indexes)
                download(job, "/files", folder, name);
        }
        json_decref(names);
    }
}

static void fetch_study(const json_t *study, const char *folder) {
    json_t *names = json_pack("{sb sb}", STUDY_TABLE, true, STUDY_JSON, true);
    json_t *members = json_object_get(study, "members"), *member;
    size_t i;
    json_array_foreach(members, i, member) {
        json_object_set_new(names, text_at(member, "id"), json_true());
    }
    claim(folder, study, names);
    json_decref(names);
    download(study, "", folder, STUDY_TABLE);
    if (!json_text_replace(folder, STUDY_JSON, study))
        fail(JOB_EXIT_FAILED, "cannot write to %s: %m", folder);
    json_array_foreach(members, i, member) {
        char *subfolder = place_of(folder, text_at(member, "id"));
        fetch_job(member, subfolder);
        free(subfolder);
    }
}

void fetch(const json_t *item, const char *folder) {
    char *place = folder ? memory_text(folder) : place_of(".", text_at(item, "id"));
    (is_study(item) ? fetch_study : fetch_job)(item, place);
    say(stderr, "The results%s are in %s", has_ended(item) ? "" : " so far", place);
    free(place);
}
