#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <relmc/analysis/derived.hpp>
#include <relmc/analysis/forwarding_model.hpp>
#include <relmc/base/located.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/engine/formula.hpp>
#include <relmc/engine/graph/program.hpp>

namespace relmc {
namespace {

/// One spelling for a quantity's name, so that "life( 0.10 )" is life(0.1).
std::string canonical_name(std::string name) {
  std::erase(name, ' ');
  const std::size_t open = name.find('(');
  const std::size_t close = name.find(')');
  const auto number =
      open < close && close != std::string::npos ? parse_number(name.substr(open + 1, close - open - 1)) : std::nullopt;
  return number ? name.replace(open + 1, close - open - 1, exact_text(*number)) : name;
}

bool is_true_or_false(const Expression& formula) {
  return formula.kind == Expression::Kind::call &&
         among({"<", "<=", ">", ">=", "==", "!=", "&&", "||", "!"}, formula.name);
}

/// The formulas as one program. Its inputs are the parameters, followed by the model's own quantities.
struct DerivedFormulas {
  std::vector<Quantity> quantities;
  std::size_t model_quantities;
  Program program;

  DerivedFormulas(const Target& target, const Settings& formulas)
      : model_quantities(target.model().quantities().size()) {
    Graph graph;
    std::vector<std::string> names = target.names();
    for (const Quantity& quantity : target.model().quantities()) names.push_back(quantity.name);
    std::map<std::string, Traced> known;
    for (const std::string& name : names) known[canonical_name(name)] = graph.input();
    const Lookup lookup = [&](const Expression& x) {
      if (x.kind == Expression::Kind::call && x.arguments.size() != 1) return std::optional<Traced>();
      const auto found =
          known.find(canonical_name(x.kind == Expression::Kind::name ? x.name : x.text(Syntax::formula)));
      return found == known.end() ? std::nullopt : std::optional(found->second);
    };
    std::vector<Traced> outputs;
    for (const auto& [name, setting] : formulas) {
      if (name.empty() || known.contains(canonical_name(name)))
        setting.refuse("there is a quantity of that name already. Choose another.");
      const std::string text = setting.is<double>() ? exact_text(setting.number()) : setting.text();
      located(setting.location(), "the formula for " + printable(name), [&, &label = name] {
        const Expression formula = parse_expression(text, Syntax::formula);
        outputs.push_back(evaluate_formula(formula, lookup, names));
        quantities.push_back({label, is_true_or_false(formula) ? Quantity::Kind::event : Quantity::Kind::general});
      });
      known[canonical_name(name)] = outputs.back();
      names.push_back(name);
    }
    program = Program(graph, outputs);
  }
};

class WithFormulas final : public ForwardingModel {
 public:
  WithFormulas(ModelPointer model, std::shared_ptr<const DerivedFormulas> formulas)
      : ForwardingModel(std::move(model)), formulas_(std::move(formulas)) {}

  [[nodiscard]] std::vector<Quantity> quantities() const override {
    std::vector<Quantity> all = inner().quantities();
    all.insert(all.end(), formulas_->quantities.begin(), formulas_->quantities.end());
    return all;
  }

  void derive(Point<Pack> at, Random<Pack>& random, Output<Pack>& out) const override {
    thread_local std::vector<Pack> inputs;
    thread_local Workspace workspace;
    inputs.resize(at.size() + formulas_->model_quantities);
    std::ranges::transform(at.values(), inputs.begin(), &Value<Pack>::value);
    Output<Pack> own(std::span<Pack>(inputs).subspan(at.size()));
    inner().derive(at, random, own);
    if (own.size() != formulas_->model_quantities)
      throw InputError(fmt::format("the model declares {} quantities, but its derive gave {}.",
                                   formulas_->model_quantities, own.size()));
    for (const Pack& x : std::span(inputs).subspan(at.size())) out.add(x);
    formulas_->program.evaluate(inputs, out.claim(formulas_->quantities.size()), workspace);
  }

  /// What the analyst has asked for by name is stated, and kept.
  [[nodiscard]] Notes notes() const override {
    Notes notes = inner().notes();
    for (const Quantity& quantity : formulas_->quantities) {
      notes.headlines.push_back({quantity.name});
      if (!notes.monitor.empty()) notes.monitor.push_back(quantity.name);
    }
    return notes;
  }

  [[nodiscard]] ModelPointer simulate(Point<double> at, Random<double>& random) const override {
    ModelPointer made = inner().simulate(at, random);
    return made ? std::make_shared<WithFormulas>(std::move(made), formulas_) : nullptr;
  }

 private:
  std::shared_ptr<const DerivedFormulas> formulas_;
};

}  // namespace

Target with_derived(const Target& target, const Settings& formulas) {
  if (formulas.empty()) return target;
  return target.with_model(
      std::make_shared<WithFormulas>(target.model_pointer(), std::make_shared<DerivedFormulas>(target, formulas)));
}

}  // namespace relmc
