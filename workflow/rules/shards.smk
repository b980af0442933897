rule sharded:
    """Count all cliques of one graph as many jobs: --config shard_graph=NAME shards=N."""
    input:
        sharded_counts,


rule shard:
    input:
        built,
        "datasets/prepared/{graph}.tried",
    output:
        r"results/sharded/{graph}/{index,\d+}-of-{shards,\d+}.json",
    log:
        "results/logs/shard/{graph}/{index}-of-{shards}.log",
    threads: PLAN.config["threads"] or 1
    params:
        record=lambda wildcards: str(PLAN.by_slug[wildcards.graph].record),
        code=PLAN.settled.code["factored"],
    shell:
        step(
            "shard {params.record:q} {wildcards.index} {wildcards.shards} {threads} {output:q}"
            " > {log:q} 2>&1"
        )


rule merge:
    input:
        all_shards,
    output:
        "results/sharded/{graph}/counts.json",
    log:
        "results/logs/shard/{graph}/merge.log",
    shell:
        '"$PIVOTER_PYTHON" -P -m pivoter merge {input:q} -o {output:q} > {log:q} 2>&1'
