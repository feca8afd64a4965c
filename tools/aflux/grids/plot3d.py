"""Plot3D files."""

from aflux.grids.plane import Points


def plot3d_text(nodes: Points) -> str:
    """One block in 2D: the count of blocks, the counts of nodes, every x and then every y."""
    rows, columns = nodes.shape
    # Adding 0 takes the sign from -0.
    words = [f"{value + 0.0: .16e}" for value in (*nodes.real.flat, *nodes.imag.flat)]
    lines = [
        " ".join(part[at : at + 4])
        for part in (words[: nodes.size], words[nodes.size :])
        for at in range(0, nodes.size, 4)
    ]
    return "\n".join(["1", f"{columns} {rows}", *lines, ""])
