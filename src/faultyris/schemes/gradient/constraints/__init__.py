"""What a design must keep: the SINRs and the budget, the states, and the outage under errors."""
