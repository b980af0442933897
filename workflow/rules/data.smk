wildcard_constraints:
    graph=r"[\w.-]+",


rule obtain:
    """Generate, find or download a graph, check it, and convert it to its binary form."""
    input:
        ancient(BUILT),
    output:
        "datasets/prepared/{graph}.json",
    log:
        "results/logs/obtain/{graph}.log",
    conda:
        ENVIRONMENT
    params:
        step=obtain_step,
    shell:
        "{params.step:q} 2>&1 | tee {log:q}"


checkpoint survey:
    """Which graphs could be had decides which jobs there are."""
    input:
        [dataset.record for dataset in PLAN.datasets],
    output:
        paths.SURVEY,
    log:
        "results/logs/survey.log",
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: step(
            "survey", {d.name: str(d.record) for d in PLAN.datasets}, PLAN.config["strict"]
        ),
    shell:
        "{params.step:q} 2>&1 | tee {log:q}"


rule export:
    """A plain edge list, for outside contenders."""
    input:
        "datasets/prepared/{graph}.json",
    output:
        "datasets/prepared/{graph}.el",
    log:
        "results/logs/export/{graph}.log",
    priority: len(PLAN.datasets) + 1  # so that a graph's contenders are all timed together
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards, output: step(
            "export", PLAN.by_slug[wildcards.graph].binary, output[0]
        ),
    shell:
        "{params.step:q} > {log:q} 2>&1"
