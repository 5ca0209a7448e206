#include "client/config.h"

#include <ctype.h>
#include <curl/curl.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/terminal.h"
#include "proto/base/address.h"
#include "proto/base/memory.h"
#include "proto/job/folder.h"

enum { URL, TOKEN, CA_FILE, PATIENCE, SETTING_COUNT };
static const char *const NAMES[] = {"RUBATO_URL", "RUBATO_TOKEN", "RUBATO_CA_FILE",
                                    "RUBATO_PATIENCE"};
static const double DEFAULT_PATIENCE = 600;

// NULL if it is empty.
static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static char *trim(char *text, const char *unwanted) {
    text += strspn(text, unwanted);
    for (size_t length = strlen(text); length > 0 && strchr(unwanted, text[length - 1]);)
        text[--length] = '\0';
    return text;
}

// As a shell would have it: NAME=value, perhaps with `export` and quotes.
static bool read_line(char *line, char *values[SETTING_COUNT]) {
    static const char mark[] = "\xef\xbb\xbf", export[] = "export ", blank[] = " \t\r\n";
    line = trim(line + (strncmp(line, mark, strlen(mark)) ? 0 : strlen(mark)), blank);
    if (!*line || *line == '#')
        return true;
    char *value = line + (strncmp(line, export, strlen(export)) ? 0 : strlen(export));
    const char *name = trim(strsep(&value, "="), blank);
    for (int s = 0; s < SETTING_COUNT && value; s++)
        if (strcmp(name, NAMES[s]) == 0) {
            value = trim(value, " \t\"'");
            free(values[s]);
            values[s] = *value ? memory_text(value) : NULL;
            return true;
        }
    return false;
}

static void read_file(char *values[SETTING_COUNT]) {
    const char *folder = variable("XDG_CONFIG_HOME"), *home = variable("HOME");
    if (!folder && !home)
        return;
    char *path =
        memory_format("%s%s/rubato/config", folder ? folder : home, folder ? "" : "/.config");
    FILE *file = fopen(path, "re");
    struct stat status;
    if (!file && errno != ENOENT && errno != ENOTDIR)
        fail(JOB_EXIT_BAD_INPUT, "cannot read %s: %m", path);
    if (file && (fstat(fileno(file), &status) != 0 || status.st_uid != geteuid() ||
                 (status.st_mode & (S_IRWXG | S_IRWXO))))
        fail(JOB_EXIT_BAD_INPUT,
             "%s must be yours and closed to others, since it holds your token: chmod 600 %s", path,
             path);
    char *line = NULL;
    size_t capacity = 0;
    for (int number = 1; file && getline(&line, &capacity, file) > 0; number++)
        if (!read_line(line, values)) // the line may be a token, so it is not shown
            fail(JOB_EXIT_BAD_INPUT, "%s, line %d: expected %s=…, %s=…, %s=… or %s=…", path, number,
                 NAMES[URL], NAMES[TOKEN], NAMES[CA_FILE], NAMES[PATIENCE]);
    if (file)
        fclose(file);
    free(line);
    free(path);
}

// Also takes the API's own address, as the examples for curl have it.
static char *root_of(const char *url) {
    char *root = memory_text(url);
    size_t length = strlen(root), prefix = strlen(API_PREFIX);
    while (length > 0 && root[length - 1] == '/')
        length--;
    if (length > prefix && strncmp(root + length - prefix, API_PREFIX, prefix) == 0)
        length -= prefix;
    root[length] = '\0';
    return root;
}

static void check_address(Config *config) {
    CURLU *url = curl_url();
    char *scheme = NULL, *host = NULL;
    if (curl_url_set(url, CURLUPART_URL, config->url, CURLU_DISALLOW_USER) ||
        curl_url_get(url, CURLUPART_SCHEME, &scheme, 0) ||
        curl_url_get(url, CURLUPART_HOST, &host, 0) ||
        (strcmp(scheme, "http") != 0 && strcmp(scheme, "https") != 0) || strpbrk(config->url, "?#"))
        fail(JOB_EXIT_BAD_INPUT, "%s must be an address such as https://rubato.example.org",
             NAMES[URL]);
    config->is_loopback = strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0 ||
                          (strncmp(host, "127.", 4) == 0 && !host[strspn(host, "0123456789.")]);
    if (config->token && !config->is_loopback && strcmp(scheme, "http") == 0)
        say(stderr, "rubato: warning: your token goes to %s unencrypted; use https", host);
    curl_free(scheme);
    curl_free(host);
    curl_url_cleanup(url);
}

static double read_patience(const char *text) {
    char *end = NULL;
    double seconds = text ? strtod(text, &end) : DEFAULT_PATIENCE;
    if ((end && *end) || !(seconds >= 0))
        fail(JOB_EXIT_BAD_INPUT, "%s must be a number of seconds", NAMES[PATIENCE]);
    return seconds;
}

Config config_read(void) {
    char *stored[SETTING_COUNT] = {0};
    const char *values[SETTING_COUNT];
    read_file(stored);
    for (int s = 0; s < SETTING_COUNT; s++)
        values[s] = variable(NAMES[s]) ? variable(NAMES[s]) : stored[s];
    if (!values[CA_FILE]) // as curl has it
        values[CA_FILE] =
            variable("CURL_CA_BUNDLE") ? variable("CURL_CA_BUNDLE") : variable("SSL_CERT_FILE");
    Config config = {.url = values[URL] ? root_of(values[URL])
                                        : memory_format("http://%s:%d", RUBATO_DEFAULT_HOST,
                                                        RUBATO_DEFAULT_PORT),
                     .ca_file = values[CA_FILE] ? memory_text(values[CA_FILE]) : NULL,
                     .patience = read_patience(values[PATIENCE])};
    // The file's token is for the file's server alone.
    char *own_server = stored[URL] ? root_of(stored[URL]) : NULL;
    if (values[TOKEN] &&
        (variable(NAMES[TOKEN]) || !own_server || strcmp(own_server, config.url) == 0)) {
        char *copy = memory_text(values[TOKEN]);
        config.token = memory_text(trim(copy, " \t\r\n"));
        free(copy);
    }
    free(own_server);
    for (const char *c = config.token; c && *c; c++)
        if (!isgraph((unsigned char)*c))
            fail(JOB_EXIT_BAD_INPUT, "%s must be one word, as `rubatod user add` printed it",
                 NAMES[TOKEN]);
    for (int s = 0; s < SETTING_COUNT; s++)
        free(stored[s]);
    check_address(&config);
    return config;
}
