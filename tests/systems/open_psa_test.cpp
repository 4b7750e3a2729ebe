#include "systems/trees.hpp"

namespace tests {
namespace {

double value_of_event(const std::string& expression, const std::string& parameters = "") {
  return of_xml(fault_tree(gate("top", "or", {"a"}) + basic("a", expression) + parameters)).failure_probability;
}

std::string with_unit(const std::string& name, const std::string& unit, const std::string& value) {
  return element("define-parameter", value, fmt::format("name='{}' unit='{}'", name, unit));
}

TEST_CASE("an Open-PSA tree gives its probability, and its deviates are priors") {
  const std::string file = source("tests/data/tree.xml").string();
  const double p1 = -std::expm1(-1e-5 * 8760);
  const double p2 = -std::expm1(-1e-5 * 100);
  const double voting = 0.002 * 0.1 + 0.002 * 0.4 + 0.1 * 0.4 - 2 * 0.002 * 0.1 * 0.4;
  CHECK_NEAR(system_analysis({.settings = {{"structure", file}}}).failure_probability,
             1 - (1 - p1 - p2 + 2 * p1 * p2) * (1 - voting), 1e-12);
  const auto survival = [](double t) { return std::pow(1 + 5e-6 * t, -2); };  // of exp(-lambda t), averaged over lambda
  const double pumps_work = 1 - survival(8760) - survival(100) + 2 * survival(8860);
  const Result result = fitted_xml(read(file));
  expect_mean(result["reliability[system]"], pumps_work * (1 - voting));
  CHECK(std::ranges::none_of(result.target->priors(), &AssignedPrior::is_default));
}

TEST_CASE("every kind of gate") {
  const auto of = [](const std::string& kind, const std::vector<std::string>& inputs, const std::string& limits = "") {
    return of_xml(fault_tree(named("define-gate", "top", element(kind, events(inputs), limits)) + basic("a", 0.1) +
                             basic("b", 0.2) + basic("c", 0.4)))
        .failure_probability;
  };
  CHECK_NEAR(of("nand", {"a", "b"}), 0.98);
  CHECK_NEAR(of("nor", {"a", "b"}), 0.72);
  CHECK_NEAR(of("iff", {"a", "b"}), 0.74);
  CHECK_NEAR(of("imply", {"a", "b"}), 0.92);
  CHECK_NEAR(of("cardinality", {"a", "b", "c"}, "min='1' max='2'"), 1 - 0.9 * 0.8 * 0.6 - 0.008);
  CHECK_NEAR(of("cardinality", {"a", "b", "c"}, "min='0' max='0'"), 0.9 * 0.8 * 0.6);
  CHECK(of("cardinality", {"a", "b"}, "min='0' max='2'") == 1);
}

TEST_CASE("arithmetic, Boolean and conditional expressions") {
  CHECK_NEAR(value_of_event(element("sub", floats({1, 0.25, -0.125}))), 0.875);
  CHECK_NEAR(value_of_event(element("div", floats({1}) + element("add", floats({1, 3})) + floats({2}))), 0.125);
  CHECK_NEAR(value_of_event(element("pow", element("neg", floats({0.5})) + floats({2}))), 0.25);
  CHECK_NEAR(value_of_event(element("mean", floats({0.1, 0.2, 0.6}))), 0.3);
  CHECK_NEAR(value_of_event(element("div", element("acos", floats({0})) + "<pi/>")), 0.5);
  CHECK_NEAR(value_of_event(element("mul", element("ceil", floats({1.2})) + element("mod", floats({7, 4})) +
                                               element("min", floats({0.3, 0.1, 0.2})))),
             0.6);
  const auto by_stress = [](double stress) {
    const auto when = [](const char* test, double level, double value) {
      return element("case", element(test, named("parameter", "stress-level") + floats({level})) + floats({value}));
    };
    return value_of_event(element("switch", when("eq", 1, 0.1) + when("leq", 2, 0.2) + floats({0.3})),
                          named("define-parameter", "stress-level", floats({stress})));
  };
  CHECK(Numbers{by_stress(1), by_stress(2), by_stress(3)} == Numbers{0.1, 0.2, 0.3});
  CHECK(value_of_event(element("ite", element("not", element("or", floats({0, 0}))) + floats({0.1, 0.2}))) == 0.1);
  expect_error([] { value_of_event(element("add", floats({0.6, 0.6}))); }, {"line", "1.2", "from 0 to 1"});
  expect_error([] { value_of_event(element("sqrt", floats({-1}))); }, {"nan"});
  expect_error([] { value_of_event(element("pow", floats({1}))); }, {"<pow>", "1 arguments"});
}

TEST_CASE("the built-in laws") {
  CHECK_NEAR(value_of_event(element("GLM", floats({0.01, 0.002, 0.05, 30}))),
             0.002 / 0.052 - (0.002 / 0.052 - 0.01) * std::exp(-0.052 * 30));
  CHECK_NEAR(value_of_event(element("GLM", floats({0, 1e-15, 0, 1}))), 1e-15);
  CHECK_NEAR(value_of_event(element("Weibull", floats({900, 1.5, 100, 500}))), -std::expm1(-8.0 / 27));
  CHECK(value_of_event(element("Weibull", floats({900, 1.5, 100, 50}))) == 0);
  const auto tested = [](const Numbers& arguments) {
    return value_of_event(element("periodic-test", floats(arguments)));
  };
  CHECK_NEAR(tested({1e-3, 720, 300, 200}), -std::expm1(-0.2));
  CHECK_NEAR(tested({1e-3, 720, 300, 8000}), -std::expm1(-0.5));
  CHECK_NEAR(tested({1e-3, 720, 300, 1020}), -std::expm1(-0.72));
  CHECK_NEAR(tested({1e-3, 1e9, 720, 300, 8000}), -std::expm1(-0.5), 1e-8);
  // From SCRAM 0.16.2, which prints six digits.
  CHECK_NEAR(tested({1e-3, 0.02, 720, 300, 8000}), 0.377518, 3e-6);
  CHECK_NEAR(tested({1e-3, 1e-3, 720, 300, 8000}), 0.573681, 3e-6);
  CHECK_NEAR(tested({1e-3, 4e-3, 0.02, 720, 300, 0.01, 20, 1, 0.9, 0.05, 8000}), 0.416655, 3e-6);
  CHECK_NEAR(tested({1e-3, 4e-3, 0.02, 720, 300, 0.01, 20, 0, 0.9, 0.05, 7510}), 1, 3e-6);
  expect_error([&] { tested({1e-3, 0, 300, 200}); }, {"period must be above 0"});
  expect_error([] { value_of_event(element("exponential", floats({-1, 2}))); }, {"rate", "0 or more"});
}

TEST_CASE("a deviate's point value is its stated mean, and a fit draws from it") {
  const std::string histogram =
      element("histogram", floats({0}) + element("bin", floats({0.1, 3})) + element("bin", floats({0.5, 1})));
  CHECK_NEAR(value_of_event(element("lognormal-deviate", floats({0.25, 10, 0.9}))), 0.25);
  CHECK_NEAR(value_of_event(element("normal-deviate", floats({0.1, 0.1}))), 0.1);
  CHECK_NEAR(value_of_event(histogram), 0.1125);
  const Result binned = fitted_xml(fault_tree(gate("top", "or", {"a"}) + basic("a", histogram)));
  const double sd = std::sqrt(0.75 * 0.01 / 3 + 0.25 * (0.125 - 0.001) / 1.2 - 0.1125 * 0.1125);
  expect(binned.draws["failure_probability[system]"], {0.1125, sd, 0.1 / 30, 0.1 / 15, 0.1 / 1.5, 0.42, 0.46});
  // A lognormal whose own mean is uncertain: E[x^2] = E[mean^2] exp(sigma^2).
  const std::string nested =
      element("lognormal-deviate", element("uniform-deviate", floats({0, 0.003})) + floats({2, 0.95}));
  CHECK_NEAR(value_of_event(nested), 0.0015);
  const Result squared =
      fitted_xml(fault_tree(gate("top", "and", {"a", "b"}) + basic("a", named("parameter", "q")) +
                            basic("b", named("parameter", "q")) + named("define-parameter", "q", nested)));
  expect_mean(squared["failure_probability[system]"], 3e-6 * std::exp(square(std::log(2) / 1.6448536269514722)));
}

TEST_CASE("a parameter that holds a deviate has one value in a draw") {
  const std::string law = element("exponential", element("gamma-deviate", floats({0.5, 0.01})) + floats({24}));
  const Result result =
      fitted_xml(fault_tree(gate("top", "and", {"a", "b"}) + basic("a", named("parameter", "q")) +
                            basic("b", named("parameter", "q")) + named("define-parameter", "q", law)));
  expect_mean(result["failure_probability[system]"], 1 - 2 / std::sqrt(1.24) + 1 / std::sqrt(1.48));
}

TEST_CASE("units are converted, or refused where a bare number makes them ambiguous") {
  const auto law = [](const std::string& time) { return element("exponential", named("parameter", "l") + time); };
  const std::string yearly = with_unit("l", "years-1", floats({0.1}));
  for (const char* time : {"<system-mission-time/>", "<system-mission-time unit='years'/>"})
    CHECK_NEAR(value_of_event(law(time), yearly), -std::expm1(-0.1));
  CHECK_NEAR(value_of_event(law(named("parameter", "t")),
                            with_unit("l", "fit", floats({500})) + with_unit("t", "years", floats({2}))),
             -std::expm1(-500e-9 * 2 * 8760));
  CHECK_NEAR(value_of_event(law(floats({24})), with_unit("l", "hours-1", floats({0.01}))), -std::expm1(-0.24));
  const std::string doubled = with_unit("l", "years-1", element("mul", floats({2}) + named("parameter", "k")));
  CHECK_NEAR(value_of_event(law("<system-mission-time/>"), doubled + with_unit("k", "years-1", floats({0.1}))),
             -std::expm1(-0.2));
  expect_error([&] { value_of_event(law(floats({2})), yearly); }, {"units", "do not match"});
  expect_error([&] { value_of_event(element("mul", named("parameter", "l") + floats({2})), yearly); }, {"units"});
  expect_error([&] { value_of_event("<parameter name='l' unit='fit'/>", yearly); }, {"fit", "years-1"});
}

TEST_CASE("any name will do, and private names are found by their paths") {
  CHECK_NEAR(value_of_event(element("exponential", floats({0.001}) + named("parameter", "mission_time")),
                            named("define-parameter", "mission_time", floats({100}))),
             -std::expm1(-0.1));
  CHECK_NEAR(of_xml(fault_tree(gate("top", "and", {"system", "true", "h"}) + gate("system", "or", {"inf", "a-b"}) +
                               basic("inf", 0.1) + basic("a-b", 0.2) + basic("true", 0.5) +
                               named("define-house-event", "h", "<constant value=' true '/>")))
                 .failure_probability,
             0.14);
  const auto train = [](const std::string& name, double pump) {
    return element("define-component", gate("fails", "or", {"pump", "power"}) + basic("pump", pump),
                   "role='private' name='" + name + "'");
  };
  const SystemAnalysis trains = of_xml(fault_tree(gate("top", "and", {"A.fails", "FT.B.fails"}) + train("A", 0.1) +
                                                  train("B", 0.3) + basic("power", 0.01)));
  CHECK_NEAR(trains.failure_probability, 0.01 + 0.99 * 0.03);
  CHECK(trains.cut_sets.listed.front().events == std::vector<std::string>{"FT.A.pump", "FT.B.pump"});
  const std::string dotted = named("define-fault-tree", ".cooling", gate("top", "or", {"a", "b"}));
  CHECK(of_xml(element("opsa-mef", dotted)).cut_sets.counts_by_order == Numbers{0, 2});
}

TEST_CASE("undeclared events have cut sets, and several tops are each reported") {
  const SystemAnalysis bare = of_xml(fault_tree(gate("top", "or", {"a", "g"}) + gate("g", "and", {"b", "c"})));
  CHECK(bare.cut_sets.counts_by_order == Numbers{0, 1, 1});
  CHECK(std::isnan(bare.failure_probability));
  const std::string two = fault_tree(gate("x", "or", {"a", "b"}) + gate("y", "and", {"b", "c"}) + basic("a", 0.1) +
                                     basic("b", element("beta-deviate", floats({1, 4}))) + basic("c", 0.5));
  const SystemAnalysis both = of_xml(two);
  REQUIRE(names_of(both.tops) == std::vector<std::string>{"x", "y"});
  CHECK_NEAR(both.tops[0].failure_probability, 0.28);
  CHECK_NEAR(both.tops[1].failure_probability, 0.1);
  CHECK(both.tops[1].events.size() == 2);
  CHECK_NEAR(of_xml(two, "y").failure_probability, 0.1);
  expect_drawn_mean(fitted_xml(two), "failure_probability[y]", 0.1);
  expect_error([&] { of_xml(two, "z"); }, {"\"z\"", "x, y"});
}

TEST_CASE("a model can span files, and includes only those of its own folder") {
  const Folder folder;
  std::filesystem::create_directories(folder / "model/data");
  const std::string data = "<opsa-mef>" + element("model-data", basic("a", 0.1) + basic("b", 0.2)) + "</opsa-mef>";
  const auto with = [&](const std::string& rest, std::vector<std::string> files = {}) {
    files.push_back(folder.write("model/tree.xml", fault_tree(gate("top", "or", {"a", "b"}), rest)));
    return system_analysis({.settings = {{"structure", files}}}).failure_probability;
  };
  const auto include = [](const std::string& href) {
    return "<xi:include href='" + href + "' xpointer='xpointer(/opsa-mef/*)'/>";
  };
  folder.write("model/data/my values.xml", data);
  folder.write("model/data/all.xml", "<opsa-mef><include file='my values.xml'/></opsa-mef>");
  CHECK_NEAR(with("", {folder.write("outside.xml", data)}), 0.28);
  CHECK_NEAR(with(include("data/my%20values.xml")), 0.28);
  CHECK_NEAR(with(include("data/all.xml")), 0.28);
  std::filesystem::create_symlink(folder / "outside.xml", folder / "model/link.xml");
  for (const std::string& href : {std::string("../outside.xml"), folder / "outside.xml", std::string("link.xml"),
                                  "file://" + folder / "outside.xml"})
    expect_error([&] { with(include(href)); }, {"not in the model's folder"});
  expect_error([&] { with(include("tree.xml")); }, {"cycle"});
  expect_error([&] { with(include("none.xml")); }, {"no file"});
  expect_error([&] { with(include("data/all.xml"), {folder / "outside.xml"}); }, {"my values.xml", "defined twice"});
}

TEST_CASE("what cannot be read is refused by name, but only where the result depends on it") {
  const std::string body = gate("top", "or", {"a", "b"}) + basic("a", 0.1) + basic("b", 0.2);
  const auto substitution = [](const std::string& event) {
    return named("define-substitution", "s",
                 element("hypothesis", named("basic-event", event)) + "<target><constant value='false'/></target>");
  };
  const std::string alignment = named("define-alignment", "phases", "<define-phase name='p' time-fraction='1'/>");
  const std::string foreign = named("extern-function", "f");
  CHECK_NEAR(of_xml(fault_tree(body + basic("c", foreign) + substitution("c"), alignment)).failure_probability, 0.28);
  expect_error([&] { of_xml(fault_tree(body + substitution("a"))); }, {"<define-substitution>"});
  expect_error([&] { value_of_event(foreign); }, {"<extern-function>"});
  expect_error([&] { value_of_event(element("exponential", floats({1e-4}) + "<system-mission-time/>"), alignment); },
               {"<define-alignment>"});
  expect_error([&] { of_xml(fault_tree(named("define-gate", "top", named("gate", "pump")))); },
               {"\"pump\" is undefined"});
  expect_error([&] { of_xml(fault_tree(body + gate("x", "or", {"y"}) + gate("y", "or", {"x"}))); }, {"cycle: x, y"});
  expect_error(
      [&] { value_of_event(named("parameter", "p"), named("define-parameter", "p", named("parameter", "p"))); },
      {"cycle"});
  expect_error([&] { of_xml("<!DOCTYPE x [<!ENTITY e 'text'>]>" + fault_tree(body)); }, {"entities"});
  expect_error([&] { of_xml("<opsa-mef>"); }, {"well-formed"});
  expect_error([&] { value_of_event("<bool value='yes'/>"); }, {"true or false"});
}

}  // namespace
}  // namespace tests
