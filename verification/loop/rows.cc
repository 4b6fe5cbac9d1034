#include "verification/loop/rows.h"

#include <algorithm>
#include <cmath>

namespace femverify {

double scatter_of_change(std::span<const double> sizes, std::size_t coarse, double order) {
  constexpr double negligible = 1e-3; // the least scatter that the judge allows anyway
  constexpr std::size_t n_finest = 3; // the rows that no verdict can do without
  // Ratios on coarser levels say nothing of this row.
  std::vector<double> shares;
  for (std::size_t i = sizes.size(); i-- > 1 && (i > coarse || shares.size() < n_finest);)
    shares.push_back(std::log1p(-std::pow(sizes[i] / sizes[i - 1], order)));
  const double spread =
      shares.empty() ? 0 : (std::ranges::max(shares) - std::ranges::min(shares)) / 2;
  return spread > negligible && std::isfinite(spread) ? spread : 0;
}

void spread_over_levels(Judgement &judgement, std::span<const std::size_t> places,
                        std::size_t n_levels) {
  std::vector<RowUse> uses(n_levels, RowUse::invalid);
  for (std::size_t r = 0; r < judgement.rows.size(); ++r)
    uses[places[r]] = judgement.rows[r];
  judgement.rows = std::move(uses);
}

} // namespace femverify
