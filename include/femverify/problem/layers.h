// The lengths that a mesh has to resolve.
#pragma once

#include <femverify/problem/problem.h>

namespace femverify {

/// The least (a_m / a_k)^(1 / (m - k)), where a_m is the leading coefficient and a_k that of
/// derivative k. On coarser cells the lower terms outweigh the leading one, so orders may not show.
/// Infinite if there are no lower terms.
double layer_width(const Problem &problem, unsigned direction = 0);

/// That of the layers which a long, thin rectangle or a strongly anisotropic a has at the ends of
/// this direction; infinite if there are none.
double end_layer_width(const Problem &problem, unsigned direction);

/// The narrowest of the pieces that resolve the data, which is about a wavelength or a few widths
/// of a layer. Those graded towards a singular point do not count: no mesh resolves that.
/// Infinite if no piece counts.
double shortest_scale(const Problem &problem, unsigned direction = 0);

} // namespace femverify
