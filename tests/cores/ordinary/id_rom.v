// The adaptor ID ROM: an I2C target that only reads from its first byte. It also works alone, on a real pad.
`default_nettype none

module id_rom #(
    parameter CLK_HZ = 50_000_000,
    parameter [6:0] ADDRESS = 7'h40
) (
    input  wire clk,
    input  wire rst,
    input  wire scl_i,
    input  wire sda_i,
    output reg  sda_oe
);
  localparam SPIKE_CYCLES = CLK_HZ / 20_000_000 + 1;  // the most samples that 50 ns can hold
  localparam HOLD_CYCLES = CLK_HZ / 1_000_000 * 440 / 1000;  // between data, 300 ns, and a START, 600 ns
  localparam [8*17-1:0] CONTENTS = {"DP-HDMI ADAPTOR", 8'h04, 8'hFF};
  localparam IDLE = 0, ADDRESSING = 1, WRITING = 2, READING = 3;

  reg scl, sda;
  reg [3:0] scl_differs, sda_differs;
  wire scl_flips = scl_i != scl && scl_differs == SPIKE_CYCLES;
  wire sda_flips = sda_i != sda && sda_differs == SPIKE_CYCLES;
  always @(posedge clk)
    if (rst) begin
      {scl, sda} <= {scl_i, sda_i};
      {scl_differs, sda_differs} <= 0;
    end else begin
      {scl, sda} <= {scl ^ scl_flips, sda ^ sda_flips};
      scl_differs <= scl_i == scl || scl_flips ? 0 : scl_differs + 1;
      sda_differs <= sda_i == sda || sda_flips ? 0 : sda_differs + 1;
    end

  // An SDA edge is a START or a STOP only if SCL stays high after it.
  reg [7:0] hold;
  wire condition = scl && hold == 1;
  always @(posedge clk)
    if (rst || !scl) hold <= 0;
    else if (sda_flips) hold <= HOLD_CYCLES;
    else if (hold != 0) hold <= hold - 1;

  reg [1:0] state;
  reg [3:0] bits;
  reg [8:0] seen;
  reg [4:0] pointer;
  wire [7:0] data = CONTENTS[8*(16-pointer)+:8];
  always @(posedge clk)
    if (rst || condition) begin
      state <= rst || sda ? IDLE : ADDRESSING;
      {bits, pointer, sda_oe} <= 0;
    end else if (state != IDLE && scl_flips && !scl) begin
      seen <= {seen[7:0], sda};
      bits <= bits + 1;
    end else if (state != IDLE && scl_flips)
      case (bits)
        8: begin
          if (state == ADDRESSING && seen[7:1] != ADDRESS) state <= IDLE;
          else sda_oe <= state != READING;
          if (state == READING && pointer != 16) pointer <= pointer + 1;
        end
        9: begin
          bits   <= 0;
          sda_oe <= 0;
          if (state == ADDRESSING ? seen[1] : state == READING && !seen[0]) begin
            state  <= READING;
            sda_oe <= !data[7];
          end else state <= state == READING ? IDLE : WRITING;
        end
        default: sda_oe <= state == READING && !data[7-bits];
      endcase
endmodule
