// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the power that the AWGN channel adds to a carrier at an SNR of 10 dB.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/linklab/awgn_channel.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main()
{
    const std::vector<gr_complex> carrier(100000, 1);
    const auto source = gr::blocks::vector_source_c::make(carrier);
    const auto channel = gr::linklab::awgn_channel::make(10, "snr");
    const auto sink = gr::blocks::vector_sink_c::make();

    const auto graph = gr::make_top_block("noise_power");
    graph->connect(source, 0, channel, 0);
    graph->connect(channel, 0, sink, 0);
    graph->run();

    double energy = 0;
    for (const auto sample : sink->data())
        energy += std::norm(sample - 1.0f);
    std::cout << energy / carrier.size() << '\n';
}
