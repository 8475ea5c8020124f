"""The verification kit, for any cocotb test: the golden model as a watcher, and the parts of an I²C bus."""

from sn75dp.tb._edid_sink import EdidSink
from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb._i2c_monitor import I2cMonitor
from sn75dp.tb._scoreboard import RuleViolation
from sn75dp.tb._watch import watch
from sn75dp.tb.bench import expect
from sn75dp.tb.i2c_master import I2cMaster, Nack

__all__ = ["EdidSink", "I2cBus", "I2cMaster", "I2cMonitor", "Nack", "RuleViolation", "expect", "watch"]
