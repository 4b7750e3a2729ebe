// Programs and data as people write them: the dialects, the forms of data, the errors and the limits.
#include "bugs/programs.hpp"

namespace tests {
namespace {

/// The value of the program's node x, which the data fix.
double fixed_node(const std::string& text, const std::string& more = "") {
  return derived(target_of(program(text, more + "\n[report]\nmonitor = ['x']")), {}, "x");
}

TEST_CASE("an array is filled in the order of its own file's form") {
  const std::string model = "model { x <- 10 * y[1, 2] + y[2, 3] }\n";
  CHECK(fixed_node(model + "list(y = structure(.Data = c(1, 2, 3, 4, 5, 6), .Dim = c(2, 3)))") == 26);
  CHECK(fixed_node(
            model +
            "list(y = structure(c(1, 4, 2, 5, 3, 6), dim = 2:3, dimnames = list(NULL, c(\"a)\", \"\", \"c\"))))") ==
        26);
  CHECK(fixed_node(model + "\"y\" <-\nstructure(c(1L, 4, 2, 5, 3, 6), .Dim = as.integer(c(2, 3)))") == 26);
  CHECK(fixed_node(model + "y[,1] y[,3] y[,2]\n1 3 2\nNA 6 5\nEND") == 26);
  CHECK(fixed_node(model + R"({"y": [[1, 2, 3], [null, 5, 6]]})") == 26);
  CHECK(fixed_node(model, "[data]\ny = [[1, 2, 3], [nan, 5, 6]]") == 26);
  CHECK(fixed_node("model { x <- y[2, 1, 3] }\nlist(y = structure(.Data = 1:12, .Dim = c(2, 2, 3)))") == 9);
}

TEST_CASE("a document holds its program, data and starting values, among prose") {
  const std::string model = "Pumps: a title\n\nmodel {\n y ~ dnorm(mu, 1); mu ~ dnorm(0, 1) }\n";
  const Target target = target_of(
      program(model + "Data ( click to open )\nlist(y = 1)\n# Inits for chain 1\nlist(mu = 0.7)\nlist(mu = -2)"));
  CHECK(target.model().start() == Numbers{0.7});
  CHECK(target.model().further_starts() == std::vector<Numbers>{{-2}});
  expect_program_refused(model + "list(y = 1)\nlist(mu = 0.7)", {"line 6", "Data or Inits"});
  expect_program_refused(model + "Data\nlist(y = 1)\nlist(mu = 0.7)", {"line 7", "Data or Inits"});
  expect_words(
      joined(
          target_of(program("Model { y ~ dnorm(mu, 1); mu ~ dnorm(0, 1) } list(mu = 0.7)")).model().notes().warnings),
      {"mu has a prior", "Inits"});
  expect_program_refused(model + "z ~ dnorm(0, 1)", {"line 5"});
}

TEST_CASE("the command takes a program with files of data in any form, and saves a run that can be repeated") {
  const Folder folder;
  const std::string code = folder.write(
      "m.bug",
      "model {\r\n for (i in 1:N) { failures[i] ~ dpois(rate * run.time[i]) }\r\n rate ~ dgamma(a[1, 2], 1) }");
  const std::string data =
      " --data " + folder.write("t.csv", "site,failures,run time\nA,2,10\nB,5,29\n") + " --data " +
      folder.write("n.txt", "list(N = 2, spare = 1, a = structure(.Data = c(9, 3, 9, 9), .Dim = c(2, 2)))") +
      " --inits " + folder.write("i.R", "rate <- 1");
  const Outcome first =
      shell("relmc fit " + code + data + " --output " + folder / "run" + " --report " + folder / "r.html");
  REQUIRE_MESSAGE(first.status == 0, first.err);
  expect_words(first.out + first.err,
               {"row by row", "2 values of failures", "uses these data: site, spare", "gamma(shape = 3"});
  std::filesystem::remove(code);
  expect_mean(fitted(read_analysis(folder / "run/resolved-analysis.toml"))["rate"], 0.25);
}

TEST_CASE("a loop that stops short of the data's last row gets a warning") {
  const auto warnings = [](const std::string& block, const std::string& data) {
    const std::string model = "model { for (i in 1:N) { y[i] ~ dpois(rate * t[i, 1]) }\n rate ~ dgamma(1, 1) }";
    return joined(target_of(program(block + model, "[data]\nN = 2\n" + data)).model().notes().warnings);
  };
  const std::string two_rows = "t = [[1, 0], [2, 0]]\n";
  expect_words(warnings("", "y = [1, 0, 4]\nt = [[1, 0], [2, 0], [3, 0]]"), {"3 rows of t, y", "stops at row 2"});
  expect_words(warnings("data { for (i in 1:N) { y[i] <- 2 * z[i] } }\n", two_rows + "z = [1, 0, 4]"), {"3 rows of z"});
  CHECK(warnings("", two_rows + "y = [1, 0]").empty());
  CHECK(warnings("", two_rows + "y = [1, 0, nan]").empty());  // as a short column of a table is
  const std::string last_unit_failed =
      "model { for (i in 1:3) { t[i] ~ dexp(rate) C(limit[i], ) }\n rate ~ dgamma(1, 1) }\n"
      "list(t = c(2, NA, 1), limit = c(0, 3, 0))";
  CHECK(target_of(program(last_unit_failed)).model().notes().warnings.empty());
}

TEST_CASE("by default, the top of the hierarchy is reported, with the results that nothing uses") {
  const Result result = fitted(example("bugs"), "auto", 400);
  CHECK(result.draws.names() == std::vector<std::string>{"mean.rate", "shape", "next.rate"});
  expect_words(joined(result.remarks), {"Integrated out, as conjugate to the data: rate (6)", "--monitor: rate"});
}

TEST_CASE("where the dialects differ, the text decides, or else the analyst must") {
  const std::string range = "model { x <- sum(y[2:4 - 1]) }\n";
  const std::string y = "[data]\ny = [1, 10, 100]";
  expect_program_refused(range, {"line 1", "dialect"}, y);
  CHECK(fixed_node(range, "dialect = 'winbugs'\n" + y) == 110);
  CHECK(fixed_node(range, "dialect = 'jags'\n" + y) == 111);
  CHECK(fixed_node("model { x <- sum(y[2:4 - 1]^1) }", y) == 111);
  CHECK(fixed_node("model { x <- sum(y[1:3 - 1]) }", y) == 11);
  CHECK(fixed_node(range + "list(y = c(1, 10, 100))") == 110);

  const std::string weights = "model { w[1] ~ dunif(0, 1); w[2] ~ dunif(0, 1); k ~ dcat(w[]) }";
  expect_program_refused(weights + "list(k = 1)", {"dcat", "dialect"});
  CHECK_NEAR(log_likelihood(target_of(program(weights, "dialect = 'openbugs'\n[data]\nk = 1")), {0.2, 0.3}), log(0.2));
  CHECK_NEAR(log_likelihood(target_of(program(weights, "dialect = 'jags'\n[data]\nk = 1")), {0.2, 0.3}), log(0.4));

  const std::string fraction = "model { p ~ dunif(0, 1); y ~ dbin(p, 7.5) }\n";
  expect_mean(fit_program(fraction + "list(y = 2.5)")["p"], 3.5 / 9.5);
  expect_program_refused(fraction, {"whole number"}, "dialect = 'jags'\n[data]\ny = 2.5");
}

TEST_CASE("statements may come in any order, however long the chain") {
  CHECK(fixed_node("model { x <- a[1]; for (i in 1:n) { a[i] <- a[i + 1] + 1 }\n a[n + 1] <- 0; n <- 5000 }") == 5000);
  CHECK(fixed_node("var m[2, 2]; data { k <- length(v) } model { x <- sum(m) for (i in 1:k) m[i, ] = i * v } list(v = "
                   "c(1, 2))") == 9);
}

TEST_CASE("a function of a vector follows the counters that it uses") {
  CHECK(fixed_node("model { x <- sum(a); for (i in 1:3) { for (j in 1:2) { a[i, j] <- sum(v[1:i]) * max(v[1:j]) - "
                   "mean(v) } } } list(v = c(1, 2, 6))") == 21);
  CHECK(fixed_node("model { x <- a[1]; a[4] <- 1; for (i in 1:3) { a[i] <- sum(a[(i + 1):4]) } }") == 4);
}

TEST_CASE("0 times anything is 0") {
  CHECK(fixed_node("model { x <- 1 + y * log(y) } list(y = 0)") == 1);
  CHECK(log_likelihood(target_of(program("model { u ~ dnorm(0, 1); d ~ dloglik(step(u) * log(u)) }")), {-1}) == 0);
}

TEST_CASE("a column times a row is a matrix") {
  const Target target = target_of(program(
      "model { u ~ dnorm(0, 1); m <- a %*% t(b); d ~ dloglik(u * m[2, 3]) } list(a = c(1, 2), b = c(3, 4, 5))"));
  CHECK(log_likelihood(target, {1}) == 10);
}

TEST_CASE("a censored time that the data also give is pointed out, but a failure may have any limit") {
  const auto warnings = [](const std::string& data) {
    return target_of(program("model { r ~ dexp(1); t ~ dexp(r); c ~ dinterval(t, limit) } list(" + data + ")"))
        .model()
        .notes()
        .warnings;
  };
  expect_words(joined(warnings("t = 5, limit = 5, c = 1")), {"above 5", "make it NA"});
  CHECK(warnings("t = 5, limit = 0, c = 0").empty());
}

TEST_CASE("an error gives the place, the node and the values at fault") {
  const std::string loop = "model {\n mu ~ dnorm(0, 1)\n for (i in 1:3) {\n";
  const std::string data = " }\n}\nlist(y = c(1, -2, 3), g = c(1, 4, NA))";
  const auto refused = [&](const std::string& line, const std::vector<std::string>& words) {
    expect_program_refused(loop + line + data, words);
  };
  refused("  y[i] ~ dnorm(y[g[i]], 1)", {"line 4, column 18", "y[2]", "index 4 is out of range", "vector of 3"});
  refused("  y[i + 1] ~ dnorm(mu, 1)", {"i = 3", "index 4 is out of range"});
  refused("  y[i] ~ dnorm(g[i], 1)", {"y[3]", "g[3] is missing"});
  refused("  y[i] ~ dnorm(nu, 1)", {"column 16", "nu is undefined", "\"mu\""});
  refused("  z ~ dnorm(mu, 1)", {"line 4", "z is defined twice", "loop"});
  refused("  y[i] <- mu", {"y[1] is defined twice", "data"});
  refused("  a[i] <- b[i]; b[i] <- a[i] + mu", {"cycle", "a[1], b[1]"});
  refused("  a[i] ~ dnorm(b[i], 1); b[i] ~ dnorm(2 * a[i], 1)", {"cycle", "a[1], b[1]"});
  refused("  y[i] ~ dnorm(mu)", {"dnorm takes 2 arguments (mean, precision), not 1"});
  refused("  y[i] ~ dnorm(exp(mu, 2), 1)", {"exp takes 1 argument, not 2"});
  refused("  y[i] ~ dnrom(mu, 1)", {"no distribution", "\"dnorm\""});
  refused("  y[i] ~ dpois(exp(mu))", {"line 4", "y[2]: it is -2", "between 0 and inf"});
  refused("  y[i] ~ dnorm(mu, y[1] - 2)", {"the precision of dnorm is -1"});
  refused("  y[i] ~ dnorm(y, 1)", {"vector of 3", "index"});
  refused("  y[i] ~ dnorm(cut(mu), 1)", {"line 4", "cut is not supported"});
  refused("  y[i] ~ dunif(mu, mu + 1)", {"y[", "no values of the unknowns"});
  refused("  y[i] \xE2\x88\xBC dnorm(mu, 1)", {"line 4, column 8", "typeset"});
  refused("  k[i] ~ dbin(0.5, 3); z[i] <- y[k[i] + 1]", {"where k[1] is 3", "out of range", "y is a vector of 3"});
  refused("  z[i] ~ dflat()", {"z[1]", "improper"});
  expect_program_refused("model { y ~ dnorm(0, 1) }\nlist(y = system('ls'))",
                         {"line 2", "nothing in a data file is executed"});
  expect_program_refused("model { x <- a[1] }\na[] b[]\n1 2\n3\n5 6 7\nEND", {"line 5", "too few or too many"});
}

TEST_CASE("what is past a limit is refused") {
  expect_program_refused("model { for (i in 1:1.0E9) { x[i] ~ dnorm(0, 1) } }", {"10 million"});
  expect_program_refused("model { for (i in 1:9000) { for (j in 1:9000) { x[i, j] ~ dnorm(0, 1) } } }", {"20 million"});
  expect_program_refused("model { x[100000, 100000] ~ dnorm(0, 1) }", {"10 million nodes"});
  expect_program_refused("model " + std::string(10'000, '{'), {"50 deep"});
  expect_program_refused("model { x <- " + std::string(10'000, '(') + "}", {"1000 deep"});
  expect_program_refused("model { x <- y }\nlist(y = 1:1e9)", {"10 million"});
}

}  // namespace
}  // namespace tests
