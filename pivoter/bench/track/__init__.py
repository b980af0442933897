"""The history of runs, and regressions. Called by ``workflow/rules/track.smk``."""
