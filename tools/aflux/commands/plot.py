"""aflux-plot: what each kind of picture is made of, and where it goes."""

import contextlib
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aflux import studies
from aflux.analysis.formulas import is_name, shortened
from aflux.analysis.views import Slice
from aflux.analysis.walls import chosen_side, wall_values
from aflux.commands.plot_options import FRAME_KINDS, parse
from aflux.errors import InputError, exit_status
from aflux.plotting import cuts, drawing, figures, grids, series, walls
from aflux.plotting.fields import Difference, Limits, Subject, frame_of, has_sign, value_limits
from aflux.plotting.movies import write_movie
from aflux.plotting.picture_names import default_output, folder_of, labels_for, run_name
from aflux.plotting.subjects import animated_paths, read_subjects, same_time, warn
from aflux.reading.files import attribute, find_frames, open_frame
from aflux.reading.frames import Frame, read_frame
from aflux.reading.tables import read_history, read_probes
from aflux.running.settings import parse_settings, seeks_steady_state

CHART = (6.4, 3.6)
SMALL_CHART = (4.4, 2.6)


def finish_charts(panels: Sequence[Axes], names: Sequence[str], options: Namespace) -> None:
    for axes, name in zip(panels, names, strict=True):
        if options.log and not is_name(name) and axes.dataLim.y1 <= 0:
            raise InputError(f"{shortened(name)} has no positive value to show")
        if options.log:
            axes.set_yscale("log")
        if options.range:
            axes.set_ylim(sorted(options.range, reverse=bool(axes.yaxis_inverted())))
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend()


def variables(subject: Subject, options: Namespace) -> list[str]:
    frame, every = frame_of(subject), options.kind == "limiters"
    return options.variables or (drawing.limiter_names(frame) if every else frame.names[:1])


def subject_labels(options: Namespace) -> list[str | None]:
    return [None] if options.difference else labels_for(options.paths)


def draw_field(
    axes: Axes, subject: Subject, name: str, options: Namespace, limits: Limits | None
) -> None:
    if options.kind == "grid":
        drawing.draw_grid(axes, subject)
    elif options.kind == "limiters":
        assert isinstance(subject, Slice)
        drawing.draw_limiter(axes, subject, name, colours=options.colours)
    elif options.kind == "schlieren":
        drawing.draw_schlieren(axes, subject, name, log=options.log)
    else:
        shared = {"log": options.log, "limits": limits, "colours": options.colours}
        if options.kind == "contours":
            drawing.draw_contours(axes, subject, name, levels=options.levels, **shared)
        else:
            drawing.draw_map(axes, subject, name, **shared)
    if options.field_lines:
        on_dark = options.kind == "map" and not has_sign(subject, name)
        drawing.draw_field_lines(
            axes, frame_of(subject), "white" if on_dark else figures.COLOURS[2]
        )
    if options.grid:
        colour = drawing.SOLID if options.kind == "map" else figures.COLOURS[0]
        grids.draw_grid_lines(axes, drawing.plane_of(subject), colour)
    if options.window and not frame_of(subject).is_curved:  # whose view has the window already
        axes.set(xlim=options.window[:2], ylim=options.window[2:], aspect="equal")


def fields_figure(
    subjects: Sequence[Subject], options: Namespace, limits: dict[str, Limits]
) -> Figure:
    first, names = drawing.plane_of(subjects[0]), variables(subjects[0], options)
    left, right, bottom, top = options.window or first.extent
    width, height = drawing.panel_size(right - left, top - bottom)
    count = len(subjects) * len(names)
    shrink = 1 if count == 1 else 0.68
    figure, panels = figures.new_panels(count, (width * shrink, (height - 0.9) * shrink + 0.9))
    remaining = iter(panels)
    for subject, label in zip(subjects, subject_labels(options), strict=True):
        for name, axes in zip(names, remaining, strict=False):
            draw_field(axes, subject, name, options, limits.get(name))
            if label:
                axes.set_title(f"{label}: {axes.get_title('left')}")
    return figure


def cuts_figure(
    subjects: Sequence[Subject], options: Namespace, limits: dict[str, Limits]
) -> Figure:
    names = variables(subjects[0], options)
    figure, panels = figures.new_panels(len(names), CHART)
    for name, axes in zip(names, panels, strict=True):
        for subject, label in zip(subjects, subject_labels(options), strict=True):
            cuts.draw_curve(axes, subject, name, label)
        if options.animate:
            axes.update_datalim([(0, limit) for limit in limits[name]], updatex=False)
            axes.autoscale()
        if options.difference and not options.log:
            reach = max(map(abs, axes.get_ylim()))
            axes.set_ylim(-reach, reach)
    finish_charts(panels, names, options)
    return figure


def heading(subjects: Sequence[Subject], options: Namespace) -> str:
    subject, first = subjects[0], frame_of(subjects[0])
    parts = [run_name(first.path)] if len(subjects) == 1 else []
    if isinstance(subject, Difference):
        parts = [" − ".join(map(str, labels_for(options.paths)))]
        if not is_simultaneous(subject):
            return f"{parts[0]},  at different times: {both_times(subject)}"
    if options.kind != "grid" and not (isinstance(subject, Difference) and first.is_steady):
        parts += common_moment([frame_of(each) for each in subjects])
    return ",  ".join(parts)


def common_moment(frames: Sequence[Frame]) -> list[str]:
    """In words, if they have one. The way to a steady state has steps, but no true time."""
    first = frames[0]
    if any(frame.time != first.time for frame in frames):
        return []
    return [f"step {first.step}" if first.is_steady else f"t = {first.time:.5g}"]


def is_simultaneous(difference: Difference) -> bool:
    first, second = frame_of(difference.first), frame_of(difference.second)
    return same_time(first.time, second.time) or (first.is_steady and second.is_steady)


def both_times(difference: Difference) -> str:
    """With as many digits as tell them apart."""
    first, second = frame_of(difference.first).time, frame_of(difference.second).time
    digits = next(n for n in range(5, 18) if f"{first:.{n}g}" != f"{second:.{n}g}")
    return f"t = {first:.{digits}g} and {second:.{digits}g}"


def frames_figure(
    subjects: Sequence[Subject], options: Namespace, limits: dict[str, Limits]
) -> Figure:
    figure = (cuts_figure if options.kind == "cut" else fields_figure)(subjects, options, limits)
    figures.set_heading(figure, heading(subjects, options))
    return figure


def shared_limits(
    subjects: Callable[[], Iterable[Subject]], names: list[str], options: Namespace
) -> dict[str, Limits]:
    """One range a variable for all subjects, so that their colours mean the same.

    They are asked for anew for each variable, since an animation's may not fit in memory."""
    if options.range:
        return dict.fromkeys(names, tuple(options.range))
    if options.kind in ("schlieren", "limiters", "grid"):
        return {}
    # A lone cut finds its own range, and one of its panels may be empty on a logarithmic scale.
    lone_cut = options.kind == "cut" and len(options.paths) == 1 and not options.animate
    return {name: value_limits(subjects(), name, options.log and not lone_cut) for name in names}


def plot_frames(options: Namespace) -> Path:
    subjects = read_subjects(options.paths, options)
    first = subjects[0]
    limits = shared_limits(lambda: subjects, variables(first, options), options)
    if isinstance(first, Difference) and not is_simultaneous(first):
        warn(f"the frames are of different times, {both_times(first)}")
    number = frame_of(first).path.stem.removeprefix("frame_")
    output: Path = options.output or default_output(options, f"_{number}.png")
    figures.save(frames_figure(subjects, options, limits), output, options.dpi)
    return output


def animate(options: Namespace) -> Path:
    files = animated_paths(options)

    def subjects() -> Iterator[Subject]:
        return (read_subjects(paths, options)[0] for paths in files)

    output: Path = options.output or default_output(options, ".gif")
    limits = shared_limits(subjects, variables(next(subjects()), options), options)
    pictures = (frames_figure([subject], options, limits) for subject in subjects())
    write_movie(pictures, output, options.fps, options.dpi or 100)
    return output


def plot_wall(options: Namespace) -> Path:
    frames = [read_frame(path) for path in options.paths]
    options.wall = chosen_side(frames[0], options.wall).name
    tables = [wall_values(frame, options.wall, options.reference) for frame in frames]
    in_3d = any(frame.dimensions == 3 for frame in frames)
    ending = f"_{frames[0].path.stem.removeprefix('frame_')}.{'csv' if in_3d else 'png'}"
    output: Path = options.output or default_output(options, ending)
    if output.suffix.lower() == ".csv":
        if len(tables) > 1:
            raise InputError(f"a wall's table is of one run or frame, not of {len(tables)}")
        walls.write_wall(output, tables[0], options.variables)
        return output
    if in_3d:
        raise InputError(f"{output}: a wall in 3D is written as a table, whose name ends in .csv")
    names = options.variables or max(map(walls.usual_names, tables), key=len)
    against = options.against or walls.usual_abscissa(tables[0])
    figure, panels = figures.new_panels(len(names), CHART)
    for name, axes in zip(names, panels, strict=True):
        for table, label in zip(tables, labels_for(options.paths), strict=True):
            walls.draw_wall(axes, table, name, against, label)
    finish_charts(panels, names, options)
    parts = [run_name(frames[0].path)] if len(frames) == 1 else []
    figures.set_heading(
        figure, ",  ".join([*parts, f"{options.wall} side", *common_moment(frames)])
    )
    figures.save(figure, output, options.dpi)
    return output


def is_of_steady_case(path: Path) -> bool:
    """A table does not say so, but the frames beside it do."""
    with contextlib.suppress(InputError), open_frame(find_frames(folder_of(path))[-1]) as file:
        return seeks_steady_state(parse_settings(attribute(file, "case")))
    return False


def plot_tables(options: Namespace) -> Path:
    of_probes = options.kind == "probes"
    tables = [(read_probes if of_probes else read_history)(path) for path in options.paths]
    every = (series.probed_names if of_probes else series.history_names)(tables[0])
    names = ["residual"] if options.kind == "residual" else options.variables or every
    if not every or any("step" not in table or "time" not in table for table in tables):
        raise InputError(f"{options.paths[0]}: not the {options.kind} of a run")
    figure, panels = figures.new_panels(len(names), CHART if len(names) < 3 else SMALL_CHART)
    by_step = options.kind == "residual" or any(map(is_of_steady_case, options.paths))
    against = "step" if by_step else "time"
    for name, axes in zip(names, panels, strict=True):
        for table, label in zip(tables, labels_for(options.paths), strict=True):
            if of_probes:
                series.draw_probes(axes, table, name, against=against, label=label)
            else:
                series.draw_history(axes, table, name, against=against, label=label)
    finish_charts(panels, names, options)
    if len(tables) == 1:
        figures.set_heading(figure, run_name(options.paths[0]))
    output: Path = options.output or default_output(options, ".png")
    figures.save(figure, output, options.dpi)
    return output


def plot_study(options: Namespace) -> Path:
    output: Path = options.output or default_output(options, ".png")
    figures.save(studies.report(options.paths[0]).figure, output, options.dpi)
    return output


def run_command(arguments: Sequence[str]) -> None:
    options = parse(arguments)
    if options.output:
        formats = ["gif", "mp4"] if options.animate else ["png", "pdf", "svg", "jpg"]
        figures.check_output(options.output, formats + ["csv"] * (options.kind == "wall"))
    if options.kind in FRAME_KINDS:
        output = animate(options) if options.animate else plot_frames(options)
    elif options.kind == "wall":
        output = plot_wall(options)
    else:
        output = plot_study(options) if options.kind == "study" else plot_tables(options)
    print(f"Wrote {output}")


if __name__ == "__main__":
    sys.exit(exit_status("aflux-plot", lambda: run_command(sys.argv[1:])))
