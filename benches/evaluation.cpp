// Times evaluation and sampling through the C interface, against what a C++ user would otherwise call.
//
//     evaluation NARROWER_LIBRARY.so...
#include <boost/random/piecewise_constant_distribution.hpp>
#include <cstdio>
#include <dlfcn.h>
#include <numeric>
#include <random>

#include "require.h"
#include "smiles.hpp"
#include "timing.hpp"

using Curve = decltype(&rnm_marginal_cdf);
using Work = std::function<void()>;

constexpr size_t usual_batch = 1 << 16, batches[] = {1, 16, usual_batch, 10000000};

static void print_header(const std::string &title, const std::vector<std::string> &candidates) {
    printf("\n%-34s%10s%8s", title.c_str(), "batch", "rnm ns");
    for (const std::string &candidate : candidates) {
        printf("%12s", candidate.c_str());
    }
    printf("\n");
}

// Prints the first candidate's time, and the ratio of each other's time to it.
static void print_times(const std::string &name, size_t batch, size_t items,
                        const std::vector<Work> &candidates) {
    const Doubles best = best_times(candidates, items, items > usual_batch ? 3 : 40);
    printf("%-34s%10zu%8.2f", name.c_str(), batch, best[0]);
    for (size_t candidate = 1; candidate < best.size(); candidate++) {
        printf("%11.2fx", best[candidate] / best[0]);
    }
    printf("\n");
}

static void time_curve(const std::string &name, Curve curve, const rnm::Marginal &marginal,
                       const LinearInterpolator &interpolator, const Doubles &in, size_t batch) {
    Doubles out(in.size());
    const auto ours = [&] {
        for (size_t first = 0; first < in.size(); first += batch) {
            require(curve(marginal.get(), &in[first], &out[first], batch));
        }
    };
    const auto search = [&] {
        std::transform(in.begin(), in.end(), out.begin(),
                       [&](double x) { return interpolator.by_search(x); });
    };
    const auto guide = [&] {
        std::transform(in.begin(), in.end(), out.begin(), [&](double x) { return interpolator.by_guide(x); });
    };
    print_times(name, batch, in.size(), {ours, search, guide, [&] { out = in; }});
}

static void time_curves(const std::string &name, const rnm::Marginal &marginal, const Doubles &knots,
                        bool all_batch_sizes) {
    const LinearInterpolator direct(knots, marginal.cdf(knots)), inverse(marginal.cdf(knots), knots);
    for (const size_t batch : batches) {
        if (!all_batch_sizes && batch != usual_batch) {
            continue;
        }
        Doubles prices = draws_of(marginal, std::max(batch, usual_batch)), levels(prices.size());
        rnm::uniforms(1, 0, levels);
        time_curve(name + " pdf", rnm_marginal_pdf, marginal, direct, prices, batch);
        time_curve(name + " cdf", rnm_marginal_cdf, marginal, direct, prices, batch);
        time_curve(name + " quantile", rnm_marginal_quantile, marginal, inverse, levels, batch);
        if (batch <= usual_batch) {
            time_curve(name + " call", rnm_marginal_call, marginal, direct, prices, batch);
            time_curve(name + " implied vol", rnm_marginal_implied_vol, marginal, direct, prices, batch);
        }
        std::sort(prices.begin(), prices.end());
        std::sort(levels.begin(), levels.end());
        time_curve(name + " cdf, sorted", rnm_marginal_cdf, marginal, direct, prices, batch);
        time_curve(name + " quantile, sorted", rnm_marginal_quantile, marginal, inverse, levels, batch);
    }
}

// The distributions of std:: and Boost leave out the tails.
static void time_sampling(const std::string &name, const rnm::Marginal &marginal, const Doubles &knots) {
    const Doubles levels = marginal.cdf(knots);
    Doubles masses(levels.size());
    std::adjacent_difference(levels.begin(), levels.end(), masses.begin());
    std::piecewise_constant_distribution<double> standard(knots.begin(), knots.end(), masses.begin() + 1);
    boost::random::piecewise_constant_distribution<double> boosts(knots.begin(), knots.end(),
                                                                  masses.begin() + 1);
    const LinearInterpolator inverse(levels, knots);
    std::mt19937_64 engine(1);
    for (const size_t batch : batches) {
        Doubles out(std::max(batch, usual_batch));
        const auto ours = [&] {
            for (size_t first = 0; first < out.size(); first += batch) {
                require(rnm_marginal_sample(marginal.get(), 1, first, &out[first], batch));
            }
        };
        const auto fill = [&](auto draw) {
            return [&, draw] { std::generate(out.begin(), out.end(), draw); };
        };
        print_times(name + " sample", batch, out.size(),
                    {ours, fill([&] { return standard(engine); }), fill([&] { return boosts(engine); }),
                     fill([&] { return inverse.by_guide(static_cast<double>(engine() >> 11) * 0x1p-53); })});
    }
}

// Another build of the library, with its own copy of a marginal.
class Build {
  public:
    Build(const char *path, const rnm::Surface &surface) : library_(dlopen(path, RTLD_NOW)) {
        const std::vector<uint8_t> bytes = surface.save();
        rnm_surface *copy = nullptr;
        require(find<decltype(rnm_surface_load)>("rnm_surface_load")(bytes.data(), bytes.size(), &copy));
        require(find<decltype(rnm_surface_marginal)>("rnm_surface_marginal")(copy, surface.maturities()[0],
                                                                             &marginal));
    }

    template <class Function> Function *find(const char *name) const {
        void *address = library_ ? dlsym(library_, name) : nullptr;
        if (address == nullptr) {
            throw std::runtime_error(std::string("cannot load ") + name);
        }
        return reinterpret_cast<Function *>(address);
    }

    rnm_marginal *marginal = nullptr;

  private:
    void *library_;
};

static void time_instruction_sets(const std::string &name, const Smile &smile,
                                  const std::vector<std::string> &paths) {
    const rnm::Surface surface = build({smile});
    const rnm::Marginal marginal = surface.marginal(smile.maturity);
    const Doubles prices = draws_of(marginal, usual_batch);
    Doubles out(usual_batch);
    std::vector<Work> cdfs{[&] { marginal.cdf(prices, out); }}, samples{[&] { marginal.sample(1, 0, out); }};
    for (const std::string &path : paths) {
        const Build other(path.c_str(), surface);
        const auto cdf = other.find<decltype(rnm_marginal_cdf)>("rnm_marginal_cdf");
        const auto sample = other.find<decltype(rnm_marginal_sample)>("rnm_marginal_sample");
        cdfs.emplace_back(
            [&, other, cdf] { require(cdf(other.marginal, prices.data(), out.data(), out.size())); });
        samples.emplace_back(
            [&, other, sample] { require(sample(other.marginal, 1, 0, out.data(), out.size())); });
    }
    print_times(name + " cdf", usual_batch, usual_batch, cdfs);
    print_times(name + " sample", usual_batch, usual_batch, samples);
}

int main(int count, char **arguments) try {
    const std::pair<std::string, Smile> smiles[] = {{"index", index_smile()}, {"paper", paper_smiles()[5]}};
    const auto marginal_of = [](const Smile &smile) { return build({smile}).marginal(smile.maturity); };

    print_header("evaluation", {"search", "guide table", "copy"});
    for (const auto &[name, smile] : smiles) {
        time_curves(name, marginal_of(smile), knots_of(smile), true);
    }
    time_curves("interpolated", build(paper_smiles()).marginal(1.05), knots_of(smiles[1].second), false);

    print_header("sampling", {"std::", "Boost", "guide table"});
    for (const auto &[name, smile] : smiles) {
        time_sampling(name, marginal_of(smile), knots_of(smile));
    }

    const std::vector<std::string> paths(arguments + 1, arguments + count);
    std::vector<std::string> names(paths.size());
    std::transform(paths.begin(), paths.end(), names.begin(),
                   [](const std::string &path) { return path.substr(path.rfind('/') + 1); });
    print_header("instruction sets", names);
    for (const auto &[name, smile] : smiles) {
        time_instruction_sets(name, smile, paths);
    }
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return EXIT_FAILURE;
}
