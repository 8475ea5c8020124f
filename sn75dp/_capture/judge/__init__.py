"""From transfers to findings."""
