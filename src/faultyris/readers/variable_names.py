"""The names under which a user's array file may hold each quantity."""

BS_RIS = ("H", "H_BR", "bs_ris_channel")
RIS_USER = ("h", "h_k", "ris_user_channel")
DIRECT = ("Hd", "H_d", "hd", "h_d", "direct_channel")

SURFACE = ("v", "surface")
REFLECTION = ("Theta", "Phi", "theta", "phi")  #: Θ = diag(v)ᴴ
ASSUMED_SURFACE = ("v_assumed", "assumed_surface")
BEAMFORMERS = ("W", "beamformers")
COVARIANCE = ("Rs", "R_s", "sensing_covariance")
FAULT_AWARE = ("fault_aware",)
#: What an exported design holds beside v.
EXPORTED = ("phase_deg", "reflection_phase_deg", "amplitude", "faulty", "state")
DESIGN = (*SURFACE, *REFLECTION, *ASSUMED_SURFACE, *BEAMFORMERS, *COVARIANCE, *FAULT_AWARE)
