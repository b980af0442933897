rule measure:
    """Time one job, alone on its machine, unless the store already has its result."""
    input:
        job_inputs,
    output:
        "results/jobs/{graph}/{job}.json",
    log:
        "results/logs/measure/{graph}/{job}.log",
    priority: lambda wildcards: priorities()[job_of(wildcards)]
    threads: job_threads
    resources:
        mem_mb=int(PLAN.settled.memory_limit_mb) + SPARE_MB,
        runtime=job_minutes,
    params:
        plan=lambda wildcards: plan_about(wildcards.graph),
        errors=lambda wildcards: errors_so_far(job_of(wildcards)),
    shell:
        step("measure {params.plan:q} {wildcards.graph}/{wildcards.job} > {log:q} 2>&1")
