#include "server/queue/usage.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "proto/base/memory.h"
#include "server/base/folder.h"
#include "server/base/text.h"
#include "server/queue/staging.h"
#include "server/store/jobs.h"
#include "server/store/mesh_files.h"

enum { ID_SIZE = 40, BATCH = 32 };

// A job's id is shorter than a mesh's, so the two never meet.
typedef struct {
    char id[ID_SIZE];
    UsageKind kind;
    size_t account;
    int64_t bytes; // 0 until it is measured
} Item;

struct Usage {
    const Settings *settings;
    Lane *lane;
    void *items; // a tree of search.h
    Account *accounts;
    size_t account_count;
    Item *unmeasured; // copies; the lane has the last `batch` of them
    size_t unmeasured_count, batch;
    bool stopped;
};

static int compare_ids(const void *a, const void *b) {
    return strcmp(a, b); // an item starts with its id
}

static Item *find_item(const Usage *usage, const char *id) {
    Item **found = tfind(id, &usage->items, compare_ids);
    return found ? *found : NULL;
}

// `account_count` if there is none.
static size_t find_account(const Usage *usage, const char *owner) {
    size_t index = 0;
    while (index < usage->account_count && strcmp(usage->accounts[index].owner, owner) != 0)
        index++;
    return index;
}

static Item *add_item(Usage *usage, UsageKind kind, const char *id, const char *owner) {
    Item *item = memory_array(1, sizeof *item);
    *item = (Item){.kind = kind, .account = find_account(usage, owner)};
    snprintf(item->id, sizeof item->id, "%s", id);
    if (item->account == usage->account_count) {
        usage->accounts = memory_resize(usage->accounts, ++usage->account_count, sizeof(Account));
        usage->accounts[item->account] = (Account){.owner = memory_text(owner)};
    }
    usage->accounts[item->account].counts[kind]++;
    if (!tsearch(item, &usage->items, compare_ids))
        abort(); // out of memory, as in memory.h
    return item;
}

static void resize(Usage *usage, Item *item, int64_t bytes) {
    usage->accounts[item->account].bytes[item->kind] += bytes - item->bytes;
    item->bytes = bytes;
}

void usage_note(Usage *usage, UsageKind kind, const char *id, const char *owner, int64_t bytes) {
    Item *item = find_item(usage, id);
    resize(usage, item ? item : add_item(usage, kind, id, owner), bytes);
}

void usage_forget(Usage *usage, const char *id) {
    Item *item = find_item(usage, id);
    if (!item)
        return;
    resize(usage, item, 0);
    usage->accounts[item->account].counts[item->kind]--;
    tdelete(item, &usage->items, compare_ids);
    free(item);
}

bool usage_knows(const Usage *usage, const char *id) {
    return find_item(usage, id);
}

int64_t usage_bytes(const Usage *usage, const char *id) {
    const Item *item = find_item(usage, id);
    return item ? item->bytes : 0;
}

static int64_t measure(const Settings *settings, const Item *item) {
    bool is_job = item->kind == USAGE_JOBS;
    char *path = is_job ? job_folder(settings, item->id) : mesh_file_path(settings, item->id);
    struct stat status;
    int64_t bytes = is_job ? folder_bytes(path) : stat(path, &status) == 0 ? status.st_size : 0;
    free(path);
    return bytes;
}

static void measure_batch(void *context) {
    Usage *usage = context;
    for (size_t i = usage->unmeasured_count - usage->batch; i < usage->unmeasured_count; i++)
        usage->unmeasured[i].bytes = measure(usage->settings, &usage->unmeasured[i]);
}

// Takes in the last batch, but for what has been deleted or measured since.
static void go_on_measuring(void *context) {
    Usage *usage = context;
    for (; usage->batch > 0; usage->batch--) {
        const Item *measured = &usage->unmeasured[--usage->unmeasured_count];
        Item *item = find_item(usage, measured->id);
        if (item && item->bytes == 0)
            resize(usage, item, measured->bytes);
    }
    usage->batch = usage->unmeasured_count < BATCH ? usage->unmeasured_count : BATCH;
    if (usage->batch > 0 && !usage->stopped)
        lane_run(usage->lane, NULL, measure_batch, go_on_measuring, usage);
}

static void list_item(void *context, const char *id, const char *owner, bool is_mesh) {
    Usage *usage = context;
    usage->unmeasured = memory_resize(usage->unmeasured, usage->unmeasured_count + 1, sizeof(Item));
    usage->unmeasured[usage->unmeasured_count++] =
        *add_item(usage, is_mesh ? USAGE_MESHES : USAGE_JOBS, id, owner);
}

Usage *usage_create(const Settings *settings, Lane *lane, Store *store) {
    Usage *usage = memory_array(1, sizeof *usage);
    *usage = (Usage){.settings = settings, .lane = lane};
    if (store_visit_belongings(store, list_item, usage) != STORE_OK) {
        usage_destroy(usage);
        return NULL;
    }
    go_on_measuring(usage);
    return usage;
}

bool usage_is_measured(const Usage *usage) {
    return usage->unmeasured_count == 0;
}

void usage_stop_measuring(Usage *usage) {
    usage->stopped = true;
}

void usage_destroy(Usage *usage) {
    if (!usage)
        return;
    tdestroy(usage->items, free);
    for (size_t i = 0; i < usage->account_count; i++)
        free(usage->accounts[i].owner);
    free(usage->accounts);
    free(usage->unmeasured);
    free(usage);
}

const Account *usage_accounts(const Usage *usage, size_t *count) {
    *count = usage->account_count;
    return usage->accounts;
}

Account usage_total(const Usage *usage) {
    Account total = {0};
    for (size_t i = 0; i < usage->account_count; i++)
        for (UsageKind kind = 0; kind < USAGE_KINDS; kind++) {
            total.counts[kind] += usage->accounts[i].counts[kind];
            total.bytes[kind] += usage->accounts[i].bytes[kind];
        }
    return total;
}

static bool is_short(const char *whose, const char *option, int64_t used, int64_t more,
                     int64_t quota, char message[USAGE_MESSAGE_SIZE]) {
    if (quota == 0 || used + more <= quota)
        return false;
    char used_text[TEXT_BYTES_SIZE], quota_text[TEXT_BYTES_SIZE];
    snprintf(message, USAGE_MESSAGE_SIZE,
             "The jobs and uploads of %s take %s, and the quota of %s (%s) leaves %s. Delete some "
             "to go on.",
             whose, text_of_bytes(used_text, used), text_of_bytes(quota_text, quota), option,
             used < quota ? "too little room" : "no room");
    return true;
}

const char *usage_find_shortage(const Usage *usage, const char *owner, int64_t more,
                                char message[USAGE_MESSAGE_SIZE]) {
    const Limits *limits = &usage->settings->limits;
    size_t index = owner ? find_account(usage, owner) : usage->account_count;
    int64_t own = index < usage->account_count ? account_bytes(&usage->accounts[index]) : 0;
    if (owner && is_short(owner, "--max-user-disk", own, more, limits->user_disk_bytes, message))
        return "user_quota";
    Account total = usage_total(usage);
    if (is_short("all users", "--max-total-disk", account_bytes(&total), more,
                 limits->total_disk_bytes, message))
        return "total_quota";
    return NULL;
}
