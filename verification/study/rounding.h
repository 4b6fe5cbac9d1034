// How large the round-off in an error can be.
#pragma once

#include "verification/study/solved_level.h"

namespace femverify {

/// The gap between double and long double. It is far above rounding where terms cancel.
double cancellation_in(Expression formula, const Problem &problem);

/// The ratio of the leading coefficient on the stiffest tenth of the domain to that on the softest.
double contrast_in(const Problem &problem);

/// Sets `floor` and `floor_limit` for a measure of the level.
void set_floors(Observation &row, const Problem &problem, const SolvedLevel &solved,
                const Measure &measure);

/// The same for a quantity.
void set_floors(Observation &row, const SolvedLevel &solved);

/// The spread of log(error) that rounding causes above the floor.
double scatter_of_rounding(const Observation &row);

} // namespace femverify
