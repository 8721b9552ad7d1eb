"""The life of one chunk of nodes, as a pure function of a plan, its loads and a material."""
