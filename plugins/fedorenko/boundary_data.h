// What the method reads from the problem: values and fluxes on the boundary.
#pragma once

#include "partition.h"

#include <array>
#include <map>

namespace femverify::fedorenko {

/// Values by the number of their unknown.
using Values = std::map<unsigned, double>;

/// The coordinate of the first or the last edge along `direction`, a hair inside the domain, where
/// a formula is on the right side of its branch cut and off its singular point.
Quad edge_level(const Problem &problem, unsigned direction, bool last);

/// The values of the solution's formula at points of the closed rectangle. `exact` is read a hair
/// inside. Other boundary values are read on the edge, as `if(y >= 1, ...)` needs, if they have a
/// value there.
std::vector<Quad> values_at(const Problem &problem, Expression formula,
                            std::array<std::vector<Quad>, 2> points);

/// The values of a formula at n equally spaced points of a circle.
std::vector<Quad> on_circle(Expression formula, const Circle &circle, unsigned n);

double hole_value(const Hole &hole);

/// The coefficients of the spline that interpolates `formula` on the outer boundary, or on the
/// whole skeleton, with the values on the holes.
Values interpolate(const Setup &setup, const Partition &partition, Expression formula,
                   bool whole_skeleton);

/// The integrals of grad u . grad Phi_i. As u is harmonic, they are those of Phi_i du/dn over the
/// boundary of the domain.
std::vector<double> fluxes(const Problem &problem, const Partition &partition, Expression u);

} // namespace femverify::fedorenko
