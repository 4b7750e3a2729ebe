#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <relmc/base/buffer.hpp>
#include <relmc/base/error.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/run/draws.hpp>

namespace relmc {

void Draws::Free::operator()(double* memory) const { std::free(memory); }

Draws::Draws(std::vector<std::string> names, std::size_t chains) : names_(std::move(names)), chains_(chains) {
  for (std::size_t i = 0; i < names_.size(); ++i) {
    if (!index_.emplace(names_[i], i).second) {
      throw InputError(fmt::format("two quantities are both named {}. Remove or rename one.", in_quotes(names_[i])));
    }
  }
}

std::optional<std::size_t> Draws::find(const std::string& name) const {
  const auto entry = index_.find(name);
  return entry == index_.end() ? std::nullopt : std::optional(entry->second);
}

std::size_t Draws::index_of(const std::string& name) const {
  if (const std::optional<std::size_t> index = find(name)) return *index;
  throw InputError(fmt::format("there is no quantity {}. {}", in_quotes(name), suggestion(name, names_)));
}

void Draws::resize(std::size_t iterations) {
  const double bytes = static_cast<double>(iterations) * static_cast<double>(chains_ * names_.size() * sizeof(double));
  if (bytes > static_cast<double>(max_draw_bytes)) {
    throw InputError(
        fmt::format("{} draws of {} quantities would take {:.1f} GiB, and the limit is {} GiB. Ask for fewer draws, "
                    "or name the quantities to keep with --monitor.",
                    iterations * chains_, names_.size(), bytes / (1U << 30U), max_draw_bytes >> 30U));
  }
  if (iterations * chains_ > stride_) {
    const std::size_t stride = ((iterations * chains_ + 7) / 8 | 1U) * 8;  // an odd number of cache lines
    std::unique_ptr<double, Free> larger(static_cast<double*>(allocate_bulk(stride * names_.size() * sizeof(double))));
    for (std::size_t q = 0; q < names_.size(); ++q) std::ranges::copy((*this)[q].values, larger.get() + q * stride);
    values_ = std::move(larger);
    stride_ = stride;
  }
  iterations_ = iterations;
}

void Draws::thin(std::size_t step) {
  if (step == 1 || iterations_ == 0) return;
  const std::size_t first = (iterations_ - 1) % step;
  iterations_ = (iterations_ - 1) / step + 1;
  for (std::size_t q = 0; q < names_.size(); ++q) {
    for (std::size_t i = first == 0 ? 1 : 0; i < iterations_; ++i)
      std::copy_n(row(q, first + i * step), chains_, row(q, i));
  }
}

}  // namespace relmc
