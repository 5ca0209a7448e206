// The vocabulary of formulas, and a pass over their tokens. muparser alone would take `t=1` as an
// assignment, `0,5` as 5 and `0<x<1` as `(0<x)<1`, all silently.
#include "proto/spec/formula.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/spec/limits.h"

static const char DIGITS[] = "0123456789";
static const char NAME_CHARACTERS[] =
    "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
static const char *const BUILT_IN_VALUES[] = {"x", "y", "z", "t", "pi"};

static double sign(double x) {
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

// With the sign of the divisor, so that mod(t - delay, period) repeats before the delay too.
static double modulo(double x, double divisor) {
    return x - divisor * floor(x / divisor);
}

static const Function FUNCTIONS[] = {
    {"sin", sin, NULL},     {"cos", cos, NULL},     {"tan", tan, NULL},     {"asin", asin, NULL},
    {"acos", acos, NULL},   {"atan", atan, NULL},   {"sinh", sinh, NULL},   {"cosh", cosh, NULL},
    {"tanh", tanh, NULL},   {"asinh", asinh, NULL}, {"acosh", acosh, NULL}, {"atanh", atanh, NULL},
    {"exp", exp, NULL},     {"log", log, NULL},     {"ln", log, NULL},      {"log2", log2, NULL},
    {"log10", log10, NULL}, {"sqrt", sqrt, NULL},   {"abs", fabs, NULL},    {"sign", sign, NULL},
    {"floor", floor, NULL}, {"ceil", ceil, NULL},   {"round", round, NULL}, {"rint", rint, NULL},
    {"erf", erf, NULL},     {"erfc", erfc, NULL},   {"atan2", NULL, atan2}, {"pow", NULL, pow},
    {"hypot", NULL, hypot}, {"mod", NULL, modulo},  {"min", NULL, NULL},    {"max", NULL, NULL},
};

enum {
    FUNCTION_COUNT = sizeof FUNCTIONS / sizeof *FUNCTIONS,
    BUILT_IN_VALUE_COUNT = sizeof BUILT_IN_VALUES / sizeof *BUILT_IN_VALUES,
};

// The whole formula, or the inside of a pair of brackets.
typedef struct {
    const char *bracket;
    bool is_call;
    bool compared;     // the current operand of && || ?: holds a comparison
    int questions;     // `?` that wait for their `:`
    const char *asked; // the last `?`
} Level;

typedef struct {
    const char *text;
    char *next;
    const Scope *scope;
    NameVisitor *visit;
    void *context;
    Level levels[LIMIT_EXPRESSION_LENGTH + 1], *level;
    bool after_value, after_function;
} Scanner;

const Function *formula_function(const char *name) {
    for (size_t i = 0; i < FUNCTION_COUNT; i++)
        if (!strcmp(FUNCTIONS[i].name, name))
            return &FUNCTIONS[i];
    return NULL;
}

const Symbol *formula_symbol(const Scope *scope, const char *name) {
    for (size_t i = 0; i < scope->count; i++)
        if (!strcmp(scope->items[i].name, name))
            return &scope->items[i];
    return NULL;
}

static bool is_built_in_value(const char *name) {
    for (size_t i = 0; i < BUILT_IN_VALUE_COUNT; i++)
        if (!strcmp(BUILT_IN_VALUES[i], name))
            return true;
    return false;
}

const char *formula_name_fault(const char *name) {
    size_t length = strspn(name, NAME_CHARACTERS);
    if (!isalpha((unsigned char)*name) || name[length] || length > LIMIT_IDENTIFIER_LENGTH)
        return "a name for formulas is a letter, then up to 63 letters, digits and underscores";
    // Specs from before 3D may have a z of their own, which then hides the coordinate.
    if ((is_built_in_value(name) && strcmp(name, "z") != 0) || formula_function(name))
        return "this name already has a meaning in formulas; choose another";
    return NULL;
}

static char *fault_at(const Scanner *scanner, const char *place, const char *cause) {
    return memory_format("at position %td: %s", place - scanner->text + 1, cause);
}

static char *unknown_name(const Scanner *scanner, const char *place, const char *name, bool call) {
    const Scope *scope = scanner->scope;
    const char **known = memory_array(scope->count + FUNCTION_COUNT, sizeof *known);
    size_t count = 0;
    for (size_t i = 0; !call && i < BUILT_IN_VALUE_COUNT; i++)
        if (!formula_symbol(scope, BUILT_IN_VALUES[i]))
            known[count++] = BUILT_IN_VALUES[i];
    for (size_t i = 0; i < scope->count; i++)
        if (scope->items[i].is_waveform == call)
            known[count++] = scope->items[i].name;
    for (size_t i = 0; call && i < FUNCTION_COUNT; i++)
        known[count++] = FUNCTIONS[i].name;

    const char *nearest = names_nearest(name, known, count), *kind = call ? "function" : "name";
    char *list = names_list(known, count);
    char *cause =
        nearest ? memory_format("unknown %s \"%s\"; did you mean \"%s\"?", kind, name, nearest)
                : memory_format("unknown %s \"%s\"; there are %s", kind, name, list);
    char *fault = fault_at(scanner, place, cause);
    free(cause);
    free(list);
    free((void *)known);
    return fault;
}

static char *scan_name(Scanner *scanner) {
    char *start = scanner->next, name[LIMIT_IDENTIFIER_LENGTH + 2];
    int length = (int)strspn(start, NAME_CHARACTERS);
    snprintf(name, sizeof name, "%.*s", length, start);
    char *end = start + length, *following = end + strspn(end, " ");
    bool call = *following == '(';

    const Symbol *symbol = formula_symbol(scanner->scope, name);
    bool callable = symbol ? symbol->is_waveform : formula_function(name) != NULL;
    if (!symbol && !callable && !is_built_in_value(name))
        return unknown_name(scanner, start, name, call);
    if (callable && !call)
        return fault_at(scanner, start, "a function or waveform needs its argument, as in f(t)");
    if (callable) { // muparser wants the bracket right after the name
        *following = ' ';
        *end = '(';
    }
    scanner->visit(scanner->context, name);
    scanner->next = end;
    scanner->after_function = callable;
    scanner->after_value = !callable;
    return NULL;
}

static char *scan_number(Scanner *scanner) {
    char *start = scanner->next;
    double value = strtod(start, &scanner->next);
    if (scanner->next == start ||
        strspn(start, "0123456789.eE+-") < (size_t)(scanner->next - start))
        return fault_at(scanner, start, "this is not a decimal number");
    if (isinf(value))
        return fault_at(scanner, start, "this number is too large");
    scanner->after_value = true;
    return NULL;
}

static char *check_level_end(const Scanner *scanner) {
    if (!scanner->level->questions)
        return NULL;
    return fault_at(scanner, scanner->level->asked, "this `?` lacks its `:`, as in t < 1 ? t : 1");
}

static char *scan_open_bracket(Scanner *scanner) {
    *++scanner->level = (Level){.bracket = scanner->next++, .is_call = scanner->after_function};
    scanner->after_function = false;
    return NULL;
}

// What is wrong with the operator or closing bracket at `c` wherever it stands, if anything.
static const char *foreign_symbol(const char *c) {
    if (c[0] == '*' && c[1] == '*')
        return "write powers with ^, not **";
    if (c[0] == '=' && c[1] != '=')
        return "`=` assigns, which a formula cannot; compare with ==, <= or >=";
    if ((c[0] == '&' || c[0] == '|') && c[1] != c[0])
        return "write && for `and`, || for `or`, and abs(x) for |x|";
    if (c[0] == '%')
        return "write the remainder as mod(a, b)";
    if (strchr("[]{}", c[0]))
        return "only round brackets group";
    if (!strchr("+-*/^<>=&|?:,)", c[0]) && strncmp(c, "!=", 2) != 0)
        return "this character has no meaning in a formula; use plain + - * / ^ and pi";
    return NULL;
}

// Follows the state of the current bracket over one operator; returns what is wrong with it.
static const char *track_operator(Scanner *scanner, char symbol) {
    Level *level = scanner->level;
    if (symbol == ',' && !level->is_call)
        return "a comma only separates a function's arguments; write decimals with a point: 0.5";
    if (symbol == ')' && level == scanner->levels)
        return "this bracket closes nothing";
    if (!scanner->after_value && !strchr("+-", symbol))
        return "a number or a name is missing before this";
    if (strchr("<>", symbol) && level->compared)
        return "comparisons do not chain; write a < x && x < b";
    if (symbol == ':' && level->questions-- == 0)
        return "this `:` has no `?` before it";
    if (symbol == '?') {
        level->questions++;
        level->asked = scanner->next;
    }
    if (strchr("<>&|?:,=!", symbol))
        level->compared = strchr("<>", symbol) != NULL;
    return NULL;
}

static char *scan_operator(Scanner *scanner) {
    const char *c = scanner->next, *cause = foreign_symbol(c);
    if (cause || (cause = track_operator(scanner, *c)))
        return fault_at(scanner, c, cause);
    char *fault = strchr(",)", *c) ? check_level_end(scanner) : NULL;
    scanner->level -= *c == ')';
    scanner->after_value = *c == ')';
    if (strchr("&|", *c))
        scanner->next[1] = ' ';
    scanner->next += strchr("<>=!", c[0]) && c[1] == '=' ? 2 : 1;
    return fault;
}

static char *scan_token(Scanner *scanner) {
    char c = *scanner->next;
    bool number = c == '.' || strchr(DIGITS, c);
    if (!number && c != '(' && !strchr(NAME_CHARACTERS, c))
        return scan_operator(scanner);
    if (scanner->after_value)
        return fault_at(scanner, scanner->next, "an operator, such as *, is missing before this");
    if (c == '(')
        return scan_open_bracket(scanner);
    return number ? scan_number(scanner) : scan_name(scanner);
}

char *formula_check(char *text, const Scope *scope, NameVisitor *visit, void *context) {
    if (strlen(text) > LIMIT_EXPRESSION_LENGTH)
        return memory_format("the formula is longer than the limit of %d characters; measured "
                             "data belong in `waveforms`",
                             LIMIT_EXPRESSION_LENGTH);
    for (char *c = text; (c = strpbrk(c, "\t\r\n"));)
        *c = ' ';
    Scanner scanner = {
        .text = text, .next = text, .scope = scope, .visit = visit, .context = context};
    scanner.level = scanner.levels;
    while (*(scanner.next += strspn(scanner.next, " "))) {
        char *fault = scan_token(&scanner);
        if (fault)
            return fault;
    }
    if (scanner.level > scanner.levels)
        return fault_at(&scanner, scanner.level->bracket, "this bracket is never closed");
    if (!scanner.after_value)
        return fault_at(&scanner, scanner.next, "the formula ends where a value should follow");
    return check_level_end(&scanner);
}

static bool is_variable(const char *text, const char *c, bool with_z) {
    return strchr(with_z ? "xyzt" : "xyt", *c) && strspn(c, NAME_CHARACTERS) == 1 &&
           (c == text || !strchr(NAME_CHARACTERS, c[-1]));
}

char *formula_call_variables(const char *text, bool with_z) {
    char *calls = memory_array(3 * strlen(text) + 1, 1), *out = calls;
    for (const char *c = text; *c; c++) {
        *out++ = *c;
        if (is_variable(text, c, with_z))
            out = stpcpy(out, "()");
    }
    return calls;
}

int formula_position(const char *text, bool with_z, int position) {
    for (int i = 0; i < position && text[i]; i++)
        position -= is_variable(text, text + i, with_z) ? 2 : 0;
    return position;
}
