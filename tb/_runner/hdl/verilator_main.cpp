// The main program round a Verilated harness, in place of cocotb's. It differs in two ways.
//
// - The design is made late, by sn75dp_elaborate(), once fork_server.py has forked for a test.
// - clk is driven from here. Between port events, a cycle costs two evaluations and nothing else.

#include <algorithm>
#include <cstdio>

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
Vtop* top;
#if VM_TRACE
VerilatedVcdC* waves;
#endif

// The process that resting_clocks.v leaves out for Verilator. It works on that module's variables.
class Clock {
  public:
    explicit Clock(const VerilatedScope* module) : module{module} {}

    uint64_t edge_after(uint64_t time) const {
        const uint64_t since_rise = (time + period - phase) % period;
        if (!enabled) return NEVER;
        if (level) return time - since_rise + high;
        return wanted() ? time - since_rise + period : NEVER;
    }

    // The same, without a division, where `time` is the latest edge.
    uint64_t edge_after_edge(uint64_t time) const {
        if (level) return time + high;
        return wanted() ? time - high + period : NEVER;
    }

    void toggle() {
        level = !level;
        edges += level;
    }

  private:
    template <typename Value>
    Value& variable(const char* name) const {
        return *static_cast<Value*>(module->varFind(name)->datap());
    }

    bool wanted() const { return free || edges < port_goal || edges < timebase_goal; }

    const VerilatedScope* const module;
    const QData period = variable<QData>("period"), phase = variable<QData>("phase");
    const QData high = variable<QData>("high");
    const bool free = variable<CData>("free"), enabled = variable<CData>("enabled");
    const QData &port_goal = variable<QData>("port_goal"), &timebase_goal = variable<QData>("timebase_goal");
    QData& edges = variable<QData>("edges");
    CData& level = variable<CData>("level");
};

uint64_t next_design_event() { return top->eventsPending() ? top->nextTimeSlot() : NEVER; }

void advance_to(uint64_t time) {
#if VM_TRACE
    waves->dump(context->time());
#endif
    context->time(time);
}

void report_changes() {
    while (VerilatedVpi::callValueCbs()) {}
}

// Let the design and cocotb answer each other until this instant is over.
void settle() {
    do {
        do {
            top->eval_step();
            VerilatedVpi::clearEvalNeeded();
            VerilatedVpi::doInertialPuts();
            report_changes();
        } while (VerilatedVpi::evalNeeded());
        VerilatedVpi::callCbs(cbReadWriteSynch);
        VerilatedVpi::doInertialPuts();
        report_changes();
    } while (VerilatedVpi::evalNeeded());
    top->eval_end_step();
    VerilatedVpi::callCbs(cbReadOnlySynch);
}

// Make clk's edges up to `horizon`. Returns false if one of them needs attention first.
// A port that moves does, and shows as a new event: the harness waits a moment before it samples them.
bool run_clock(Clock& clock, uint64_t horizon) {
    const uint64_t event = next_design_event();
    uint64_t edge = clock.edge_after(context->time());
    for (; edge < horizon; edge = clock.edge_after_edge(edge)) {
        advance_to(edge);
        clock.toggle();
        top->eval_step();
        if (next_design_event() != event || context->gotFinish()) return false;
    }
    if (edge == horizon) clock.toggle();
    return true;
}

void simulate() {
    settle();
    const VerilatedScope* const clocks = context->scopeFind("harness.clocks");  // a redriver has none
    Clock* const clock = clocks ? new Clock{clocks} : nullptr;
    while (!context->gotFinish()) {
        const uint64_t horizon = std::min(VerilatedVpi::cbNextDeadline(), next_design_event());
        if (horizon == NEVER) break;
        if (!clock || run_clock(*clock, horizon)) {
            advance_to(horizon);
            VerilatedVpi::callCbs(cbNextSimTime);
            report_changes();
            VerilatedVpi::callTimedCbs();
            report_changes();
        }
        settle();
    }
    top->final();
}

void wrap_up(void* = nullptr) {
#if VM_TRACE
    waves->dump(context->time());
    waves->close();
#endif
#if VM_COVERAGE
    context->coveragep()->write();
#endif
    VerilatedVpi::callCbs(cbEndOfSimulation);
}

}  // namespace

extern "C" void sn75dp_elaborate(int count, const char** plusargs) {
    context->commandArgsAdd(count, plusargs);
    context->traceEverOn(VM_TRACE);
    top = new Vtop{context, ""};
#if VM_TRACE
    waves = new VerilatedVcdC;
    top->trace(waves, 99);
    waves->open(WAVES_FILE);
#endif
    Verilated::addExitCb(wrap_up, nullptr);  // Verilator gives up on a loop that never settles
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
    if (!top) return 1;  // Python could not start
    report_changes();
    simulate();
    wrap_up();
}
