`timescale 1ps/1ps

// The top of every pin-level test: one chip's board, once for each corner.
module corners;
  board #("min") at_min ();
  board #("typ") at_typ ();
  board #("max") at_max ();

  initial if ($test$plusargs("waves")) begin
    $dumpfile("waves.vcd");
    $dumpvars(1, at_min, at_typ, at_max);
  end
endmodule
