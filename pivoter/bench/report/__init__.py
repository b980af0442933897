"""Tables, figures and the page. Called by ``workflow/rules/report.smk``."""
