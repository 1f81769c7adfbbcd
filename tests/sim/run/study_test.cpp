#include <fmt/core.h>
#include <catch2/catch.hpp>

#include "vantage/core/design/score.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/run/reconstruct.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

using Catch::Contains;

std::string paper_scenario() {
  return fmt::format(
      "graph: {{points: {}, connect: {{radius: 0.6}}, kernel_width: 0.3}}\n"
      "signal: {{band: [10, 20, 30], mean: 1, variance: [1, 0.5, 0.1]}}\n"
      "noise: {{variance: 0.5}}\ndesign: {{budget: 10}}\n",
      source_path("tests/data/paper-64.points.csv").string());
}

constexpr const char* kSmall =
    "graph:\n  generate: {nodes: 30}\nsignal:\n  band: 4\nnoise:\n  variance: 0.1\ndesign:\n  "
    "budget: 5\n";

void check_simulation(const Json& result) {
  const Json& simulated = result["simulated"];
  CHECK(std::abs(simulated["error"].get<double>() - result["expected_error"].get<double>()) <=
        4 * simulated["error_stderr"].get<double>());
}

}  // namespace

TEST_CASE("the reference values of the paper's experiment are reproduced, and best is proven") {
  const Scratch scratch;
  const Json reference = parse_json(read_text({}, source_path("tests/data/paper-64.json")));
  for (const Json& known : reference["cases"]) {
    const Json summary =
        scratch.run(paper_scenario(), {"design.methods=[bayes_relaxation, bayes_greedy, best]",
                                       "design.criterion=" + known["criterion"].dump(),
                                       "noise.variance=" + known["noise_variance"].dump()});
    CHECK(summary["graph"]["edges"] == reference["edges"]);
    for (int k = 0; k < 3; ++k)
      CHECK(summary["spectrum"]["eigenvalues"][k].get<double>() ==
            Approx(reference["eigenvalues"][k].get<double>()).epsilon(1e-10));
    const Table designs = scratch.table("out/designs.csv");
    for (const auto& [number, name] : {std::pair(2, "bayes_greedy"), std::pair(3, "best_known")}) {
      CHECK(design_ids(designs, number) == known[name]["design"].get<std::string>());
      CHECK(summary["results"][number - 1]["objective"].get<double>() ==
            Approx(known[name]["objective"].get<double>()).epsilon(1e-8));
    }
    CHECK(summary["results"][2]["optimal"] == true);
    const Json relaxed =
        scratch.run(paper_scenario(), {"design.methods=[bayes_relaxation]",
                                       "design.criterion=" + known["criterion"].dump(),
                                       "noise.variance=" + known["noise_variance"].dump()});
    CHECK(relaxed["results"][0]["bound"].get<double>() ==
          Approx(known["relaxed_optimum"].get<double>()).epsilon(1e-5));
  }
  const Table expected = read_csv(source_path("tests/data/paper-64.nodes.csv"));
  const Table nodes = scratch.table("out/nodes.csv");
  for (Index r = 0; r < 64; ++r) {
    CHECK(nodes.id(r, 0) == expected.id(r, 0));
    for (Index c = 1; c < 5; ++c)
      CHECK(nodes.number(r, c) == Approx(expected.number(r, c)).epsilon(1e-8));
  }
}

TEST_CASE("each method's simulated error agrees with its expected error") {
  const Scratch scratch;
  for (const std::string estimator : {"mmse", "least_squares"}) {
    const Json summary = scratch.run(
        paper_scenario(), {"design.methods=[uniform, coherence, bayes_coherence, relaxation, "
                           "bayes_relaxation, bayes_greedy, best, given]",
                           "design.given=[s01, s01, s06, s09, s39]", "noise.variance=0.01",
                           "simulation={trials: 5000, estimator: " + estimator + "}"});
    for (const Json& result : summary["results"]) {
      check_simulation(result);
      CHECK(result["bound"] <= result["objective"]);
      CHECK(result["expected_nmse"].get<double>() ==
            Approx(result["expected_error"].get<double>() / 4.6));
    }
  }
}

TEST_CASE("a case's discs are those of its shares") {
  const Scratch scratch;
  scratch.run(paper_scenario(), {"design.methods=[uniform, bayes_coherence]"});
  const Table nodes = read_csv(source_path("tests/data/paper-64.nodes.csv"));
  const Table discs = scratch.table("out/discs.csv");
  for (Index r = 0; r < 64; ++r) {
    CHECK(discs.number(r, 4) == Approx(nodes.number(r, 2) * 10 / 64));
    CHECK(discs.number(64 + r, 2) == Approx(nodes.number(r, 3) / 1.6));
    CHECK(discs.number(64 + r, 3) == Approx(10 * square(nodes.number(r, 3)) / 1.6 + 0.5));
  }
}

TEST_CASE("a bound above the objective gives no certificate") {
  RandomStream random(1, Purpose::search);
  const Problem problem = WholeProblem(random, 6, 2, false).posed(world());
  CHECK(certificate_of(problem, 2, 1).value().efficiency == Approx(0.5));
  CHECK(certificate_of(problem, 2, 2 + 1e-12).value().efficiency == 1);
  CHECK_FALSE(certificate_of(problem, 2, 2.001));
}

TEST_CASE("least squares on too few sites is undetermined") {
  const Json result = Scratch().run(
      kSmall, {"design.budget=3", "simulation.estimator=least_squares"})["results"][0];
  CHECK((result["expected_error"].is_null() && result["simulated"]["error"].is_null() &&
         result["determined"] == false));
}

TEST_CASE("extremes stay right") {
  const Scratch scratch;
  const auto error_with = [&](const std::vector<std::string>& overrides) {
    const Json result = scratch.run(kSmall, overrides)["results"][0];
    check_simulation(result);
    CHECK(result["bound"] <= result["objective"]);
    return result["expected_error"].get<double>();
  };
  CHECK(error_with({"graph.generate.nodes=1", "signal.band=1"}) == Approx(1 / 51.0));
  CHECK(error_with({"graph.generate.nodes=2", "signal.band=2", "design.budget=2"}) ==
        Approx(2 / 11.0));
  CHECK(error_with({"graph.generate.nodes=1", "signal.band=1", "design.budget=1000000"}) ==
        Approx(1 / (1 + 1e7)));
  CHECK(error_with({"design.budget=0"}) == Approx(4));
  CHECK(error_with({"noise.variance=1e12"}) == Approx(4));
  CHECK(error_with({"noise.variance=1e-12", "design.budget=3"}) == Approx(1));
  CHECK(error_with({"noise.variance=1e-12"}) ==
        Approx(1e-12 * error_with({"noise.variance=1", "signal.variance=flat"})).epsilon(1e-4));
  CHECK(error_with({"design.budget=3000000", "design.methods=[uniform]"}) == Approx(4 / (1 + 1e6)));
  CHECK(error_with({"design.budget=3000000"}) <= 4 / (1 + 1e6));
}

TEST_CASE("a bad scenario is refused with its line and cause") {
  const Scratch scratch;
  const std::string small = kSmall;
  CHECK_THAT(scratch.refusal(small + "  budjet: 3\n"),
             Contains("case.yaml:9: design.budjet is not a key; did you mean budget?"));
  CHECK_THAT(scratch.refusal(small + "  budget: 3\n"),
             Contains("case.yaml:9: the key 'budget' is repeated"));
  CHECK_THAT(scratch.refusal(small + "  draws: many\n"),
             Contains("case.yaml:9: design.draws must be a whole number"));
  CHECK_THAT(scratch.refusal(small + "  existing: [31]\n"),
             Contains("case.yaml:9: design.existing names '31'"));
  CHECK_THAT(scratch.refusal(""), Contains("case.yaml:1: the file is empty"));
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"noise.variance=.nan"}, "must be a finite number"},
      {{"signal.variance=-1"}, "must be above 0"},
      {{"signal.band=31"}, "beyond the graph's 30 nodes"},
      {{"graph={points: absent.csv}"}, "absent.csv: no such file"},
      {{"design.methods=[bset]"}, "did you mean best?"},
      {{"graph.generate.nodes=90000000000"}, "of memory"},
      {{"design.spacing=0.1", "design.methods=[uniform]"},
       "cannot be honoured by the method uniform"},
      {{"design.budget=31", "design.repeats=false"}, "among design.budget (31) and design.repeats"},
      {{"design.budget=null", "design.target_rmse=1e-3", "design.repeats=false"},
       fmt::format("is {:.6g}", std::sqrt(4 / 11.0 / 30))},
      {{"design.budget=null", "design.target_rmse=1e-3", "design.spacing=4"}, "cannot be reached"},
      {{"design.budget=null", "design.target_rmse=1", "simulation.estimator=least_squares"},
       "for the MMSE estimate"},
      {{"design.given=[1]", "design.forbidden=[1]"}, "design.given breaks design.forbidden"},
      {{"network={sinks: [99]}"}, "network.sinks names '99'"},
      {{"seed=" + std::string(40, '[') + std::string(40, ']')}, "nested over 32 deep"}};
  for (const auto& [overrides, cause] : cases)
    CHECK_THAT(scratch.refusal(small, overrides), Contains(cause));
  std::string bomb = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 12; ++i)
    bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  CHECK_THAT(scratch.refusal(bomb), Contains("with its aliases expanded"));
}

TEST_CASE("ids stay text in every file, and our own files read back") {
  const Scratch scratch;
  const std::vector<std::string> ids{"=1+1", "</script><b>", "a,\"b\"", "'@x", "#1", "007"};
  scratch.write(
      "p.csv",
      "id,x,y\n=1+1,0,0\n</script><b>,1,0\n\"a,\"\"b\"\"\",2,0\n''@x,3,0\n\"#1\",4,0\n007,5,0\n");
  const std::string scenario =
      "graph: {points: p.csv}\nsignal: {band: 6}\ndesign: {budget: 6, repeats: false}\n";
  const Json first = scratch.run(scenario);
  const Table nodes = scratch.table("out/nodes.csv");
  for (Index r = 0; r < 6; ++r) CHECK(nodes.id(r, 0) == ids[r]);
  CHECK(nodes.cell(0, 0) == "'=1+1");
  const Path page = scratch / "out/report.html";
  CHECK_THAT(read_range(page, 0, size_of_file(page)), !Contains("</script><b>"));
  for (const std::string name : {"nodes.csv", "designs.csv"})
    scratch.write(name, read_text({}, scratch / ("out/" + name)).part);
  const Json again = scratch.run(
      scenario, {"graph.points=nodes.csv", "design.given=designs.csv", "design.methods=[given]"});
  CHECK(again["results"][0]["objective"] == first["results"][0]["objective"]);
}

TEST_CASE("the written scenario repeats the result, and a run keeps the user's files") {
  const Scratch scratch;
  const Json first =
      scratch.run(kSmall, {"design.methods=[coherence, best]", "design.existing=[3]"});
  scratch.write("out/notes.txt", "mine\n");
  CHECK(scratch.run(read_text({}, scratch / "out/scenario.yaml").part, {"discs=off"})["results"] ==
        first["results"]);
  CHECK(read_text({}, scratch / "out/notes.txt").part == "mine\n");
  CHECK_FALSE(exists(scratch / "out/discs.csv"));
  scratch.write("out/discs.csv", "mine\n");
  CHECK_THAT(scratch.refusal(kSmall), Contains("discs.csv that vantage did not write"));
}

TEST_CASE("a stored basis is reused, and a stale or damaged one is recomputed") {
  const Scratch scratch;
  const auto run = [&](const std::string& seed) {
    return scratch.run(kSmall, {"graph.generate.nodes=500", "output.basis=b.bin", "design.effort=0",
                                "seed=" + seed});
  };
  const Json first = run("1");
  const Json second = run("1");
  CHECK((first["spectrum"]["reused"] == false && second["spectrum"]["reused"] == true &&
         second["results"] == first["results"]));
  CHECK_THAT(run("2")["warnings"].dump(), Contains("stale"));
  std::string bytes(size_of_file(scratch / "b.bin"), '\0');
  read_bytes(scratch / "b.bin", 0, std::as_writable_bytes(std::span(bytes)));
  bytes[bytes.size() / 2] ^= 1;
  scratch.write("b.bin", bytes);
  CHECK_THAT(run("2")["warnings"].dump(), Contains("damaged"));
  scratch.write("b.bin", "my notes\n");
  CHECK_THAT(run("2")["warnings"].dump(), Contains("a file of your own"));
  CHECK(read_text({}, scratch / "b.bin").part == "my notes\n");
}

TEST_CASE("reconstruct rebuilds the ozone test rows as the replay scored them") {
  const Scratch scratch;
  const Path data = source_path("scenarios/data/midwest-ozone");
  const Json result =
      scratch.run(fmt::format("graph: {{points: {0}/stations.csv}}\nsignal: {{history: "
                              "{0}/train.csv}}\nsimulation: {{replay: {0}/test.csv}}\n"
                              "design: {{budget: 7, repeats: false, effort: 0.1}}\n",
                              data.string()))["results"][0];
  check_simulation(result);
  CHECK(result["replay"]["rmse"] < 11.0076);  // PySensors as it comes
  CHECK(result["replay"]["coverage95"].get<double>() == Approx(0.95).margin(0.04));
  const Table truth = read_csv(data / "test.csv");
  const std::string chosen = design_ids(scratch.table("out/designs.csv"), 1);
  std::string readings = "time,station,value\n";
  for (Index r = 0; r < truth.rows(); ++r) {
    for (const auto id : words_of(chosen))
      readings +=
          fmt::format("{},{},{}\n", truth.cell(r, 0), id, truth.cell(r, truth.column_named(id)));
  }
  const std::string name = fmt::format("rebuilt-{}.csv", world().rank());
  Log log({}, Log::Level::silent);
  reconstruct_table(load_model(scratch / "out"),
                    {.readings = {scratch.write("read.csv", readings)},
                     .files = {{Statistic::estimate, scratch / name}},
                     .model = scratch / "out"},
                    log);
  const Table rebuilt = scratch.table(name);
  double squares = 0;
  double cells = 0;
  for (Index cell = 0; cell < truth.rows() * 147; ++cell) {
    if (truth.cell(cell / 147, 1 + cell % 147).empty()) continue;
    squares += square(truth.number(cell / 147, 1 + cell % 147) -
                      rebuilt.number(cell / 147, 1 + cell % 147));
    ++cells;
  }
  CHECK(std::sqrt(squares / cells) == Approx(result["replay"]["rmse"].get<double>()));
}

TEST_CASE(
    "a model of format 1 opens, and gives the estimates that NumPy computed from its arrays") {
  const Scratch scratch;
  const Path stored = source_path("tests/data/model-1");
  const std::string name = std::to_string(world().rank());
  Log log({}, Log::Level::silent);
  reconstruct_table(load_model(stored),
                    {.readings = {stored / "readings.csv"},
                     .files = {{Statistic::estimate, scratch / (name + "estimates.csv")},
                               {Statistic::deviation, scratch / (name + "deviations.csv")}},
                     .model = stored},
                    log);
  for (const std::string file : {"estimates.csv", "deviations.csv"}) {
    const Table expected = read_csv(stored / file);
    const Table found = scratch.table(name + file);
    CHECK(found.header() == expected.header());
    for (Index r = 0; r < expected.rows(); ++r) {
      for (Index c = 1; c < expected.columns(); ++c)
        CHECK(found.number(r, c) == Approx(expected.number(r, c)).margin(1e-7));
    }
  }
}

}  // namespace vantage
