// The limit for a free clock: a Verilated SN75DP122A with nothing round it but a loop.
// It plugs and unplugs TMDS as the workload `two_handovers` does, and prints its cycles per second.

#include <chrono>
#include <cstdio>

#include "Vtop.h"

static void run(Vtop& core, long cycles) {
    while (cycles--) {
        core.clk = 1;
        core.eval();
        core.clk = 0;
        core.eval();
    }
}

int main() {
    constexpr long HANDOVERS = 2, CYCLES_EACH = 13'000'000;
    Vtop core;
    core.lp_n = core.i2c_en = core.priority_tmds = core.dp_hpd_sink = 1;
    core.src_scl_i = core.src_sda_i = core.snk_scl_i = core.snk_sda_i = 1;
    run(core, 25);
    core.rst_n = 1;
    run(core, 100);

    const auto started = std::chrono::steady_clock::now();
    for (int handover = 0; handover < HANDOVERS; handover++) {
        core.tmds_hpd_sink = !core.tmds_hpd_sink;
        run(core, CYCLES_EACH);
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - started;
    std::printf("%f\n", HANDOVERS * CYCLES_EACH / seconds.count());
}
