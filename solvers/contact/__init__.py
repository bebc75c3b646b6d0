"""Sliding contact of circles with the boundaries of elastic bodies that move in a plane (docs/theory.md).

Nothing here knows what machine it solves. In the order in which to read them:

    mechanism    the model, the positions to solve, and the solution
    state        all that changes during a solve
    sweep        the entry from Python, with failures in words and the log
    stepping     from one position to the next: warm and cold starts
    newton       the iteration at one position, and when it ends
    gaps         where each circle meets its track
    strips       how wide each contact is, and which patches it covers
    friction     how hard each contact drags
    yielding/    how far each contact gives way under each force: by the `stencils` of patches under the strips,
                 and more where a circle is a tooth of an elastic body (`seats`) or stands on a structure (`nodes`)
    linearise    the linear problem of one iteration, which solvers/complementarity solves

Units are mm, N and radians, clockwise. A place on a track is the coordinate u, which counts knots.
"""
