"""The help page."""

HELP = """\
Records are logged and checked whichever view is open. The second row shows
the link and the last verdict. One bell is a good shot; three is a reshoot.

Everywhere
  1-9  choose a view              [ ]  the shot before, the shot after
  a    accept the shot            r    reject it, and shoot it again
  e    depth, charge, uphole time, note and position
  w    which planned shot it is   c    apply a proposed correction
  s    stack its repeats          u    undo the last edit
  m    can we move?               f    open this view as a figure
  l    choose a port or folder    g    stamp a peg with the GPS
  t    light or dark              q    quit; everything is saved already

Gather
  ←→   choose a trace; Home and End go by ten
  ↑↓   move its pick; PgUp and PgDn go by ten
  x    there is no arrival        z    hand it back to the picker
  + -  gain                       i o  zoom in and out, as the wheel does
  b    the next filter            v    invert the picture
  V    turn this channel over for good
  A click chooses a trace. A click on that trace or in the close-up picks.
  Above the traces, m marks a manual pick and x a trace with no pick.

Curves
  ←→   choose a pick              Space  start or drop a run of picks
  ↑↓   a deeper or shallower layer
  x    leave out of the layers    z    let Timebreak choose again

Plan
  n    a new plan                 d    advice from the shots so far
  x    skip, or bring back        v    move along the tape
  o    set off the line           p    fire once more
  i    add a shot after this one"""
