"""Lays a chart out as plain shapes, which are then written as SVG or painted as PNG.

chart → `marks` (data units) → `panel`, `figure` (pixels) → `svg`, `png`. Laying out once, without matplotlib's axes,
makes it cheap to give every chart a second layout for phones.
"""
