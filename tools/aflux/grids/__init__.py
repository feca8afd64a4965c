"""Structured grids round an aerofoil. A place in the plane is the complex number x + iy."""
