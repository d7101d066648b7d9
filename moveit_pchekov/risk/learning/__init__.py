"""Learning the risk of a step. Only `training` needs torch; a trained network runs on numpy."""
