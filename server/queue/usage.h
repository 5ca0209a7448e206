// Who has how much on the disk, in job folders and uploads. Everything here is for the loop.
//
// The ledger lives in memory. Each start measures everything anew, so that it cannot drift.
#pragma once

#include "server/base/lane.h"
#include "server/settings.h"
#include "server/store/store.h"

typedef struct Usage Usage;
typedef enum { USAGE_JOBS, USAGE_MESHES, USAGE_KINDS } UsageKind;

typedef struct {
    char *owner; // NULL in the total
    int64_t counts[USAGE_KINDS], bytes[USAGE_KINDS];
} Account;

// Lists what the database knows and has it measured in `lane`. NULL if the database fails.
Usage *usage_create(const Settings *settings, Lane *lane, Store *store);
bool usage_is_measured(const Usage *usage);
void usage_stop_measuring(Usage *usage);
void usage_destroy(Usage *usage); // once the lane is idle; harmless on NULL

// A job or mesh that is known already keeps its owner.
void usage_note(Usage *usage, UsageKind kind, const char *id, const char *owner, int64_t bytes);
void usage_forget(Usage *usage, const char *id);
bool usage_knows(const Usage *usage, const char *id);
int64_t usage_bytes(const Usage *usage, const char *id); // 0 until it is measured

// Valid until the ledger changes.
const Account *usage_accounts(const Usage *usage, size_t *count);
Account usage_total(const Usage *usage);

static inline int64_t account_bytes(const Account *account) {
    return account->bytes[USAGE_JOBS] + account->bytes[USAGE_MESHES];
}

enum { USAGE_MESSAGE_SIZE = 300 };

// NULL if the quotas leave `owner` room for `more` bytes. Otherwise "user_quota" or "total_quota",
// and sentences for them in `message`. An `owner` of NULL asks only about the total.
const char *usage_find_shortage(const Usage *usage, const char *owner, int64_t more,
                                char message[USAGE_MESSAGE_SIZE]);
