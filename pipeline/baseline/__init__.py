"""What a normal unit of one fleet does, learnt from its record together with the causes that depart from it."""
