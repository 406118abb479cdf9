"""Published results as people ask for them: which run, which regions, and the effects in words."""
