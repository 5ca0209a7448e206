// GET /usage: who has how much on the disk.
#include "server/api/handlers.h"
#include "server/http/reply.h"

static json_t *describe(const Account *account, int64_t quota) {
    return json_pack("{sI sI sI sI sI so}", "bytes", (json_int_t)account_bytes(account), "jobs",
                     (json_int_t)account->counts[USAGE_JOBS], "job_bytes",
                     (json_int_t)account->bytes[USAGE_JOBS], "meshes",
                     (json_int_t)account->counts[USAGE_MESHES], "mesh_bytes",
                     (json_int_t)account->bytes[USAGE_MESHES], "quota_bytes",
                     quota ? json_integer(quota) : json_null());
}

void usage_show(Request *request) {
    const Api *api = request->application;
    const Usage *usage = api->services.usage;
    const Limits *limits = &api->services.settings->limits;
    size_t count = 0;
    const Account *accounts = usage_accounts(usage, &count);
    json_t *users = json_object();
    for (const Account *account = accounts; account < accounts + count; account++)
        if (account->counts[USAGE_JOBS] || account->counts[USAGE_MESHES])
            json_object_set_new(users, account->owner, describe(account, limits->user_disk_bytes));
    Account total = usage_total(usage);
    reply_json(request, MHD_HTTP_OK,
               json_pack("{so so sI sb}", "users", users, "total",
                         describe(&total, limits->total_disk_bytes), "free_bytes",
                         (json_int_t)queue_figures(api->queue).disk_free, "complete",
                         usage_is_measured(usage)));
}
