// Solves one level: once if the problem is steady, and step by step if not.
#pragma once

#include <femverify/pde_method/method.h>

namespace femverify::finite_elements {

/// Rounding may put a node just outside the box, where a root or a power is not a number.
/// Nor is x log(x) on the edge itself, and there the value is taken a hair inside.
Expression clamped_to_box(const pde::Problem &problem, Expression formula);

pde::Solution solve_assembled(const pde::Setup &setup, const pde::Level &level);

} // namespace femverify::finite_elements
