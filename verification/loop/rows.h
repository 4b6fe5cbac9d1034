// Between the levels of a study and the rows that the judge gets.
#pragma once

#include "verification/result/result.h"

namespace femverify {

/// The spread of log(change / error) on the row that compares level `coarse` with the next. A
/// change is a fixed share of the error only while the sizes have a fixed ratio r: between 1 -
/// r^-order, if the two errors are alike, and about 1, if they have nothing in common.
double scatter_of_change(std::span<const double> sizes, std::size_t coarse, double order);

/// Turns the use of each row into that of each level. Row r stands for level `places[r]`, and the
/// other levels count as invalid.
void spread_over_levels(Judgement &judgement, std::span<const std::size_t> places,
                        std::size_t n_levels);

} // namespace femverify
