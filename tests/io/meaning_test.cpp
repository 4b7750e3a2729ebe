// What columns and rows mean. All the data are made up. Each remedy that a message offers is also tried.
#include <relmc/analysis/run.hpp>

#include "io/tables.hpp"

namespace tests {
namespace {

const std::string three_and_one = "1x120F 1x340F 1x560F 1x900S ";

std::string with_status(const std::string& name, const std::string& failed, const std::string& running) {
  return fmt::format("hours,{0}\n120,{1}\n340,{1}\n560,{1}\n900,{2}\n", name, failed, running);
}

TEST_CASE("a column of status words is used whatever its name, or warned of by name") {
  for (const auto& [failed, running] :
       {std::pair{"F", "C"}, {"Failed", "Censored"}, {"exact", "Right-censored"}, {"Failure", "Survived"}}) {
    const std::string table = with_status("category", failed, running);
    CHECK(guessed(table).rows == three_and_one);
    CHECK(contains(guessed(table).remarks, R"(status = "category")"));
    CHECK(guessed(table).warnings.empty());
    CHECK(contains(reading_of(table, "time = 'hours'").warnings, R"(put status = "category")"));
    CHECK(rows_from(table, "time = 'hours'\nstatus = 'category'") == three_and_one);
    CHECK(reading_of(table, "time = 'hours'\nignore = ['Category']").warnings.empty());
    CHECK(guessed(table, "ignore = 'category'").rows == "1x120F 1x340F 1x560F 1x900F ");
  }
  expect_error([] { guessed(with_status("x", "F", "S"), "ignore = 'y'"); }, {"no such column"});
  expect_error([] { guessed(with_status("x", "F", "S"), "status = 'x'\nignore = 'x'"); }, {"also given"});
}

TEST_CASE("a column that may or may not be a status is warned of, and not used") {
  for (const std::string& table : {with_status("d", "1", "0"), with_status("broke", "yes", "no"),
                                   with_status("side", "Left", "Right"), with_status("cens code", "2", "1")}) {
    CHECK_MESSAGE(guessed(table).rows == "1x120F 1x340F 1x560F 1x900F ", table);
    CHECK_MESSAGE(contains(guessed(table).warnings, "could be a status"), table);
  }
  for (const std::string& table : {with_status("lot", "A", "B"), with_status("lot", "1", "2"),
                                   with_status("note", "F", "F"), with_status("type", "B6", "B7")})
    CHECK_MESSAGE(guessed(table).warnings.empty(), table);
  CHECK(contains(guessed(with_status("lot", "1", "2"), "failure_code = 1").warnings, "no column is used"));
  CHECK(guessed("hours,event,type,side,spare\n120,Failed,B6,Left,1\n900,Censored,B7,Right,0\n").warnings.empty());
  CHECK(contains(reading_of(with_status("state", "F", "S"), "value = 'hours'", false, "normal").warnings,
                 "taken as exact"));
}

TEST_CASE("modes and empty cells can mark the units still running") {
  const std::string modes = "hours,{}\n120,Left\n340,C\n560,Wear\n900,Suspended\n";
  const auto named = [&](const char* name) { return fmt::format(fmt::runtime(modes), name); };
  CHECK(guessed(named("mode")).rows == three_and_one);
  CHECK(contains(guessed(named("finding")).warnings, R"(suspension_code = "Suspended")"));
  expect_error([&] { guessed(named("event")); }, {"\"Wear\"", "suspension_code"});
  CHECK(guessed(named("event"), "suspension_code = 'Suspended'").rows == three_and_one);
  CHECK(contains(guessed(named("event"), "suspension_code = 'Suspnded'").warnings, "spelling"));
  expect_error([] { guessed(with_status("x", "F", "")); }, {"line 5", R"(suspension_code = "")"});
  CHECK(guessed(with_status("x", "F", ""), "suspension_code = ''").rows == three_and_one);
  CHECK(guessed(with_status("x", "", "Suspended"), "failure_code = ''").rows == three_and_one);
  CHECK(guessed(with_status("x", "F", ""), "drop_missing = true").rows == "1x120F 1x340F 1x560F ");
  CHECK(contains(guessed(with_status("cause", "Wear", "")).warnings, R"(suspension_code = "")"));
  CHECK(guessed(with_status("cause", "Wear", ""), "status = 'cause'\nsuspension_code = ''").rows == three_and_one);
}

TEST_CASE("a forgotten count or exposure is warned of") {
  const auto table = [](const char* name) {
    return fmt::format("hours,status,{}\n120,F,1\n340,F,2\n560,F,1\n900,S,40\n", name);
  };
  for (const char* name : {"Qty", "counts", "Number of units", "k"}) {
    CHECK_MESSAGE(contains(reading_of(table(name), "time = 'hours'").warnings, fmt::format(R"(count = "{}")", name)),
                  name);
  }
  CHECK(guessed(table("counts")).rows == "1x120F 2x340F 1x560F 40x900S ");
  CHECK(guessed("number,hours,celsius\n1,120,80\n2,340,80\n3,560,100\n").warnings.empty());
  CHECK(contains(reading_of("failures,hours\n3,100\n", "", false, "poisson").warnings, R"(exposure = "hours")"));
  CHECK(contains(guessed("hours,truntime,truntype\n120,100,Left\n340,100,Left\n").warnings, "truncation"));
  CHECK(!contains(guessed("hours,trunccode,trunctime\n120,1,0\n340,3,100\n").warnings, R"(entry = "trunccode")"));
}

TEST_CASE("a grouped table's counts are warned of whatever their name, and so are mixed units") {
  CHECK(contains(guessed("hours,status,q\n100,F,2\n200,F,5\n300,F,7\n500,S,465\n").warnings, R"(count = "q")"));
  CHECK(contains(guessed("hours,status,No. of pumps\n100,F,2\n200,F,5\n500,S,4\n").warnings, "count = "));
  CHECK(guessed("hours,status,bar\n100,F,20\n200,F,50\n300,F,70\n500,S,100\n").warnings.empty());
  CHECK(contains(guessed("time,per\n100,hours\n20,days\n").warnings, "different units"));
  CHECK(guessed("time,per\n100,hours\n20,hrs\n").warnings.empty());
}

TEST_CASE("units still running may be marked by a tick, a reason or a plus") {
  const std::string ticked = with_status("Still running", "", "x");
  CHECK(contains(guessed(ticked).warnings, R"(failure_code = "")"));
  CHECK(guessed(ticked, "status = 'Still running'\nfailure_code = ''").rows == three_and_one);
  for (const char* running : {"still in service", "OK"})
    CHECK(contains(guessed(with_status("Removal reason", "bearing", running)).warnings, "suspension_code"));
  expect_error([] { guessed("hours\n120\n900+\n"); }, {"censored", "status"});
}

TEST_CASE("a status may say left, right, interval or exact") {
  const std::string right = "1x3F 1x7I 1x10S ";
  const auto sorted = [](const std::string& rows) { return rows == "1x7I 1x3F 1x10S "; };
  const std::string table = "hours,status\n10,Right\n14,Left\n3,exact\n";
  CHECK(sorted(guessed(table).rows));
  CHECK(sorted(guessed(table, "failure_code = 'Left'").rows));
  CHECK(sorted(guessed("hours,cens\n10,right\n14,left\n3,none\n", "status = 'cens'").rows));
  CHECK(sorted(guessed("hours,status\n10,0\n14,2\n3,1\n", "failure_code = 1\nleft_code = 2").rows));
  CHECK(guessed("time,upper,status\n3,,F\n6,8,Interval\n10,,S\n").rows == right);
  expect_error([] { guessed("hours,status\n6,Interval\n"); }, {"line 2", "upper"});
  expect_error([] { guessed("hours,status\n10,0\n14,2\n3,1\n", "failure_code = 1"); }, {"left_code"});
  expect_error([&] { reading_of(table, "time = 'hours'", false, "repairable"); }, {"line 3"});
}

TEST_CASE("a status beside bounds must agree with them") {
  const std::string right = "4x0.5I 5x1.5I 89x3S ";
  CHECK(guessed("Years Lower,Years Upper,Status,Count\n0,1,Left,4\n1,2,Interval,5\n3,,Right,89\n").rows == right);
  CHECK(guessed("hoursl,hoursu,event,count\n1,1,L-censored,4\n1,2,interval,5\n3,3,Censored,89\n").rows == right);
  CHECK(guessed("lower,upper,status,count\n0,1,1,4\n1,2,1,5\n3,,0,89\n").rows == right);
  const std::string coded = "lower,upper,event,count\n1,1,2,4\n1,2,3,5\n3,3,0,89\n";
  expect_error([&] { guessed(coded); }, {"0, 2, 3", "left_code"});
  CHECK(guessed(coded, "left_code = 2\ninterval_code = 3\nsuspension_code = 0").rows == right);
  CHECK(rows_from("lower,upper,failed\n0,1,4\n1,2,5\n3,,89\n", "lower = 'lower'\nupper = 'upper'\ncount = 'failed'") ==
        right);
  for (const std::string row : {"3,,F", "1,2,Left", "1,2,exact", "1,2,Right"})
    expect_error([&] { guessed("lower,upper,status\n0,1,F\n" + row); }, {"line 3", "bounds disagree"});
  const std::string ages = "start,end,status\n0,5,F\n2,9,S\n";
  expect_error([&] { guessed(ages); }, {"entry and time"});
  CHECK(guessed(ages, "entry = 'start'\ntime = 'end'").rows == "1x5F 1x9S ");
  CHECK(contains(reading_of("lower,upper,kind\n1,2,Interval\n3,3,Right\n", "").warnings, "kind"));
  CHECK(reading_of("lower,upper,kind\n1,2,Interval\n3,,Right\n", "").warnings.empty());
}

TEST_CASE("suspensions may be beside the failures, as times or as counts") {
  const std::string lists = "failures,right censored\n120,900\n340,\n560,\n";
  CHECK(guessed(lists).rows == three_and_one);
  CHECK(rows_from(lists, "time = 'failures'\nsuspension_time = 'right censored'") == three_and_one);
  CHECK(contains(reading_of("a,suspensions\n1,4\n2,5\n3,6\n", "time = 'a'").warnings, "suspension_time"));
  CHECK(guessed("failures,number of failures,right censored,number of right censored\n120,2,900,40\n340,1,,\n").rows ==
        "2x120F 1x340F 40x900S ");
  CHECK(guessed("hours,failures,suspensions\n120,2,\n340,1,3\n900,0,40\n").rows == "2x120F 1x340F 3x340S 40x900S ");
  expect_error([] { guessed("failures,suspensions\n120,-900\n"); }, {"line 2, column 2"});
}

TEST_CASE("a status among the data is not taken for the header") {
  CHECK(guessed("Zeit,Zustand\n120,Failed\n900,Suspended\n", "time = 'Zeit'").rows == "1x120F 1x900S ");
  CHECK(guessed("run hours,run state\n120,Fail\n900,Censor\n").rows == "1x120F 1x900S ");
}

TEST_CASE("dates as numbers, and with zones") {
  for (const std::string row :
       {"43835,43955", "20200105,20200504", "2020-01-05,43955", "1578182400,1588550400",
        "2020-01-05 08:00:00+01,2020-05-04 09:00:00+02", "2020-01-05T07:00Z,2020-05-04 09:00 CEST",
        "2020-01-05 07:00:00 UTC,2020-05-04 1:30 AM -05:30"})
    CHECK_MESSAGE(near(*parse_number(guessed("start,end\n" + row, "time_unit = 'days'").rows.substr(2, 3)), 120), row);
  CHECK(
      guessed("start,end\n2020-01-05 08:00+01,2020-01-05 13:00 GMT\n", "time_unit = 'hours'").rows.starts_with("1x6"));
  CHECK(guessed("start,end\n20200105,\n", "time_unit = 'days'\nas_of = 20200115").rows == "1x10S ");
  expect_error(
      [] { guessed("start,end\n20200105,20200504\n20200105,20200504\n20201305,20201505\n", "time_unit = 'days'"); },
      {"line 4", "no date"});
  expect_error([] { guessed("start,end\n20200105,20200504\n"); }, {"time_unit"});
  expect_error([] { guessed("start,end,status\n43835,43955,S\n"); }, {"time_unit"});
  CHECK(contains(guessed("start,end\n43835,43955\n").warnings, "time_unit"));
  CHECK(guessed("start,end\n100,200\n", "time_unit = 'hours'").rows == "1x150I ");
}

TEST_CASE("elapsed times as text") {
  CHECK(rows_from("hours\n120:30\n7:15:00\n") == "1x7.25F 1x120.5F ");
  expect_error([] { guessed("time\n12:30\n"); }, {"time of day"});
  CHECK(guessed("time\nP1DT12H0M0S\nPT21600S\n", "time_unit = 'days'").rows == "1x0.25F 1x1.5F ");
  expect_error([] { guessed("time\nPT6H\n"); }, {"time_unit"});
}

TEST_CASE("totals and means are not data") {
  const std::string table = "unit,hours\nA,120\nB,340\nC,560\nD,900\n";
  const std::string four = "1x120F 1x340F 1x560F 1x900F ";
  for (const std::string foot : {"Total,1920\n", "\nAverage:,480\n", "Total,1920\nMean,480\nStd dev,331.7\nMax,900\n",
                                 "Total hours,\"1,920\"\n"}) {
    CHECK_MESSAGE(guessed(table + foot, "decimal = '.'").rows == four, foot);
    CHECK(contains(guessed(table + foot, "decimal = '.'").remarks, "Left out line"));
  }
  CHECK(guessed("unit,hours\nA,120\nB,340\nLot 1 total,460\nC,560\nD,900\nLot 2 total,1460\nGrand total,1920\n").rows ==
        four);
  CHECK(guessed(table + "Total,1920\n\nMeasured on rig 2\nChecked\n").rows == four);
  CHECK(contains(guessed(table + "Source: rig 2\n").remarks, "line 6, as a note"));
  expect_error([&] { guessed(table + "Spare,\n"); }, {"line 6", "empty"});
  expect_error([&] { guessed(table + "Total,2000\n"); }, {"line 6", "last_row = 5", "last_row = 6"});
  CHECK(guessed(table + "Total,2000\n", "last_row = 5").rows == four);
  CHECK(guessed(table + "Total,2000\n", "last_row = 6").rows == four + "1x2000F ");
  CHECK(contains(guessed(table + ",1920\n").warnings, "last_row = 5"));
  CHECK(guessed(table + "Max,1000\n").rows == four + "1x1000F ");
  CHECK(contains(guessed(table + "Max,900\n").warnings, R"(labelled "Max")"));
  CHECK(guessed(table + "Count,4\nMTBF,480\n").rows == four);
  CHECK(contains(guessed(table + "Mean,480\nRange,780\n").warnings, "last_row = 5"));
  CHECK(guessed("hours,failed\n100,Y\n300,Y\n200,N\n").rows == "1x100F 1x200S 1x300F ");
  CHECK(guessed("loss,hours\nTotal,120\nPartial,340\nTotal,460\nTotal,900\n").rows == "1x120F 1x340F 1x460F 1x900F ");
  CHECK(reading_of("failures\n1\n0\n0\n1\n", "", true, "poisson").warnings.empty());
}

TEST_CASE("a table within the analysis is read as a file is") {
  Analysis problem = analysis(R"toml(model = "lifetime"
terms = ["lot"]
[data]
table = { unit = ["a", "b", "c", "d", "Total"], hours = [120, 340, 560, 900, 1920], kind = ["F", "F", "F", "S", ""], lot = [1, 2, 1, 2, nan], n = 1 }
factors = { lot = 2 }
)toml");
  problem.guess_roles = true;
  const Built built = Loaded(problem).build();
  CHECK(contains(built.target->model().notes().data, "3 failures and 1 suspension"));
  CHECK(std::ranges::count(built.target->names(), "b[lot=1]") == 1);
  CHECK(target_of(parse_analysis(to_toml(built.provenance->analysis))).names() == built.target->names());
  expect_refusal("model = 'lifetime'\n[data]\ntable = { time = [1, 2], failed = [1] }", {"failed", "each row"});
  CHECK(contains(reading_of("time\n5\n", "time = [7]").warnings, "lists other values"));
}

TEST_CASE("a model of the user's gets a status as 1 and 0") {
  ModelInputs inputs;
  inputs.mapped["failed"] = inputs.mapped["censored"] = std::make_shared<Column>(Column{.text = {"F", "Suspended"}});
  CHECK(inputs.numbers("failed") == Numbers{1, 0});
  CHECK(inputs.numbers("censored") == Numbers{0, 1});
}

TEST_CASE("drop_missing covers the column of parts") {
  const std::string text = "model = 'poisson'\nby = 'lot'\n[data]\nlot = ['a', '', 'b']\nfailures = [1, 2, 3]\n";
  expect_error([&] { fit_parts(analysis(text)); }, {"lot", "drop_missing"});
  const Parts parts = fit_parts(analysis(text + "drop_missing = true"));
  REQUIRE(parts.parts.size() == 2);
  CHECK(contains(joined(parts.parts[1].result->remarks), "Dropped 1 row with no lot"));
}

TEST_CASE("the priors alone need no data, unless a default follows them") {
  const std::string text = "model = 'lifetime'\n[sampler]\nprior_only = true\n[priors]\nshape = 'gamma(4, 2)'\n";
  expect_mean(fitted(text + "scale = 'gamma(9, 0.01)'")["scale"], 900);
  expect_refusal("model = 'normal'\n[sampler]\nprior_only = true", {"default prior", "[priors]"});
  expect_refusal("model = 'hierarchical-poisson'\n[sampler]\nprior_only = true", {"[data]"});
}

TEST_CASE("keys as people type them") {
  const std::string dots(100, '.');
  Analysis problem =
      analysis("# " + dots + "\nmodel = 'lifetime' # it's " + dots + "\ntitle = \"a \\\" " + dots + "\"");
  expect_refusal("model = 'lifetime'\nx = '''\n'''\n" + joined(std::vector<std::string>(100, "a"), ".") + " = 1",
                 {"line 4", "64 dots"});
  set_key(problem, "priors.b[type=2] = normal(mean = 0, sd = 1)");
  set_key(problem, R"(priors."b[x]" = 3)");
  set_key(problem, "sampler = { seed = 3 }");
  set_key(problem, "chains=8");
  CHECK(problem.options.seed == 3);
  CHECK(problem.options.chains == 8);
  set_key(problem, "derived.half = scale / 2");
  const Analysis back = parse_analysis(to_toml(problem));
  CHECK(back.priors.find("b[type=2]")->text() == "normal(mean = 0, sd = 1)");
  CHECK(back.priors.find("b[x]")->number() == 3);
  CHECK(back.derived.find("half")->text() == "scale / 2");
}

TEST_CASE("columns on one clock that state different units are warned of") {
  expect_words(reading_of("Uptime (h),Downtime (min)\n344,183\n71,289\n", "", true, "availability").warnings,
               {"Uptime (h)", "hours", "minutes", "Convert"});
  expect_words(guessed("Entry (years),Age (hours),Status\n1,20000,F\n2,30000,S\n").warnings, {"years", "hours"});
  expect_words(reading_of("from_days,to_weeks\n1,2\n3,4\n", "lower = 'from_days'\nupper = 'to_weeks'").warnings,
               {"days", "weeks"});
  expect_words(guessed("Failures (km),Suspensions (miles)\n120,500\n340,500\n410,\n").warnings, {"km", "miles"});
  expect_words(guessed("Entry (1000 h),Age (h),Status\n1,20000,F\n2,30000,S\n").warnings, {"1000 h", "Convert"});
  CHECK(guessed("Entry (h),Age in hours,Status\n1,20000,F\n2,30000,S\n").warnings.empty());
  CHECK(guessed("Entry,Age (hours),Status\n1,20000,F\n2,30000,S\n").warnings.empty());
}

TEST_CASE("a column of time beside counts is their exposure, or is warned of") {
  for (const std::string name : {"Operating hours", "Run time", "service_years", "Service (h)"}) {
    const std::string table = "Group,Failures," + name + "\nA,2,1200\nB,0,800\n";
    for (const char* model : {"poisson", "hierarchical-poisson"}) {
      CHECK(contains(reading_of(table, "", true, model).remarks, "exposure = " + in_quotes(name)));
      expect_words(reading_of(table, "", false, model).warnings, {name, "role exposure"});
    }
  }
  const Reading two = reading_of("Failures,Running hours,Standby hours\n2,1200,30\n0,800,90\n", "", true, "poisson");
  expect_words(two.warnings, {"Running hours", "Standby hours"});
  for (const std::string name : {"Year", "Month", "Cycle", "Plant age (years)", "Downtime (h)", "Repair time"}) {
    const Reading other = reading_of("Failures," + name + "\n2,1\n0,2\n", "", true, "poisson");
    CHECK_MESSAGE(!contains(other.remarks + other.warnings, "exposure"), name);
  }
  const Reading unsure = reading_of("Failures,Cumulative service hours\n2,100\n0,200\n", "", true, "poisson");
  CHECK_FALSE(contains(unsure.remarks, "exposure ="));
  CHECK(contains(unsure.warnings, "role exposure"));
}

TEST_CASE("times between failures are not taken for ages") {
  const std::string by_age = reading_of("Age\n45\n133\n253\n", "", true, "repairable").rows;
  for (const std::string name : {"Time between failures", "TBF (h)", "hours since last failure"}) {
    const Reading gaps = reading_of(name + "\n45\n88\n120\n", "", true, "repairable");
    CHECK(contains(gaps.remarks, "gap = "));
    CHECK(gaps.rows == by_age);
    CHECK(
        contains(reading_of(name + "\n45\n88\n120\n", "time = '" + name + "'", false, "repairable").warnings, "gap ="));
    CHECK(reading_of("Age," + name + "\n45,45\n133,88\n253,120\n", "", true, "repairable").rows == by_age);
  }
}

TEST_CASE("one column may have a name of several words") {
  CHECK(guessed("Time to failure (h)\n45\n88\n120\n").rows == "1x45F 1x88F 1x120F ");
  CHECK(guessed("time status\n45 F\n88 S\n").rows == "1x45F 1x88S ");
}

}  // namespace
}  // namespace tests
