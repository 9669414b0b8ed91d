"""List the candidates of each module, and make the choice program of them."""
