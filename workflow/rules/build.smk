rule build:
    """Compile the kernel and both baselines, for each CPU variant."""
    input:
        paths.kernel_sources(),
    output:
        touch("results/built.txt"),
    log:
        "results/logs/build.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        root=lambda wildcards: str(paths.ROOT),
    shell:
        "(cd {params.root:q} && {params.python:q} setup.py build_ext --inplace) > {log:q} 2>&1"
