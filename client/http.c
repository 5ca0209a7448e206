#include "client/http.h"

#include <curl/curl.h>
#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "client/config.h"
#include "client/fields.h"
#include "client/terminal.h"
#include "proto/base/address.h"
#include "proto/base/memory.h"
#include "proto/base/version.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

enum { CONNECT_SECONDS = 15, FIRST_PAUSE_MS = 100, LONGEST_PAUSE_MS = 3000 };

static struct {
    Config config;
    CURL *curl;
    bool problems_as_json, has_answered;
    char error[CURL_ERROR_SIZE];
} server;

typedef struct {
    const Call *call;
    char *bytes; // that are not dealt with yet
    size_t size, capacity;
    long status;
    int cause; // why the call's file took no more
} Transfer;

static bool is_good(long status) {
    return status >= 200 && status < 300;
}

static void pass_lines(Transfer *transfer) {
    char *line = transfer->bytes, *end = line + transfer->size;
    for (char *newline; (newline = memchr(line, '\n', (size_t)(end - line))); line = newline + 1) {
        *newline = '\0';
        transfer->call->take_line(transfer->call->context, line);
    }
    transfer->size = (size_t)(end - line);
    memmove(transfer->bytes, line, transfer->size);
}

static size_t receive(char *bytes, size_t one, size_t size, void *context) {
    Transfer *transfer = context;
    const Call *call = transfer->call;
    curl_easy_getinfo(server.curl, CURLINFO_RESPONSE_CODE, &transfer->status);
    if (call->file && is_good(transfer->status)) {
        transfer->cause = fwrite(bytes, one, size, call->file) == size ? 0 : errno;
        return transfer->cause ? 0 : size;
    }
    if (transfer->size + size >= transfer->capacity) {
        transfer->capacity = 2 * (transfer->size + size) + 1;
        transfer->bytes = memory_resize(transfer->bytes, transfer->capacity, 1);
    }
    memcpy(transfer->bytes + transfer->size, bytes, size);
    transfer->size += size;
    if (call->take_line && is_good(transfer->status))
        pass_lines(transfer);
    return size;
}

void http_open(bool problems_as_json) {
    server.config = config_read();
    server.problems_as_json = problems_as_json;
    const Config *config = &server.config;
    CURL *curl = server.curl = curl_easy_init();
    if (!curl)
        fail(EXIT_NO_SERVICE, "libcurl cannot be started");
    // libcurl verifies certificates and names, and follows no redirect, unless it is told to.
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "rubato/" RUBATO_VERSION);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, server.error);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
    if (config->is_loopback)
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    if (config->ca_file)
        curl_easy_setopt(curl, CURLOPT_CAINFO, config->ca_file);
    if (config->token) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, config->token);
    }
}

static CURLcode perform(Transfer *transfer) {
    const Call *call = transfer->call;
    CURL *curl = server.curl;
    char *url = memory_format("%s" API_PREFIX "/%s", server.config.url, call->path);
    char *key =
        memory_format("Idempotency-Key: %s", call->idempotency_key ? call->idempotency_key : "");
    struct curl_slist *headers = call->idempotency_key ? curl_slist_append(NULL, key) : NULL;
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, call->method);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)call->body_size);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, call->body ? call->body : "");
    if (!call->method)
        curl_easy_setopt(curl, CURLOPT_HTTPGET, 1L);
    server.error[0] = '\0';
    CURLcode code = curl_easy_perform(curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &transfer->status);
    curl_slist_free_all(headers);
    free(key);
    free(url);
    return code;
}

// 502 and 504 are a proxy's, and 503 is a daemon's that is stopping and has changed nothing.
static bool may_repeat(const Call *call, CURLcode code, long status) {
    bool never_arrived = code == CURLE_COULDNT_CONNECT || code == CURLE_COULDNT_RESOLVE_HOST ||
                         code == CURLE_SSL_CONNECT_ERROR || status == 503;
    bool is_verdict = code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE;
    return server.has_answered && !is_verdict &&
           (never_arrived || !call->method || call->is_repeatable || call->idempotency_key);
}

__attribute__((noreturn)) static void give_up(CURLcode code, long status) {
    const char *advice = code == CURLE_PEER_FAILED_VERIFICATION
                             ? "If your lab has its own certificate, name that in RUBATO_CA_FILE."
                         : server.has_answered ? "Jobs go on without you: see `rubato list`."
                                               : "Start rubatod there, or set RUBATO_URL.";
    if (code == CURLE_OK)
        fail(EXIT_NO_SERVICE, "%s is out of service (%ld). %s", server.config.url, status, advice);
    fail(EXIT_NO_SERVICE, "cannot reach %s: %s. %s", server.config.url,
         *server.error ? server.error : curl_easy_strerror(code), advice);
}

static Answer conclude(Transfer *transfer) {
    const Call *call = transfer->call;
    Answer answer = {transfer->status,
                     transfer->size ? json_loadb(transfer->bytes, transfer->size, 0, NULL) : NULL};
    free(transfer->bytes);
    server.has_answered = true;
    bool is_expected = call->may_be_refused && (answer.status == 404 || answer.status == 422);
    if (!is_good(answer.status) && !is_expected)
        http_fail(answer, NULL);
    if (answer.status != 204 && !call->file && !call->take_line && !json_is_object(answer.json))
        fail(EXIT_NO_SERVICE, "%s does not answer as Rubato does; check RUBATO_URL",
             server.config.url);
    return answer;
}

Answer http_call(Call call) {
    time_t lost_at = 0;
    for (int pause = FIRST_PAUSE_MS;;
         pause = 2 * pause < LONGEST_PAUSE_MS ? 2 * pause : LONGEST_PAUSE_MS) {
        Transfer transfer = {.call = &call};
        CURLcode code = perform(&transfer);
        if (transfer.cause)
            fail(JOB_EXIT_FAILED, "cannot save %s: %s", call.path, strerror(transfer.cause));
        bool is_gone = code != CURLE_OK || (transfer.status >= 502 && transfer.status <= 504);
        if (!is_gone || (call.take_line && is_good(transfer.status)))
            return conclude(&transfer);
        free(transfer.bytes);
        if (!may_repeat(&call, code, transfer.status) ||
            (lost_at && difftime(time(NULL), lost_at) >= server.config.patience))
            give_up(code, transfer.status);
        if (!lost_at) {
            say(stderr, "The server has gone away. Waiting up to %g s for it.",
                server.config.patience);
            lost_at = time(NULL);
        }
        if (call.file &&
            (fseek(call.file, 0, SEEK_SET) != 0 || ftruncate(fileno(call.file), 0) != 0))
            fail(JOB_EXIT_FAILED, "cannot save %s: %m", call.path);
        usleep(1000 * (useconds_t)pause);
    }
}

json_t *http_get(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *path = memory_vformat(format, arguments);
    va_end(arguments);
    json_t *json = http_call((Call){.path = path}).json;
    free(path);
    return json;
}

void http_fail(Answer answer, const char *subject) {
    const json_t *errors = json_object_get(answer.json, "errors");
    if (server.problems_as_json && answer.json)
        fputs(json_text_indented(answer.json), stdout);
    if (!*text_at(answer.json, "detail"))
        fail(EXIT_NO_SERVICE, "%s answers %ld, and not as Rubato does; check RUBATO_URL",
             server.config.url, answer.status);
    if (answer.status == 401)
        fail(EXIT_NO_SERVICE, "%s %s. Set RUBATO_TOKEN to the one that `rubatod user add` printed.",
             server.config.url, server.config.token ? "does not know your token" : "wants a token");
    say(stderr, "rubato: %s%s%s", subject ? subject : "", subject ? ": " : "",
        text_at(answer.json, "detail"));
    for (size_t i = 0; i < json_array_size(errors) && json_array_size(errors) > 1; i++) {
        const json_t *error = json_array_get(errors, i);
        const char *pointer = text_at(error, "pointer");
        say(stderr, "  %s%s%s", pointer, *pointer ? ": " : "", text_at(error, "detail"));
    }
    bool is_ours = answer.status < 500 && answer.status != 403 && answer.status != 429;
    exit(is_ours ? JOB_EXIT_BAD_INPUT : EXIT_NO_SERVICE);
}

char *http_escape(const char *text) {
    char *escaped = curl_easy_escape(server.curl, text, 0),
         *copy = memory_text(escaped ? escaped : "");
    curl_free(escaped);
    return copy;
}
