/* Small symmetric, positive definite systems of linear equations. */
#pragma once

#include "base/macro.h"

#define EQUATIONS_MAX 10

/* Normal equations square the condition number, which is too much for single precision. */
struct equations {
	int count;
	double matrix[EQUATIONS_MAX][EQUATIONS_MAX]; /* only the lower triangle is used */
	double right[EQUATIONS_MAX];
};

/* Adds `slopes · unknowns = value` to a least-squares problem. */
void equations_add(struct equations *equations, const float *slopes, double value);

/* Replaces the matrix by its Cholesky factor. False if it is singular. */
bool equations_factor(struct equations *equations);

/* Turns a right-hand side into its solution. */
void equations_solve(const struct equations *factored, double *values);

/* An element on the diagonal of the inverse. */
double equations_variance(const struct equations *factored, int unknown);
