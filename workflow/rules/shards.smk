rule sharded:
    """Count all cliques of one graph as many jobs: --config shard_graph=NAME shards=N."""
    input:
        sharded_counts,


rule shard:
    input:
        BUILT,
        record="datasets/prepared/{graph}.json",
    output:
        r"results/sharded/{graph}/{index,\d+}-of-{shards,\d+}.json",
    log:
        "results/logs/shard/{graph}/{index}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: PLAN.config["threads"] or 1
    params:
        step=lambda wildcards: step("shard"),
        code=COUNTING_CODE,
    shell:
        "{params.step:q} {input.record:q} {wildcards.index} {wildcards.shards} {threads} "
        "{output:q} > {log:q} 2>&1"


rule merge:
    input:
        all_shards,
    output:
        "results/sharded/{graph}/counts.json",
    log:
        "results/logs/shard/{graph}/merge.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -P -m pivoter merge {input:q} -o {output:q} > {log:q} 2>&1"
