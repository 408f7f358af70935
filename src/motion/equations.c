#include "motion/equations.h"

#include <math.h>

void equations_add(struct equations *equations, const float *slopes, double value)
{
	for (int i = 0; i < equations->count; i++) {
		for (int j = 0; j <= i; j++)
			equations->matrix[i][j] += (double)slopes[i] * slopes[j];
		equations->right[i] += slopes[i] * value;
	}
}

bool equations_factor(struct equations *equations)
{
	double(*matrix)[EQUATIONS_MAX] = equations->matrix;

	for (int i = 0; i < equations->count; i++) {
		for (int j = 0; j <= i; j++) {
			double sum = matrix[i][j];

			for (int k = 0; k < j; k++)
				sum -= matrix[i][k] * matrix[j][k];
			if (i == j && !(sum > 1e-9 * matrix[i][i] && sum > 0))
				return false;
			matrix[i][j] = i == j ? sqrt(sum) : sum / matrix[j][j];
		}
	}
	return true;
}

void equations_solve(const struct equations *factored, double *values)
{
	for (int i = 0; i < factored->count; i++) {
		for (int k = 0; k < i; k++)
			values[i] -= factored->matrix[i][k] * values[k];
		values[i] /= factored->matrix[i][i];
	}
	for (int i = factored->count - 1; i >= 0; i--) {
		for (int k = i + 1; k < factored->count; k++)
			values[i] -= factored->matrix[k][i] * values[k];
		values[i] /= factored->matrix[i][i];
	}
}

double equations_variance(const struct equations *factored, int unknown)
{
	double column[EQUATIONS_MAX] = { 0 };

	column[unknown] = 1;
	equations_solve(factored, column);
	return column[unknown];
}
