"""Holds real results to the declared tables. The tests of each analysis call it on the runs that they already make."""

from tools.pages.result_tables import declared


def assert_as_declared(result, whole=()):
    """Each table and layer has the declared columns and no others. The analyses in `whole` make every table."""
    sections = declared()
    asked = [section for name, section in sections.items() if getattr(result.study, name, None) is not None]
    # Two analyses declare `curves`: the one that the study asks for decides.
    by_precedence = [*sections.values(), *asked]
    tables = {name: table for section in by_precedence for name, table in section.tables.items()}
    layers = {name: layer for section in by_precedence for name, layer in section.layers.items()}
    assert_columns(result.tables, tables)
    assert_columns({name: layer.drop(columns="geometry") for name, layer in result.layers.items()}, layers)
    for name in whole:
        assert sections[name].tables.keys() - result.tables.keys() == set()
        assert sections[name].layers.keys() - result.layers.keys() == set()


def assert_columns(frames, declarations):
    assert frames.keys() - declarations.keys() == set(), "declare these in the analysis's results.py"
    for name, frame in frames.items():
        table = declarations[name]
        undeclared = set(frame) - set(table.columns)
        absent = set(table.columns) - set(table.optional) - set(frame)
        assert not undeclared, f"{name} has columns that are not declared: {undeclared}"
        assert not absent, f"{name} lacks columns that are declared: {absent}"
