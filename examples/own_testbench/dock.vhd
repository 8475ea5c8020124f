-- The same dock as dock.v.
library ieee;
use ieee.std_logic_1164.all;

entity dock is
  port (
    clk, reset : in std_logic;
    dp_plugged, hdmi_plugged : in std_logic;
    hpd, hdmi_on : out std_logic;
    gpu_scl_i, gpu_sda_i, hdmi_scl_i, hdmi_sda_i : in std_logic;
    gpu_scl_oe, gpu_sda_oe, hdmi_scl_oe, hdmi_sda_oe : out std_logic
  );
end entity;

architecture rtl of dock is
  signal count : natural range 0 to 24999 := 0;
  signal timebase : std_logic := '0';
  signal rst_n : std_logic;
begin
  rst_n <= not reset;

  process (clk) begin
    if rising_edge(clk) then
      count <= 0 when count = 24999 else count + 1;
      timebase <= not timebase when count = 24999;
    end if;
  end process;

  u_switch : entity work.sn75dp122a port map (
    clk => clk, rst_n => rst_n, timebase => timebase,
    lp_n => '1', priority_tmds => '1', i2c_en => '1',
    dp_hpd_sink => dp_plugged, tmds_hpd_sink => hdmi_plugged, cad_sink => '0',
    hpd => hpd, tmds_en => hdmi_on,
    src_scl_i => gpu_scl_i, src_scl_oe => gpu_scl_oe, src_sda_i => gpu_sda_i, src_sda_oe => gpu_sda_oe,
    snk_scl_i => hdmi_scl_i, snk_scl_oe => hdmi_scl_oe, snk_sda_i => hdmi_sda_i, snk_sda_oe => hdmi_sda_oe
  );
end architecture;
