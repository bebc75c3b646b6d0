"""Files to make parts from: outlines, point tables, equations and solids."""
