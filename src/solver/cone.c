#include "solver/cone.h"

#include <math.h>

/* x₁ᵀy₁ */
static double tail_dot(size_t size, const double *x, const double *y)
{
    double sum = 0;
    for (size_t i = 1; i < size; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

double dcs_cone_norm(size_t size, const double *x)
{
    const double tail = sqrt(tail_dot(size, x, x));
    return sqrt((x[0] - tail) * (x[0] + tail));
}

void dcs_cone_scaling(size_t size, const double *x, const double *s, double *w)
{
    const double x_norm = dcs_cone_norm(size, x), s_norm = dcs_cone_norm(size, s);
    const double cosh = (x[0] * s[0] + tail_dot(size, x, s)) / (x_norm * s_norm);
    const double factor = sqrt(x_norm / s_norm / (2 + 2 * cosh));
    w[0] = factor * (x[0] / x_norm + s[0] / s_norm);
    for (size_t i = 1; i < size; i++) {
        w[i] = factor * (x[i] / x_norm - s[i] / s_norm);
    }
}

void dcs_cone_scale(size_t size, const double *w, const double *in, double *out)
{
    const double norm = dcs_cone_norm(size, w), along = tail_dot(size, w, in);
    const double mix = in[0] + along / (norm + w[0]);
    out[0] = w[0] * in[0] + along;
    for (size_t i = 1; i < size; i++) {
        out[i] = norm * in[i] + mix * w[i];
    }
}

void dcs_cone_correct(size_t size, const double *v, double target, const double *a, const double *b,
                      double *out)
{
    out[0] = target - a[0] * b[0] - tail_dot(size, a, b);
    for (size_t i = 1; i < size; i++) {
        out[i] = -a[0] * b[i] - b[0] * a[i];
    }
    const double norm = dcs_cone_norm(size, v);
    out[0] = (v[0] * out[0] - tail_dot(size, v, out)) / (norm * norm);
    for (size_t i = 1; i < size; i++) {
        out[i] = (out[i] - out[0] * v[i]) / v[0];
    }
}

/* Turns the cone so that v lies on its axis, where the answer is ‖d₁‖ − d₀. */
double dcs_cone_inverse_step(size_t size, const double *v, const double *d)
{
    const double norm = dcs_cone_norm(size, v);
    const double head = (v[0] * d[0] - tail_dot(size, v, d)) / norm;
    const double mix = (head + d[0]) / (v[0] + norm);
    double squares = 0;
    for (size_t i = 1; i < size; i++) {
        squares += (d[i] - mix * v[i]) * (d[i] - mix * v[i]);
    }
    return (sqrt(squares) - head) / norm;
}
