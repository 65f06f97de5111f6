"""An outage log, sifted for stator insulation failures."""
