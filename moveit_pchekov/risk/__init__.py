"""How likely a trajectory is to collide: noise, LQG-MP, estimators, allocation, certificate."""
