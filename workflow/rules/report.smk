rule tables:
    input:
        paths.RUNS,
    output:
        [paths.table(name, suffix) for name in paths.TABLES for suffix in ("md", "csv", "tex")],
    log:
        "results/logs/tables.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: report_step("tables"),
        code=REPORT_CODE,
    shell:
        "{params.step:q} > {log:q} 2>&1"


rule figures:
    input:
        paths.RUNS,
    output:
        [paths.figure(name, suffix) for name in paths.FIGURES for suffix in ("png", "pdf")],
    log:
        "results/logs/figures.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: report_step("figures"),
        code=REPORT_CODE,
    shell:
        "{params.step:q} > {log:q} 2>&1"


rule report:
    input:
        rules.tables.output,
        rules.figures.output,
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards, output: report_step("report", output[0]),
        code=REPORT_CODE,
    shell:
        "{params.step:q} > {log:q} 2>&1"


rule verify:
    """Fail on a wrong count, once the report has shown it."""
    input:
        rules.report.output,
    output:
        "results/verified.txt",
    log:
        "results/logs/verify.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards, output: step("verify", output[0]),
    shell:
        "{params.step:q} 2>&1 | tee {log:q}"
