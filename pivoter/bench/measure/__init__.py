"""Timing jobs, and judging their answers. Called by ``workflow/rules/measure.smk``."""
