// Expressions on muparser. One that uses no variable is evaluated once and keeps no parser.
#include "proto/spec/expression.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/formula.h"

// muparser's codes, which its C header leaves out. Its error texts pass through one static
// buffer, so they are not safe to fetch while other threads parse.
enum { TOO_MANY_ARGUMENTS = 14, TOO_FEW_ARGUMENTS = 15 };

typedef struct {
    double x, y, z, t;
} Variables;

struct Expression {
    muParserHandle_t parser; // NULL for a constant
    Variables *variables;    // where the parser reads them
    double constant;
    bool varies_in_time, varies_in_space, uses_z, has_variable;
};

typedef struct {
    Expression *expression;
    const Scope *scope;
} Binding;

static double call_waveform(void *waveform, double t) {
    return waveform_evaluate(waveform, t);
}

static double read_variable(void *variable) {
    return *(const double *)variable;
}

static double call_refused_waveform(double t) {
    return t;
}

static double both(double a, double b) {
    return a != 0 && b != 0;
}

static double either(double a, double b) {
    return a != 0 || b != 0;
}

static void bind_symbol(muParserHandle_t parser, const Symbol *symbol) {
    if (symbol->variable)
        mupDefineVar(parser, symbol->name, (double *)symbol->variable); // only read
    else if (!symbol->is_waveform)
        mupDefineConst(parser, symbol->name, symbol->value);
    else if (symbol->waveform)
        mupDefineFunUserData1(parser, symbol->name, call_waveform, symbol->waveform, true);
    else
        mupDefineFun1(parser, symbol->name, call_refused_waveform, true);
}

static void bind_name(void *context, const char *name) {
    const Binding *binding = context;
    Expression *expression = binding->expression;
    const Symbol *symbol = formula_symbol(binding->scope, name);
    const Function *function = formula_function(name);
    if (symbol)
        bind_symbol(expression->parser, symbol);
    else if (function && function->unary)
        mupDefineFun1(expression->parser, name, function->unary, true);
    else if (function && function->binary)
        mupDefineFun2(expression->parser, name, function->binary, true);
    expression->has_variable |= symbol && symbol->variable;
    expression->varies_in_time |= !strcmp(name, "t");
    expression->varies_in_space |= !strcmp(name, "x") || !strcmp(name, "y");
    if (!symbol && !strcmp(name, "z")) {
        mupDefineFunUserData0(expression->parser, "z", read_variable, &expression->variables->z,
                              false);
        expression->uses_z = expression->varies_in_space = true;
    }
}

static void start_parser(Expression *expression) {
    muParserHandle_t parser = expression->parser = mupCreate(muBASETYPE_FLOAT);
    expression->variables = memory_array(1, sizeof(Variables));
    // Its optimiser turns (a - x)/b into a/b - x/b, which is not 0 at x = a, and its C interface
    // cannot switch that off. It leaves calls alone, and still folds the constants around them.
    mupDefineFunUserData0(parser, "x", read_variable, &expression->variables->x, false);
    mupDefineFunUserData0(parser, "y", read_variable, &expression->variables->y, false);
    mupDefineFunUserData0(parser, "t", read_variable, &expression->variables->t, false);
    mupDefineConst(parser, "pi", M_PI); // muparser's own has 13 digits
    // Its own && and || truncate constant operands, so formula_check() turns them into these.
    mupDefineOprt(parser, "|", either, 1, muOPRT_ASCT_LEFT, true);
    mupDefineOprt(parser, "&", both, 2, muOPRT_ASCT_LEFT, true);
}

static void stop_parser(Expression *expression) {
    if (expression->parser)
        mupRelease(expression->parser);
    free(expression->variables);
    expression->parser = NULL;
    expression->variables = NULL;
}

// muparser reads the text only when it first evaluates it.
static char *evaluate_once(Expression *expression, const char *text) {
    char *calls = formula_call_variables(text, expression->uses_z);
    mupSetExpr(expression->parser, calls);
    free(calls);
    expression->constant = mupEval(expression->parser);
    if (!mupError(expression->parser))
        return NULL;
    int code = mupGetErrorCode(expression->parser), length = (int)strlen(text);
    int position =
        formula_position(text, expression->uses_z, mupGetErrorPos(expression->parser)) + 1;
    const char *cause = code == TOO_MANY_ARGUMENTS  ? "the function has too many arguments; write "
                                                      "decimals with a point: 0.5"
                        : code == TOO_FEW_ARGUMENTS ? "the function has too few arguments"
                                                    : "this cannot stand here; add brackets";
    return memory_format("at position %d: %s",
                         position < 1 || position > length ? length : position, cause);
}

Expression *expression_compile(const char *text, const Scope *scope, char **fault) {
    Expression *expression = expression_constant(0);
    start_parser(expression);
    char *respelt = memory_text(text);
    *fault = formula_check(respelt, scope, bind_name, &(Binding){expression, scope});
    if (!*fault)
        *fault = evaluate_once(expression, respelt);
    free(respelt);
    if (!*fault && !expression->varies_in_time && !expression->varies_in_space &&
        !expression->has_variable) {
        stop_parser(expression);
        if (!isfinite(expression->constant))
            *fault = memory_text("the formula has no finite value");
    }
    if (!*fault)
        return expression;
    expression_free(expression);
    return NULL;
}

Expression *expression_constant(double value) {
    Expression *expression = memory_array(1, sizeof *expression);
    expression->constant = value;
    return expression;
}

void expression_free(Expression *expression) {
    stop_parser(expression);
    free(expression);
}

double expression_evaluate(const Expression *expression, const double *at, double t) {
    if (!expression->parser)
        return expression->constant;
    *expression->variables =
        at ? (Variables){at[0], at[1], expression->uses_z ? at[2] : 0, t} : (Variables){.t = t};
    return mupEval(expression->parser);
}

bool expression_varies_in_time(const Expression *expression) {
    return expression->varies_in_time;
}

bool expression_varies_in_space(const Expression *expression) {
    return expression->varies_in_space;
}

bool expression_uses_z(const Expression *expression) {
    return expression->uses_z;
}

bool expression_has_variable(const Expression *expression) {
    return expression->has_variable;
}

bool expression_is_zero(const Expression *expression) {
    return !expression->parser && expression->constant == 0;
}
