-- display_switch.v in VHDL. One pad is an entity, and the other is driven from a process, as both are common.
library ieee;
use ieee.std_logic_1164.all;

entity open_drain is
  port (
    pad   : inout std_logic;
    pull  : in    std_logic;
    level : out   std_logic
  );
end entity;

architecture rtl of open_drain is
begin
  pad   <= '0' when pull = '1' else 'Z';
  level <= to_x01(pad);
end architecture;

library ieee;
use ieee.std_logic_1164.all;

entity display_switch is
  generic (
    CLK_HZ : positive := 50_000_000;
    T1_MS  : natural  := 3;
    T2_MS  : natural  := 180
  );
  port (
    CLK, RESET, nLP, PRIO, I2C_EN : in    std_logic;
    DP_HPD, HDMI_HPD, DP_CAD      : in    std_logic;
    HPD, CAD                      : out   std_logic;
    DP_ENABLE, HDMI_ENABLE        : out   std_logic;
    AUX_DDC                       : out   std_logic;
    HOST_SCL_IN, HOST_SDA_IN      : in    std_logic;
    HOST_SCL_PULL, HOST_SDA_PULL  : out   std_logic;
    MON_SCL, MON_SDA              : inout std_logic
  );
end entity;

architecture rtl of display_switch is
  constant CYCLES_PER_MS : positive := CLK_HZ / 1000;

  signal first, second : std_logic_vector(0 to 9);
  alias rst        is second(0);
  alias awake      is second(1);
  alias prio_pin   is second(2);
  alias rom_wanted is second(3);
  alias dp         is second(4);
  alias hdmi       is second(5);
  alias host_scl   is second(6);
  alias host_sda   is second(7);
  alias scl_back   is second(8);
  alias sda_back   is second(9);

  signal prescaler : natural range 0 to CYCLES_PER_MS - 1;
  signal ms        : boolean;
  signal t1        : natural range 0 to 7;
  signal t2        : natural range 0 to 511;

  signal priority, selected, on_hdmi, handover, other_before, hpd_level : std_logic;
  signal scl_level, sda_level, rom_off, rom_pull                        : std_logic;
begin
  ms <= prescaler = CYCLES_PER_MS - 1;

  timers : process (CLK)
  begin
    if rising_edge(CLK) then
      first <= RESET & nLP & PRIO & I2C_EN & DP_HPD & HDMI_HPD & HOST_SCL_IN & HOST_SDA_IN & scl_level & sda_level;
      second    <= first;
      prescaler <= 0 when rst = '1' or ms else prescaler + 1;
      if rst = '1' or awake = '0' or prio_pin = priority or (ms and t1 = T1_MS) then
        priority <= prio_pin;
        t1       <= 0;
      elsif ms then
        t1 <= t1 + 1;
      end if;
    end if;
  end process;

  selection : process (CLK)
    variable own, other, challenged, favoured          : std_logic;
    variable next_selected, next_on_hdmi, next_handover : std_logic;
    variable restarts, chooses                          : boolean;
  begin
    if rising_edge(CLK) then
      own        := hdmi when on_hdmi = '1' else dp;
      other      := dp when on_hdmi = '1' else hdmi;
      favoured   := priority when awake = '1' else prio_pin;
      challenged := not handover and other and (priority xor on_hdmi);
      restarts   := other /= other_before when handover = '1' else (own or challenged) = '1';
      chooses    := awake = '0' or selected = '0' or (not restarts and ms and t2 = T2_MS);
      if chooses then
        next_selected := (dp or hdmi) and not rst;
        next_on_hdmi  := hdmi and (favoured or not dp);
        next_handover := '0';
      else
        next_selected := not rst;
        next_on_hdmi  := on_hdmi;
        next_handover := handover or challenged;
      end if;
      if chooses or restarts then
        t2 <= 0;
      elsif ms then
        t2 <= t2 + 1;
      end if;
      selected     <= next_selected;
      on_hdmi      <= next_on_hdmi;
      handover     <= next_handover;
      other_before <= other;
      hpd_level    <= ((next_on_hdmi and hdmi) or (not next_on_hdmi and dp)) and not next_handover;
      DP_ENABLE    <= next_selected and awake and not next_on_hdmi;
      HDMI_ENABLE  <= next_selected and awake and next_on_hdmi;
      MON_SDA      <= '0' when (next_selected and awake and next_on_hdmi and not host_sda) = '1' else 'Z';
    end if;
  end process;

  assert (DP_ENABLE and HDMI_ENABLE) /= '1' report "both links are on" severity error;

  HPD     <= hpd_level when selected = '1' else 'Z';
  CAD     <= on_hdmi or DP_CAD when selected = '1' else 'Z';
  AUX_DDC <= DP_ENABLE and DP_CAD;

  rom_off <= rst or not HDMI_ENABLE or not rom_wanted;
  rom : entity work.id_rom
    generic map (CLK_HZ => CLK_HZ)
    port map (clk => CLK, rst => rom_off, scl_i => host_scl, sda_i => host_sda, sda_oe => rom_pull);

  scl_pad : entity work.open_drain port map (MON_SCL, HDMI_ENABLE and not host_scl, scl_level);
  sda_level     <= to_x01(MON_SDA);
  HOST_SCL_PULL <= HDMI_ENABLE and not scl_back;
  HOST_SDA_PULL <= HDMI_ENABLE and (not sda_back or rom_pull);
end architecture;
