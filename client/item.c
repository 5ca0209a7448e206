#include "client/item.h"

#include <stdlib.h>

#include "client/http.h"
#include "client/terminal.h"
#include "proto/job/folder.h"

enum { MOST_CANDIDATES = 5 }; // of each kind

char *item_path(const json_t *item, const char *rest) {
    char *id = http_escape(text_at(item, "id"));
    char *path = memory_format("%s/%s%s", is_study(item) ? "studies" : "jobs", id, rest);
    free(id);
    return path;
}

json_t *item_refresh(json_t *item) {
    char *path = item_path(item, "");
    json_decref(item);
    item = http_get("%s", path);
    free(path);
    return item;
}

json_t *item_find(const char *prefix) {
    static const char *const kinds[] = {"studies", "jobs"};
    char *escaped = http_escape(prefix);
    json_t *found = json_array(), *item;
    for (size_t k = 0; k < 2 && *prefix; k++) {
        json_t *page = http_get("%s?id_prefix=%s&limit=%d", kinds[k], escaped, MOST_CANDIDATES);
        json_array_extend(found, json_object_get(page, kinds[k]));
        if (json_is_string(json_object_get(page, "next"))) // a page of large ones ends early
            json_array_append_new(found, json_pack("{ss}", "id", "and more"));
        json_decref(page);
    }
    free(escaped);
    if (json_array_size(found) == 0)
        fail(JOB_EXIT_BAD_INPUT,
             "no job or study has an id that begins with \"%s\"; see `rubato list`", prefix);
    if (json_array_size(found) > 1) {
        say(stderr, "rubato: several ids begin with \"%s\"; give more of it:", prefix);
        size_t i;
        json_array_foreach(found, i, item) {
            say(stderr, "  %s  %s", text_at(item, "id"), text_at(item, "name"));
        }
        exit(JOB_EXIT_BAD_INPUT);
    }
    item = json_incref(json_array_get(found, 0));
    json_decref(found);
    return is_study(item) ? item_refresh(item) : item; // a listed study lacks its members
}

static int job_exit_status(const json_t *job) {
    static const struct {
        const char *code;
        JobExit status;
    } endings[] = {
        {"bad_input", JOB_EXIT_BAD_INPUT},     {"bad_checkpoint", JOB_EXIT_BAD_INPUT},
        {"bad_folder", JOB_EXIT_BAD_INPUT},    {"folder_busy", JOB_EXIT_BAD_INPUT},
        {"cancelled", JOB_EXIT_STOPPED},       {"interrupted", JOB_EXIT_STOPPED},
        {"wall_time_limit", JOB_EXIT_STOPPED}, {"disk_limit", JOB_EXIT_STOPPED},
    };
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (text_is(json_object_get(job, "error"), "code", endings[i].code))
            return (int)endings[i].status;
    return text_is(job, "state", "succeeded") ? JOB_EXIT_DONE : JOB_EXIT_FAILED;
}

int item_exit_status(const json_t *item) {
    if (!is_study(item))
        return job_exit_status(item);
    const json_t *members = json_object_get(item, "members");
    int worst = JOB_EXIT_DONE;
    for (size_t i = 0; i < json_array_size(members); i++) {
        int status = job_exit_status(json_array_get(members, i));
        if (status != JOB_EXIT_DONE && (worst == JOB_EXIT_DONE || status < worst))
            worst = status;
    }
    return worst;
}
