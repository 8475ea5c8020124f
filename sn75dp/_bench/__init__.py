"""`sn75dp bench`: each speed beside its baseline, measured in one run."""
