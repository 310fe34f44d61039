"""`gridloss app`: a face on the library, in the browser. It edits the study file and calls what the command calls."""
