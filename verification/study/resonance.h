// Whether a problem's operator is close to singular.
//
// A method moves each eigenvalue a little. Until that is less than the eigenvalue's distance from
// 0, the error in its mode does not fall, however smooth the solution and the data are.
#pragma once

#include <femverify/problem/problem.h>

namespace femverify {

/// Whether the operator has an eigenvalue within `gap` of 0, relative to its positive terms.
/// `wavenumber` is that of the modes in question. False for a domain that is no box.
bool is_near_resonance(const Problem &problem, double gap, double wavenumber);

} // namespace femverify
