// GET /metrics, in Prometheus's text format.
#include <inttypes.h>
#include <stdlib.h>
#include <uv.h>

#include "proto/base/version.h"
#include "server/api/handlers.h"
#include "server/base/text.h"
#include "server/http/reply.h"

static void declare(FILE *out, const char *name, const char *help) {
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name,
            text_ends_with(name, "_total") ? "counter" : "gauge");
}

static void put(FILE *out, const char *name, uint64_t value, const char *help) {
    declare(out, name, help);
    fprintf(out, "%s %" PRIu64 "\n", name, value);
}

static StoreResult put_jobs(FILE *out, Store *store) {
    StoreResult result = STORE_OK;
    declare(out, "rubato_jobs", "Stored jobs, by state.");
    for (JobState state = 0; result == STORE_OK && state < JOB_STATE_COUNT; state++) {
        int64_t count = 0;
        result = store_count_jobs(store, state, &count);
        fprintf(out, "rubato_jobs{state=\"%s\"} %" PRId64 "\n", job_state_name(state), count);
    }
    return result;
}

static void put_queue(FILE *out, const Api *api) {
    QueueFigures queue = queue_figures(api->queue);
    put(out, "rubato_cores", (uint64_t)api->services.settings->cores, "Cores that jobs may use.");
    put(out, "rubato_cores_in_use", (uint64_t)queue.cores_in_use, "Cores that jobs hold.");
    put(out, "rubato_memory_bytes", (uint64_t)api->services.settings->memory_bytes,
        "Memory that jobs may use; 0 for no limit.");
    put(out, "rubato_memory_in_use_bytes", (uint64_t)queue.memory_in_use, "Memory that jobs hold.");
    put(out, "rubato_disk_free_bytes", (uint64_t)queue.disk_free, "Free space on the disk.");
    put(out, "rubato_disk_floor_bytes", (uint64_t)queue.disk_floor,
        "Free space below which no job starts.");
    put(out, "rubato_disk_low", queue.disk_free < queue.disk_floor,
        "1 while the disk is below its floor.");
    put(out, "rubato_queue_held", queue.hold.code != NULL,
        "1 while no job may start; /healthz says why.");
    put(out, "rubato_starts_put_off_total", queue.starts_put_off,
        "Starts that came to nothing, and are tried again.");
    put(out, "rubato_workers_started_total", queue.workers_started, "Workers started.");
    put(out, "rubato_workers_restarted_total", queue.workers_restarted,
        "Workers that died and were replaced.");
}

// A user's name needs no escaping.
static void put_usage(FILE *out, const Usage *usage) {
    size_t count = 0;
    const Account *accounts = usage_accounts(usage, &count);
    declare(out, "rubato_disk_used_bytes", "Job folders and uploads, by owner.");
    for (size_t i = 0; i < count; i++)
        fprintf(out, "rubato_disk_used_bytes{owner=\"%s\"} %" PRId64 "\n", accounts[i].owner,
                account_bytes(&accounts[i]));
}

static void put_http(FILE *out, const Api *api) {
    HttpFigures http = http_figures(api->http);
    put(out, "rubato_http_connections", http.connections, "Open connections.");
    put(out, "rubato_event_streams", api->stream_count, "Open event streams.");
    declare(out, "rubato_http_responses_total", "Responses, by class of status.");
    for (int digit = 2; digit <= 5; digit++)
        fprintf(out, "rubato_http_responses_total{code=\"%dxx\"} %" PRIu64 "\n", digit,
                http.responses[digit]);
}

void metrics_show(Request *request) {
    const Api *api = request->application;
    Text text;
    FILE *out = text_begin(&text);
    declare(out, "rubato_build_info", "The daemon's version.");
    fputs("rubato_build_info{version=\"" RUBATO_VERSION "\"} 1\n", out);
    StoreResult result = put_jobs(out, api->services.reader);
    put_queue(out, api);
    put_usage(out, api->services.usage);
    put_http(out, api);
    size_t resident = 0;
    if (uv_resident_set_memory(&resident) == 0)
        put(out, "process_resident_memory_bytes", resident, "The daemon's resident memory.");
    char *body = text_end(&text);
    if (result == STORE_OK) {
        reply_text(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", body);
    } else {
        free(body);
        reply_store_failure(request, "count its jobs", result);
    }
}
