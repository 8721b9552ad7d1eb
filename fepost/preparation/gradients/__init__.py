"""Lines from each node into the material, along which a model can average."""
