// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random.h"
#include "support/seeds.h"
#include <array>
#include <vector>

namespace gr::linklab {

/*!
 * Rayleigh matrices drawn too weak, with their likelihood weights.
 *
 * Errors fall as exp(-decay |H|^2), so the ideal density is the true one times that
 * factor, which is again Gaussian. Receivers that waste part of the channel fail in
 * shallower fades, so milder tilts are mixed in. One share is not tilted at all, which
 * bounds the weight by 8.
 */
class biased_fades
{
public:
    //! `gains` has the rms amplitude of each entry.
    biased_fades(const std::vector<float>& gains, double decay, const seed_keys& seed);

    //! Returns the true density of the matrix over the one that it was drawn from.
    double draw(kernels::cf32* matrix);

private:
    struct tilt {
        double share, decay, normaliser;
        std::vector<float> amplitudes;
    };

    std::vector<tilt> d_tilts;
    std::vector<size_t> d_tilt_of_lot;
    kernels::byte_stream d_lots;
    kernels::normal_stream d_normals;
};

} // namespace gr::linklab
