// Plays the file "stimulus" into every lane of the file "netlist", and compares their outputs with lane 0's.
// For each lane that ever differs, it writes a line to the file "differences". simulator.py names the columns.
#include <cstdlib>

#include "simulator.h"

using Word = std::bitset<LANES>;

struct Difference {
    bool ever = false, after_power_up = false;
    uint64_t first = 0, longest = 0;
    std::vector<uint64_t> since;  // for each output
    std::vector<int64_t> extra_edges;
};

template <class Visit> static void each_lane(const Word &lanes, Visit visit) {
    if (lanes.none()) return;
    for (size_t base = 0; base < LANES; base += 64)
        for (uint64_t left = (lanes >> base & Word(~0ull)).to_ullong(); left; left &= left - 1)
            visit(base + __builtin_ctzll(left));
}

int main(int, char **arguments) {
    const uint64_t power_up_edges = std::atoll(arguments[1]);
    Simulator<Word> simulator("netlist");
    const size_t outputs = simulator.outputs.size();
    std::vector<Word> levels(outputs), unlike(outputs);
    std::vector<Difference> lanes(LANES, {.since = std::vector<uint64_t>(outputs), .extra_edges = std::vector<int64_t>(outputs)});
    uint64_t now = 0, edges = 0;  // each change of the inputs takes one unit of time

    auto ends = [&](Difference &lane, size_t output) {
        if (edges < power_up_edges) return;
        if (!lane.after_power_up) lane.first = lane.since[output];
        lane.after_power_up = true;
        lane.longest = std::max(lane.longest, now - lane.since[output]);
    };
    // Returns whether anything changed.
    auto apply = [&](uint64_t inputs) {
        bool changed = simulator.apply(inputs);
        now++;
        for (size_t output = 0; output < outputs; output++) {
            const Word level = simulator.level(simulator.outputs[output]), moved = level ^ levels[output];
            if (moved.none()) continue;
            changed = true;
            levels[output] = level;
            each_lane(moved[0] ? ~moved : moved, [&](size_t number) {
                Difference &lane = lanes[number];
                lane.ever = true;
                if (edges >= power_up_edges) lane.extra_edges[output] += moved[0] ? -1 : 1;
                if (unlike[output].flip(number)[number]) lane.since[output] = now;
                else ends(lane, output);
            });
        }
        return changed;
    };

    std::ifstream stimulus("stimulus", std::ios::binary);
    for (Step step; stimulus.read((char *)&step, sizeof step);) {
        apply(step.inputs);
        for (uint64_t left = step.clk_edges, idle = 0; left; left--) {
            if (idle == 2) {  // a whole cycle changed nothing, so no later one will
                const uint64_t skipped = (left - 1) / 2 * 2;
                left -= skipped, now += skipped, edges += skipped;
            }
            edges++;
            idle = apply(step.inputs ^= simulator.clk_mask) ? 0 : idle + 1;
        }
    }
    for (size_t output = 0; output < outputs; output++)
        each_lane(unlike[output], [&](size_t number) { ends(lanes[number], output); });

    std::ofstream file("differences");
    for (size_t number = 0; number < LANES; number++) {
        const Difference &lane = lanes[number];
        uint64_t extra_edges = 0;
        for (int64_t extra : lane.extra_edges) extra_edges += std::abs(extra);
        if (lane.ever)
            file << number << ' ' << lane.after_power_up << ' ' << lane.first << ' ' << lane.longest << ' '
                 << extra_edges << '\n';
    }
    return !file.flush();
}
