#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vantage/core/base/error.hpp"
#include "vantage/core/data/dataset.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/evaluate/delivery.hpp"
#include "vantage/core/learn/options.hpp"

namespace vantage {

/// An error in an option. It has the option's name in a scenario, so that the command can say where
/// that was set.
class OptionError : public InputError {
 public:
  OptionError(const std::string& key, const std::string& cause)
      : InputError(key + " " + cause), key_size_(key.size()) {}

  std::string_view key() const { return {what(), key_size_}; }
  std::string_view cause() const { return what() + key_size_ + 1; }

 private:
  std::size_t key_size_;
};

/// What is known of each of this rank's nodes as a site; see own_values(). An empty vector means
/// the default everywhere.
struct SiteAttributes {
  std::vector<double> noise = {};      ///< the variance of one reading; 0
  std::vector<double> costs = {};      ///< of one reading; 1
  std::vector<double> targets = {};    ///< the weight of the node's error; 1
  std::vector<double> existing = {};   ///< 1 for a site that is there already
  std::vector<double> forbidden = {};  ///< 1 where no new site may go
  std::vector<double> regions = {};    ///< numbered from 0; -1 for none
  Index region_count = 0;
};

/// From a value for every position, those of this rank's nodes.
std::vector<double> own_values(const Dataset& data, const std::vector<double>& by_position);

/// An attribute of this rank's i-th node.
inline double attribute_or(const std::vector<double>& values, Index i, double fallback) {
  return values.empty() ? fallback : values[i];
}

/// A design of the user's own, to be scored beside the others.
struct GivenDesign {
  std::string name = "given";
  std::vector<double> readings = {};  ///< at this rank's nodes; it may name the existing sites too
};

/// The noise variance of every reading, or nothing if each node has that of SiteAttributes.
using NoiseLevel = std::optional<double>;

/// At each of this rank's nodes.
inline Vector node_noise(const Nodes& nodes, const SiteAttributes& sites, NoiseLevel level) {
  if (level || sites.noise.empty()) return Vector::Constant(nodes.owned(), level.value_or(0));
  return Vector::Map(sites.noise.data(), nodes.owned());
}

/// The design problem. A case is one method at one budget and one noise level.
struct DesignOptions {
  /// The numbers of readings, or with costs the most to spend. Without any, `target_rmse` or the
  /// given designs set them.
  std::vector<double> budgets = {};
  /// The planning error to reach, for each variable; infinite for one that has none.
  std::vector<double> target_rmse = {};
  std::vector<NoiseLevel> noise = {std::nullopt};
  /// The method `given` stands for each of the given designs. They are scored even if it is absent.
  std::vector<const Method*> methods = {find_method("best")};
  std::vector<GivenDesign> given = {};
  Criterion criterion = Criterion::A;

  SiteAttributes sites = {};
  bool priced = false;  ///< the budgets are of the sites' costs
  Index repeats = 1;    ///< the most readings at a node
  double spacing = 0;
  Index min_per_region = 0;
  Index max_per_region = kNoLimit;
  /// The existing sites are the network, and it grows: stations that have stopped are candidates.
  bool adds = false;
  Index max_added = kNoLimit;  ///< new sites, beside a budget of money or a target

  const Delivery* delivery = nullptr;  ///< none if every reading arrives; it must outlive the study
  bool delivery_aware = true;          ///< methods that can design for its losses do so
  bool least_squares = false;          ///< the estimates ignore the prior
  bool assumed = false;                ///< the prior is a default, and not the user's

  SearchOptions search = {};
  GraphOptions graph = {};  ///< for the methods that need one; the dataset's is filled in
  /// Whether to solve the relaxation for the bound alone. By default it is, up to 50,000 nodes.
  std::optional<bool> certify = {};

  bool seeks_target() const { return !target_rmse.empty(); }
};

enum class DiscMode { automatic, exact, bounds, off };

/// The signal that is really there, where design and estimate believe a band with another prior.
struct Truth {
  Prior signal;  ///< its factor starts with the believed one's columns, and it has no residuals
  double out_of_band = 0;  ///< the variance along every direction that the factor lacks
  NoiseLevel noise = {};   ///< none if it is as believed
};

/// What a study works out beside its designs and their errors.
struct ReportOptions {
  bool advice = true;       ///< what each site is worth, and the errors with the next sites
  bool error_curve = true;  ///< this and the next are part of the advice
  bool series = false;
  DiscMode discs = DiscMode::off;
  Index draws = 0;   ///< roundings over which a method that rounds is averaged
  Index trials = 0;  ///< simulated ones, of the smoothness estimate
  /// Later readings of each variable, to score each design on.
  std::vector<Variable> replay = {};
  Index first_case = 1;
  std::optional<Truth> truth = {};
  bool certificates = true;  ///< the bounds, and the next sites; the advice needs them
};

struct PlaceOptions {
  LearnOptions learning = {};
  DesignOptions design = {};
  ReportOptions report = {};
};

}  // namespace vantage
