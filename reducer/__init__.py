"""The drive: case types, case files, profile, kinematics and feasibility."""
