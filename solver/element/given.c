#include "solver/element/given.h"

#include <stdio.h>

double given_value(const Expression *expression, GivenAt at, Failure *failure) {
    double value = expression ? expression_evaluate(expression, at.position.at, at.t) : 0;
    if (isfinite(value) || !failure)
        return value;
    if (!failure_occurred(failure))
        failure_set(failure, FAILURE_FATAL, "expression_not_finite",
                    "The expression for %s%s%.200s%s is %s at %s%st = %.6g. Look for a division by "
                    "zero, or a root or logarithm of a negative number",
                    at.kind, at.name ? " \"" : "", at.name ? at.name : "", at.name ? "\"" : "",
                    isnan(value) ? "not a number (NaN)" : "infinite",
                    position_text(at.position, at.dimension, 6).text, at.dimension ? ", " : "",
                    at.t);
    return 0;
}

Vector given_vector(Expression *const *components, GivenAt at, Failure *failure) {
    Vector vector = {0};
    for (int k = 0; k < at.dimension; k++)
        vector.at[k] = given_value(components[k], at, failure);
    return vector;
}

PositionText position_text(Vector position, int dimension, int digits) {
    PositionText result = {0};
    for (int k = 0, used = 0; k < dimension; k++)
        used += snprintf(result.text + used, sizeof result.text - used, "%s%c = %.*g",
                         k ? ", " : "", 'x' + k, digits, position.at[k]);
    return result;
}
