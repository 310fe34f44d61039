"""A file's cells, before they mean anything: CSV, workbooks and GDAL's layers."""
