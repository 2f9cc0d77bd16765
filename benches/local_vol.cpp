// Times local vol on the grid of a finite-difference engine, against QuantLib's LocalVolSurface.
#include <cstdio>
#include <ql/math/interpolations/bicubicsplineinterpolation.hpp>
#include <ql/math/interpolations/bilinearinterpolation.hpp>
#include <ql/termstructures/volatility/equityfx/blackvariancesurface.hpp>
#include <ql/termstructures/volatility/equityfx/localvolsurface.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>

#include "rnm_quantlib.hpp"
#include "smiles.hpp"
#include "timing.hpp"

namespace ql = QuantLib;

using BlackVols = ql::ext::shared_ptr<ql::BlackVolTermStructure>;

static ql::Date today() { return {1, ql::January, 2026}; }

// Ten maturities over two years, on the same 50 strikes.
static std::vector<Smile> index_smiles() {
    std::vector<Smile> smiles;
    for (const double maturity : evenly(0.2, 2, 10)) {
        smiles.emplace_back(maturity, 0.04 * maturity, 1, 0.5, -0.7, evenly(0.5, 1.5, 50));
    }
    return smiles;
}

template <class Interpolator> static BlackVols variance_surface(const std::vector<Smile> &smiles) {
    std::vector<ql::Date> dates;
    ql::Matrix vols(smiles[0].strikes.size(), smiles.size());
    for (const Smile &smile : smiles) {
        std::copy(smile.vols.begin(), smile.vols.end(), vols.column_begin(dates.size()));
        dates.push_back(today() + std::lround(365 * smile.maturity));
    }
    const auto surface = ql::ext::make_shared<ql::BlackVarianceSurface>(
        today(), ql::NullCalendar(), dates, smiles[0].strikes, vols, ql::Actual365Fixed());
    surface->setInterpolation<Interpolator>();
    return surface;
}

static ql::LocalVolSurface by_differences(const BlackVols &vols) {
    const ql::Handle<ql::YieldTermStructure> flat(
        ql::ext::make_shared<ql::FlatForward>(today(), 0.0, ql::Actual365Fixed()));
    return {ql::Handle<ql::BlackVolTermStructure>(vols), flat, flat, 1.0};
}

int main() try {
    const std::vector<Smile> smiles = index_smiles();
    const Doubles times = evenly(0.01, 1.99, 100), prices = evenly(0.6, 1.4, 200);
    Doubles out(prices.size());
    const auto rows = [&](const rnm::Surface &surface) {
        for (const double time : times) {
            surface.local_vol(time, prices, out);
        }
    };
    // A point that throws is left out of the next rounds, so that the best round times no exceptions.
    const auto points = [&](const ql::LocalVolTermStructure &local, std::vector<char> &throws) {
        throws.resize(times.size() * prices.size());
        size_t point = 0;
        for (const double time : times) {
            for (size_t i = 0; i < prices.size(); i++, point++) {
                try {
                    out[i] = throws[point] ? 0.0 : local.localVol(time, prices[i], true);
                } catch (const ql::Error &) {
                    throws[point] = 1;
                }
            }
        }
    };

    const rnm::Surface surface = build(smiles);
    const rnm::quantlib::LocalVolTermStructure adapter(surface, today());
    const auto bilinear = by_differences(variance_surface<ql::Bilinear>(smiles));
    const auto bicubic = by_differences(variance_surface<ql::Bicubic>(smiles));
    const auto on_rnm =
        by_differences(ql::ext::make_shared<rnm::quantlib::BlackVolTermStructure>(surface, today()));
    const char *names[] = {"rnm, a row at a time", "rnm's LocalVolTermStructure", "LocalVolSurface, bilinear",
                           "LocalVolSurface, bicubic", "LocalVolSurface, rnm's vols"};
    std::vector<std::vector<char>> throws(std::size(names));
    const size_t count = times.size() * prices.size();
    const Doubles best = best_times({[&] { rows(surface); }, [&] { points(adapter, throws[1]); },
                                     [&] { points(bilinear, throws[2]); },
                                     [&] { points(bicubic, throws[3]); }, [&] { points(on_rnm, throws[4]); }},
                                    count, 10);
    printf("\n%-30s%12s%12s%14s%10s\n", "local vol, 100 x 200 points", "ns/point", "vs a row", "vs adapter",
           "throws");
    for (size_t i = 0; i < best.size(); i++) {
        const auto thrown = static_cast<size_t>(std::count(throws[i].begin(), throws[i].end(), 1));
        const double time = best[i] * static_cast<double>(count) / static_cast<double>(count - thrown);
        printf("%-30s%12.1f%11.1fx%13.1fx%10zu\n", names[i], time, time / best[0], time / best[1], thrown);
    }
    printf("a build and its first grid: %.2f ms\n",
           best_times({[&] { rows(build(smiles)); }}, 1, 10)[0] / 1e6);
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return EXIT_FAILURE;
}
