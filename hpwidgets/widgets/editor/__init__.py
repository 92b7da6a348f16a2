"""The editor in which a model's equations are typed."""
