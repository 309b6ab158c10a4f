"""The ground floor: errors, checks, dates, the cache, the engine and deterministic terms."""
