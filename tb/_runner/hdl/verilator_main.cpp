// The main program round a Verilated core, in place of cocotb's. It differs in three ways.
//
// - The design is made late, by sn75dp_elaborate(), once fork_server.py has forked for a test.
// - The harness and the core are two models, and this program carries the ports between them.
// - It drives clk itself. Between port events only the core is evaluated, as in a bare loop.

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "Vharness.h"
#include "Vtop.h"
#include "verilated.h"
#include "verilated_syms.h"
#include "verilated_vpi.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

extern "C" void vlog_startup_routines_bootstrap();  // loads cocotb

namespace {

constexpr uint64_t NEVER = ~0ULL;

VerilatedContext* context;
Vharness* harness;
Vtop* core;  // in its shell
QData *to_core, *from_core;
#if VM_TRACE
VerilatedVcdC* waves;
#endif

template <typename Value>
Value& variable(const char* scope, const char* name) {
    return *static_cast<Value*>(context->scopeFind(scope)->varFind(name)->datap());
}

// The process that resting_clocks.v leaves out for Verilator. It works on that module's variables.
class Clock {
  public:
    static constexpr const char* SCOPE = "harness.clocks";

    Clock() { core->resting = !free; }

    uint64_t edge_after(uint64_t time) const {
        if (!enabled) return NEVER;
        const uint64_t rise = time - (time + period - phase) % period;
        return edge_after_edge(level ? rise : rise + high);
    }

    uint64_t edge_after_edge(uint64_t edge) const {
        if (level) return edge + high;
        const bool wanted = free || core->moved || edges < port_goal || edges < timebase_goal;
        return wanted ? edge - high + period : NEVER;
    }

    void toggle() {
        core->clk = level = !level;
        edges += level;
    }

    CData& level = variable<CData>(SCOPE, "level");

  private:
    const QData period = variable<QData>(SCOPE, "period"), phase = variable<QData>(SCOPE, "phase");
    const QData high = variable<QData>(SCOPE, "high");
    const bool free = variable<CData>(SCOPE, "free"), enabled = variable<CData>(SCOPE, "enabled");
    const QData& port_goal = variable<QData>(SCOPE, "port_goal");
    const QData& timebase_goal = variable<QData>(SCOPE, "timebase_goal");
    QData& edges = variable<QData>(SCOPE, "edges");
};

std::optional<Clock> clk;  // a redriver has none

template <typename Model>
uint64_t next_event(Model* model) {
    return model->eventsPending() ? model->nextTimeSlot() : NEVER;
}

void advance_to(uint64_t time) {
#if VM_TRACE
    waves->dump(context->time());
#endif
    context->time(time);
}

void evaluate() {
    for (int round = 0; round < 1000; round++) {
        harness->eval_step();
        core->inputs = *to_core;
        if (clk) core->clk = clk->level;
        core->eval_step();
        if (*from_core == core->outputs) return;
        *from_core = core->outputs;
    }
    VL_FATAL_MT("sn75dp_harness.v", 1, "", "the ports never settle: a loop with no delay runs through a wire");
}

void report_changes() {
    while (VerilatedVpi::callValueCbs()) {}
}

// Let the design and cocotb answer each other until this instant is over.
void settle() {
    do {
        do {
            evaluate();
            VerilatedVpi::clearEvalNeeded();
            VerilatedVpi::doInertialPuts();
            report_changes();
        } while (VerilatedVpi::evalNeeded());
        VerilatedVpi::callCbs(cbReadWriteSynch);
        VerilatedVpi::doInertialPuts();
        report_changes();
    } while (VerilatedVpi::evalNeeded());
    VerilatedVpi::callCbs(cbReadOnlySynch);
}

// Run the core alone, on clk and its own delays, until just before `horizon`. False if it stopped earlier.
bool run_core(uint64_t horizon) {
    const QData outputs = core->outputs;
    uint64_t edge = clk ? clk->edge_after(context->time()) : NEVER;
    for (uint64_t time; (time = std::min(edge, next_event(core))) < horizon;) {
        advance_to(time);
        if (time == edge) clk->toggle();
        core->eval_step();
        if (core->outputs != outputs || context->gotFinish()) return false;
        if (time == edge) edge = clk->edge_after_edge(edge);
    }
    if (edge == horizon) clk->toggle();
    return true;
}

void simulate() {
    settle();
    if (context->scopeFind(Clock::SCOPE)) clk.emplace();
    while (!context->gotFinish()) {
        const uint64_t horizon = std::min(VerilatedVpi::cbNextDeadline(), next_event(harness));
        if (horizon == NEVER) break;
        if (run_core(horizon)) {
            advance_to(horizon);
            VerilatedVpi::callCbs(cbNextSimTime);
            report_changes();
            VerilatedVpi::callTimedCbs();
            report_changes();
        }
        settle();
    }
    core->final();
}

bool wrapping_up = false;

void write_files() {
#if VM_TRACE
    waves->dump(context->time());
    waves->close();
#endif
#if VM_COVERAGE
    context->coveragep()->write();
#endif
}

void wrap_up(void* = nullptr) {
    wrapping_up = true;
    write_files();
    VerilatedVpi::callCbs(cbEndOfSimulation);
}

// The flow interrupts a core that loops for ever. No flag would be seen, so the test ends from here.
void interrupt(int) {
    wrap_up();
    std::_Exit(1);
}

}  // namespace

extern "C" void sn75dp_elaborate(int count, const char** plusargs) {
    context->commandArgsAdd(count, plusargs);
    context->traceEverOn(VM_TRACE);
    harness = new Vharness{context, ""};
    core = new Vtop{context, ""};
    core->clk = core->resting = 0;
    to_core = &variable<QData>("harness", "to_core");
    from_core = &variable<QData>("harness", "from_core");
#if VM_TRACE
    waves = new VerilatedVcdC;
    harness->trace(waves, 99);
    core->trace(waves, 99);
    waves->open(WAVES_FILE);
#endif
    Verilated::addExitCb(wrap_up, nullptr);  // Verilator gives up on a loop that never settles
    std::signal(SIGINT, interrupt);
}

// For when cocotb has ended the test. Any other end takes its course, and keeps its exit status.
extern "C" void sn75dp_exit() {
    if (wrapping_up) return;
    core->final();
    write_files();
    std::fflush(nullptr);
    std::_Exit(0);
}

int main(int argc, char** argv) {
    std::setvbuf(stdout, nullptr, _IOLBF, 0);  // the core's messages stay in order with Python's
    context = new VerilatedContext;
    context->commandArgs(argc, argv);
    context->threads(1);
    context->fatalOnVpiError(false);
    context->fatalOnError(false);  // $error and its kin end the simulation in good order
    vlog_startup_routines_bootstrap();
    VerilatedVpi::callCbs(cbStartOfSimulation);
    if (!core) return 1;  // Python could not start
    report_changes();
    simulate();
    wrap_up();
}
