// The values of the `parameters`, which may be formulas in each other, in any order.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

typedef enum { UNREAD, WAITING, KNOWN, REFUSED } Progress;

typedef struct {
    Node section;
    Scope *scope;
    Progress progress[LIMIT_ENTRIES]; // for each parameter; they come first in the scope
    size_t waiting[LIMIT_ENTRIES];    // each for the value of the next
    size_t waiting_count;
} Resolver;

typedef struct {
    const Scope *scope;
    bool *used; // for each symbol
} Uses;

static void note_use(void *context, const char *name) {
    const Uses *uses = context;
    const Symbol *symbol = formula_symbol(uses->scope, name);
    if (symbol)
        uses->used[symbol - uses->scope->items] = true;
}

// Which symbols a formula names. Its faults are reported when it is read. Release with free().
static bool *find_uses(const Scope *scope, const char *formula) {
    Uses uses = {scope, memory_array(scope->count, sizeof *uses.used)};
    char *text = memory_text(formula);
    free(formula_check(text, scope, note_use, &uses));
    free(text);
    return uses.used;
}

static void refuse_cycle(const Resolver *resolver, size_t start) {
    const Symbol *symbols = resolver->scope->items;
    char *cycle = memory_text(symbols[start].name);
    size_t i = resolver->waiting_count;
    do {
        char *longer = memory_format("%s -> %s", symbols[resolver->waiting[--i]].name, cycle);
        free(cycle);
        cycle = longer;
    } while (resolver->waiting[i] != start);
    node_fault(node_member(resolver->section, symbols[start].name),
               "depends on itself (%s); give one of these a number", cycle);
    free(cycle);
}

// NOLINTBEGIN(misc-no-recursion): no deeper than there are parameters
static bool resolve(Resolver *resolver, size_t index);

static bool resolve_uses(Resolver *resolver, Node formula) {
    const Scope *scope = resolver->scope;
    bool *used = find_uses(scope, json_string_value(formula.json)), known = true;
    for (size_t i = 0; i < scope->count && known; i++) {
        if (used[i] && scope->items[i].is_waveform)
            node_fault(formula, "may use other parameters, but not the waveform \"%s\"",
                       scope->items[i].name);
        known = !used[i] || (!scope->items[i].is_waveform && resolve(resolver, i));
    }
    free(used);
    return known;
}

// False if the parameter has no value. Only the cause is reported, not all that depends on it.
static bool resolve(Resolver *resolver, size_t index) {
    Progress *progress = &resolver->progress[index];
    if (*progress == WAITING)
        refuse_cycle(resolver, index);
    if (*progress != UNREAD)
        return *progress == KNOWN;
    Symbol *symbol = &resolver->scope->items[index];
    Node node = node_member(resolver->section, symbol->name);
    *progress = WAITING;
    resolver->waiting[resolver->waiting_count++] = index;
    bool ready = !json_is_string(node.json) || resolve_uses(resolver, node);
    resolver->waiting_count--;
    double value = ready ? read_constant(node, ANY_NUMBER) : NAN;
    symbol->value = isnan(value) ? 1 : value;
    *progress = isnan(value) ? REFUSED : KNOWN;
    return *progress == KNOWN;
}
// NOLINTEND(misc-no-recursion)

void read_parameters(Node section) {
    Scope *scope = &section.reader->scope;
    Resolver resolver = {.section = section, .scope = scope};
    for (size_t i = 0; i < scope->count; i++)
        if (!scope->items[i].is_waveform)
            resolve(&resolver, i);
}
