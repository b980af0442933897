rule build:
    """Compile the kernel and both baselines, for each CPU variant."""
    input:
        sources,
    output:
        touch(paths.BUILT),
    log:
        "results/logs/build.log",
    params:
        root=lambda wildcards: str(paths.ROOT),
    shell:
        '(cd {params.root:q} && "$PIVOTER_PYTHON" setup.py build_ext --inplace) > {log:q} 2>&1'
