#include <catch2/catch.hpp>
#include <set>
#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/scenario/scenario.hpp"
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

Plain schema_document() {
  return Plain::parse(read_text({}, source_path("scenarios/scenario.schema.json")).part);
}

bool fits_schema(const Setting& document) {
  const Plain text = schema_document();
  const Plain values = plain_of(document);
  valijson::Schema schema;
  valijson::SchemaParser().populateSchema(valijson::adapters::NlohmannJsonAdapter(text), schema);
  return valijson::Validator().validate(schema, valijson::adapters::NlohmannJsonAdapter(values),
                                        nullptr);
}

Setting with_overrides(const std::vector<std::string>& overrides) {
  Setting document = parse_document(
      "{graph: {generate: {nodes: 9}}, signal: {band: 2}, design: {budget: 1}, network: {sinks: "
      "[1]}}",
      "base");
  for (const auto& assignment : overrides) apply_override(document, assignment);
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

/// The names that the manual's page sets as code: `key`, `section.key` or `{key: value}`.
std::set<std::string> documented_keys() {
  std::string page = read_text({}, source_path("docs/scenario.md")).part;
  bool in_code = false;
  for (char& c : page) {
    in_code = in_code != (c == '`');
    if (!in_code || (std::isalnum(static_cast<unsigned char>(c)) == 0 && c != '_')) c = ' ';
  }
  const auto words = words_of(page);
  return {words.begin(), words.end()};
}

/// The parser lists a section's keys when it meets a strange one.
void compare_keys(const Plain& schema, const std::string& path) {
  for (const Plain& option : schema.value("anyOf", Plain::array())) compare_keys(option, path);
  if (!schema.contains("properties")) return;
  const std::string verdict = parser_verdict(with_overrides({path + "qqqqqqqqqqqq=1"}));
  std::string list = verdict.substr(verdict.find("the choices are ") + 16);
  std::erase(list, ',');
  std::set<std::string> known;
  for (const auto word : words_of(list)) known.emplace(word);
  known.erase("and");
  static const auto documented = documented_keys();
  std::set<std::string> described;
  for (const auto& entry : schema["properties"].items()) {
    described.insert(entry.key());
    CAPTURE(path, entry.key());
    CHECK(documented.contains(entry.key()));
    compare_keys(entry.value(), path + entry.key() + ".");
  }
  CHECK(described == known);
}

}  // namespace

TEST_CASE("the schema, the parser and the manual have the same keys") {
  compare_keys(schema_document(), "");
}

TEST_CASE("the schema accepts the example scenarios, as given and with their defaults") {
  for (const auto& entry : std::filesystem::directory_iterator(source_path("scenarios"))) {
    if (entry.path().extension() != ".yaml") continue;
    CAPTURE(entry.path());
    CHECK(fits_schema(parse_document(read_text({}, entry.path()).part, "example")));
    CHECK(fits_schema(load_scenario({}, entry.path(), {}).document));
  }
}

TEST_CASE("the schema and the parser agree on values") {
  for (const std::string key : {"seed",
                                "discs",
                                "graph.generate.nodes",
                                "graph.generate.kind",
                                "graph.generate.dimensions",
                                "graph.connect.radius",
                                "graph.connect.neighbors",
                                "graph.kernel_width",
                                "graph.laplacian",
                                "signal.band",
                                "signal.mean",
                                "signal.variance",
                                "signal.persistence",
                                "signal.limits",
                                "design.stopped",
                                "design.repeats",
                                "design.criterion",
                                "design.methods",
                                "design.certify",
                                "design.draws",
                                "design.effort",
                                "design.spacing",
                                "simulation.trials",
                                "simulation.rounds",
                                "simulation.estimator",
                                "network.retries",
                                "network.failure_rate",
                                "network.battery_joules",
                                "network.radio.shadowing_db",
                                "output.model",
                                "input.decimal"}) {
    for (const std::string value :
         {"-2", "0", "0.5", "3", "true", "auto", "flat", "best", "[1, 2]", "{a: 1}"}) {
      CAPTURE(key, value);
      const Setting document = with_overrides({fmt::format("{}={}", key, value)});
      CHECK(fits_schema(document) == parser_verdict(document).empty());
    }
  }
}

}  // namespace vantage
