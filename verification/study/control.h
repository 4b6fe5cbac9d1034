// The control of a surprising verdict: could these levels have shown the claim, were it true?
//
// No method does better than the best approximation in its space. So the solution and the data are
// projected onto piecewise polynomials that can reach the claim, on cells of the same size and in
// the same norm. If the projection misses its own order, the levels refute nothing.
#pragma once

#include "verification/study/solved_level.h"

#include <femverify/judge/evidence.h>

namespace femverify {

/// What the finest rows of a claim were asked to show.
struct Trial {
  /// In a study that raises the degree: from `first` to `last`, log(error) is to fall by `gain`.
  struct Degrees {
    unsigned first = 0;
    unsigned last = 0;
    double gain = 0;
    bool no_faster = false;
  };

  double step = 1; ///< of the finest row, as a share of the side
  /// The last few meshes, with their steps as above. A method may divide each cell further.
  std::vector<std::pair<const Mesh *, double>> meshes{};
  double order = 1;
  double departure = infinity; ///< of the order between the last two rows from the claimed one
  std::optional<Degrees> degrees{};
  const Measure *measure = nullptr; ///< null for a quantity
  /// A quantity that is to fall may depend on the solution. Others depend on the data alone.
  bool is_slope = false;
  bool is_surprise = false; ///< or else the verdict is open
  bool is_expected_to_fail = false;
  unsigned degree = 1; ///< of the method's solution
  /// Stands in for the exact solution, if the problem has none.
  std::optional<ComputedSolution> computed{};
  double computed_step = 0;
};

Control run_control(const Problem &problem, const Trial &trial);

} // namespace femverify
