"""GINsim's regulatory graphs, and the states and mutants that it saves beside them."""
