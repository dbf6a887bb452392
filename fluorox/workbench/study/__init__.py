"""The page on which a campaign.toml is put together and run."""
