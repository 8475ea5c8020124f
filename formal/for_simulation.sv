// In simulation, the first cycle that breaks an assertion or reaches a cover is printed.
`define REPORT(word, name, condition, level) \
    wire word``_``name = (condition); \
    initial begin \
        do begin \
            wait (word``_``name === level); \
            @(posedge bench.clk); \
        end while (word``_``name !== level); \
        $display(`"word name %0d`", bench.cycle); \
    end
`define ASSERT(name, condition) `REPORT(broken, name, condition, 0)
`define COVER(name, condition) `REPORT(covered, name, condition, 1)
