// Takes a core's place, and hands its ports to stand_in.cpp. simulator.py fills in the braces.
module \{top} ({ports});
  import "DPI-C" function longint stand_in_step(input longint inputs);
  import "DPI-C" function void stand_in_close();
  wire [63:0] stand_in_outputs = stand_in_step(64'({{{inputs}}}));
  assign {assignments};
  final stand_in_close();
endmodule
