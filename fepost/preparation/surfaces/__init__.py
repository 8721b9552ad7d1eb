"""The surface and the volume of a part, for what follows the nodal lives: cracks and the weakest link."""
