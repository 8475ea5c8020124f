-- Everyday VHDL of which GHDL 2.0 by itself makes wrong Verilog. Each slice of the output holds one kind.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity awkward is
  port (
    clk, rst : in  std_logic;
    input    : in  std_logic_vector(7 downto 0);
    output   : out std_logic_vector(0 to 159)
  );
end entity;

architecture rtl of awkward is
  type nibbles is array (natural range <>) of std_logic_vector(3 downto 0);
  type grid is array (0 to 1) of nibbles(0 to 2);
  type states is (one, two, three);
  type pair is record
    low, high : unsigned(1 downto 0);
  end record;
  type pairs is array (0 to 3) of pair;
  constant TABLE : grid := ((x"1", x"2", x"3"), (x"A", x"B", x"C"));

  signal a, b     : signed(3 downto 0);
  signal index    : natural range 0 to 3;
  signal reg      : unsigned(39 downto 0);
  signal state    : states;
  signal byte     : std_logic_vector(7 downto 0) := x"5A";
  signal words    : nibbles(0 to 3)              := (others => x"0");
  signal memory   : nibbles(0 to 7)              := (others => x"9");
  signal cells    : grid                         := TABLE;
  signal records  : pairs                        := (others => ("01", "10"));
  signal priority : std_logic                    := '0';
  signal event    : std_logic                    := '1';
begin
  a        <= signed(input(7 downto 4));
  b        <= signed(input(3 downto 0) or "0001");
  index    <= to_integer(unsigned(input(1 downto 0)));
  priority <= input(0) or not input(0);

  with input(2 downto 0) select output(0 to 3) <= x"1" when "000", x"2" when "011", x"7" when others;
  with index select output(4 to 11) <= byte when 0, x"22" when 1, input when others;
  output(12 to 15)   <= std_logic_vector(shift_right(a, index));
  output(16 to 19)   <= std_logic_vector(a / b);
  output(20 to 23)   <= std_logic_vector(a mod b);
  output(24 to 27)   <= std_logic_vector(a rem b);
  output(28 to 31)   <= std_logic_vector(abs a);
  output(32 to 39)   <= std_logic_vector(a * b);
  output(40 to 43)   <= std_logic_vector(minimum(a, b));
  output(44 to 47)   <= std_logic_vector(maximum(a, b));
  output(48 to 51)   <= std_logic_vector(rotate_left(unsigned(a), index));
  output(52 to 55)   <= input(index + 3 downto index);
  output(56 to 59)   <= TABLE(index / 2)(index mod 3);
  output(60 to 99)   <= std_logic_vector(reg);
  output(100 to 107) <= byte;
  output(108 to 123) <= words(0) & words(1) & words(2) & words(3);
  output(124 to 127) <= memory(to_integer(unsigned(input(7 downto 5))));
  output(128 to 131) <= cells(1)(0) xor cells(index mod 2)(index mod 3);
  output(132 to 135) <= std_logic_vector(records(index).low & records(3 - index).high);
  output(136 to 137) <= std_logic_vector(to_unsigned(states'pos(state), 2));
  output(138 to 139) <= priority & event;
  output(140 to 147) <= std_logic_vector(to_signed((to_integer(a) - 3) / 4, 8));
  output(148 to 155) <= std_logic_vector(to_signed(to_integer(a) mod 5, 8));
  output(156 to 159) <= std_logic_vector(-a);

  process (clk, rst)
  begin
    if rst = '1' then
      reg   <= x"F000000001";
      state <= one;
    elsif rising_edge(clk) then
      reg <= reg + x"0123456789";
      case state is
        when one    => state <= two;
        when two    => state <= three;
        when others => state <= one;
      end case;
    end if;
  end process;

  process (all)
  begin
    if input = x"00" and rst = '0' and state = three then
      event <= '0';
    elsif rising_edge(clk) then
      event <= event xor input(2);
    end if;
  end process;

  process (clk)
  begin
    if rising_edge(clk) then
      byte(to_integer(unsigned(input(2 downto 0))))   <= input(7);
      words(index)                                    <= input(7 downto 4);
      memory(to_integer(unsigned(input(2 downto 0)))) <= input(6 downto 3);
      cells(index / 2)(index mod 3)                   <= input(5 downto 2);
      records(index).high                             <= unsigned(input(4 downto 3));
    end if;
  end process;
end architecture;
