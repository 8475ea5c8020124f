-- id_rom.v in VHDL.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity id_rom is
  generic (
    CLK_HZ  : positive := 50_000_000;
    ADDRESS : natural  := 16#40#
  );
  port (
    clk, rst     : in  std_logic;
    scl_i, sda_i : in  std_logic;
    sda_oe       : out std_logic
  );
end entity;

architecture rtl of id_rom is
  constant SPIKE_CYCLES : positive := CLK_HZ / 20_000_000 + 1;
  constant HOLD_CYCLES  : positive := CLK_HZ / 1_000_000 * 440 / 1000;

  type bytes is array (0 to 16) of std_logic_vector(7 downto 0);
  function contents return bytes is
    constant NAME  : string := "DP-HDMI ADAPTOR" & EOT;
    variable table : bytes  := (others => x"FF");
  begin
    for i in NAME'range loop
      table(i - 1) := std_logic_vector(to_unsigned(character'pos(NAME(i)), 8));
    end loop;
    return table;
  end function;
  constant ROM : bytes := contents;

  type states is (idle, addressing, writing, reading);
  signal state : states;

  signal scl, sda                 : std_logic;
  signal scl_differs, sda_differs : natural range 0 to SPIKE_CYCLES;
  signal scl_flips, sda_flips     : boolean;
  signal hold                     : natural range 0 to HOLD_CYCLES;
  signal bits                     : natural range 0 to 9;
  signal pointer                  : natural range bytes'range;
  signal seen                     : std_logic_vector(8 downto 0);
  signal byte                     : std_logic_vector(7 downto 0);
begin
  scl_flips <= scl_i /= scl and scl_differs = SPIKE_CYCLES;
  sda_flips <= sda_i /= sda and sda_differs = SPIKE_CYCLES;
  byte      <= ROM(pointer);

  filter : process (clk)
  begin
    if rising_edge(clk) then
      scl_differs <= 0 when rst = '1' or scl_i = scl or scl_flips else scl_differs + 1;
      sda_differs <= 0 when rst = '1' or sda_i = sda or sda_flips else sda_differs + 1;
      if rst = '1' or scl_flips then
        scl <= scl_i;
      end if;
      if rst = '1' or sda_flips then
        sda <= sda_i;
      end if;
      if rst = '1' or scl = '0' then
        hold <= 0;
      elsif sda_flips then
        hold <= HOLD_CYCLES;
      elsif hold /= 0 then
        hold <= hold - 1;
      end if;
    end if;
  end process;

  target : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' or (scl = '1' and hold = 1) then
        state   <= idle when rst = '1' or sda = '1' else addressing;
        bits    <= 0;
        pointer <= 0;
        sda_oe  <= '0';
      elsif state /= idle and scl_flips and scl = '0' then
        seen <= seen(7 downto 0) & sda;
        bits <= bits + 1;
      elsif state /= idle and scl_flips then
        sda_oe <= '0';
        case bits is
          when 8 =>
            if state = addressing and unsigned(seen(7 downto 1)) /= ADDRESS then
              state <= idle;
            elsif state /= reading then
              sda_oe <= '1';
            elsif pointer /= 16 then
              pointer <= pointer + 1;
            end if;
          when 9 =>
            bits <= 0;
            if (state = addressing and seen(1) = '1') or (state = reading and seen(0) = '0') then
              state  <= reading;
              sda_oe <= not byte(7);
            else
              state <= idle when state = reading else writing;
            end if;
          when others =>
            if state = reading then
              sda_oe <= not byte(7 - bits);
            end if;
        end case;
      end if;
    end if;
  end process;
end architecture;
