#include "vantage/sim/settings/document.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

constexpr std::size_t kMaxNesting = 32;
constexpr std::size_t kMaxKeys = 1000;
constexpr Index kMaxValues = 1'000'000;
constexpr Index kMaxCharacters = Index{64} << 20;

/// Builds Settings from yaml-cpp's events, since its own tree hides repeated keys and shares
/// aliases.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(std::string source, bool numbered)
      : source_(std::move(source)), numbered_(numbered) {}

  Setting root;

  std::string place(const YAML::Mark& mark) const {
    return numbered_ ? fmt::format("{}:{}", source_, mark.line + 1) : source_;
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override { ++documents_; }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Setting value;
    value.where = place(mark);
    finish(std::move(value), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!anchors_.contains(anchor))
      throw InputError(place(mark) + ": an alias cannot be used inside what it names");
    charge(anchors_[anchor], place(mark), open_.size());
    finish(anchors_[anchor], YAML::NullAnchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& text) override {
    Setting value = Setting::scalar(text, tag == "!", place(mark));
    charge(value, value.where, 0);
    finish(std::move(value), anchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    begin(Setting::Kind::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    begin(Setting::Kind::map, mark, anchor);
  }
  void OnSequenceEnd() override { end(); }
  void OnMapEnd() override { end(); }

 private:
  struct Open {
    Setting value;
    YAML::anchor_t anchor;
    std::optional<Setting> key;
  };

  void charge(const Setting& value, const std::string& where, std::size_t depth) {
    characters_ += count_of(value.text) + count_of(value.key);
    if (++values_ > kMaxValues || characters_ > kMaxCharacters) {
      throw InputError(fmt::format(
          "{}: with its aliases expanded, the scenario is over the limit of {} values or {} MiB",
          where, kMaxValues, kMaxCharacters >> 20));
    }
    if (depth > kMaxNesting)
      throw InputError(fmt::format("{}: values are nested over {} deep", where, kMaxNesting));
    for (const Setting& item : value.items) charge(item, where, depth + 1);
  }

  void begin(Setting::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    Setting value;
    value.kind = kind;
    value.where = place(mark);
    charge(value, value.where, open_.size());
    open_.push_back({std::move(value), anchor, std::nullopt});
  }

  /// YAML's merge key: a map takes the keys that it lacks from the map or maps under <<.
  static void merge(Setting& map, const Setting& merged) {
    map.items.remove_if([](const Setting& item) { return item.key == "<<"; });
    for (const Setting& other :
         merged.kind == Setting::Kind::list ? merged.items : std::list{merged}) {
      if (other.kind != Setting::Kind::map)
        throw InputError(merged.where + ": << merges a map, or a list of maps");
      for (const Setting& item : other.items) {
        if (map.items.size() > kMaxKeys)
          throw InputError(merged.where + ": there are over 1000 keys in one place");
        if (map.find(item.key) == nullptr) map.items.push_back(item);
      }
    }
  }

  void end() {
    Open done = std::move(open_.back());
    open_.pop_back();
    if (const Setting* merged = done.value.find("<<")) merge(done.value, Setting(*merged));
    finish(std::move(done.value), done.anchor);
  }

  void finish(Setting value, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge(value, value.where, 0);
      anchors_[anchor] = value;
    }
    if (open_.empty()) {
      if (documents_ == 1)
        root = std::move(value);
      else if (value.kind != Setting::Kind::null)
        throw InputError(value.where + ": a scenario is one YAML document; this is a second");
      return;
    }
    Open& parent = open_.back();
    if (parent.value.kind == Setting::Kind::map && !parent.key) {
      if (value.kind != Setting::Kind::scalar)
        throw InputError(value.where + ": a key must be a plain word");
      if (parent.value.items.size() >= kMaxKeys)
        throw InputError(value.where + ": there are over 1000 keys in one place");
      if (const Setting* earlier = parent.value.find(value.text)) {
        throw InputError(fmt::format("{}: the key {} is repeated; it was first given at {}",
                                     value.where, in_quotes(value.text), earlier->where));
      }
      parent.key = std::move(value);
      return;
    }
    if (parent.key) {
      value.key = parent.key->text;
      if (value.kind != Setting::Kind::scalar) value.where = parent.key->where;
      parent.key.reset();
    }
    parent.value.items.push_back(std::move(value));
  }

  std::string source_;
  bool numbered_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Setting> anchors_;
  Index values_ = 0;
  Index characters_ = 0;
  int documents_ = 0;
};

void emit(YAML::Emitter& out, const Setting& value) {
  if (value.kind == Setting::Kind::null) out << YAML::Null;
  if (value.kind == Setting::Kind::scalar)
    out << (value.quoted ? YAML::DoubleQuoted : YAML::Auto) << value.text;
  if (value.kind == Setting::Kind::list) {
    out << YAML::Flow << YAML::BeginSeq;
    for (const Setting& item : value.items) emit(out, item);
    out << YAML::EndSeq;
  }
  if (value.kind == Setting::Kind::map) {
    out << (value.items.empty() ? YAML::Flow : YAML::Block) << YAML::BeginMap;
    for (const Setting& item : value.items) emit(out << YAML::Key << item.key << YAML::Value, item);
    out << YAML::EndMap;
  }
}

}  // namespace

Setting Setting::scalar(std::string text, bool quoted, std::string where) {
  return {Kind::scalar, std::move(text), quoted, {}, {}, std::move(where)};
}

Setting Setting::list(std::list<Setting> items, std::string where) {
  return {Kind::list, {}, false, std::move(items), {}, std::move(where)};
}

Setting Setting::map(std::list<Setting> items, std::string where) {
  return {Kind::map, {}, false, std::move(items), {}, std::move(where)};
}

const Setting* Setting::find(std::string_view name) const {
  const auto found = std::ranges::find(items, name, &Setting::key);
  return kind != Kind::map || found == items.end() ? nullptr : &*found;
}

Setting* Setting::find(std::string_view name) {
  return const_cast<Setting*>(std::as_const(*this).find(name));
}

Setting parse_document(std::string_view yaml, const std::string& source, bool numbered) {
  TreeBuilder builder(source, numbered);
  if (const auto at = yaml.find(":\xC2\xA0"); at != std::string_view::npos) {
    YAML::Mark mark;
    mark.line = static_cast<int>(std::ranges::count(yaml.substr(0, at), '\n'));
    throw InputError(builder.place(mark) +
                     ": a no-break space follows the colon; YAML needs a plain one");
  }
  std::istringstream stream{std::string(yaml)};
  try {
    YAML::Parser parser(stream);
    // yaml-cpp can report empty documents for ever, so only a few are asked for.
    for (int documents = 0; parser.HandleNextDocument(builder);) {
      if (++documents == 4)
        throw InputError(builder.place({}) +
                         ": this is not valid YAML: stray text follows the document");
    }
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format(
        "{}: this is not valid YAML: {}{}", builder.place(error.mark), error.msg,
        yaml.find("\n\t") == std::string_view::npos ? "" : "; indent with spaces, not tabs"));
  }
  if (builder.root.where.empty()) builder.root.where = builder.place({});
  return std::move(builder.root);
}

void put_setting(Setting& root, std::string_view path, Setting value) {
  if (std::ranges::count(path, '.') > static_cast<Index>(kMaxNesting))
    throw InputError(value.where + ": the key path is too long");
  if (root.kind != Setting::Kind::map)
    root = {Setting::Kind::map, {}, false, {}, root.key, value.where};
  const auto dot = path.find('.');
  value.key = path.substr(0, dot);
  Setting* slot = root.find(value.key);
  if (value.kind == Setting::Kind::null && (slot == nullptr || dot == std::string_view::npos)) {
    root.items.remove_if([slot](const Setting& item) { return &item == slot; });
    return;
  }
  if (slot == nullptr) {
    slot = &root.items.emplace_back();
    slot->key = value.key;
  }
  if (dot == std::string_view::npos) {
    *slot = std::move(value);
  } else {
    put_setting(*slot, path.substr(dot + 1), std::move(value));
  }
}

namespace {

/// Removes a key's list from a sweep, in which it may be dotted or nested.
void stop_sweeping(Setting& sweep, std::string_view path) {
  sweep.items.remove_if([&](Setting& item) {
    if (item.kind != Setting::Kind::map || !path.starts_with(item.key + "."))
      return item.key == path;
    stop_sweeping(item, path.substr(item.key.size() + 1));
    return item.items.empty();
  });
}

}  // namespace

Assignment parse_assignment(const std::string& text) {
  const auto equals = text.find('=');
  if (equals == std::string::npos || equals == 0 || equals + 1 == text.size()) {
    throw InputError(
        fmt::format("--set {}: expected KEY.PATH=VALUE, such as design.budget=20", text));
  }
  const std::string path = text.substr(0, equals);
  return {path, parse_document(text.substr(equals + 1), "--set " + path, false)};
}

void apply_assignment(Setting& root, Assignment assignment) {
  constexpr std::string_view kSweep = "sweep.";
  const std::string_view path = assignment.name;
  if (Setting* sweep = root.find("sweep"))
    stop_sweeping(*sweep, path.substr(path.starts_with(kSweep) ? kSweep.size() : 0));
  put_setting(root, path, std::move(assignment.value));
}

std::string flow_text(const Setting& value) {
  if (value.kind == Setting::Kind::null) return "null";
  if (value.kind == Setting::Kind::scalar) return value.text;
  const bool is_map = value.kind == Setting::Kind::map;
  std::string text;
  for (const Setting& item : value.items)
    text += (text.empty() ? "" : ", ") + (is_map ? item.key + ": " : "") + flow_text(item);
  return is_map ? "{" + text + "}" : "[" + text + "]";
}

std::string document_text(const Setting& root) {
  YAML::Emitter out;
  emit(out, root);
  return std::string(out.c_str()) + "\n";
}

}  // namespace vantage
