// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/layout.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/layout.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

// A complex sample moves as one 64-bit lane.
constexpr hn::CappedTag<uint64_t, 8> dw;
constexpr size_t word_lanes = hn::MaxLanes(dw);
using wvec = hn::Vec<decltype(dw)>;

HWY_INLINE const uint64_t* words(const cf32* samples)
{
    return reinterpret_cast<const uint64_t*>(samples);
}
HWY_INLINE uint64_t* words(cf32* samples) { return reinterpret_cast<uint64_t*>(samples); }
HWY_INLINE wvec load_words(const cf32* from) { return hn::LoadU(dw, words(from)); }

void interleave(const_planes in, size_t count, size_t n, cf32* out)
{
    size_t done = 0;
    for (; word_lanes > 1 && count == 2 && done + word_lanes <= n; done += word_lanes)
        hn::StoreInterleaved2(load_words(in[0] + done),
                              load_words(in[1] + done),
                              dw,
                              words(out + 2 * done));
    for (; word_lanes > 1 && count == 4 && done + word_lanes <= n; done += word_lanes)
        hn::StoreInterleaved4(load_words(in[0] + done),
                              load_words(in[1] + done),
                              load_words(in[2] + done),
                              load_words(in[3] + done),
                              dw,
                              words(out + 4 * done));
    for (size_t p = 0; p < count; p++) {
        const cf32* plane = in[p];
        for (size_t i = done; i < n; i++)
            std::memcpy(out + i * count + p, plane + i, sizeof(cf32));
    }
}

void deinterleave(const cf32* in, size_t count, size_t n, planes out)
{
    size_t done = 0;
    for (; word_lanes > 1 && (count == 2 || count == 4) && done + word_lanes <= n;
         done += word_lanes) {
        wvec parts[4];
        if (count == 2)
            hn::LoadInterleaved2(dw, words(in + 2 * done), parts[0], parts[1]);
        else
            hn::LoadInterleaved4(
                dw, words(in + 4 * done), parts[0], parts[1], parts[2], parts[3]);
        for (size_t p = 0; p < count; p++)
            hn::StoreU(parts[p], dw, words(out[p] + done));
    }
    for (size_t p = 0; p < count; p++) {
        cf32* plane = out[p];
        for (size_t i = done; i < n; i++)
            std::memcpy(plane + i, in + i * count + p, sizeof(cf32));
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(interleave);
HWY_EXPORT(deinterleave);

void interleave(const_planes in, size_t count, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(interleave)(in, count, n, out);
}

void deinterleave(const cf32* in, size_t count, size_t n, planes out)
{
    if (count == 1)
        std::copy_n(in, n, out[0]);
    else
        HWY_DYNAMIC_DISPATCH(deinterleave)(in, count, n, out);
}

void spread_state(const cf32* state,
                  size_t entries,
                  size_t steps_per_fade,
                  size_t steps_used,
                  size_t n,
                  planes out)
{
    if (steps_per_fade == 1)
        return deinterleave(state, entries, n, out);
    // Alamouti's usual fade. The channel's matrices for it have at most so many entries.
    constexpr size_t max_entries = 2 * max_antennas;
    size_t done = 0;
    if (steps_per_fade == 2 && entries <= max_entries && n > 1) {
        for (size_t entry = 0; steps_used && entry < entries; entry++)
            out[entry][0] = *state++;
        done = std::exchange(steps_used, 0);
        constexpr size_t tile = 64;
        alignas(64) float scratch[max_entries][2 * tile];
        cf32* once[max_entries];
        for (size_t entry = 0; entry < entries; entry++)
            once[entry] = reinterpret_cast<cf32*>(scratch[entry]);
        for (size_t count; (count = std::min(tile, (n - done) / 2));
             done += 2 * count, state += count * entries) {
            deinterleave(state, entries, count, once);
            for (size_t entry = 0; entry < entries; entry++) {
                const cf32* const twice[] = { once[entry], once[entry] };
                interleave(twice, 2, count, out[entry] + done);
            }
        }
    }
    for (; done < n; state += entries, steps_used = 0) {
        const size_t steps = std::min(n - done, steps_per_fade - steps_used);
        for (size_t entry = 0; entry < entries; entry++)
            std::fill_n(out[entry] + done, steps, state[entry]);
        done += steps;
    }
}

} // namespace gr::linklab::kernels
#endif
