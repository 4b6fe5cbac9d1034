// How smooth a formula is, read from its derivatives in quadruple precision.
#pragma once

#include <femverify/problem/problem.h>

#include <optional>
#include <string>

namespace femverify {

enum class Side { left = -1, right = 1 };

/// The formula at a point. Where it has no value, as x log(x) at 0, its limit on the way from
/// `inner`.
Quad value_or_limit(Expression formula, Point at, Point inner);

/// The limit of a bounded formula in x as x approaches `at` from one side.
Quad one_sided_limit(Expression formula, Quad at, Side side);

/// The b in formula = smooth + |x - at|^b on one side of `at`; a logarithm counts as b = 0.
/// Infinite if the derivatives up to `max_order` stay bounded.
double one_sided_exponent(Expression formula, Quad at, Side side, unsigned max_order);

/// The same across `at`, so that a jump gives 0 and a kink 1.
double exponent_across(Expression formula, Quad at, unsigned max_order);

// These three approach the point in steps that suit a domain of about its own size, or of length 1
// at x = 0. Given the domain, their results do not depend on the unit of length.
Quad one_sided_limit(Expression formula, Quad at, Side side, Interval domain);
double one_sided_exponent(Expression formula, Quad at, Side side, unsigned max_order,
                          Interval domain);
double exponent_across(Expression formula, Quad at, unsigned max_order, Interval domain);

/// 2D: the b in formula = smooth + distance^b, the least over rays from `at` into the domain.
double exponent_at(const Problem &problem, Expression formula, Point at, unsigned max_order);

enum class Smoothness {
  global,   ///< on the whole closed domain
  piecewise ///< on each closed piece between breakpoints
};

/// Says where the formula is not of class C^order ("derivative 2 is unbounded at x = 0"), if
/// anywhere. Serves 1D and 2D.
std::optional<std::string> smoothness_defect(const Problem &problem, Expression formula,
                                             unsigned order, Smoothness kind);

/// The same in its parts.
struct SmoothnessDefect {
  std::string loss;  ///< "derivative 2 is unbounded"
  std::string place; ///< "x = 0" or "(0, 1)"; empty along a curve
};
std::optional<SmoothnessDefect> find_smoothness_defect(const Problem &problem, Expression formula,
                                                       unsigned order, Smoothness kind);

/// The values of formulas at points that fill the domain, avoid breakpoints, and crowd where the
/// formulas have narrow features.
struct DomainSamples {
  std::vector<double> x, y;
  std::vector<std::vector<double>> values; ///< [formula][point]

  /// Reads "x = 0.25" or "(0.25, 0.5)".
  std::string place(std::size_t point) const;
};
DomainSamples sample_domain(const Problem &problem, const std::vector<Expression> &formulas);

} // namespace femverify
