// Fits one analysis on one core, and prints its JSON with the CPU seconds from reading the file to the last draw.
// So building the model and warm-up count, and the diagnostics do not, however busy the machine is.
#include <ctime>
#include <iostream>
#include <relmc/relmc.hpp>

namespace {

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// Reads the clock once another sampler has made so many steps after warm-up.
class Timed final : public relmc::Sampler {
 public:
  Timed(std::unique_ptr<Sampler> sampler, std::size_t steps, double& end)
      : sampler_(std::move(sampler)), left_(steps), end_(end) {}

  void step(relmc::State<relmc::Pack>& state) const override {
    sampler_->step(state);
    if (!state.ledger.warming_up && --left_ == 0) end_ = cpu_seconds();
  }
  void adapt(const relmc::Window& window) override { sampler_->adapt(window); }

 private:
  std::unique_ptr<Sampler> sampler_;
  mutable std::size_t left_;
  double& end_;
};

void fit(const char* file, std::uint64_t seed, std::size_t draws) {
  const double start = cpu_seconds();
  double end = 0;
  relmc::Analysis analysis = relmc::read_analysis(file);
  relmc::Options& options = analysis.options;
  const std::size_t iterations = (draws + options.chains - 1) / options.chains;
  const std::size_t steps = iterations * ((options.chains + relmc::lane_count - 1) / relmc::lane_count);
  options.seed = seed;
  options.threads = options.thin = 1;
  options.draws = draws;
  options.method.make = [&, make = options.method.make](const relmc::Setup& setup) {
    return std::make_unique<Timed>(make(setup), steps, end);
  };
  const relmc::Result result = relmc::run(analysis);
  if (end == 0) end = cpu_seconds();  // a closed form took the sampler's place, so the diagnostics count too
  std::cout << R"({"cpu_seconds": )" << end - start << R"(, "instruction_set": ")" << relmc::instruction_set()
            << R"(", "fit": )" << relmc::to_json(result) << "}\n";
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count != 4) throw std::invalid_argument("usage: relmc_timed_fit ANALYSIS.toml SEED DRAWS");
    fit(words[1], std::stoull(words[2]), std::stoull(words[3]));
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
  }
}
