"""Small Les Houches files with known content."""

import numpy as np

from voroedge.kinematics.fourvectors import decay

HEAD = """<LesHouchesEvents version="1.0">
<init>
2212 2212 7000 7000 0 0 0 0 3 1
1.0 0.1 1.0 1
</init>
"""
TAIL = "</LesHouchesEvents>\n"


def particle(pid, momentum, status=1, mother=0):
    numbers = " ".join(f"{value:.15e}" for value in momentum)
    return f"{pid} {status} {mother} {mother} 0 0 {numbers} 0.0 0.0 9.0"


def massless(pid, px, py, pz):
    return particle(pid, (px, py, pz, np.sqrt(px**2 + py**2 + pz**2)))


def event(particles, weight=1.0):
    heading = f"{len(particles)} 1 {weight} 100.0 0.007 0.1"
    return "\n".join(["<event>", heading, *particles, "</event>", ""])


def write(path, events):
    path.write_text(HEAD + "".join(events) + TAIL)
    return path


def cascade_event(quark, near, far, invisible):
    return event(
        [
            particle(1000002, quark + near + far + invisible, status=2),
            particle(1000023, near + far + invisible, status=2, mother=1),
            particle(2000011, far + invisible, status=2, mother=2),
            particle(11, far, mother=3),
            particle(2, quark, mother=1),
            particle(-11, near, mother=2),
            particle(1000022, invisible, mother=3),
            # Harder than the cascade's quark, which must still be the one chosen.
            massless(21, 900, 0, 0),
        ]
    )


def write_cascades(path, cascade, count, rng):
    """Returns the four-vectors that it wrote."""
    final_states = decay(cascade, count, rng)
    write(path, [cascade_event(*state) for state in final_states])
    return final_states


def write_dileptons(path, count, rng):
    """Two leptons and two quarks with random momenta: any background that has no cascade."""
    momenta = rng.normal(scale=30, size=(count, 4, 3))
    codes = (11, -13, 5, -5)
    events = [[massless(pid, *p) for pid, p in zip(codes, four, strict=True)] for four in momenta]
    return write(path, map(event, events))
