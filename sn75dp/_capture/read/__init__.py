"""From files to edges."""
