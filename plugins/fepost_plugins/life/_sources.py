"""The papers that several models cite."""

THESIS = "UESTC doctoral dissertation on fatigue life and reliability of aero-engine turbine blades"
LI_2009 = "Li et al. (2009), doi:10.3969/j.issn.1009-3516.2009.04.019"
