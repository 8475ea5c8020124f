// An SN75DP122A as an FPGA engineer would write it from docs/rules.md: names of its own, an active-high
// reset, tri-state and open-drain pads, and timers on a prescaler that never stops.
//
// The monitor's DDC wires are plain pads. The host's go through offset buffers, as the chip's do, so each
// has an input that shows only the host's pull, and an output for ours.
`default_nettype none

module display_switch #(
    parameter CLK_HZ = 50_000_000,
    parameter T1_MS  = 3,
    parameter T2_MS  = 180
) (
    input  wire CLK,
    input  wire RESET,
    input  wire nLP,
    input  wire PRIO,
    input  wire I2C_EN,
    input  wire DP_HPD,
    input  wire HDMI_HPD,
    input  wire DP_CAD,
    output wire HPD,
    output wire CAD,
    output reg  DP_ENABLE,
    output reg  HDMI_ENABLE,
    output wire AUX_DDC,
    input  wire HOST_SCL_IN,
    input  wire HOST_SDA_IN,
    output wire HOST_SCL_PULL,
    output wire HOST_SDA_PULL,
    inout  wire MON_SCL,
    inout  wire MON_SDA
);
  reg [9:0] first, second;
  wire rst, awake, prio_pin, rom_wanted, dp, hdmi, host_scl, host_sda, mon_scl, mon_sda;
  assign {rst, awake, prio_pin, rom_wanted, dp, hdmi, host_scl, host_sda, mon_scl, mon_sda} = second;
  always @(posedge CLK) begin
    first  <= {RESET, nLP, PRIO, I2C_EN, DP_HPD, HDMI_HPD, HOST_SCL_IN, HOST_SDA_IN, MON_SCL, MON_SDA};
    second <= first;
  end

  localparam CYCLES_PER_MS = CLK_HZ / 1000;
  reg [$clog2(CYCLES_PER_MS)-1:0] prescaler;
  wire ms = prescaler == CYCLES_PER_MS - 1;
  always @(posedge CLK) prescaler <= rst || ms ? 0 : prescaler + 1;

  reg prio;
  reg [2:0] t1;
  always @(posedge CLK)
    if (rst || !awake || prio_pin == prio || ms && t1 == T1_MS) begin
      prio <= prio_pin;
      t1   <= 0;
    end else if (ms) t1 <= t1 + 1;

  reg selected, on_hdmi, handover, other_before, hpd_level;
  reg [8:0] t2;
  wire own = on_hdmi ? hdmi : dp, other = on_hdmi ? dp : hdmi;
  wire challenged = !handover && other && prio != on_hdmi;
  wire restart = challenged || (handover ? other != other_before : own);
  wire choose = !awake || !selected || !restart && ms && t2 == T2_MS;
  wire next_selected = !rst && (choose ? dp || hdmi : selected);
  wire next_on_hdmi = choose ? hdmi && (!dp || (awake ? prio : prio_pin)) : on_hdmi;
  wire next_handover = !choose && (handover || challenged);
  always @(posedge CLK) begin
    selected <= next_selected;
    on_hdmi <= next_on_hdmi;
    handover <= next_handover;
    other_before <= other;
    t2 <= choose || restart ? 0 : t2 + ms;
    hpd_level <= (next_on_hdmi ? hdmi : dp) && !next_handover;
    DP_ENABLE <= next_selected && awake && !next_on_hdmi;
    HDMI_ENABLE <= next_selected && awake && next_on_hdmi;
  end
  assign HPD = selected ? hpd_level : 1'bz;
  assign CAD = selected ? on_hdmi || DP_CAD : 1'bz;
  assign AUX_DDC = DP_ENABLE && DP_CAD;

  wire rom_pull;
  id_rom #(
      .CLK_HZ(CLK_HZ)
  ) rom (
      .clk(CLK),
      .rst(rst || !HDMI_ENABLE || !rom_wanted),
      .scl_i(host_scl),
      .sda_i(host_sda),
      .sda_oe(rom_pull)
  );
  assign MON_SCL = HDMI_ENABLE && !host_scl ? 1'b0 : 1'bz;
  assign MON_SDA = HDMI_ENABLE && !host_sda ? 1'b0 : 1'bz;
  assign HOST_SCL_PULL = HDMI_ENABLE && !mon_scl;
  assign HOST_SDA_PULL = HDMI_ENABLE && (!mon_sda || rom_pull);
endmodule
