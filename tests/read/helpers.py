import pandas as pd

from gridloss.findings import Findings
from gridloss.read.formats.sheet import as_text
from gridloss.read.layers import read_layers
from gridloss.read.series.reader import read_series
from gridloss.read.tables.reader import read_table
from gridloss.read.tables.sources import load_source
from gridloss.settings.network import NetworkSettings
from gridloss.settings.source import Source


def saved(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def table_of(path, table, zone=None, **options):
    findings = Findings()
    return read_table(Source(path=path, **options), table, findings, timezone=zone), findings


def series_of(path, table, zone=None, minutes=60, **options):
    findings = Findings()
    return read_series(Source(path=path, **options), table, findings, timezone=zone, step_minutes=minutes), findings


def layers_of(**network):
    findings = Findings()
    return read_layers(NetworkSettings(**network), findings), findings


def errors(findings):
    return [finding.code for finding in findings if finding.severity == "error"]


def message(findings, code):
    return next(finding.describe() for finding in findings if finding.code == code)


def read_raw(source, findings):
    """The cells of a file's one sheet as text, under the header that was found."""
    ((sheet, _, _),) = load_source(source, None, findings)
    return pd.DataFrame({name: as_text(cells).to_numpy(zero_copy_only=False) for name, cells in sheet.cells.items()})
