// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"
#include "follower_block.h"
#include "fsk_demodulator.h"
#include "support/arguments.h"

#include <gnuradio/linklab/fsk_follower.h>
#include <gnuradio/linklab/qam_follower.h>

namespace gr::linklab {

namespace {

template <typename Interface>
typename Interface::sptr linear_follower(const char* name,
                                         const std::vector<scope::alphabet>& alphabets,
                                         double rolloff,
                                         double dc_frequency,
                                         bool equalize)
{
    checked_number("rolloff", rolloff, 0, 1);
    require(std::isfinite(dc_frequency), "dc_frequency must be finite");
    return gnuradio::make_block_sptr<
        scope::follower_block<Interface, scope::demodulator>>(
        name, gr::io_signature::make(1, 1, sizeof(gr_complex)), scope::sps, [=] {
            return std::make_unique<scope::demodulator>(
                alphabets, rolloff, dc_frequency, equalize);
        });
}

} // namespace

psk_follower::sptr psk_follower::make(int order,
                                      double rolloff,
                                      double dc_frequency,
                                      bool equalize,
                                      const std::string& variant)
{
    require(order == 0 || order == 2 || order == 4 || order == 8,
            "order must be 2, 4, 8, or 0 for any of them");
    const auto kind = scope::alphabet::kind_type(
        checked_choice("variant", variant, { "plain", "pi4", "offset" }));
    require(kind == scope::alphabet::psk || order == 4 || order == 0,
            "the variants pi4 and offset have order 4");
    std::vector<scope::alphabet> alphabets{ { order ? order : 4, kind } };
    if (order == 0 && kind == scope::alphabet::psk)
        alphabets = { { 2 }, { 4 }, { 8 } };
    return linear_follower<psk_follower>(
        "psk_follower", alphabets, rolloff, dc_frequency, equalize);
}

qam_follower::sptr
qam_follower::make(int order, double rolloff, double dc_frequency, bool equalize)
{
    require(order == 16 || order == 64, "order must be 16 or 64");
    const scope::alphabet points{ order, scope::alphabet::qam };
    return linear_follower<qam_follower>(
        "qam_follower", { points }, rolloff, dc_frequency, equalize);
}

fsk_follower::sptr
fsk_follower::make(int order, double deviation, int sps, double dc_frequency)
{
    require(order == 2 || order == 4, "order must be 2 or 4");
    checked_number("deviation", deviation, 0.05, 30);
    checked_count("sps", sps, std::ceil(2 * deviation + 3), 128);
    require(std::isfinite(dc_frequency), "dc_frequency must be finite");
    const int eye_size = sizeof(scope::fsk_symbol::eye);
    return gnuradio::make_block_sptr<
        scope::follower_block<fsk_follower, scope::fsk_demodulator>>(
        "fsk_follower",
        gr::io_signature::makev(1, 2, { sizeof(float), eye_size }),
        sps,
        [=] {
            return std::make_unique<scope::fsk_demodulator>(
                order, deviation, sps, dc_frequency);
        });
}

} // namespace gr::linklab
