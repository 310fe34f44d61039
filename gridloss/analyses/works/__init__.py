"""The works that lower the losses most, each confirmed by the whole period's flow."""
