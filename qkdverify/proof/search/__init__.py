"""The search for proofs and counterexamples. It only proposes steps, and none of it is trusted."""
