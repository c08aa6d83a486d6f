from bot.cli.common import DEFAULT_RULES, FAILED, WRONG_USAGE, RulesFile, stop


def init(config: RulesFile = DEFAULT_RULES) -> None:
    """Write a commented starter rules file."""
    from bot.render.wording import BUILT_IN

    # A wheel has it beside the templates, and so has a checkout.
    starter = (BUILT_IN.parent / "rules.yaml").read_bytes()
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        with config.open("xb") as file:
            file.write(starter)
    except FileExistsError:
        stop(f"{config} exists already; move it away, or name another file with -c", WRONG_USAGE)
    except OSError as error:
        stop(f"{config} cannot be written: {error.strerror}", FAILED)
    print(
        f"Wrote {config}. Put your own places in it, then: yurebot check, yurebot test, yurebot run"
    )
