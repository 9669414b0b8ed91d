"""From the fields as typed to the variants that the models take. `expanded` applies the rest."""
