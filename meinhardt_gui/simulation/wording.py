"""How a run is put into words, for notes, methods and reports."""

from meinhardt_gui.simulation.parameters import Change, Parameters

_STARTS = {"zero": "zero", "homogeneous": "the homogeneous steady state", "profile": "a given profile"}


def model_phrase(parameters: Parameters) -> str:
    return "the stochastic Meinhardt model" if parameters.is_papers else f"the model “{parameters.model.name}”"


def start_phrase(parameters: Parameters) -> str:
    papers = "a reconstruction of the paper's unpublished initial condition"
    return _STARTS.get(parameters.initial, papers if parameters.is_papers else "the model's own initial condition")


def change_phrase(parameters: Parameters, change: Change) -> str:
    field = parameters.field(change.key)
    name = field.symbol or ("stimulus place" if field.name == "stimulus_place" else field.label.lower())
    return f"{name} = {change.value:.10g} {field.unit}".rstrip() + f" from {change.time:.10g} s"


def protocol(parameters: Parameters) -> str:
    """Sentences, each after a space, on whatever departs from additive noise and a steady stimulus half way round."""
    sentences = ["The noise was multiplicative, in Itô's sense."] * (parameters.noise == "multiplicative")
    stimulus = [
        words.format(value)
        for words, value, usual in (
            ("was strongest at {:.10g} of the contour", parameters.stimulus_place, 0.5),
            ("was switched on at {:.10g} s", parameters.stimulus_on, 0),
            ("moved at {:.10g} µm/s", parameters.stimulus_speed, 0),
            ("changed sides at {:.10g} s", parameters.stimulus_reversal, None),
            ("was switched off at {:.10g} s", parameters.stimulus_off, None),
        )
        if value != usual
    ]
    if stimulus:
        sentences.append(f"The stimulus {' and '.join(filter(None, (', '.join(stimulus[:-1]), stimulus[-1])))}.")
    if changes := [change_phrase(parameters, change) for change in parameters.changes]:
        sentences.append(f"Changed during the run: {'; '.join(changes)}.")
    return "".join(f" {sentence}" for sentence in sentences)


def idle_settings(parameters: Parameters) -> tuple[str, ...]:
    """Warnings on what was given and has no effect."""
    late = [change_phrase(parameters, change) for change in parameters.changes if change.time > parameters.duration]
    warnings = [f"The run ends before this change: {'; '.join(late)}."] * bool(late)
    if not parameters.is_papers and (unused := parameters.model.unused):
        key = parameters.model.fields[0].key
        warnings.append(f"No equation uses {', '.join(unused)}. The noise of a field {key} is named sigma_{key}.")
    return tuple(warnings)
