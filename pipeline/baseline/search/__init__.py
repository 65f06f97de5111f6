"""The search for causes against a baseline that is itself learnt."""
