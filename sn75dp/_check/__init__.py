"""`sn75dp check`: the command, and the parts of it that need both a capture and the flow."""
