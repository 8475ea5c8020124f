// Code coverage counts only the core, and only once its first reset is over: random power-up values toggle too.
`verilator_config
coverage_off -file "sn75dp_harness.v"
coverage_off -file "sn75dp_wrapper.v"
coverage_off -file "coverage_scope.sv"
`verilog
`timescale 1ps/1ps
module forget_power_up;
  initial #`SN75DP_RESET_PULSE $c("Verilated::threadContextp()->coveragep()->zero();");
endmodule
bind sn75dp_shell forget_power_up forget_power_up ();
