// From the text of a formula to an Expression, given the names that a spec defines.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/spec/expression.h"
#include "proto/spec/waveform.h"

typedef struct {
    const char *name;
    double value; // of a parameter
    bool is_waveform;
    Waveform *waveform;     // NULL if it was refused; formulas that call it can still be checked
    const double *variable; // where its value is, if it is neither; NULL otherwise
} Symbol;

typedef struct {
    Symbol *items;
    size_t count;
} Scope;

typedef struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double); // with neither, muparser's own, of any number of arguments
} Function;

// NULL if there is none of that name.
const Function *formula_function(const char *name);
const Symbol *formula_symbol(const Scope *scope, const char *name);

// Why `name` cannot be a parameter or a waveform, or NULL if it can.
const char *formula_name_fault(const char *name);

// Called for each name in a formula, all of them known.
typedef void NameVisitor(void *context, const char *name);

// Finds what muparser would misread or explain badly, and respells `text` in place for it.
// Returns NULL, or a fault to free() that gives the position.
char *formula_check(char *text, const Scope *scope, NameVisitor *visit, void *context);

// The checked text with each variable as a call: `x()`. Release with free().
char *formula_call_variables(const char *text, bool with_z);
// Where in `text` a place in that longer text came from.
int formula_position(const char *text, bool with_z, int position);

// Returns NULL and a `fault` to free() if the text is no formula. The scope's waveforms and
// variables must outlive the expression.
Expression *expression_compile(const char *text, const Scope *scope, char **fault);
// Whether it uses a symbol that is a variable.
bool expression_has_variable(const Expression *expression);
Expression *expression_constant(double value);
void expression_free(Expression *expression);
