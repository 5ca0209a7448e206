#include "server/options.h"

#include <ctype.h>
#include <getopt.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

#include "proto/base/address.h"
#include "proto/base/memory.h"
#include "proto/base/version.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/http/origin.h"

enum { SLURM_CORES = 256, MOST_PORT = 65535, MEMORY_PERCENT = 90 };

static const char help[] =
    "Usage: rubatod [OPTION]...\n"
    "  or:  rubatod user add NAME [--admin] [--data DIR]\n"
    "  or:  rubatod user token|remove NAME [--data DIR]\n"
    "  or:  rubatod user list [--data DIR]\n"
    "  or:  rubatod check-meshes [--data DIR] [--jobs DIR]\n"
    "Serves Rubato's HTTP API and dashboard, and runs the jobs in its queue.\n"
    "With no users it serves loopback only. `user add` prints the new user's token,\n"
    "and `user token` replaces a lost one. `check-meshes` lists the stored jobs whose mesh is\n"
    "not that of their geometry.\n"
    "\n"
    "Options:\n"
    "  --listen HOST:PORT      where to serve (127.0.0.1:8080); port 0 picks a free one\n"
    "  --allow-host NAME       admit a reverse proxy's name; may be repeated\n"
    "  --data DIR              the database and uploaded meshes, on a local disk (data)\n"
    "  --jobs DIR              the job folders (DATA/jobs)\n"
    "  --worker PATH           the solver (rubato-solve beside this program)\n"
    "  --cores N               ranks that run at once (the cores we may use; 256 under Slurm)\n"
    "  --memory SIZE           memory for all running jobs (90 % of ours; no limit under Slurm)\n"
    "  --min-free-disk SIZE    start no job with less free (5 % of the disk, at most 512M)\n"
    "  --executor local|slurm  where workers run (local)\n"
    "  --slurm-partition NAME  the partition for every job (the cluster's default)\n"
    "  --slurm-account NAME    the account for every job (the cluster's default)\n"
    "  --max-wall-seconds S    wall time for one job (0, which is no limit)\n"
    "  --max-memory SIZE       memory for one job, such as 8G (0)\n"
    "  --max-disk SIZE         disk for one job, such as 500M (0)\n"
    "  --max-user-disk SIZE    disk for one user's jobs and uploads (0)\n"
    "  --max-total-disk SIZE   disk for everyone's jobs and uploads (0)\n"
    "  --max-queued N          waiting jobs for one user (10000)\n"
    "  --max-restarts N        restarts of a job's worker when it dies (3)\n"
    "  --stop-grace S          seconds from asking a worker to stop to killing it (60)\n"
    "  --admin                 the new user may cancel, resume and delete anyone's jobs\n"
    "  --help                  print this and exit\n"
    "  --version               print the version and exit\n";

// A reader returns NULL, or what it expected instead of `text`.
typedef const char *Reader(const char *text, void *value);

static const char *read_text(const char *text, void *value) {
    text_replace(value, text);
    return *text ? NULL : "a name";
}

static const char *read_count(const char *text, void *value) {
    int64_t count = 0;
    if (!text_to_count(text, &count) || count > INT_MAX)
        return "a whole number";
    *(int *)value = (int)count;
    return NULL;
}

static const char *read_cores(const char *text, void *value) {
    return read_count(text, value) || *(int *)value == 0 ? "a whole number from 1" : NULL;
}

static const char *read_seconds(const char *text, void *value) {
    char *end = NULL;
    double seconds = *(double *)value = strtod(text, &end);
    return end > text && !*end && seconds >= 0 && seconds <= 1e9 ? NULL : "a number of seconds";
}

static const char *read_size(const char *text, void *value) {
    static const char prefixes[] = "KMGT";
    char *unit = NULL;
    double bytes = strtod(text, &unit);
    bool has_number = unit > text;
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        bytes = ldexp(bytes, 10 * (int)(prefix - prefixes + 1));
        unit += unit[1] == 'i' ? 2 : 1;
    }
    if (!has_number || !(bytes >= 0 && bytes < 0x1p62) || (*unit && strcasecmp(unit, "B") != 0))
        return "a size such as 500M or 8G";
    *(int64_t *)value = (int64_t)ceil(bytes);
    return NULL;
}

static const char *read_executor(const char *text, void *value) {
    bool slurm = strcmp(text, "slurm") == 0;
    *(ExecutorKind *)value = slurm ? EXECUTOR_SLURM : EXECUTOR_LOCAL;
    return slurm || strcmp(text, "local") == 0 ? NULL : "local or slurm";
}

static const char *read_address(const char *text, void *value) {
    Settings *settings = value;
    const char *colon = strrchr(text, ':');
    if (!colon || colon == text || read_count(colon + 1, &settings->port) ||
        settings->port > MOST_PORT)
        return "HOST:PORT, such as 127.0.0.1:8080";
    int brackets = *text == '[' && colon[-1] == ']';
    free(settings->host);
    settings->host = memory_format("%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
    return NULL;
}

static const char *read_allowed_host(const char *text, void *value) {
    Settings *settings = value;
    settings->allowed_hosts =
        memory_resize(settings->allowed_hosts, settings->allowed_host_count + 1, sizeof(char *));
    settings->allowed_hosts[settings->allowed_host_count++] = memory_text(text);
    return host_is_well_formed(text) ? NULL : "a name such as sim.example.org, with no https://";
}

typedef struct {
    const char *name;
    Reader *read; // NULL for a switch, whose value is a bool
    void *value;
} Flag;

static bool read_flags(int count, char **arguments, const Flag *flags, size_t flag_count) {
    struct option *known = memory_array(flag_count + 1, sizeof *known);
    for (size_t i = 0; i < flag_count; i++)
        known[i] = (struct option){flags[i].name, flags[i].read ? required_argument : no_argument,
                                   .val = UCHAR_MAX + 1 + (int)i};
    bool good = true;
    for (int code; good && (code = getopt_long(count, arguments, "", known, NULL)) != -1;) {
        if (!(good = code > UCHAR_MAX))
            break; // getopt_long has said why
        const Flag *flag = &flags[code - UCHAR_MAX - 1];
        const char *expected = flag->read ? flag->read(optarg, flag->value) : NULL;
        if (!flag->read)
            *(bool *)flag->value = true;
        if (expected)
            fprintf(stderr, "rubatod: --%s takes %s, not \"%s\"\n", flag->name, expected, optarg);
        good = !expected;
    }
    free(known);
    return good;
}

static Command read_command(Options *options, int count, char **words) {
    static const char *const verbs[] = {[COMMAND_USER_ADD] = "add",
                                        [COMMAND_USER_TOKEN] = "token",
                                        [COMMAND_USER_REMOVE] = "remove",
                                        [COMMAND_USER_LIST] = "list"};
    if (count == 0)
        return COMMAND_SERVE;
    if (count == 1 && strcmp(words[0], "check-meshes") == 0)
        return COMMAND_CHECK_MESHES;
    for (Command command = COMMAND_USER_ADD; command <= COMMAND_USER_LIST; command++)
        if (count == (command == COMMAND_USER_LIST ? 2 : 3) && strcmp(words[0], "user") == 0 &&
            strcmp(words[1], verbs[command]) == 0) {
            options->user = words[2];
            return command;
        }
    fputs("rubatod: the commands are `user add NAME`, `user token NAME`, `user remove NAME`, "
          "`user list` and `check-meshes`\n",
          stderr);
    return COMMAND_MISTAKE;
}

static const char *find_conflict(const Options *options) {
    const Settings *settings = &options->settings;
    if (options->admin && options->command != COMMAND_USER_ADD)
        return "--admin goes with `user add`";
    if ((settings->slurm_partition || settings->slurm_account) &&
        settings->executor != EXECUTOR_SLURM)
        return "--slurm-partition and --slurm-account go with --executor slurm";
    return NULL;
}

static void fill_defaults(Settings *settings) {
    char program[PATH_MAX] = "";
    size_t size = sizeof program;
    uv_exepath(program, &size);
    if (!settings->worker)
        settings->worker = memory_format("%s/rubato-solve", dirname(program));
    if (!settings->jobs)
        settings->jobs = memory_format("%s/jobs", settings->data);
    bool is_local = settings->executor == EXECUTOR_LOCAL;
    settings->most_ranks = settings->cores;
    if (settings->cores == 0) {
        settings->cores = is_local ? machine_cores() : SLURM_CORES;
        settings->most_ranks = is_local ? (int)uv_available_parallelism() : SLURM_CORES;
    }
    if (settings->memory_bytes < 0)
        settings->memory_bytes = is_local ? machine_memory() / 100 * MEMORY_PERCENT : 0;
}

Options options_parse(int count, char **arguments) {
    Options options = {.command = COMMAND_MISTAKE};
    Settings *settings = &options.settings;
    *settings = (Settings){.host = memory_text(RUBATO_DEFAULT_HOST),
                           .port = RUBATO_DEFAULT_PORT,
                           .data = memory_text("data"),
                           .memory_bytes = -1,
                           .free_disk_bytes = -1,
                           .limits.queued_jobs = 10000,
                           .max_restarts = 3,
                           .stop_grace = 60};
    bool wants_help = false, wants_version = false;
    const Flag flags[] = {
        {"listen", read_address, settings},
        {"allow-host", read_allowed_host, settings},
        {"data", read_text, &settings->data},
        {"jobs", read_text, &settings->jobs},
        {"worker", read_text, &settings->worker},
        {"cores", read_cores, &settings->cores},
        {"memory", read_size, &settings->memory_bytes},
        {"min-free-disk", read_size, &settings->free_disk_bytes},
        {"executor", read_executor, &settings->executor},
        {"slurm-partition", read_text, &settings->slurm_partition},
        {"slurm-account", read_text, &settings->slurm_account},
        {"max-wall-seconds", read_seconds, &settings->limits.wall_seconds},
        {"max-memory", read_size, &settings->limits.memory_bytes},
        {"max-disk", read_size, &settings->limits.disk_bytes},
        {"max-user-disk", read_size, &settings->limits.user_disk_bytes},
        {"max-total-disk", read_size, &settings->limits.total_disk_bytes},
        {"max-queued", read_count, &settings->limits.queued_jobs},
        {"max-restarts", read_count, &settings->max_restarts},
        {"stop-grace", read_seconds, &settings->stop_grace},
        {"admin", NULL, &options.admin},
        {"help", NULL, &wants_help},
        {"version", NULL, &wants_version},
    };
    if (!read_flags(count, arguments, flags, sizeof flags / sizeof *flags))
        return options;
    if (wants_help || wants_version) {
        fputs(wants_help ? help : "rubatod " RUBATO_VERSION "\n", stdout);
        options.command = COMMAND_NONE;
        return options;
    }
    options.command = read_command(&options, count - optind, arguments + optind);
    const char *conflict = find_conflict(&options);
    if (conflict) {
        fprintf(stderr, "rubatod: %s\n", conflict);
        options.command = COMMAND_MISTAKE;
    }
    fill_defaults(settings);
    return options;
}

void options_clear(Options *options) {
    Settings *settings = &options->settings;
    for (size_t i = 0; i < settings->allowed_host_count; i++)
        free(settings->allowed_hosts[i]);
    free(settings->allowed_hosts);
    free(settings->host);
    free(settings->data);
    free(settings->jobs);
    free(settings->worker);
    free(settings->slurm_partition);
    free(settings->slurm_account);
}
