"""The parts that a study's sections are built from, and the sections that several analyses share."""
