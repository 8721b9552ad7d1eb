"""The chance that a whole part cracks, from its nodal lives and its size: a stage that follows those lives."""
