"""Finding I²C on channels that are only numbered, and never where there is none."""

import itertools
import random

import pytest
from capture_support import ID, Board, monitor, probe, sr, timed_csv, vcd

from sn75dp.models.limits import MS, NS, US


def numbered(board, seed=0):
    names = list(board.edges)
    random.Random(seed).shuffle(names)
    board.edges = {f"D{n}": board.edges[name] for n, name in enumerate(names)}
    return board


def spi(draw):
    idle, late, half = draw.getrandbits(1), draw.getrandbits(1), draw.choice([500 * NS, 2 * US, 5 * US])
    board, rest, bits = (
        Board(clock=idle, out=1, back=1, select=1),
        draw.getrandbits(1),
        draw.choice([8, 9, 16]),
    )
    for _ in range(draw.randint(1, 20)):
        board.set(9 * half, select=0).set(half)
        for _ in range(bits * draw.randint(1, 5)):
            board.set(clock=idle ^ late).set(half // 10, out=draw.getrandbits(1), back=draw.getrandbits(1))
            board.set(half, clock=1 - (idle ^ late)).set(half)
        board.set(clock=idle).set(half, select=1, out=rest)
    return board


def uarts(draw):
    board = Board(a=1, b=1)
    for name in board.edges:
        board.now, bit = draw.randint(1, 99) * US, draw.choice([8680, 17360, 104_000]) * NS
        for byte in draw.choice([b"U" * 40, draw.randbytes(40)]):
            for level in (0, *map(int, f"{byte:08b}"), 1):
                board.set(bit, **{name: level})
    return board


def clocks(draw):
    board = Board(a=0, b=0, c=0)
    for name in board.edges:
        half = draw.randint(1000, 90_000) * NS
        board.edges[name] += [(time, n % 2) for n, time in enumerate(range(half, 3 * MS, half))]
    return board


def noise(draw):
    board = Board(a=0, b=0, c=0, d=0)
    for _ in range(draw.choice([60, 300, 2000])):
        board.set(draw.randint(1, 9) * US, **{draw.choice("aaaabbcd"): draw.getrandbits(1)})
    return board


def counter(draw):
    board, step = Board(**dict.fromkeys("abcdef", 0)), draw.choice([US, 5 * US])
    for count in range(draw.randint(40, 600)):
        code = count ^ count >> 1 if step == US else count
        board.set(step, **{name: code >> place & 1 for place, name in enumerate("abcdef")})
    return board


@pytest.mark.parametrize("signals", [spi, uarts, clocks, noise, counter])
def test_no_i2c_is_reported_where_there_is_none(check, signals):
    for seed in range(15):
        result = check(numbered(signals(random.Random(seed)), seed))
        assert (seed, result.status, result.transfers, result.aux) == (seed, 2, [], [])


@pytest.mark.parametrize("half", [1300 * NS, 5 * US, 50 * US, 400 * US])
@pytest.mark.parametrize("seed", range(3))
def test_a_bus_is_found_among_other_signals(check, half, seed):
    board = probe(low=half, high=half, hold=half // 5)
    board.edges |= spi(random.Random(seed)).edges | uarts(random.Random(seed)).edges
    result = check(numbered(board, seed))
    assert (result.status, result.traffic[-1]) == (0, (0x40, True, True, ID.hex()))


@pytest.mark.parametrize("write", [vcd, timed_csv, lambda board: sr(board, rate=100_000)])
def test_slow_smbus_with_long_stretches_is_found(check, write):
    board = Board(low=35 * US, high=30 * US, hold=10 * US)
    for command in range(4):
        board.write(0x0B, [command]).set(scl=0).set(3 * MS).read(0x0B, b"\x34\x12").stop().set(9 * MS)
    result = check(write(numbered(board, 1)))
    assert result.status == 2 and result.traffic[1::2] == [(0x0B, True, True, "3412")] * 4


@pytest.mark.parametrize("addresses", [[0x50], [0x40], [0x50] * 5, range(8, 0x78)], ids=len)
def test_a_bus_on_which_nobody_answers_is_found(check, addresses):
    board = Board()
    for address in addresses:
        board.write(address, ack=False).stop()
    assert check(numbered(board)).traffic == [(address, False, False, "") for address in addresses]


def test_a_sick_bus_is_found_and_fails(check):
    for board, seed in itertools.product(
        [
            lambda: Board().read_edid([bytes(128)]),
            lambda: Board().read_edid(monitor()).set(sda=0).set(99 * MS),
        ],
        range(2),
    ):
        assert check(numbered(board(), seed)).status == 1


@pytest.mark.parametrize("unit", ["1 ps", "1 fs", "1 s", "1 ms"])
def test_a_time_base_that_cannot_be_right_points_to_samplerate(check, unit):
    result = check(vcd(probe()).replace("1 ns", unit))
    assert result.status == 2 and "--samplerate" in result.message
