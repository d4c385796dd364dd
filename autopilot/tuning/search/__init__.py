"""Search for the gains and limits that serve a goal best on a craft."""
