wildcard_constraints:
    graph=r"[\w.-]+",


rule obtain:
    """Generate, find or download a graph, check it, and convert it to its binary form."""
    input:
        built,
    output:
        touch("datasets/prepared/{graph}.tried"),
    log:
        "results/logs/obtain/{graph}.log",
    params:
        spec=lambda wildcards: obtain_argument(wildcards.graph),
    shell:
        step("obtain {params.spec:q} 2>&1 | tee {log:q}")


checkpoint survey:
    """Which graphs could be had decides which jobs there are."""
    input:
        [dataset.stamp for dataset in PLAN.datasets],
    output:
        paths.SURVEY,
    log:
        "results/logs/survey.log",
    params:
        records=lambda wildcards: json.dumps({d.name: str(d.record) for d in PLAN.datasets}),
        strict=PLAN.config["strict"],
    shell:
        step("survey {params.records:q} {params.strict} 2>&1 | tee {log:q}")


rule export:
    """A plain edge list, for outside contenders."""
    input:
        "datasets/prepared/{graph}.tried",
    output:
        "datasets/prepared/{graph}.el",
    log:
        "results/logs/export/{graph}.log",
    params:
        binary=lambda wildcards: str(PLAN.by_slug[wildcards.graph].binary),
    shell:
        step("export {params.binary:q} {output:q} > {log:q} 2>&1")
