rule measure:
    """Time one job, alone on its machine. Its parameters hold a fingerprint of the code."""
    input:
        job_inputs,
    output:
        "results/jobs/{graph}/{job}.json",
    log:
        "results/logs/measure/{graph}/{job}.log",
    priority: smallest_first
    conda:
        ENVIRONMENT
    threads: job_threads
    resources:
        mem_mb=int(PLAN.memory_limit_mb()) + SPARE_MB,
        runtime=job_minutes,
    params:
        step=job_step,
    message:
        "Measuring {wildcards.graph}: {wildcards.job}"
    shell:
        "{params.step:q} > {log:q} 2>&1"


rule gather:
    """Judge the answers, write runs.csv, and add it to the history."""
    input:
        all_results,
        paths.SURVEY,
    output:
        paths.RUNS,
    log:
        "results/logs/gather.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: report_step("gather"),
        code=REPORT_CODE,
    shell:
        "{params.step:q} 2>&1 | tee {log:q}"
