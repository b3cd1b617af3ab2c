"""Forms generated from the declarations of options."""
