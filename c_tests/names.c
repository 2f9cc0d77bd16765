/* Every value of every enumeration has the name that it was released with. */
#include "check.h"

/* Those of each enumeration, in the order of their numbers. */
static const char *const names[] = {
    [RNM_NAMES_CAUSE] = ("other bad_value no_forward no_quotes conflict arbitrage limit numerical layout "
                         "ambiguous missing_fact expired "),
    [RNM_NAMES_OPTION_KIND] = "call put ",
    [RNM_NAMES_EXERCISE] = "european american ",
    [RNM_NAMES_USAGE] =
        "used upper_bound outlier in_the_money no_ask crossed duplicate out_of_bounds left_out ",
    [RNM_NAMES_FORWARD_SOURCE] = "given parity borrowed zero_rate ",
    [RNM_NAMES_ARBITRAGE_KIND] = "below_intrinsic above_bound parity spread butterfly calendar ",
    [RNM_NAMES_INSTRUMENT] = "call put asset bond ",
    [RNM_NAMES_WARNING_KIND] = ("quotes_missed quotes_discarded quotes_noisy few_quotes maturity_left_out "
                                "maturity_overruled maturity_compromised doubtful_rate doubtful_forward "
                                "not_converged scenario_limited quotes_contradict peak_unresolved "
                                "event_not_inferred "),
    [RNM_NAMES_PAYOFF] = "call put digital_call digital_put ",
    [RNM_NAMES_GREEK] = "price delta gamma vega theta ",
    [RNM_NAMES_SUMMARY_COLUMN] =
        "maturity forward discount atm_vol q01 q05 q50 q95 q99 variance_swap_vol share_inside ",
    [RNM_NAMES_SEVERITY] = "minor serious ",
};

int main(void) {
    char name[64];
    size_t size = 0;
    for (int32_t enumeration = 0; enumeration < (int32_t)LENGTH(names); enumeration++) {
        int32_t value = 0;
        for (const char *rest = names[enumeration]; *rest != '\0'; rest += size) {
            CHECK_OK(rnm_name(enumeration, value++, name, sizeof name, &size));
            CHECK(size == strlen(name) + 1 && strncmp(rest, name, size - 1) == 0 && rest[size - 1] == ' ');
        }
        CHECK_FAILS(rnm_name(enumeration, value, NULL, 0, &size), RNM_INVALID_ARGUMENT, "no value");
        CHECK_FAILS(rnm_name(enumeration, -1, NULL, 0, &size), RNM_INVALID_ARGUMENT, "no value");
    }
    CHECK_FAILS(rnm_name((int32_t)LENGTH(names), 0, NULL, 0, &size), RNM_INVALID_ARGUMENT, "no enumeration");
    return EXIT_SUCCESS;
}
