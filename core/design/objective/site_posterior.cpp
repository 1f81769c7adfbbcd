// The posterior in the space of the sites. Let Σ₀ and N₀ = Σ₀ A₀ Σ₀ be those of the existing
// readings alone, and let the new sites have the rows U, the weights W and the variance weights E.
// With their own pivots G = Σ Uᵀ and H = Σ A Σ Uᵀ, Woodbury's identity gives any other as
//
//   Σ u = Σ₀ u - G W c  and  Σ A Σ u = N₀ u - G (W m - E c) - H W c,
//
// where c = U Σ₀ u and m = U N₀ u.
#include <algorithm>

#include "vantage/core/design/objective/design_posterior.hpp"
#include "vantage/core/design/objective/gains.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/kernels.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The sites' covariances with the candidates are kept for up to this many candidates.
constexpr Index kMaxKeptCandidates = 50'000;

/// A symmetric matrix that is often diagonal.
struct SymmetricForm {
  Vector diagonal;
  Matrix full = {};

  template <class Columns>
  Columns times(const Columns& columns) const {
    return full.size() > 0 ? Columns(full * columns) : Columns(diagonal.asDiagonal() * columns);
  }
  /// The multiplications for each entry of a product with it.
  Index inner_size() const { return full.size() > 0 ? full.cols() : 1; }
  Vector of_rows(const RowMatrix& rows) const {
    return full.size() > 0 ? quadratic_forms(rows, full) : weighted_squares(rows, diagonal);
  }
};

/// What the prior and a design's existing readings give.
struct BasePosterior {
  BasePosterior(const Problem& problem, Index variable, const Design& design, bool weighted)
      : covariance{problem.variables[variable].precision.cwiseInverse()},
        influence{covariance.diagonal.cwiseAbs2()} {
    const ProblemVariable& own = problem.variables[variable];
    const RowMatrix& rows = problem.candidates.rows(variable);
    std::vector<Index> existing = design.readings;
    for (Index k = 0; k < count_of(existing); ++k)
      existing[k] = std::min(existing[k], design.nodes.sites[k].existing);
    const auto [weights, variance_weights] = weights_of(design.nodes, variable, existing);
    const Matrix& targets = own.target_gram;
    totals = {targets.diagonal().dot(covariance.diagonal), own.precision.array().log().sum()};
    if (weights.any()) {
      Matrix precision = weighted_gram({}, design.nodes.rows(variable), weights);
      precision.diagonal() += own.precision;
      const auto factor = Cholesky::of_nearly_definite(precision);
      covariance.full = factor.inverse();
      const Matrix product =
          (targets + weighted_gram({}, design.nodes.rows(variable), variance_weights)) *
          covariance.full;
      influence.full = covariance.full * product;
      totals = {product.trace(), factor.log_determinant()};
    } else if (!targets.isIdentity(0)) {
      influence.full =
          covariance.diagonal.asDiagonal() * targets * covariance.diagonal.asDiagonal();
    }
    variances = covariance.of_rows(rows);
    if (weighted) influences = influence.of_rows(rows);
  }

  SymmetricForm covariance;
  SymmetricForm influence;
  DesignPosterior::Totals totals;
  Vector variances;
  Vector influences;
};

class SitePosterior final : public DesignPosterior {
 public:
  SitePosterior(const Problem& problem, Index variable, const Design& design, bool weighted)
      : DesignPosterior(problem, variable, weighted),
        base_(std::make_shared<BasePosterior>(problem, variable, design, weighted)),
        width_(rows_->cols()),
        kept_(rows_->rows() <= kMaxKeptCandidates ? rows_->rows() : 0),
        site_rows_(width_, 0),
        pivots_(width_ + kept_, 0) {
    count_passes(figures(), rows_->rows(), width_);
    count_product(rows_->rows() + 2 * width_, base_inner_size(), width_);
    for (Index k = 0; k < design.nodes.size(); ++k) {
      const Site& site = design.nodes.sites[k];
      const SiteTerms change =
          design.nodes.model(variable, k).change(site.existing, design.readings[k]);
      if (change.weight > 0)
        members_[add_member(site.position, design.nodes.rows(variable).row(k))].terms = change;
    }
  }

  std::unique_ptr<DesignPosterior> clone() const override {
    return std::make_unique<SitePosterior>(*this);
  }

  Matrix covariance() const override {
    count_product(width_, size() + base_->covariance.inner_size(), width_);
    Matrix kept = Matrix::Identity(width_, width_);
    if (size() > 0) {
      kept -= site_rows_.leftCols(size()) * of_members(&SiteTerms::weight).asDiagonal() *
              Matrix(pivots_(Eigen::seqN(0, width_), Eigen::seqN(0, size(), 2))).transpose();
    }
    return base_->covariance.times(kept);
  }

  Pivot pivot(const Candidates& nodes, Index k) const override {
    work_ += kCallWork;
    count_passes(2, pivots_.rows(), 1);
    Pivot pivot;
    pivot.position = nodes.sites[k].position;
    pivot.row = nodes.rows(variable_).row(k);
    const Index member = find(pivot.position);
    if (member < size()) {
      pivot.image = pivots_.col(2 * member).head(width_);
      pivot.weighted_image = pivots_.col(2 * member + 1).head(width_);
    } else {
      find_images(pivot);
    }
    pivot.variance = pivot.row.dot(pivot.image);
    if (weighted_) pivot.influence = pivot.row.dot(pivot.weighted_image);
    if (member < size() && kept_ > 0) {
      pivot.variances = pivots_.col(2 * member).tail(kept_);
      pivot.influences = pivots_.col(2 * member + 1).tail(kept_);
      return pivot;
    }
    count_passes(2, rows_->rows(), width_);
    std::tie(pivot.variances, pivot.influences) =
        row_products(*rows_, pivot.image, pivot.weighted_image);
    return pivot;
  }

  bool apply(const Pivot& pivot, const SiteTerms& change) override {
    constexpr double kCancelled = 1e-9;  // of a change's weight
    const RankOneUpdate step(pivot, change);
    update_candidates(pivot, step);
    count_passes(3, pivots_.rows() + width_, size() + 2);
    Matrix own(pivots_.rows(), 2);
    own.topRows(width_) << pivot.image, pivot.weighted_image;
    if (kept_ > 0) own.bottomRows(kept_) << pivot.variances, pivot.influences;

    const Vector crosses = pivots_.topLeftCorner(width_, 2 * size()).transpose() * pivot.row;
    for (Index k = 0; k < size(); ++k) {
      const double cross = crosses[2 * k];
      kernels::chosen().add_triangular(own.rows(), -step.shrink * cross,
                                       step.cross_factor * cross - step.shrink * crosses[2 * k + 1],
                                       {own.col(0).data(), own.col(1).data()},
                                       {pivots_.col(2 * k).data(), pivots_.col(2 * k + 1).data()});
    }

    // The same update of the site's own pivot, in a form that does not cancel.
    Index member = find(pivot.position);
    if (member == size()) member = add_member(pivot.position, pivot.row);
    const double along =
        change.variance_weight * pivot.variance / step.growth - step.shrink * pivot.influence;
    pivots_.col(2 * member) = own.col(0) / step.growth;
    pivots_.col(2 * member + 1) = (own.col(1) + along * own.col(0)) / step.growth;
    SiteTerms& terms = members_[member].terms;
    terms = terms - (SiteTerms() - change);
    if (terms.weight <= kCancelled * std::abs(change.weight)) remove_member(member);
    return false;
  }

  /// With C = U Σ₀ Uᵀ, M = U N₀ Uᵀ and Q = (C + W⁻¹)⁻¹, the sites' pivots are G = Σ₀ Uᵀ Q W⁻¹ and
  /// H = (N₀ Uᵀ - G W M) Q W⁻¹ + G E U G.
  Totals refresh() override {
    Totals totals = base_->totals;
    variances_ = base_->variances;
    influences_ = base_->influences;
    const Index count = size();
    if (count == 0) return totals;
    work_ += 4 * kCallWork;
    count_product(width_, base_inner_size(), count);
    count_product(width_ + rows_->rows(), 2 * width_ + 4 * count, count);
    const Matrix sites = site_rows_.leftCols(count);
    const Vector weights = of_members(&SiteTerms::weight);
    const Vector variance_weights = of_members(&SiteTerms::variance_weight);
    Matrix images(width_, 2 * count);
    images << base_->covariance.times(sites), base_->influence.times(sites);
    const Matrix among = sites.transpose() * images;
    const auto influences = among.rightCols(count);
    const auto factor = Cholesky::of_nearly_definite(among.leftCols(count) +
                                                     Matrix(weights.cwiseInverse().asDiagonal()));
    const Matrix inverse = factor.inverse();
    const Matrix posterior = among.leftCols(count) * inverse * weights.cwiseInverse().asDiagonal();
    totals.error +=
        variance_weights.dot(posterior.diagonal()) - inverse.cwiseProduct(influences).sum();
    totals.log_determinant += factor.log_determinant() + weights.array().log().sum();

    // The coefficients come first, and then the candidates, a tile at a time.
    const auto set_pivots = [&](const Matrix& prior, Index first, bool candidates) {
      const Matrix kriging = prior.leftCols(count) * inverse;
      const Matrix covariances = kriging * weights.cwiseInverse().asDiagonal();
      const Matrix rest = prior.rightCols(count) - kriging * influences;
      if (first < pivots_.rows()) {
        const auto part = Eigen::seqN(first, prior.rows());
        pivots_(part, Eigen::seqN(0, count, 2)) = covariances;
        pivots_(part, Eigen::seqN(1, count, 2)) =
            Matrix(rest * (inverse * weights.cwiseInverse().asDiagonal()) +
                   covariances * (variance_weights.asDiagonal() * posterior));
      }
      if (!candidates) return;
      variances_.segment(first - width_, prior.rows()) -=
          kriging.cwiseProduct(prior.leftCols(count)).rowwise().sum();
      if (!weighted_) return;
      influences_.segment(first - width_, prior.rows()) +=
          covariances.cwiseAbs2() * variance_weights -
          kriging.cwiseProduct(prior.rightCols(count) + rest).rowwise().sum();
    };
    set_pivots(images, 0, false);
    for_each_tile(rows_->rows(), [&](Index begin, Index end) {
      set_pivots(rows_->middleRows(begin, end - begin) * images, width_ + begin, true);
    });
    return totals;
  }

 private:
  struct Member {
    Index position;
    SiteTerms terms = {};  ///< of its new readings
  };

  Index size() const { return count_of(members_); }
  Index base_inner_size() const {
    return base_->covariance.inner_size() + base_->influence.inner_size();
  }
  Index find(Index position) const {
    return std::ranges::find(members_, position, &Member::position) - members_.begin();
  }
  Vector of_members(double SiteTerms::*term) const {
    return Vector::NullaryExpr(size(), [&](Index k) { return members_[k].terms.*term; });
  }

  void find_images(Pivot& pivot) const {
    count_passes(1, width_, base_inner_size() + 5 * size());
    pivot.image = base_->covariance.times(pivot.row);
    pivot.weighted_image = base_->influence.times(pivot.row);
    Matrix among(size(), 2);
    kernels::chosen().dot_rows_twice(size(), {site_rows_.data(), width_, width_},
                                     {pivot.image.data(), pivot.weighted_image.data()},
                                     {among.data(), among.data() + size()});
    for (Index k = 0; k < size(); ++k) {
      const SiteTerms& terms = members_[k].terms;
      kernels::chosen().add_triangular(
          width_, -terms.weight * among(k, 0),
          terms.variance_weight * among(k, 0) - terms.weight * among(k, 1),
          {pivots_.col(2 * k).data(), pivots_.col(2 * k + 1).data()},
          {pivot.image.data(), pivot.weighted_image.data()});
    }
  }

  Index add_member(Index position, const Vector& row) {
    const Index member = size();
    members_.push_back({position});
    if (member == site_rows_.cols()) {
      const Index room = member + 2 + member / 8;
      site_rows_.conservativeResize(Eigen::NoChange, room);
      pivots_.conservativeResize(Eigen::NoChange, 2 * room);
    }
    site_rows_.col(member) = row;
    return member;
  }

  void remove_member(Index member) {
    const Index last = size() - 1;
    members_[member] = members_[last];
    site_rows_.col(member) = site_rows_.col(last);
    pivots_.middleCols(2 * member, 2) = pivots_.middleCols(2 * last, 2);
    members_.pop_back();
  }

  std::shared_ptr<const BasePosterior> base_;
  Index width_;
  Index kept_;
  std::vector<Member> members_;
  Matrix site_rows_;
  /// Two columns for each member, of G and of H, and below them their products with the kept
  /// candidates' rows.
  Matrix pivots_;
};

/// The most that a node's readings can outweigh its prior by.
double strongest_site(const Candidates& nodes, Index variable, const Vector& variance) {
  const Vector variances = weighted_squares(nodes.rows(variable), variance);
  double strongest = 0;
  for (Index j = 0; j < nodes.size(); ++j) {
    const Site& site = nodes.sites[j];
    strongest = std::max(
        strongest, variances[j] * nodes.model(variable, j).terms(site.existing + site.cap).weight);
  }
  return strongest;
}

}  // namespace

bool suits_site_posterior(const Problem& problem, Index variable, const Design& design) {
  // This form subtracts from the prior's figures, and loses a digit for each factor of ten by which
  // a reading outweighs them.
  constexpr double kStrongest = 1e6;
  const ProblemVariable& own = problem.variables[variable];
  if (own.residual_variance == 0 || own.is_flat()) return false;
  auto sites = static_cast<double>(design.nodes.size() - problem.existing.nodes.size());
  if (!problem.limits.priced && problem.limits.budget < kAnyBudget)
    sites = std::max(sites, problem.limits.budget);
  const Vector variance = own.precision.cwiseInverse();
  return 2 * sites <= static_cast<double>(own.width()) &&
         strongest_site(problem.candidates, variable, variance) <= kStrongest &&
         strongest_site(design.nodes, variable, variance) <= kStrongest;
}

std::unique_ptr<DesignPosterior> site_posterior(const Problem& problem, Index variable,
                                                const Design& design, bool weighted) {
  return std::make_unique<SitePosterior>(problem, variable, design, weighted);
}

}  // namespace vantage
