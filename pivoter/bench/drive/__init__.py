"""What ``workflow/rules/common.smk`` needs around the jobs: the start, and the console."""
