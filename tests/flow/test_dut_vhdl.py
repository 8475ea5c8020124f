"""A VHDL core behaves in our simulators as it does in GHDL's own."""

import subprocess

import pytest
from dut_support import CORES, edited
from flow_support import needs_ghdl, needs_icarus

from sn75dp._errors import UsageError
from sn75dp._flow.design import Source
from sn75dp._flow.dut import Request, bind
from sn75dp._flow.dut.vhdl import VhdlFiles

pytestmark = needs_ghdl

VHDL_BENCH = """
library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all, std.textio.all;
entity bench is end;
architecture a of bench is
  signal clk : std_logic := '0'; signal rst : std_logic := '1';
  signal i : std_logic_vector(7 downto 0) := x"01"; signal o : std_logic_vector(159 downto 0);
begin
  core : entity work.awkward port map (clk, rst, i, o);
  process begin
    wait for 1 ns; rst <= '0';
    for n in 1 to 600 loop
      i <= std_logic_vector(to_unsigned(n * 37 mod 256, 8));
      wait for 1 ns; write(output, to_string(o) & LF); clk <= '1'; wait for 1 ns; clk <= '0';
    end loop;
    wait;
  end process;
end;
"""
VERILOG_BENCH = """
module bench;
  reg clk = 0, rst; reg [7:0] i = 1; wire [159:0] o;
  awkward core (clk, rst, i, o);
  initial begin
    #1 rst = 1; #1 rst = 0;
    for (integer n = 1; n <= 600; n++) begin i = n * 37; #1 $display("%b", o); clk = 1; #1 clk = 0; end
  end
endmodule
"""


def output_of(directory, *command):
    return subprocess.run(command, cwd=directory, capture_output=True, text=True, check=True).stdout


def top_of(text, name="core", **generics):
    header = "library ieee; use ieee.std_logic_1164.all;\n"
    return VhdlFiles([Source("core.vhd", text.replace("entity ", f"{header}entity ", 1).encode())]).top(
        name, generics
    )


@needs_icarus
def test_the_netlist_agrees_with_ghdls_simulation(tmp_path):
    original = CORES / "awkward.vhd"
    (tmp_path / "bench.vhd").write_text(VHDL_BENCH)
    output_of(tmp_path, "ghdl", "-a", "--std=08", original, "bench.vhd")
    wanted = output_of(tmp_path, "ghdl", "--elab-run", "--std=08", "bench", "--ieee-asserts=disable").split()

    (netlist,) = VhdlFiles([Source(original.name, original.read_bytes())]).top("awkward", {}).sources
    (tmp_path / "bench.v").write_bytes(netlist.text + VERILOG_BENCH.encode())
    output_of(tmp_path, "iverilog", "-g2012", "bench.v")
    seen = output_of(tmp_path, "vvp", "a.out").split()

    assert len(set(wanted)) == 600
    wrong = {
        bit for rows in zip(wanted, seen, strict=True) for bit in range(160) if rows[0][bit] != rows[1][bit]
    }
    assert not wrong


def test_generics_are_set_and_vectors_keep_their_indices():
    top = top_of(
        """entity Core is
             generic (Last : natural := 2; Wide : boolean := false; Idle : std_logic := '0');
             port (up : in std_logic_vector(1 to Last); down : in std_logic_vector(Last downto 4);
                   y : out std_logic);
           end;
           architecture a of core is begin y <= Idle when Wide else up(1); end;""",
        LAST="0x7",
        wide="1",
        idle="1",
    )
    assert list(map(str, top.ports)) == ["up[1:7]", "down[7:4]", "y"]
    assert b"1'b1" in top.sources[0].text


def test_vhdl_93_with_a_name_that_2008_reserves():
    text = """entity core is port (default : out std_logic); end;
              architecture a of core is begin default <= '1'; end;"""
    assert [port.name for port in top_of(text).ports] == ["default"]


def test_a_missing_entity_is_not_taken_for_an_empty_one():
    text = """entity core is port (y : out std_logic); end;
              architecture a of core is
                component lost is port (y : out std_logic); end component;
              begin u : lost port map (y); end;"""
    with pytest.raises(UsageError, match="needs the entity lost"):
        top_of(text)


def test_an_error_is_told_with_its_place(tmp_path):
    core = edited(CORES / "ordinary" / "id_rom.vhd", tmp_path, ("hold - 1", "hodl - 1"))
    with pytest.raises(UsageError, match=r'id_rom.vhd:\d+:\d+: no declaration for "hodl"'):
        bind(Request("sn75dp122a", files=[core]))


def test_logic_that_ghdl_loses_is_refused():
    text = """entity core is port (clk, a : in std_logic; y : out std_logic); end;
              architecture a of core is begin
                y <= '1' when rising_edge(clk) or a = '1' else '0';
              end;"""
    with pytest.raises(UsageError, match=r"core.vhd:\d"):
        top_of(text)
