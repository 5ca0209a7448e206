#include "client/options.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "client/commands.h"
#include "client/terminal.h"
#include "proto/base/names.h"
#include "proto/base/version.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

static const char help[] =
    "Usage: rubato run|check SPEC.json [OPTION]...\n"
    "  or:  rubato list [OPTION]...\n"
    "  or:  rubato show|watch|get|resume ID [OPTION]...\n"
    "  or:  rubato cancel|delete ID...\n"
    "Runs jobs and studies on a Rubato server. An ID is a job's or a study's, and its first few\n"
    "characters are enough.\n"
    "\n"
    "Commands:\n"
    "  run       upload what the spec names, submit it, follow it, and show the results\n"
    "  check     find its faults, size and warnings without running it\n"
    "  list      the newest studies and jobs\n"
    "  show      one's state and results\n"
    "  watch     follow it to its end, as run does\n"
    "  get       fetch its files, by default into a folder named by its id\n"
    "  cancel    stop it, and keep its results and a checkpoint\n"
    "  resume    go on from the checkpoint, and follow it\n"
    "  delete    remove it and its files from the server\n"
    "\n"
    "Options:\n"
    "  --set KEY=VALUE      change a value: time.end=2, /time/end=2, or U=2 for a parameter\n"
    "  --vary KEY=A,B,...   make a study, with a job for each combination of such values\n"
    "  --mesh-study         report how the monitors converge as the mesh varies\n"
    "  --out DIR            fetch the results into this folder\n"
    "  --detach             print the id and do not wait\n"
    "  --json               print the server's JSON, and nothing else, on standard output\n"
    "  --state STATE        list only what is queued, running, succeeded, failed or cancelled\n"
    "  --owner NAME         list only this user's\n"
    "  --tag TAG            list only jobs with this tag\n"
    "  --limit N            list so many of each kind (20)\n"
    "  --help               show this text\n"
    "  --version            show the version\n"
    "\n"
    "Environment:\n"
    "  RUBATO_URL           the server (http://127.0.0.1:8080)\n"
    "  RUBATO_TOKEN         your token, if it has users\n"
    "  RUBATO_CA_FILE       certificates to trust for https\n"
    "  RUBATO_PATIENCE      seconds to wait for a server that restarts (600)\n"
    "\n"
    "These may also be lines NAME=value in ~/.config/rubato/config, which only you may read.\n"
    "\n"
    "Exit status: 0 done, 1 the job failed, 2 bad input, 3 stopped with a checkpoint, 4 the "
    "server\n"
    "cannot be reached or refuses.\n"
    "\n"
    "Examples:\n"
    "  rubato run job.json --set time.end=2 --out results\n"
    "  rubato run job.json --vary mesh.size=0.1,0.07,0.05 --mesh-study\n"
    "  rubato resume 7kq --set end=4\n";

static const struct option OPTIONS[] = {
    {"set", required_argument, NULL, 's'},
    {"vary", required_argument, NULL, 'v'},
    {"mesh-study", no_argument, NULL, 'm'},
    {"out", required_argument, NULL, 'o'},
    {"detach", no_argument, NULL, 'd'},
    {"json", no_argument, NULL, 'j'},
    {"state", required_argument, NULL, 'S'},
    {"owner", required_argument, NULL, 'O'},
    {"tag", required_argument, NULL, 'T'},
    {"limit", required_argument, NULL, 'L'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0},
};

typedef struct {
    const char *name;
    Command *command;
    const char *letters; // of its options
    const char *operand; // NULL for none
    bool takes_many;
} CommandRow;

static const CommandRow COMMANDS[] = {
    {"run", command_run, "jsvmod", "a spec's file", false},
    {"check", command_check, "jsvm", "a spec's file", false},
    {"list", command_list, "jSOTL", NULL, false},
    {"show", command_show, "j", "an id", false},
    {"watch", command_watch, "jo", "an id", false},
    {"get", command_get, "jo", "an id", false},
    {"cancel", command_cancel, "j", "an id", true},
    {"resume", command_resume, "jsod", "an id", false},
    {"delete", command_delete, "j", "an id", true},
};
enum { COMMAND_COUNT = sizeof COMMANDS / sizeof *COMMANDS };

static const CommandRow *find_command(const char *name) {
    const char *names[COMMAND_COUNT];
    for (size_t c = 0; c < COMMAND_COUNT; c++)
        if (strcmp(names[c] = COMMANDS[c].name, name) == 0)
            return &COMMANDS[c];
    const char *nearest = names_nearest(name, names, COMMAND_COUNT);
    if (nearest)
        fail(JOB_EXIT_BAD_INPUT, "unknown command \"%s\"; did you mean \"%s\"?", name, nearest);
    fail(JOB_EXIT_BAD_INPUT, "unknown command \"%s\"; see rubato --help", name);
}

static void read_options(int count, char **arguments, Options *options, const char *given[]) {
    opterr = 0; // its message would repeat a value, which may be a token
    for (int letter; (letter = getopt_long(count, arguments, ":ho:", OPTIONS, NULL)) != -1;) {
        const char *word = arguments[optind - 1];
        if (letter == 'h' || letter == 'V') {
            fputs(letter == 'h' ? help : "rubato " RUBATO_VERSION "\n", stdout);
            exit(JOB_EXIT_DONE);
        }
        if (letter == ':' || letter == '?')
            fail(JOB_EXIT_BAD_INPUT, "%.*s %s; see rubato --help", (int)strcspn(word, "="), word,
                 letter == ':' ? "needs a value" : "is no option");
        if (letter == 's' || letter == 'v')
            json_array_append_new(letter == 's' ? options->sets : options->varies,
                                  json_string_lossy(optarg));
        given[letter] = optarg ? optarg : "";
    }
}

Options options_parse(int count, char **arguments) {
    Options options = {.sets = json_array(), .varies = json_array()};
    const char *given['z' + 1] = {0};
    read_options(count, arguments, &options, given);
    if (optind == count)
        fail(JOB_EXIT_BAD_INPUT,
             "needs a command, such as `rubato run job.json`; see rubato --help");
    const CommandRow *row = find_command(arguments[optind]);
    for (const struct option *option = OPTIONS; option->name; option++)
        if (given[option->val] && !strchr(row->letters, option->val))
            fail(JOB_EXIT_BAD_INPUT, "%s does not take --%s", row->name, option->name);
    options.command = row->command;
    options.operands = arguments + optind + 1;
    options.operand_count = count - optind - 1;
    if (row->operand && options.operand_count == 0)
        fail(JOB_EXIT_BAD_INPUT, "%s needs %s", row->name, row->operand);
    int most = row->takes_many ? count : row->operand != NULL;
    if (options.operand_count > most)
        fail(JOB_EXIT_BAD_INPUT, "%s has no use for \"%s\"", row->name, options.operands[most]);
    if (given['d'] && given['o'])
        fail(JOB_EXIT_BAD_INPUT,
             "with --detach there are no results for --out; use `rubato get` later");
    options.json = given['j'];
    options.detach = given['d'];
    options.mesh_study = given['m'];
    options.out = given['o'];
    options.state = given['S'];
    options.owner = given['O'];
    options.tag = given['T'];
    options.limit = given['L'];
    return options;
}
