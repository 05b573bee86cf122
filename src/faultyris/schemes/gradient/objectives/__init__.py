"""What a descent minimises: positive functions of v and L, each with its exact gradient."""
