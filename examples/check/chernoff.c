/* Fills in the vectors of the Chernoff interval.
 *
 *   cc -O2 chernoff.c -o chernoff -lm
 *   qkdverify vectors chernoff-interval | ./chernoff > results.csv
 *   qkdverify check chernoff-interval --table results.csv
 */
#include <math.h>
#include <stdio.h>

/* Newton's method on expm1(t) - t = excess, where mean = observed * exp(t). */
static double root(double excess, double t) {
    for (int step = 0; step < 30; step++) t -= (expm1(t) - t - excess) / expm1(t);
    return t;
}

static void interval(double observed, double epsilon, double *lower, double *upper) {
    double beta = -log(epsilon / 2);
    *lower = 0;
    *upper = beta;
    if (observed > 0) {
        double excess = beta / observed, reach = excess + sqrt(2 * excess);
        *lower = observed * exp(root(excess, -reach));
        *upper = observed * exp(root(excess, log1p(reach)));
    }
}

int main(void) {
    char line[256];
    double observed, epsilon, lower, upper;
    if (!fgets(line, sizeof line, stdin)) return 1;
    fputs(line, stdout); /* the header */
    while (fgets(line, sizeof line, stdin)) {
        if (sscanf(line, "%lf,%lf", &observed, &epsilon) != 2) return 1;
        interval(observed, epsilon, &lower, &upper);
        printf("%.17g,%.17g,%.17g,%.17g\n", observed, epsilon, lower, upper);
    }
    return 0;
}
