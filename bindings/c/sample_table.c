/* Prints a synthetic table of implied vols for example.c: an equity index, with its own strikes at each
 * maturity. The vols come from Gatheral and Jacquier's SSVI surface, with parameters that keep it free of
 * arbitrage: eta * (1 + |rho|) <= 2. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double spot = 5000.0;
static const double rate = 0.04;
static const double dividend_yield = 0.015;
static const double atm_vol = 0.18;
static const double rho = -0.7;
static const double eta = 1.0;

static double ssvi_vol(double maturity, double log_moneyness) {
    const double theta = atm_vol * atm_vol * maturity;
    const double x = eta / sqrt(theta * (1.0 + theta)) * log_moneyness;
    const double variance = 0.5 * theta * (1.0 + rho * x + sqrt((x + rho) * (x + rho) + 1.0 - rho * rho));
    return sqrt(variance / maturity);
}

/* Round strikes from four standard deviations below the forward to two above it. */
static void print_slice(double maturity, int strike_step) {
    const double forward = spot * exp((rate - dividend_yield) * maturity);
    const double total_vol = atm_vol * sqrt(maturity);
    const int lowest = strike_step * (int)ceil(forward * exp(-4.0 * total_vol) / strike_step);
    const int highest = (int)(forward * exp(2.0 * total_vol));
    for (int strike = lowest; strike <= highest; strike += strike_step) {
        printf("%.15g,%.15g,%.15g,%d,%.15g\n", maturity, forward, exp(-rate * maturity), strike,
               ssvi_vol(maturity, log(strike / forward)));
    }
}

int main(void) {
    puts("maturity,forward,discount,strike,implied_vol");
    print_slice(0.02, 25);
    print_slice(0.1, 50);
    print_slice(0.25, 100);
    print_slice(1.0, 200);
    print_slice(2.0, 250);
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
