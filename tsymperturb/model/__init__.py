"""The cross-lagged panel network: its moments, scales, import and export (Eq. 8-12)."""
