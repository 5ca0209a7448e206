#include "client/commands.h"

#include <stdlib.h>
#include <sys/random.h>

#include "client/fetch.h"
#include "client/follow.h"
#include "client/http.h"
#include "client/item.h"
#include "client/submission.h"
#include "client/terminal.h"
#include "client/view.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

// Takes over the answer.
static int present(const Options *options, json_t *answer, void (*view)(const json_t *)) {
    char *text = options->json ? json_text_indented(answer) : NULL;
    if (text)
        fputs(text, stdout);
    else
        view(answer);
    free(text);
    json_decref(answer);
    return JOB_EXIT_DONE;
}

static void view_id(const json_t *item) {
    say(stdout, "%s", text_at(item, "id"));
}

static int see_through(const Options *options, json_t *item) {
    if (options->detach)
        return present(options, item, view_id);
    item = follow(item);
    int status = item_exit_status(item);
    present(options, json_incref(item), view_results);
    if (options->out)
        fetch(item, options->out);
    json_decref(item);
    return status;
}

// Takes over the body. `subject` names it in a refusal.
static json_t *post(Call call, json_t *body, const char *subject) {
    char *text = json_text_compact(body);
    call.method = "POST";
    call.body = text;
    call.body_size = strlen(text);
    call.may_be_refused = true;
    Answer answer = http_call(call);
    if (answer.status >= 400)
        http_fail(answer, subject);
    free(text);
    json_decref(body);
    return answer.json;
}

int command_run(const Options *options) {
    // With a key, the request can be sent again to a server that died before it answered.
    unsigned long long chance[2];
    if (getrandom(chance, sizeof chance, 0) != sizeof chance)
        fail(JOB_EXIT_FAILED, "cannot get random numbers: %m");
    char key[sizeof chance * 2 + 1];
    snprintf(key, sizeof key, "%016llx%016llx", chance[0], chance[1]);
    json_decref(http_get("session")); // from here on, a server that goes away is waited for
    Submission submission = submission_prepare(options);
    if (options->out)
        fetch_prepare(options->out);
    json_t *item = post((Call){.path = submission.route, .idempotency_key = key}, submission.body,
                        options->operands[0]);
    say(stderr, "Submitted %s %s", is_study(item) ? "study" : "job", text_at(item, "id"));
    return see_through(options, item);
}

int command_check(const Options *options) {
    Submission submission = submission_prepare(options);
    char *path = memory_format("%s?dry_run=1", submission.route);
    json_t *verdict =
        post((Call){.path = path, .is_repeatable = true}, submission.body, options->operands[0]);
    free(path);
    return present(options, verdict, view_verdict);
}

// The newest `limit` that pass the options' filters.
static json_t *list_kind(const Options *options, const char *kind, long limit) {
    bool is_jobs = strcmp(kind, "jobs") == 0;
    char *owner = http_escape(options->owner ? options->owner : "");
    char *state = http_escape(options->state ? options->state : "");
    char *tag = http_escape(options->tag ? options->tag : "");
    char *query =
        is_jobs ? memory_format("limit=%ld&owner=%s&state=%s&tag=%s", limit, owner, state, tag)
                : memory_format("limit=%ld&owner=%s", limit, owner);
    json_t *items = json_array(), *page = NULL, *item;
    do {
        const char *cursor = text_at(page, "next");
        json_t *next = http_get("%s?%s%s%s", kind, query, *cursor ? "&cursor=" : "", cursor);
        json_decref(page);
        page = next;
        size_t i;
        json_array_foreach(json_object_get(page, kind), i, item) {
            if ((long)json_array_size(items) < limit && (!*state || text_is(item, "state", state)))
                json_array_append(items, item);
        }
    } while ((long)json_array_size(items) < limit && *text_at(page, "next"));
    json_decref(page);
    free(query);
    free(tag);
    free(state);
    free(owner);
    return items;
}

int command_list(const Options *options) {
    char *end = NULL;
    long limit = strtol(options->limit ? options->limit : "20", &end, 10);
    if (*end || limit < 1)
        fail(JOB_EXIT_BAD_INPUT, "--limit needs a whole number from 1");
    json_t *jobs = list_kind(options, "jobs", limit);
    json_t *studies = options->tag ? json_array() : list_kind(options, "studies", limit);
    return present(options, json_pack("{so so}", "studies", studies, "jobs", jobs), view_list);
}

int command_show(const Options *options) {
    return present(options, item_find(options->operands[0]), view_item);
}

int command_watch(const Options *options) {
    json_t *item = item_find(options->operands[0]);
    if (options->out)
        fetch_prepare(options->out);
    return see_through(options, item);
}

static void view_nothing(const json_t *item) {
    (void)item;
}

int command_get(const Options *options) {
    json_t *item = item_find(options->operands[0]);
    fetch(item, options->out);
    return present(options, item, view_nothing);
}

int command_resume(const Options *options) {
    json_t *item = item_find(options->operands[0]), *changes = submission_changes(options);
    if (options->out)
        fetch_prepare(options->out);
    char *path = item_path(item, "/resume");
    json_decref(item);
    item = post((Call){.path = path}, changes, NULL);
    free(path);
    return see_through(options, item);
}

// All are found first, so that a slip in one id changes nothing.
static json_t *find_all(const Options *options) {
    json_t *items = json_object();
    for (int i = 0; i < options->operand_count; i++) {
        json_t *item = item_find(options->operands[i]);
        json_object_set_new(items, text_at(item, "id"), item);
    }
    return items;
}

static void view_cancelled(const json_t *item) {
    say(stdout, "%s %s",
        has_ended(item) ? "Cancelled" : "Stopping, with a checkpoint:", text_at(item, "id"));
}

int command_cancel(const Options *options) {
    json_t *items = find_all(options), *item;
    const char *id;
    json_object_foreach(items, id, item) {
        char *path = item_path(item, "/cancel");
        present(options, http_call((Call){"POST", path, .is_repeatable = true}).json,
                view_cancelled);
        free(path);
    }
    json_decref(items);
    return JOB_EXIT_DONE;
}

static void view_deleted(const json_t *answer) {
    say(stdout, "Deleted %s", text_at(answer, "deleted"));
}

int command_delete(const Options *options) {
    json_t *items = find_all(options), *item;
    const char *id;
    json_object_foreach(items, id, item) {
        char *path = item_path(item, "");
        // It was there a moment ago, so a 404 is of one that has gone with its study or a first
        // try.
        json_decref(
            http_call((Call){"DELETE", path, .is_repeatable = true, .may_be_refused = true}).json);
        present(options, json_pack("{ss}", "deleted", id), view_deleted);
        free(path);
    }
    json_decref(items);
    return JOB_EXIT_DONE;
}
