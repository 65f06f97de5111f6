"""One stage per question: each reads the warehouse, calls stats and writes its result tables."""
