"""A whole study, from campaign.toml to its results."""
