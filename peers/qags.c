/* GSL's side of the comparison in integrals.py; closures.rs has the same functions.
 * Each line is a name, the least time of one integral, the samples and the relative error. */

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

enum { PANELS = 1000, CALLS = 20, ROUNDS = 200 };

#define CLOSURES(X)                                                                    \
    X(root, sqrt(x), 2.0 / 3)                                                          \
    X(blow_up, 1 / sqrt(x), 2)                                                         \
    X(logarithm, log(x), -1)                                                           \
    X(log_over_root, log(x) / sqrt(x), -4)                                             \
    X(power_log, pow(x, 0.37) * log(x), -1 / (1.37 * 1.37))                            \
    X(heavy, pow(x, -0.9), 10)                                                         \
    X(circle, sqrt(1 - x * x), M_PI / 4)                                               \
    X(right_end, x / sqrt(1 - x), 4.0 / 3)                                             \
    X(both_ends, log(x) * log(1 - x), 2 - M_PI * M_PI / 6)                             \
    X(near_pole, 1 / (x + 1e-4), log(10001))                                           \
    X(peak, 1 / (1 + 1e6 * (x - 0.4) * (x - 0.4)), (atan(600) + atan(400)) / 1e3)      \
    X(wide_peak, 1 / (1 + 1e4 * (x - 0.7) * (x - 0.7)), (atan(30) + atan(70)) / 1e2)   \
    X(bump, exp(-1e4 * (x - 0.3) * (x - 0.3)), sqrt(M_PI) / 100)                       \
    X(smooth, exp(x), M_E - 1)                                                         \
    X(rational, 1 / (1 + x * x), M_PI / 4)

#define DEFINE(name, formula, exact) \
    static double name(double x, void *unused) { return formula; }
CLOSURES(DEFINE)

static long samples;

static double counted(double x, void *function) {
    samples++;
    return GSL_FN_EVAL((gsl_function *)function, x);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void measure(const char *name, double (*integrand)(double, void *), double exact) {
    gsl_integration_workspace *space = gsl_integration_workspace_alloc(PANELS);
    gsl_function function = {integrand, NULL}, counter = {counted, &function};
    double value, error, least = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        for (int call = 0; call < CALLS; call++)
            gsl_integration_qags(&function, 0, 1, 0, 1e-12, PANELS, space, &value, &error);
        least = fmin(least, (now() - start) / CALLS);
    }
    samples = 0;
    gsl_integration_qags(&counter, 0, 1, 0, 1e-12, PANELS, space, &value, &error);
    printf("%s|%e|%ld|%e\n", name, least, samples, fabs(value / exact - 1));
    gsl_integration_workspace_free(space);
}

int main(void) {
    gsl_set_error_handler_off();
#define MEASURE(name, formula, exact) measure(#formula, name, exact);
    CLOSURES(MEASURE)
}
