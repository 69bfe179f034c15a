"""From flows and correlations to the coefficient and drive of every wall and region."""
