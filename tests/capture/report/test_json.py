"""Format 1 of the JSON: the keys that its first release had, and what they mean."""

import json

import pytest
from capture_support import ID, Board, run, save

FIRST_KEYS = "format passed error findings transfers events rom_mode replay exercised not_exercised notes"


@pytest.mark.parametrize(
    ("content", "status"),
    [(Board().fetch(0x40, 0, ID), 0), (Board().fetch(0x40, 0, ID.lower()), 1), ("?", 2)],
)
def test_every_exit_status_has_every_key(tmp_path, content, status):
    found, output, _ = run(save(tmp_path, content), "--json")
    result = json.loads(output)
    assert (found, result.keys()) == (status, {*FIRST_KEYS.split(), "aux"})
    assert (result["format"], result["passed"], result["error"] is None) == (1, status == 0, status != 2)


def test_each_entry_keeps_its_keys_and_units(check):
    result = check(Board().write(0x37, ack=False).stop().fetch(0x40, 0, ID[:15] + b"\5"))
    assert result.transfers == [
        {"time_s": 20e-6, "address": 0x37, "read": False, "acked": False, "data": ""},
        {"time_s": 135e-6, "address": 0x40, "read": False, "acked": True, "data": "00"},
        {"time_s": 330e-6, "address": 0x40, "read": True, "acked": True, "data": ID[:15].hex() + "05"},
    ]
    [finding] = result.findings
    assert finding | {"message": ""} == {
        "time_s": 330e-6,
        "severity": "failure",
        "rule": "ROM-2",
        "message": "",
    }
    assert {tuple(event) for event in result.events} == {("time_s", "topic", "text")}
    assert "ROM-2" in result.exercised and not {*result.exercised} & {*result.not_exercised}
