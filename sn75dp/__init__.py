"""Open RTL and verification for TI's SN75DP122A, SN75DP118 and SN75DP119."""
