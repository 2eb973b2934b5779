// SPDX-License-Identifier: GPL-3.0-or-later
// Facts about a constellation's points.
#pragma once

#include <cmath>
#include <gnuradio/gr_complex.h>
#include <vector>

namespace gr::linklab {

using point_list = std::vector<gr_complex>;

size_t bits_per_label(const point_list& points);
double mean_energy(const point_list& points);
double least_distance(const point_list& points);
size_t nearest_label(const point_list& points, gr_complex sample);

//! How many equal turns of the circle map the points onto each other. Stock objects
//! only repeat what they were told.
size_t rotational_symmetry(const point_list& points);

//! N0 for a unit of energy that carries `bits`.
inline double noise_variance_at(double ebn0_db, double bits)
{
    return std::pow(10, -ebn0_db / 10) / bits;
}

} // namespace gr::linklab
