// The rows of one claim: the levels that have its measure, less those that are not judged.
#pragma once

#include "verification/study/solved_level.h"

#include <femverify/method/unknown_constant.h>

namespace femverify {

class ClaimRows {
public:
  /// `order` is the claimed one, or 0. The arguments must outlive the rows.
  ClaimRows(const Setup &setup, std::span<const SolvedLevel> levels,
            const std::vector<Measure> &measures, const Claim &claim, double order);

  /// Drops the rows that say nothing of an order or a rate, and sizes the others by degree if that
  /// is what rises.
  void keep_for_slope(const std::function<double(double)> &size_of_degree);

  const std::vector<Observation> &observations() const { return rows_; }
  const Observation &operator[](std::size_t row) const { return rows_[row]; }
  std::size_t size() const { return rows_.size(); }

  const Setup &setup() const { return setup_; }
  std::span<const SolvedLevel> levels() const { return levels_; }
  /// Null for a quantity.
  const Measure *measure() const { return measure_; }
  bool are_changes() const;

  const SolvedLevel &measured_on(std::size_t row) const { return levels_[indices_[row]]; }
  /// A difference between levels is the error of the coarser one.
  const SolvedLevel &level_of(std::size_t row) const;
  unsigned degree(std::size_t row) const { return level_of(row).result.degree.value_or(0); }
  std::vector<double> values_of(const UpToAConstant::Term &term) const;

  /// Why the levels give few rows or poor ones, if they do.
  std::string gap() const;
  /// Gives the judgement a row for each level. Levels that lack the measure count as invalid.
  void spread(Judgement &judgement) const;

private:
  void set_aside(std::size_t row);
  void set_aside_idle_degrees();

  const Setup &setup_;
  std::span<const SolvedLevel> levels_;
  const Measure *measure_ = nullptr;
  std::vector<std::size_t> indices_; ///< of each row's level
  std::vector<std::size_t> set_aside_;
  std::vector<Observation> rows_;
  bool has_idle_degrees_ = false;
};

} // namespace femverify
