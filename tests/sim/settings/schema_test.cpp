#include <catch2/catch.hpp>
#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "vantage/sim/settings/flags.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

using Plain = nlohmann::json;

/// A scenario's values with the types that YAML gives them.
Plain plain_of(const Setting& setting) {
  if (setting.kind == Setting::Kind::scalar) {
    const Plain typed = Plain::parse(setting.text, nullptr, false);
    return setting.quoted || typed.is_discarded() ? Plain(setting.text) : typed;
  }
  Plain plain = setting.kind == Setting::Kind::list ? Plain::array() : Plain::object();
  for (const Setting& item : setting.items)
    (plain.is_array() ? plain.emplace_back() : plain[item.key]) = plain_of(item);
  return plain;
}

bool fits_schema(const Setting& document) {
  static const auto schema = [] {
    const Plain text =
        Plain::parse(read_text({}, source_path("scenarios/scenario.schema.json")).part);
    auto parsed = std::make_unique<valijson::Schema>();
    valijson::SchemaParser().populateSchema(valijson::adapters::NlohmannJsonAdapter(text), *parsed);
    return parsed;
  }();
  const Plain values = plain_of(document);
  return valijson::Validator().validate(*schema, valijson::adapters::NlohmannJsonAdapter(values),
                                        nullptr);
}

Setting with_overrides(const std::vector<std::string>& overrides) {
  Setting document = parse_document(
      "{graph: {generate: {nodes: 9}}, signal: {band: 2}, design: {budget: 1}, network: {sinks: "
      "[1]}}",
      "base");
  for (const auto& assignment : overrides) apply_assignment(document, parse_assignment(assignment));
  return document;
}

std::string parser_verdict(const Setting& document) {
  try {
    parse_scenario(document, source_path("scenarios"), "test");
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

/// The earliest stage whose fingerprint an assignment changes.
Stage first_invalidated(std::vector<std::string> settings, const std::string& change) {
  const auto scenario = [&] {
    return parse_scenario(with_overrides(settings), source_path("scenarios"), "test");
  };
  const Scenario before = scenario();
  settings.push_back(change);
  const Scenario after = scenario();
  for (const Stage stage : {Stage::graph, Stage::basis, Stage::prior}) {
    if (stage_fingerprint(before, stage) != stage_fingerprint(after, stage)) return stage;
  }
  return Stage::cases;
}

}  // namespace

TEST_CASE("the schema accepts the example scenarios, as given and with their defaults") {
  for (const auto& entry : std::filesystem::directory_iterator(source_path("scenarios"))) {
    if (entry.path().extension() != ".yaml") continue;
    CAPTURE(entry.path());
    CHECK(fits_schema(parse_document(read_text({}, entry.path()).part, "example")));
    CHECK(fits_schema(load_scenario({}, entry.path(), {}).document));
  }
}

TEST_CASE("the schema refuses a misspelt key, a value out of range and a missing key") {
  for (const std::string fault : {"design.budjet=1", "signal.persistence=2", "signal.band=[1, 1]",
                                  "graph.generate={}", "discs=some", "input.columns.place=a"}) {
    CAPTURE(fault);
    CHECK_FALSE(fits_schema(with_overrides({fault})));
    CHECK_FALSE(parser_verdict(with_overrides({fault})).empty());
  }
}

TEST_CASE("any value at any key is read, or refused with its place") {
  for (const keys::Key& key : keys::table()) {
    for (const char* value : {"-2", "0", "0.5", "1e400", "true", "auto", "''", "[]", "[1, 2]",
                              "[[1]]", "[null]", "{}", "{a: 1}", "{a: null}"}) {
      CAPTURE(key.name, value);
      const std::string verdict = parser_verdict(with_overrides({key.name + "=" + value}));
      CHECK((verdict.empty() || verdict.starts_with("--set ") || verdict.starts_with("base:1: ")));
    }
  }
}

TEST_CASE("a key invalidates the stages that depend on it, and no earlier one") {
  CHECK(first_invalidated({}, "graph.connect.neighbors=3") == Stage::graph);
  CHECK(first_invalidated({}, "input.columns.lon=East") == Stage::graph);
  CHECK(first_invalidated({}, "seed=2") == Stage::graph);
  CHECK(first_invalidated({"graph={points: data/town/sites.csv}"}, "seed=2") == Stage::cases);
  CHECK(first_invalidated({}, "signal.band=3") == Stage::basis);
  CHECK(first_invalidated({}, "signal.variance={matern: {}}") == Stage::prior);
  CHECK(first_invalidated({"signal.variance={heat: {time: 1}}"}, "signal.variance.heat.time=2") ==
        Stage::prior);
  CHECK(first_invalidated({}, "design.criterion=D") == Stage::cases);
  CHECK(first_invalidated({"signal={covariance: data/town/sites.csv}"}, "design.criterion=D") ==
        Stage::prior);
  CHECK(first_invalidated({}, "design.budget=2") == Stage::cases);
  CHECK(first_invalidated({}, "network.retries=1") == Stage::cases);
}

TEST_CASE("a command's scenario is built from values for flags and keys") {
  const auto yaml = [](const char* text) { return parse_document(text, "", false); };
  const Scenario scenario =
      command_scenario("place", {{"graph.generate.nodes", yaml("9")},
                                 {"--budget", yaml("[2, 3]")},
                                 {"--given", yaml("{old: [1, 2], new: [3]}")}});
  CHECK(scenario.design.budgets == std::vector{2.0, 3.0});
  REQUIRE(scenario.design.given.size() == 2);
  CHECK(scenario.design.given[0].name == "old");
  CHECK(scenario.design.given[1].nodes.ids == std::vector<std::string>{"3"});
  CHECK(scenario.design.repeats == 1);
  CHECK(command_scenario("reconstruct", {{"--decimal", yaml("comma")}}).input.decimal == "comma");
  CHECK_THROWS_WITH(command_scenario("reconstruct", {{"--decimal", yaml("coma")}}),
                    "--decimal: input.decimal cannot be 'coma'; did you mean comma?");
  CHECK_THROWS_WITH(command_scenario("reconstruct", {{"--budget", yaml("1")}}),
                    Catch::Contains("'--budget' is not a flag"));
}

}  // namespace vantage
