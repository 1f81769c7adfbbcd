#include <nlohmann/json.hpp>

#include "vantage/sim/settings/table.hpp"
#include "vantage/tools/generate/generate.hpp"

namespace vantage {

namespace {

using Schema = nlohmann::ordered_json;

Schema schema_of(const keys::Type& type, std::string_view key);

Schema section_schema(std::string_view section) {
  Schema schema{{"type", "object"}, {"additionalProperties", false}};
  for (const keys::Key& key : keys::table()) {
    if (key.parent() != section) continue;
    Schema property{{"description", key.plain_help() + "."}};
    property.update(schema_of(key.type, key.name));
    schema["properties"][key.last_name()] = property;
    if (key.fallback.kind == keys::Default::Kind::required)
      schema["required"].push_back(key.last_name());
  }
  return schema;
}

Schema number_schema(const keys::Range& range) {
  Schema schema{{"type", "number"}};
  if (range.min > -keys::kHuge)
    schema[range.excludes_min ? "exclusiveMinimum" : "minimum"] = range.min;
  if (range.max < keys::kHuge) schema["maximum"] = range.max;
  return schema;
}

Schema list_schema(const keys::Form& form) {
  Schema schema{{"type", "array"}, {"items", schema_of(form.items, "")}};
  if (form.min > 0) schema["minItems"] = form.min;
  if (form.max != kNoLimit) schema["maxItems"] = form.max;
  if (form.distinct) schema["uniqueItems"] = true;
  return schema;
}

Schema map_schema(const keys::Form& form) {
  Schema schema{{"type", "object"}};
  if (form.items.empty()) return schema;
  const Schema values = schema_of(form.items, "");
  schema["additionalProperties"] = form.words.empty() ? values : Schema(false);
  for (const std::string& name : form.words) schema["properties"][name] = values;
  return schema;
}

Schema form_schema(const keys::Form& form, std::string_view key) {
  using Kind = keys::Form::Kind;
  switch (form.kind) {
    case Kind::number:
      return number_schema(form.range);
    case Kind::whole:
      return {{"type", "integer"}, {"minimum", form.min}, {"maximum", form.max}};
    case Kind::boolean:
      return {{"type", "boolean"}};
    case Kind::word:
      return {{"enum", form.words}};
    case Kind::text:
      return {{"type", Schema::array({"string", "number"})}};
    case Kind::file:
      return {{"type", "string"}};
    case Kind::nodes:
      return schema_of(keys::file() | keys::list_of(form.items, 0), key);
    case Kind::list:
      return list_schema(form);
    case Kind::map:
      return map_schema(form);
    case Kind::section:
      break;
  }
  return section_schema(key);
}

Schema schema_of(const keys::Type& type, std::string_view key) {
  if (type.size() == 1) return form_schema(type.front(), key);
  Schema schema;
  for (const keys::Form& form : type) schema["anyOf"].push_back(form_schema(form, key));
  return schema;
}

}  // namespace

std::string scenario_schema() {
  Schema schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
                {"$comment", "Generated from sim/settings/table.cpp."},
                {"title", "A vantage scenario"}};
  schema.update(section_schema(""));
  return schema.dump(2) + "\n";
}

}  // namespace vantage
