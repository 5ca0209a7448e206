// The values that a spec gives as expressions.
#pragma once

#include "proto/spec/expression.h"
#include "solver/algebra/failure.h"
#include "solver/element/sample.h"

// Where and when, and how a failure names the expression: its kind, then the name if there is one.
typedef struct {
    const char *kind, *name;
    int dimension; // 0 for a formula in t alone
    Vector position;
    double t;
} GivenAt;

// 0 for a NULL expression. A value that is not finite gives 0 and, if it is the first, a failure;
// with no `failure` it is returned as it is.
double given_value(const Expression *expression, GivenAt at, Failure *failure);
Vector given_vector(Expression *const *components, GivenAt at, Failure *failure);

typedef struct {
    char text[80];
} PositionText;

// As "x = 1, y = 2", for messages.
PositionText position_text(Vector position, int dimension, int digits);
