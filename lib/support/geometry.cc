// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/geometry.h"

#include <algorithm>

namespace gr::linklab {

size_t bits_per_label(const point_list& points)
{
    return static_cast<size_t>(std::lround(std::log2(points.size())));
}

double mean_energy(const point_list& points)
{
    double sum = 0;
    for (const auto point : points)
        sum += std::norm(point);
    return sum / points.size();
}

double least_distance(const point_list& points)
{
    float least = INFINITY;
    for (size_t a = 0; a < points.size(); a++)
        for (size_t b = 0; b < a; b++)
            least = std::min(least, std::norm(points[a] - points[b]));
    return std::sqrt(least);
}

size_t nearest_label(const point_list& points, gr_complex sample)
{
    const auto nearer = [sample](gr_complex a, gr_complex b) {
        return std::norm(a - sample) < std::norm(b - sample);
    };
    return std::min_element(points.begin(), points.end(), nearer) - points.begin();
}

size_t rotational_symmetry(const point_list& points)
{
    const double tolerance = 0.01 * least_distance(points);
    size_t order = 1;
    for (; order < points.size(); order *= 2) {
        const gr_complex turn = std::polar(1.0f, float(M_PI / order));
        for (const auto point : points)
            if (std::abs(points[nearest_label(points, point * turn)] - point * turn) >
                tolerance)
                return order;
    }
    return order;
}

} // namespace gr::linklab
