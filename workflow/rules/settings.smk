rule sweep:
    """Write down a sweep's points. Every later stage reads them, and so follows the shared code."""
    input:
        code=PLAN.portable(sources.shared_code()),
        files=files_of_sweep,
    output:
        "results/{sweep}/sweep.yaml",
    log:
        "logs/{sweep}/sweep.log",
    priority: AT_ONCE
    localrule: True
    run:
        # Snakemake overlooks a newer input with the same content, so the content must differ.
        settings = PLAN.sweep_settings(name_of(wildcards.sweep))
        write_yaml(output[0], settings | {"inputs": sources.checksum(input)})


rule resolved_config:
    """Write down the whole config, for the rules that draw."""
    output:
        PLAN.config_file,
    log:
        f"logs/{Path(PLAN.config_file).stem}.log",
    priority: AT_ONCE
    localrule: True
    run:
        write_yaml(output[0], PLAN.config)
