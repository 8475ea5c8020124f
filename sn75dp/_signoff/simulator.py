"""A cycle simulator for netlists that runs hundreds of copies at once, one in each bit of a word.

PyPI's Yosys has no `sim`, and Verilator would take the copies one by one.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from sn75dp._flow.cache import cached
from sn75dp._flow.process import run_tool
from sn75dp._flow.simulators import compile_cpp
from sn75dp._flow.yosys import ToolError, workspace
from sn75dp._signoff.netlist import Netlist

LANE = "lane"  # an input of this name holds the number of its copy
_TIMEOUT_S = 1800

_SOURCE = r"""
#include <cstdio>
#include <vector>
typedef unsigned long long Word;
struct Bits { Word word[WORDS]; };
struct Gate { long y, a, b; };
struct Activity { long first = -1, since = 0, longest = 0; };
#define EACH_WORD for (int w = 0; w < WORDS; w++)
static long number() { long n; return std::scanf("%ld", &n) == 1 ? n : -1; }
static std::vector<long> numbers() {
    std::vector<long> all(number());
    for (long &n : all) n = number();
    return all;
}

int main() {
    if (!std::freopen("steps", "r", stdin) || !std::freopen("activity", "w", stdout)) return 1;
    std::vector<Bits> node(number());
    const auto lane_bits = numbers(), q = numbers(), d = numbers(), watched = numbers();
    auto value = [&](long signal, int w) { return node[signal >> 1].word[w] ^ -Word(signal & 1); };
    auto evaluate = [&](const std::vector<Gate> &gates) {
        for (Gate gate : gates) {
            Bits y;
            EACH_WORD y.word[w] = value(gate.a, w) & value(gate.b, w);
            node[gate.y >> 1] = y;
        }
    };

    // Gates that read only the lane's number are evaluated once.
    std::vector<char> fixed(node.size());
    for (size_t bit = 0; bit < lane_bits.size(); bit++) {
        fixed[lane_bits[bit] >> 1] = true;
        for (Word lane = 0; lane < 64 * WORDS; lane++)
            node[lane_bits[bit] >> 1].word[lane / 64] |= (lane >> bit & 1) << lane % 64;
    }
    std::vector<Gate> once, gates;
    for (long n = number(); n--;) {
        Gate gate{number(), number(), number()};
        fixed[gate.y >> 1] = fixed[gate.a >> 1] && fixed[gate.b >> 1];
        (fixed[gate.y >> 1] ? once : gates).push_back(gate);
    }
    evaluate(once);

    std::vector<Bits> next(q.size()), high(watched.size());
    std::vector<Activity> activity(watched.size() * 64 * WORDS);
    long now = 0;
    auto observe = [&](bool ending) {
        for (size_t i = 0; i < watched.size(); i++) EACH_WORD {
            const Word level = ending ? 0 : value(watched[i], w);
            for (Word moved = level ^ high[i].word[w]; moved; moved &= moved - 1) {
                const int bit = __builtin_ctzll(moved);
                Activity &it = activity[(i * WORDS + w) * 64 + bit];
                if (it.first < 0) it.first = now;
                if (level >> bit & 1) it.since = now;
                else if (now - it.since > it.longest) it.longest = now - it.since;
            }
            high[i].word[w] = level;
        }
    };
    for (long cycles; (cycles = number()) >= 0;) {
        const long end = now + cycles, last_edge = now + number();
        for (long signal : numbers()) EACH_WORD node[signal >> 1].word[w] = -Word(~signal & 1);
        for (Word moving = 1; moving; now++) {
            evaluate(gates);
            observe(false);
            if (now == last_edge) break;
            moving = 0;
            for (size_t i = 0; i < q.size(); i++) EACH_WORD {
                next[i].word[w] = value(d[i], w);
                moving |= next[i].word[w] ^ value(q[i], w);
            }
            for (size_t i = 0; i < q.size(); i++) node[q[i] >> 1] = next[i];
        }
        now = end;
    }
    observe(true);
    for (Activity it : activity) std::printf("%ld %ld\n", it.first, it.longest);
}
"""


class Step(NamedTuple):
    levels: Mapping[str, int]  # the inputs that change
    cycles: int  # how long they then hold
    clocked: int  # how many of those cycles, the first ones, have a clock edge


class Activity(NamedTuple):
    first: int  # the first cycle in which an output was 1
    longest: int  # the most cycles for which it stayed 1


def simulate(netlist: Netlist, steps: Iterable[Step], lanes: int = 1) -> dict[tuple[str, int], Activity]:
    """The outputs, one bit each, that were ever 1, by name and lane."""
    words = -(-lanes // 64)
    watched = [bit for (bit,) in netlist.outputs.values()]
    with workspace({}) as directory:
        with (directory / "steps").open("w") as file:
            print(netlist.nodes, file=file)
            for signals in (netlist.inputs.get(LANE, []), netlist.flip_flops, netlist.flip_flops.values()):
                print(len(signals), *signals, file=file)
            print(len(watched), *watched, len(netlist.gates), file=file)
            file.writelines(f"{y} {a} {b}\n" for (a, b), y in netlist.gates.items())
            for levels, cycles, clocked in steps:
                high = [
                    signal ^ (~level >> bit & 1)
                    for name, level in levels.items()
                    for bit, signal in enumerate(netlist.inputs[name])
                ]
                print(cycles, clocked, len(high), *high, file=file)
        status, log = run_tool([_program(words)], directory, _TIMEOUT_S)
        if status != 0:
            raise ToolError(f"the netlist simulator failed with status {status}: {log.strip()}")
        lines = (directory / "activity").read_text().splitlines()
    keys = [(name, lane) for name in netlist.outputs for lane in range(64 * words)]
    found = zip(keys, (Activity(*map(int, line.split())) for line in lines), strict=True)
    return {key: activity for key, activity in found if activity.first >= 0 and key[1] < lanes}


def _program(words: int) -> Path:
    def build(directory: Path) -> None:
        (directory / "simulator.cpp").write_text(_SOURCE)
        compile_cpp(directory, "-O3", f"-DWORDS={words}", "simulator.cpp", "-o", "simulator")

    return cached("netlist-simulator", (_SOURCE, words), build) / "simulator"
