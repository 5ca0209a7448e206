// The `parameters` and `waveforms` sections: the names that formulas may use.
#include "proto/spec/sections.h"

// A name whose definition is bad is still declared, or every use of it would be a second fault.
static void declare_all(Node section, bool are_waveforms) {
    Scope *scope = &section.reader->scope;
    const char *name;
    json_t *entry;
    json_object_foreach(section.json, name, entry) {
        const char *fault = formula_name_fault(name);
        if (!fault && formula_symbol(scope, name))
            fault = "a parameter has this name already";
        if (fault)
            node_fault(node_member(section, name), "%s", fault);
        else
            scope->items[scope->count++] = (Symbol){.name = name, .is_waveform = are_waveforms};
    }
}

void read_scope(Node root) {
    Node parameters = node_member(root, "parameters"), waveforms = node_member(root, "waveforms");
    size_t parameter_count = read_map(parameters), waveform_count = read_map(waveforms);
    Scope *scope = &root.reader->scope;
    scope->items = reader_array(root.reader, parameter_count + waveform_count, sizeof(Symbol));
    if (parameter_count)
        declare_all(parameters, false);
    size_t first_waveform = scope->count;
    if (waveform_count)
        declare_all(waveforms, true);
    read_parameters(parameters);
    // A waveform's constants see only the waveforms before it, which have values.
    size_t end = scope->count;
    for (scope->count = first_waveform; scope->count < end; scope->count++) {
        Symbol *symbol = &scope->items[scope->count];
        symbol->waveform = read_waveform(node_member(waveforms, symbol->name));
    }
}
