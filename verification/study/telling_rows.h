// Which rows of a claim could have shown it: the control, run from the finest row upwards.
#pragma once

#include "verification/study/claim_rows.h"

#include <femverify/judge/evidence.h>

namespace femverify {

/// What the rows are to show.
struct Expectation {
  double order = 1;
  /// The logarithm of the claimed error for the size of a row; empty for a bound.
  std::function<double(double)> law{};
  bool is_sharp = false;
  bool is_expected_to_fail = false;
};

/// `judgement` is that of all rows.
Control find_telling_rows(const ClaimRows &rows, const Judgement &judgement,
                          const Expectation &expected, const LevelSolver &solver);

} // namespace femverify
