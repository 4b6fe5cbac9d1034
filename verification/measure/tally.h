// Sums and maxima of pointwise errors, by part of the domain.
#pragma once

#include "verification/measure/sampler.h"

#include <femverify/quadrature/rule.h>

#include <algorithm>
#include <numeric>
#include <tuple>

namespace femverify {

/// A measure on part of the domain. Until finish() the errors are sums of squares (of magnitudes
/// for L1), or largest squares.
class Tally {
public:
  Tally(const Problem &problem, const Measure &measure) : problem_(&problem), norm_(measure.norm) {
    measured.extent = 0;
  }

  template <typename Real>
  void add(const std::vector<double> &squares, const GridSamples<Real> &samples,
           const Rule<Real> &x, const Rule<Real> &y) {
    const std::size_t nx = x.points.size();
    const std::vector<double> weights(x.weights.begin(), x.weights.end());
    if (!samples.jacobian.empty()) {
      for (std::size_t i = 0; i < squares.size(); ++i) {
        const auto weight = static_cast<double>(y.weights[i / nx] * samples.jacobian[i]);
        add_run({&squares[i], 1}, &weights[i % nx], weight, bin(samples.x[i], 0), samples.y[i],
                &samples.x[i]);
      }
      return;
    }
    for (std::size_t first = 0, last = 0; first < nx; first = last) {
      const unsigned column = bin(x.points[first], 0);
      while (last < nx && bin(x.points[last], 0) == column)
        ++last;
      for (std::size_t j = 0; j < y.points.size(); ++j)
        add_run({&squares[j * nx + first], last - first}, &weights[first],
                static_cast<double>(y.weights[j]), column, y.points[j], &x.points[first]);
    }
  }

  void merge(const Tally &other) {
    for (std::size_t i = 0; i < measured.bins.size(); ++i)
      measured.bins[i] = combine(measured.bins[i], other.measured.bins[i]);
    measured.solution_size = std::max(measured.solution_size, other.measured.solution_size);
    measured.density_size = std::max(measured.density_size, other.measured.density_size);
    measured.extent += other.measured.extent;
    if (other.peak_ > peak_)
      std::tie(peak_, measured.worst) = std::pair(other.peak_, other.measured.worst);
  }

  Measured finish(const Communicator &ranks) {
    // A maximum across ranks may drop a NaN, but a sum does not.
    std::array sums{measured.extent, std::reduce(measured.bins.begin(), measured.bins.end())};
    ranks.sum(sums);
    is_maximum() ? ranks.max(measured.bins) : ranks.sum(measured.bins);
    std::array sizes{measured.solution_size, measured.density_size, peak_};
    ranks.max(sizes);
    if (peak_ < sizes[2])
      measured.worst = {-infinity, -infinity};
    ranks.max(measured.worst);

    // The energy's terms may have both signs, and their sum can be negative by rounding.
    const auto root = [&](double value) { return norm_ == Norm::l1 ? value : sqrt(abs(value)); };
    measured.error =
        root(is_maximum() && isfinite(sums[1]) ? std::ranges::max(measured.bins) : sums[1]);
    std::ranges::transform(measured.bins, measured.bins.begin(), root);
    measured.extent = is_maximum() ? 1 : root(sums[0]);
    measured.solution_size = sizes[0];
    measured.density_size = sizes[1];
    return measured;
  }

  Measured measured;

private:
  static constexpr unsigned n_bins = Measured::n_bins;

  /// std::max would drop a NaN.
  static double larger(double a, double b) { return b > a || std::isnan(b) ? b : a; }
  bool is_maximum() const { return norm_ == Norm::sup || norm_ == Norm::nodal; }
  double combine(double a, double b) const { return is_maximum() ? larger(a, b) : a + b; }

  template <typename Real>
  unsigned bin(Real at, unsigned direction) const {
    if (direction >= problem_->dimension())
      return 0;
    const auto left = static_cast<double>(problem_->domain[direction].left);
    const auto right = static_cast<double>(problem_->domain[direction].right);
    const double place = n_bins * (static_cast<double>(at) - left) / (right - left);
    return place > 0 ? static_cast<unsigned>(std::min(place, n_bins - 1.0)) : 0;
  }

  /// Adds points of one line and one bin.
  template <typename Real>
  void add_run(std::span<const double> squares, const double *weights, double factor,
               unsigned column, Real y, const Real *x) {
    double sum = 0;
    double length = 0;
    double largest = 0;
    const bool takes_root = norm_ == Norm::l1;
#pragma omp simd reduction(+ : sum, length) reduction(max : largest)
    for (std::size_t i = 0; i < squares.size(); ++i) {
      sum += weights[i] * squares[i];
      length += weights[i];
      largest = squares[i] > largest ? squares[i] : largest;
    }
    if (takes_root)
      sum = std::transform_reduce(squares.begin(), squares.end(), weights, 0.0, std::plus(),
                                  [](double value, double weight) { return weight * sqrt(value); });
    double &total = measured.bins[bin(y, 1) * n_bins + column];
    total = combine(total, is_maximum() && !std::isnan(sum) ? largest : factor * sum);
    measured.extent += factor * length;
    if (largest > peak_) {
      peak_ = largest;
      const std::size_t at = std::ranges::find(squares, largest) - squares.begin();
      measured.worst = {static_cast<double>(x[at]), static_cast<double>(y)};
    }
  }

  const Problem *problem_;
  Norm norm_;
  double peak_ = 0;
};

} // namespace femverify
