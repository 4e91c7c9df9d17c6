"""What every job shares: planning, fingerprints, batches, versions and publication."""
