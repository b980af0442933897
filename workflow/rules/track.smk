rule regression:
    """Compare with an earlier run on this machine. It has no output, so it always runs."""
    input:
        all_results,
        paths.RUNS,
    log:
        "results/logs/regression.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: step("regression", PLAN.config["baseline"], PLAN.config["threshold"]),
    shell:
        "{params.step:q} 2>&1 | tee {log:q}"
