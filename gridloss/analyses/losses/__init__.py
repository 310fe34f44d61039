"""`[losses]`: technical losses by hourly power flow."""
