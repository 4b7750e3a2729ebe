// The benchmarks' command line.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/version.hpp>
#include <relmc/report/document.hpp>

#include "harness.hpp"

namespace bench {
namespace {

constexpr const char* usage =
    R"(Usage: bench/run [SECTION...] [--json FILE] [--brief] [--data FILE] [--plugin LIB] [ANALYSIS.toml...]
Sections: samplers, lanes, threads, busy, plugin, scaling, weak, hierarchies, gradients, growth, plans, modes,
diagnostics, censoring. The default is all of them, or with analysis files the first three, which then run on those
files in place of the usual workloads. --data replaces the simulated data of the hierarchies, whose form --print-data
shows.
)";

struct Section {
  std::string name;
  Table (*measure)(const Config&);
};

std::vector<Workload> usual_workloads() {
  std::vector<Workload> workloads;
  for (const std::string name : {"launch", "weibull", "series", "regression"})
    workloads.push_back({name, relmc::read_analysis(RELMC_SOURCE_DIR "/bench/workloads/" + name + ".toml")});
  return workloads;
}

/// Prints it, adds it to the JSON, and says whether every row counted.
bool publish(const Table& table, nlohmann::ordered_json& json) {
  relmc::TextTable text{{""}};
  text.header.insert(text.header.end(), table.columns.begin(), table.columns.end());
  for (const auto& [name, values] : table.rows) {
    text.rows.push_back({name});
    for (std::size_t k = 0; k < table.columns.size(); ++k) {
      const double value = k < values.size() ? values[k] : relmc::not_a_number;
      text.rows.back().push_back(relmc::number_text(value, 3));
      json[name][table.columns[k]] = value;
    }
  }
  std::cout << relmc::text_of({"", {relmc::Heading{table.title}, text}}) << std::endl;
  return std::ranges::none_of(table.rows, [](const Table::Row& row) { return row.values.empty(); });
}

int run(const std::vector<std::string>& words) {
  const std::vector<Section> all{
      {"samplers", samplers},       {"lanes", lanes},        {"threads", threads}, {"busy", busy},
      {"plugin", plugin},           {"scaling", scaling},    {"weak", weak_spots}, {"hierarchies", hierarchies},
      {"gradients", gradients},     {"growth", growth},      {"plans", plans},     {"modes", modes},
      {"diagnostics", diagnostics}, {"censoring", censoring}};
  std::vector<Section> chosen;
  std::vector<std::string> files;
  std::string json_file;
  relmc::Registry registry;
  Config config;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto section = std::ranges::find(all, words[i], &Section::name);
    if (section != all.end()) {
      chosen.push_back(*section);
    } else if (words[i] == "--brief") {
      config.brief = true;
    } else if (words[i] == "--json" && i + 1 < words.size()) {
      json_file = words[++i];
    } else if (words[i] == "--data" && i + 1 < words.size()) {
      config.data_file = words[++i];
    } else if (words[i] == "--print-data") {
      std::cout << hierarchy_data() << std::endl;
      return 0;
    } else if (words[i] == "--plugin" && i + 1 < words.size()) {
      registry.load_plugin(words[++i]);
    } else if (words[i].ends_with(".toml")) {
      files.push_back(words[i]);
    } else {
      std::cerr << usage;
      return 2;
    }
  }
  for (const std::string& file : files)
    config.workloads.push_back({std::filesystem::path(file).stem().string(), relmc::read_analysis(file, registry)});
  if (files.empty()) config.workloads = usual_workloads();
  if (chosen.empty()) chosen.assign(all.begin(), files.empty() ? all.end() : all.begin() + 3);

  std::cout << "relmc " << relmc::version() << " (" << relmc::instruction_set() << ")\n" << std::endl;
  nlohmann::ordered_json json{{"version", relmc::version()}, {"instruction_set", relmc::instruction_set()}};
  bool complete = true;
  for (const Section& section : chosen) complete = publish(section.measure(config), json[section.name]) && complete;
  if (!json_file.empty() && !(std::ofstream(json_file) << json.dump(2) << std::endl))
    throw std::runtime_error("cannot write " + json_file);
  return complete ? 0 : 1;
}

}  // namespace
}  // namespace bench

int main(int count, char** words) {
  try {
    return bench::run({words + 1, words + count});
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
  }
}
