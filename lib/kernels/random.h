// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

//! SplitMix64: steps `state` and returns a well-mixed word. Used to spread seeds.
uint64_t split_mix(uint64_t& state);

//! Sixteen xoshiro128++ generators, whatever the vector width, so every CPU draws the
//! same bits.
struct generator_bank {
    static constexpr size_t size = 16;
    uint32_t state[4][size];

    explicit generator_bank(uint64_t key);
};

//! Uniform random bytes. The sequence does not depend on the sizes of the requests.
class byte_stream
{
public:
    byte_stream(uint64_t key, uint8_t mask) : d_bank(key), d_mask(mask) {}
    void fill(size_t n, uint8_t* out);

private:
    static constexpr size_t batch = 4096;
    generator_bank d_bank;
    uint8_t d_mask;
    size_t d_used = batch;
    alignas(64) uint8_t d_batch[batch];
};

/*!
 * Independent standard normal floats by the Box-Muller transform, each used once. The
 * radius comes from 39 random bits, so the tail ends at sqrt(80 ln 2) = 7.45 sigma. The
 * sequence does not depend on the sizes of the requests.
 */
class normal_stream
{
public:
    explicit normal_stream(uint64_t key) : d_bank(key) {}

    //! out[i] = in[i] + sigma * normal; a null `in` counts as zeros.
    void add(const float* in, float sigma, size_t n, float* out);

    //! The same for circular complex noise of standard deviation `rms`.
    void add(const cf32* in, float rms, size_t n, cf32* out);

private:
    static constexpr size_t step = 2 * generator_bank::size;
    generator_bank d_bank;
    size_t d_spare_count = 0;
    float d_spare[step]; // the unused end of the last step
};

} // namespace gr::linklab::kernels
