"""Obtaining graphs, and preparing them for jobs. Called by ``workflow/rules/data.smk``."""
