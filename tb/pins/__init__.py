"""The testbench of the pin-level models: boards, signals to send, and checks on what comes out."""
