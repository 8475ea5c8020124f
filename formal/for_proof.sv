// For the solver, each assertion and lemma is a wire that must be 1 in every cycle.
`define ASSERT(name, condition) (* keep *) wire holds_``name = (condition);
`define LEMMA(name, condition) (* keep *) wire holds_lemma_``name = (condition);
`define COVER(name, condition)
