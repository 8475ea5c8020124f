// An event-driven simulator of AND gates and flip-flops. It runs a copy of the netlist, a lane, in each bit
// of a Word. simulator.py writes the file that it reads.
#include <bitset>
#include <cstdint>
#include <fstream>
#include <vector>

// New levels for the inputs, after which clk alone changes so many times. A stimulus is a row of these.
struct Step {
    uint64_t inputs, clk_edges;
};

template <class Word> class Simulator {
  public:
    uint64_t clk_mask = 0;  // clk's bit among the inputs
    std::vector<uint32_t> outputs;

    explicit Simulator(const char *path) {
        std::ifstream file(path);
        auto numbers = [&] {
            size_t count = 0;
            file >> count;
            std::vector<uint32_t> all(count);
            for (auto &number : all) file >> number;
            return all;
        };
        size_t count = 0;
        file >> count >> clk_mask;
        nodes.resize(count);
        inputs = numbers(), outputs = numbers(), clocks = numbers();
        const auto switches = numbers(), registers = numbers(), gates = numbers();

        for (size_t lane = 0; lane < switches.size(); lane++) nodes[switches[lane] / 2].level[lane] = true;
        stale.resize(count / 64 + 1);
        for (size_t i = 0; i < gates.size(); i += 3) {
            const uint32_t y = gates[i] / 2, a = gates[i + 1], b = gates[i + 2];
            nodes[y].a = a, nodes[y].b = b;
            nodes[a / 2].gates.push_back(y), nodes[b / 2].gates.push_back(y);
            mark(stale, y);
        }
        unsettled.resize(registers.size() / 4 / 64 + 1);
        for (size_t i = 0; i < registers.size(); i += 4) {
            const FlipFlop it{registers[i], registers[i + 1], registers[i + 2]};
            nodes[it.q / 2].level = all(registers[i + 3]);
            nodes[it.d / 2].flip_flops.push_back(i / 4);
            mark(unsettled, i / 4);
            flip_flops.push_back(it);
        }
        settle();
        for (uint32_t clock : clocks) clock_levels.push_back(level(clock));
        rose.resize(clocks.size());
    }

    Word level(uint32_t signal) const { return signal & 1 ? ~nodes[signal / 2].level : nodes[signal / 2].level; }

    // Gives every lane these inputs, and returns whether a flip-flop changed.
    bool apply(uint64_t levels) {
        for (uint64_t moved = levels ^ input_levels; moved; moved &= moved - 1) {
            const int bit = __builtin_ctzll(moved);
            set(inputs[bit] / 2, all(levels >> bit & 1));
        }
        input_levels = levels;
        bool changed = false;
        for (settle(); clock_flip_flops(); settle()) changed = true;
        return changed;
    }

  private:
    struct Node {
        Word level{};
        uint32_t a = 0, b = 0;                    // a gate's inputs
        std::vector<uint32_t> gates, flip_flops;  // that read it
    };
    struct FlipFlop {
        uint32_t q, d, clock;  // the last is a place in `clocks`
    };
    std::vector<Node> nodes;
    std::vector<FlipFlop> flip_flops;
    std::vector<uint32_t> inputs, clocks;
    std::vector<Word> clock_levels, rose;
    std::vector<std::pair<uint32_t, Word>> taken;
    std::vector<uint64_t> stale, unsettled;  // sets: gates to evaluate, and flip-flops whose D may not be Q
    uint64_t input_levels = 0;

    static Word all(bool high) { return high ? ~Word() : Word(); }
    static void mark(std::vector<uint64_t> &set, size_t member) { set[member / 64] |= 1ull << member % 64; }

    void set(uint32_t number, const Word &level) {
        Node &node = nodes[number];
        if (node.level == level) return;
        node.level = level;
        for (uint32_t gate : node.gates) mark(stale, gate);
        for (uint32_t flip_flop : node.flip_flops) mark(unsettled, flip_flop);
    }

    // A gate's number is above those of its inputs, so one pass is enough.
    void settle() {
        for (size_t word = 0; word < stale.size(); word++)
            while (stale[word]) {
                const uint32_t gate = 64 * word + __builtin_ctzll(stale[word]);
                stale[word] &= stale[word] - 1;
                set(gate, level(nodes[gate].a) & level(nodes[gate].b));
            }
    }

    bool clock_flip_flops() {
        bool any_rose = false;
        for (size_t i = 0; i < clocks.size(); i++) {
            const Word now = level(clocks[i]);
            rose[i] = now & ~clock_levels[i];
            clock_levels[i] = now;
            any_rose |= rose[i].any();
        }
        if (!any_rose) return false;
        taken.clear();
        for (size_t word = 0; word < unsettled.size(); word++)
            for (uint64_t left = unsettled[word]; left; left &= left - 1) {
                const int bit = __builtin_ctzll(left);
                const FlipFlop &it = flip_flops[64 * word + bit];
                const Word q = level(it.q), unlike = q ^ level(it.d), flips = unlike & rose[it.clock];
                if (flips.any()) taken.emplace_back(it.q / 2, q ^ flips);
                if (flips == unlike) unsettled[word] ^= 1ull << bit;
            }
        for (const auto &[q, next] : taken) set(q, next);
        return !taken.empty();
    }
};
