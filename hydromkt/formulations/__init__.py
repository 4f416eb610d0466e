"""One file per family of equations. These build Pyomo components, and never read or solve."""
