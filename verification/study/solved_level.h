// Solves one level and measures it.
#pragma once

#include "verification/measure/measure.h"
#include "verification/result/result.h"
#include "verification/study/projection.h"

#include <memory>

namespace femverify {

struct SolvedLevel {
  Level level;
  LevelResult result;
  std::map<std::string, Measured> measured{}; ///< by the names of result.errors
  unsigned field_degree = 1;                  ///< the highest of the patches measured
  double solver_tolerance = 0;
  double cancellation = 0;    ///< the rounding of the exact solution's formula in double precision
  double contrast = 1;        ///< between the stiff and the soft parts of the domain
  std::string why_unsolved{}; ///< if the method found no solution
};

/// A method's first field on one level.
struct ComputedSolution {
  GridFunction values;
  unsigned cells = 0;
  unsigned degree = 1;
};

/// Without an exact solution, each level is measured against the one solved just before it.
class LevelSolver {
public:
  LevelSolver(const Method &method, const Description &description, std::vector<Measure> measures,
              std::vector<std::string> quantities);
  ~LevelSolver();

  /// Solves in the precision of the setup.
  SolvedLevel solve(Setup setup, Level level);

  /// The next level is a first one, with none before it.
  void start_over();

  /// Of the level solved last, and valid until the next. Under MPI all ranks call it together.
  std::optional<ComputedSolution> last_solution() const;

  /// Writes the fields of the level solved last to PREFIX-FIELD.vtu, and returns the file names.
  std::vector<std::string> write_vtu(const std::string &prefix);

private:
  template <typename Real>
  class Held;
  template <typename Real>
  SolvedLevel solve_in(Setup setup, Level level, std::unique_ptr<Held<Real>> &last);

  const Method &method_;
  const Description &description_;
  std::vector<Measure> measures_;
  std::vector<std::string> quantities_;
  std::unique_ptr<Held<double>> last_double_;
  std::unique_ptr<Held<Quad>> last_quad_;
};

} // namespace femverify
