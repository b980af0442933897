rule build:
    """Compile the kernel and both baselines, for the variants that this CPU runs."""
    input:
        sources,
    output:
        touch(paths.BUILT),
    log:
        "results/logs/build.log",
    params:
        root=lambda wildcards: str(paths.ROOT),
    shell:
        "(cd {params.root:q} && PIVOTER_THIS_CPU=1 "
        '"$PIVOTER_PYTHON" setup.py build_ext --inplace) > {log:q} 2>&1'
