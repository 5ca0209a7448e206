// Formulas: their values, and the position and cause of each refusal.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "proto/spec/formula.h"
#include "proto/spec/limits.h"

static Symbol symbols[] = {{.name = "speed", .value = 3}, {.name = "flow", .is_waveform = true}};
static const Scope SCOPE = {symbols, 2};

static Expression *compile(const char *text) {
    char *fault;
    Expression *expression = expression_compile(text, &SCOPE, &fault);
    if (!expression)
        fail_msg("%s: %s", text, fault);
    return expression;
}

static void assert_refused(const char *text, const char *expected) {
    char *fault;
    assert_null(expression_compile(text, &SCOPE, &fault));
    if (!strstr(fault, expected))
        fail_msg("%s: %s", text, fault);
    free(fault);
}

static void formulas_mean_what_they_say(void **state) {
    (void)state;
    const double x = 0.5, y = -2, t = 3;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"pi", M_PI},
        {"-x^2", -0.25},
        {"-2^2", -4},
        {"2^3^2", 512},
        {"2^-1", 0.5},
        {"1/2*t", 1.5},
        {"x - -y", -1.5},
        {"2*(x - 1)/4 + 3*x", 1.25},
        {".5 + 5. + 1E+1 + 25e-2", 15.75},
        {"speed*y", -6},
        {"sin (pi*x)\n\t+ 1", 2},
        {"log(exp(t)) + log10(100)", 5},
        {"max(x, y, t) + min(x,y)", 1},
        {"mod(y, t) + floor(x) + ceil(x)", 2},
        {"atan2(1, 0) + pow(y, 2) + hypot(3, 4)", M_PI / 2 + 9},
        {"sign(y)*abs(y)", -2},
        {"t <= 1 ? 1 : t < 4 ? 2 : 3", 2},
        {"t > 1 ? (x > 1 ? 1 : 2) : 3", 2},
        {"0 < x && x < 1 || y == 1", 1},
        {"(x > 0) != (y >= 0)", 1},
        {"x && t", 1},
        {"0.5 && 0.5", 1},
        {"0.5 || 0", 1},
        {"x > 0||y > 0&&t < 0", 1},
        {"x&&-y ? 4 : 5", 4},
        {"(t - 3)/0.7 + (0.5 - x)*0.1/0.3", 0},
        {"((0.3 - (x - 0.2))/0.1)^(1/7)", 0},
        {"t/10 == 3/10 && t^3 == 3^3", 1},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Expression *expression = compile(cases[i].text);
        double value = expression_evaluate(expression, (double[]){x, y}, t);
        if (!(fabs(value - cases[i].value) <= 1e-15 * fabs(value)))
            fail_msg("%s is %.17g", cases[i].text, value);
        expression_free(expression);
    }
}

static void slips_are_refused_at_their_position(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"0,5", "position 2: a comma"},
        {"2*(0,5 + t)", "position 5: a comma"},
        {"sin(0,5)", "too many arguments"},
        {"x*y*t*pow(x) + t*x*y", "position 12: the function has too few"},
        {"pow(2)", "too few arguments"},
        {"t=1", "position 2: `=` assigns"},
        {"t =< 1", "position 3: `=` assigns"},
        {"t += 1", "position 4: `=` assigns"},
        {"x**2", "position 2: write powers with ^"},
        {"2*sped", "position 3: unknown name \"sped\"; did you mean \"speed\"?"},
        {"w", "position 1: unknown name \"w\"; there are \"x\", \"y\", \"z\", \"t\", \"pi\" and "
              "\"speed\""},
        {"_pi", "did you mean \"pi\"?"},
        {"1 + flwo(t)", "position 5: unknown function \"flwo\"; did you mean \"flow\"?"},
        {"2*flow", "position 3: a function or waveform needs its argument"},
        {"2*(1 + sin(t)", "position 3: this bracket is never closed"},
        {"1 + t)", "position 6: this bracket closes nothing"},
        {"2x", "position 2: an operator"},
        {"y(1 - y)", "position 2: an operator"},
        {"1.2.3", "position 4: an operator"},
        {"0 < x < 1", "position 7: comparisons do not chain"},
        {"t < 1 ? t", "position 7: this `?` lacks its `:`"},
        {"(t ? 1) : 2", "position 4: this `?` lacks its `:`"},
        {"t : 1", "position 3: this `:` has no `?`"},
        {"1 +", "position 4: the formula ends"},
        {"", "position 1: the formula ends"},
        {"1 * / 2", "position 5: a number or a name is missing"},
        {"max()", "position 5: a number or a name is missing"},
        {"1 − t", "position 3: this character"},
        {"\"a\"", "position 1: this character"},
        {"0x10", "position 1: this is not a decimal number"},
        {"1e999", "position 1: this number is too large"},
        {"1/0", "no finite value"},
        {"sqrt(-speed)", "no finite value"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static void the_longest_formula_is_safe_in_any_shape(void **state) {
    (void)state;
    char text[LIMIT_EXPRESSION_LENGTH + 2] = {0};
    memset(text, '(', LIMIT_EXPRESSION_LENGTH);
    assert_refused(text, "position 1000: this bracket is never closed");
    memset(text, 'q', LIMIT_EXPRESSION_LENGTH);
    assert_refused(text, "position 1: unknown name");
    memset(text, ' ', LIMIT_EXPRESSION_LENGTH - 1);
    text[LIMIT_EXPRESSION_LENGTH - 1] = 't';
    expression_free(compile(text));
    text[LIMIT_EXPRESSION_LENGTH] = ' ';
    assert_refused(text, "limit of 1000 characters");
}

static void an_expression_knows_what_it_depends_on(void **state) {
    (void)state;
    const struct {
        const char *text;
        bool time, space, zero;
    } cases[] = {{"speed - 3", false, false, true},
                 {"exp(1)", false, false, false},
                 {"flow(t)", true, false, false},
                 {"y", false, true, false}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Expression *expression = compile(cases[i].text);
        assert_int_equal(expression_varies_in_time(expression), cases[i].time);
        assert_int_equal(expression_varies_in_space(expression), cases[i].space);
        assert_int_equal(expression_is_zero(expression), cases[i].zero);
        expression_free(expression);
    }
}

static void a_formula_may_turn_nan_later(void **state) {
    (void)state;
    Expression *expression = compile("sqrt(0.05 - t)");
    assert_true(isnan(expression_evaluate(expression, NULL, 0.06)));
    assert_true(expression_evaluate(expression, NULL, 0.05) == 0);
    expression_free(expression);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_mean_what_they_say),
        cmocka_unit_test(slips_are_refused_at_their_position),
        cmocka_unit_test(the_longest_formula_is_safe_in_any_shape),
        cmocka_unit_test(an_expression_knows_what_it_depends_on),
        cmocka_unit_test(a_formula_may_turn_nan_later),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
