// A core for Verilator that is read from the file "netlist" when the test starts, so one build serves every
// mutant. It writes all that it was given to the file "stimulus".
#include <memory>

#include "simulator.h"

static std::unique_ptr<Simulator<std::bitset<1>>> mutant;
static std::vector<Step> stimulus;
static uint64_t last_inputs, last_outputs;

extern "C" long long stand_in_step(long long inputs) {
    const uint64_t moved = inputs ^ last_inputs;
    const bool first = !mutant;
    if (first) mutant = std::make_unique<Simulator<std::bitset<1>>>("netlist");
    else if (!moved) return last_outputs;

    if (!first && moved == mutant->clk_mask) stimulus.back().clk_edges++;
    else stimulus.push_back({uint64_t(inputs), 0});
    mutant->apply(last_inputs = inputs);
    last_outputs = 0;
    for (size_t bit = 0; bit < mutant->outputs.size(); bit++)
        last_outputs |= uint64_t(mutant->level(mutant->outputs[bit])[0]) << bit;
    return last_outputs;
}

extern "C" void stand_in_close() {
    std::ofstream("stimulus", std::ios::binary).write((char *)stimulus.data(), stimulus.size() * sizeof(Step));
    mutant.reset();
    stimulus.clear();
}
